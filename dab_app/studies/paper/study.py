"""The paper's page: it has no controls, and a download for the claims and for each figure."""

from dab_app.cache import Results
from dab_app.downloads import Download, csv_download, figure_rows
from dab_app.forms import Form
from dab_app.studies.base import Study
from dab_app.studies.paper.claims import claim_rows
from dab_app.studies.paper.figures import FIGURES
from dab_app.studies.paper.sweeps import PaperSweeps
from dab_app.studies.proofs import PowerProofRequest, ProofRequest

_DISPUTED_DB = 9.2  # below the paper's second transition, and above Sharma and Shamai's


class PaperStudy(Study):
    """All that /paper shows: the sweeps behind the claims and figures, and two proofs."""

    name = "paper"

    def __init__(self, form: Form, results: Results) -> None:
        self.sweeps = PaperSweeps(results)
        self.is_complete = not results.missing
        self.proof = ProofRequest(_DISPUTED_DB, results)
        self.rule = PowerProofRequest(results)

    def download(self, what: str, snr: float) -> Download | None:
        """Return the claims, a proof or a figure's data.

        The page has no slider, so `snr` is unused.
        """
        if what == "claims":
            return csv_download("claims.csv", claim_rows(self.sweeps))
        if what == "proof":
            return self.proof.download()
        if what == "proof-rule":
            return self.rule.download()
        if what in FIGURES:
            shown = FIGURES[what]
            panels = (shown.in_full or shown.panels)(self.sweeps)
            return csv_download(f"{what}.csv", figure_rows(panels))
        return None
