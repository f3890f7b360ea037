"""The card that shows a proof of the AC optimum."""

from dash import html
from dash.development.base_component import Component

from dab_app.studies.proofs import ProofRequest
from dab_app.ui.parts import download, row
from dab_app.ui.view import View


def proof_card() -> html.Div:
    """It shows once its part "proof" has content. Its button is the download "proof"."""
    button = download("Download proof", "proof")
    button.title = "dab prove --check FILE proves it again from this"  # type: ignore[attr-defined]
    button.hidden = True  # type: ignore[attr-defined]
    return row("proof", View.text("proof"), button)


def proof_content(
    request: ProofRequest, remark: str, *beside: tuple[str, int | str]
) -> list[Component]:
    """`beside` are labelled numbers to put next to the proven count."""
    where = f"peak SNR {request.digits.replace('-', '−')} dB"
    if request.obstacle:
        return [html.H2(f"No proof at {where}"), html.P(request.obstacle)]
    proven = request.proven
    if not proven:
        return [html.H2(f"The proof at {where}"), html.P("It is not solved yet.")]
    facts = [
        ("Points, proven", proven.cardinality),
        *beside,
        ("Capacity in bits per real use, at least", proven.low),
        ("and at most", proven.high),
    ]
    how = " Every error is enclosed in ball arithmetic. To prove it again, run "
    command = html.Code(f"dab prove --peak-snr-db {request.digits}")
    return [
        html.H2(f"Proven: at {where}, capacity takes exactly {proven.cardinality} points"),
        html.Dl([html.Div([html.Dt(label), html.Dd(value)]) for label, value in facts]),
        html.P([remark, how, command, "."]),
    ]
