"""The card that shows a proof."""

from dash import html
from dash.development.base_component import Component

from dab_app.studies.proofs import PowerProofRequest, ProofRequest
from dab_app.ui.parts import data, download, row
from dab_app.ui.view import View

_HOW = " Every error is enclosed in ball arithmetic. To prove it again, run "


def prove_button(about: str) -> html.Button:
    """assets/proof.js puts the slider's SNR in the field "prove"."""
    return html.Button(
        "Prove it", title=f"Prove {about}, at the slider's SNR", **data(part="prove")
    )


def proof_card(name: str = "proof", label: str = "Download proof") -> html.Div:
    """It shows once its part `name` has content. Its button is the download of that name."""
    button = download(label, name)
    button.title = "dab prove --check FILE proves it again from this"  # type: ignore[attr-defined]
    button.hidden = True  # type: ignore[attr-defined]
    return row("proof", View.text(name), button)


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
    command = html.Code(f"dab prove --peak-snr-db {request.digits}")
    return [
        html.H2(f"Proven: at {where}, capacity takes exactly {proven.cardinality} points"),
        html.Dl([html.Div([html.Dt(label), html.Dd(value)]) for label, value in facts]),
        html.P([remark, _HOW, command, "."]),
    ]


def power_proof_content(request: PowerProofRequest) -> list[Component]:
    if not request.proven:
        why = request.obstacle or "It is not solved yet."
        return [html.H2(f"The proof {request.subject}"), html.P(why)]
    headline, details, _ = request.proven
    command = html.Code(f"dab prove {request.flags}")
    return [html.H2(headline.replace(" -", " −")), html.P([details, _HOW, command, "."])]
