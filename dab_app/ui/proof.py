"""The card that shows a proof."""

from dash import html
from dash.development.base_component import Component

from dab_app.studies.proofs import PowerProofRequest, ProofRequest
from dab_app.ui.parts import data, download, row
from dab_app.ui.view import View

_HOW = " Every error is enclosed in ball arithmetic. To prove it again, run "


def prove_button(about: str) -> html.Button:
    """Return the button Prove it. assets/proof.js makes it put the slider's SNR in "prove"."""
    return html.Button(
        "Prove it", title=f"Prove {about}, at the slider's SNR", **data(part="prove")
    )


def proof_card(
    name: str = "proof", label: str = "Download proof", *, can_close: bool = False
) -> html.Div:
    """Return a card that shows once its part `name` has content, with the download of that name.

    If it `can_close`, it has a button that empties the field "prove", and so ends the proof.
    """
    button = download(label, name)
    button.title = "dab prove --check FILE proves it again from this"  # type: ignore[attr-defined]
    button.hidden = True  # type: ignore[attr-defined]
    close = [html.Button("Close", **data(sets='{"prove": ""}'))] if can_close else []
    return row("proof", View.text(name), row("buttons", button, *close))


def proof_content(
    request: ProofRequest, remark: str, *beside: tuple[str, int | str]
) -> list[Component]:
    """Return the card's content for an AC proof. `beside` are labelled numbers to show with it."""
    where = f"peak SNR {request.digits.replace('-', '−')} dB"
    if request.obstacle:
        return [html.H2(f"No proof at {where}"), html.P(request.obstacle)]
    proven = request.proven
    if not proven:
        return [html.H2(f"The proof at {where}"), _not_yet_proven()]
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
    """Return the card's content for a proof under a power limit."""
    if not request.proven:
        why = html.P(request.obstacle) if request.obstacle else _not_yet_proven()
        return [html.H2(f"The proof {request.subject}".replace(" -", " −")), why]
    headline, details, _ = request.proven
    command = html.Code(f"dab prove {request.flags}")
    return [html.H2(headline.replace(" -", " −")), html.P([details, _HOW, command, "."])]


def _not_yet_proven() -> html.P:
    """Return two sentences, of which the style sheet shows the one that fits the view's state.

    The server cannot choose, since Cancel stops the job and draws nothing anew.
    """
    running = html.Span("It is under way, and will appear here.", className="unless-halted")
    stopped = "It was stopped before it ended. Resume or Retry, above, starts it again."
    return html.P([running, html.Span(stopped, className="if-halted")])
