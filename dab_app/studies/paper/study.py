"""The paper's page: it has no controls, and a download for the claims and for each figure."""

from dab_app.cache import Results
from dab_app.downloads import Download, csv_download, figure_rows
from dab_app.forms import Form
from dab_app.studies.base import Study
from dab_app.studies.paper.claims import claim_rows
from dab_app.studies.paper.figures import FIGURES
from dab_app.studies.paper.sweeps import PaperSweeps


class PaperStudy(Study):
    name = "paper"

    def __init__(self, form: Form, results: Results) -> None:
        self.sweeps = PaperSweeps(results)
        self.is_complete = not results.missing

    def download(self, what: str, snr: float) -> Download | None:
        if what == "claims":
            return csv_download("claims.csv", claim_rows(self.sweeps))
        if what in FIGURES:
            return csv_download(f"{what}.csv", figure_rows(FIGURES[what].panels(self.sweeps)))
        return None
