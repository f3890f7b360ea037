"""/paper: the paper's claims and figures, recomputed."""

from typing import Any

from dash import get_relative_path, html, register_page

from dab_app.figures.style import stacked
from dab_app.studies.paper import CITATION, FIGURES, Claim, PaperStudy, claims
from dab_app.ui import View, data, download, glossary, heading, row, table
from dab_app.ui.proof import power_proof_content, proof_card, proof_content

DISPUTE = (
    "The paper keeps three points up to 9.28 dB. Sharma and Shamai's approximation would have a"
    " fourth from 8.90 dB on, so the count here decides between them."
)


def claim_row(claim: Claim, study: PaperStudy) -> list[Any]:
    """Return the cells of one claim's row."""
    verdict = html.Strong(claim.verdict, className="verdict", **data(verdict=claim.verdict))
    link = html.A("See it", href=get_relative_path(claim.link))
    computed: list[Any] = [claim.computed]
    if claim.is_the_rule and study.rule.proven:
        computed += [html.B("Proven for every SNR: see the theorem below.")]
    return [claim.claim, claim.paper, computed, [verdict, html.Small(claim.rule)], link]


def _enlarge_the_first_panel(layout: dict[str, Any]) -> None:
    """Give the upper of two panels most of the height, so that its branches stay apart."""
    layout["yaxis"]["domain"][0] = 0.39
    layout["yaxis2"]["domain"][1] = 0.25
    layout["legend2"]["y"] = 0.254


def draw(study: PaperStudy) -> dict[str, Any]:
    parts: dict[str, Any] = {
        name: stacked(*shown.panels(study.sweeps)) for name, shown in FIGURES.items()
    }
    _enlarge_the_first_panel(parts["figure-1"]["layout"])
    parts["proof"] = proof_content(study.proof, DISPUTE)
    parts["proof-rule"] = power_proof_content(study.rule)
    is_proven = {"proof": study.proof.proven, "proof-rule": study.rule.proven}
    parts["hidden"] = [name for name in is_proven if not is_proven[name]]
    if not study.is_complete:
        return parts | {"claims": html.P("The verdicts follow once every sweep is solved.")}
    columns = "Claim", "The paper says", "This solver finds", "Verdict, and its rule", ""
    rows = (claim_row(claim, study) for claim in claims(study.sweeps))
    return parts | {"claims": table(columns, rows, "claims")}


view = View(PaperStudy, draw)


def layout(**query: str) -> html.Section:
    figures = [
        view.graph(name, shown.title, download("CSV", name), cursor=False)
        for name, shown in FIGURES.items()
    ]
    return view.section(
        row(
            "top",
            heading("The paper, recomputed", f"Each claim of {CITATION}, solved again here."),
            row("controls", download("Download claims", "claims")),
        ),
        view.status(),
        view.text("claims"),
        proof_card("proof-rule", "Download the rule's proof"),
        proof_card(),
        heading("Its five figures", "Redrawn from this solver's results.", html.H2),
        row("panels stacked", *figures),
        glossary("DAB, AC, PC, capacity, cardinality, H(X), equilattice, gap, peak SNR"),
    )


TITLE = "The paper, recomputed · DAB"
register_page(
    __name__, "/paper", name="Paper", title=TITLE, order=5, in_menu=True, group="How it works"
)
