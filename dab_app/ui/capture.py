"""The card of a capture on /rate: its controls, its numbers, its warnings and its SNR in time."""

from typing import Any

from dash import html

from dab_app.figures.capture import snr_over_time
from dab_app.figures.style import blank
from dab_app.studies.capture_upload import CAPTURE_CONTROLS
from dab_app.studies.captures import Captured, readable_lines
from dab_app.studies.rate import RateStudy
from dab_app.ui.parts import data, download, reading_notes, row, table
from dab_app.ui.sheet import sheet
from dab_app.ui.view import Query, View
from dab_core.files import Account
from dab_core.limits import Doubt

_ASSUMED_LABELS = Doubt(
    "Your constellation has no labels of its own, so the GMI, the NGMI and the BER are those of"
    " labels that were assumed. Choose them under Labels, or give them in its file."
)


def capture_card(view: View[Any], query: Query) -> html.Div:
    """Return the card, which shows only while there is a capture.

    A link holds no capture, so `query` has its settings only when a page is being saved.
    """
    settings = query if "capture" in query else {}
    controls = row(
        "choices",
        view.control("capture", {}, unseen="yes"),
        view.control("capture_columns", settings, placeholder="sent=tx,received=rx"),
        view.control("capture_span", settings, placeholder="all"),
        view.control("capture_taps", settings, placeholder="none"),
        view.control("capture_sent_as", settings),
        row(
            "buttons",
            download("Download rates", "capture"),
            html.Button("Remove", **data(part="remove")),
        ),
    )
    time_plot = view.graph("time", "SNR against time", cursor=False)
    return row("proof captured", controls, view.text("capture"), time_plot)


def capture_parts(study: RateStudy) -> dict[str, Any]:
    """Return the content of the card's parts, by their names."""
    if not study.capture:
        waiting = [html.P("Rating the capture…")] if study.has_upload else []
        return {"capture": waiting, "time": blank()}
    return {"capture": _facts(study, study.capture), "time": snr_over_time(study.capture.over_time)}


def _facts(study: RateStudy, capture: Captured) -> list[Any]:
    """Return the table, with a row for each polarisation so that the plots stay in view."""
    names, *rows = zip(["Capture", *capture.headings], *readable_lines(capture.rows), strict=True)
    doubts = [_ASSUMED_LABELS] if study.notes.assumes_labels else []
    *warnings, _ = reading_notes("", [*doubts, *capture.warnings], study.fields, CAPTURE_CONTROLS)
    about = f"{capture.routine} {capture.about} The bars are two errors each way."
    online = " A link does not hold the capture, and Save page does."
    snr = data(snr=capture.rows[0]["snr_db"])  # to which assets/capture.js moves the slider
    return [
        html.Div(table(names, rows, "numbers"), className="scrolls", tabIndex=0, **snr),
        *warnings,
        html.P([about, html.Span(online, className="online")], className="remark"),
        *sheet(Account.from_lists(capture.account)),
    ]
