"""The paper's claims and figures, recomputed.

It offers the `PaperStudy`, the `claims` that are judged from it, and the `FIGURES` that are
drawn from it.
"""

from dab_app.studies.paper.claims import CITATION, Claim, claim_rows, claims
from dab_app.studies.paper.figures import FIGURES
from dab_app.studies.paper.study import PaperStudy

__all__ = ["CITATION", "FIGURES", "Claim", "PaperStudy", "claim_rows", "claims"]
