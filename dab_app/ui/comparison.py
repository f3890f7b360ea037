"""The tables in which constellations stand side by side."""

from dash import html
from dash.development.base_component import Component

from dab_app.studies.thresholds import Thresholds
from dab_app.ui.parts import cell, table
from dab_core import Rating
from dab_core.model import fading_title, gap_db_of, rate_unit
from dab_core.rating import Compared

RATING_COLUMNS = "MI", "Gap (dB)", "GMI", "Its gap (dB)", "Eb/N0 (dB)"
_SOLVING = "…"


def rating_cells(rating: Rating | None, dimensions: int) -> list[str]:
    """Return the texts under `RATING_COLUMNS`, with rates per `dimensions` real uses."""
    if not rating:
        return [_SOLVING] * len(RATING_COLUMNS)
    row = Compared(rating, unit=dimensions)
    return [
        cell(row.rate, 4),
        cell(rating.gap_db, 3),
        cell(row.bit_metric_rate, 4),
        cell(gap_db_of(rating.snr_db, row.bit_metric_rate or 0, dimensions, rating.fading), 3),
        cell(rating.eb_n0_db, 2),
    ]


def thresholds_table(thresholds: Thresholds | None, dimensions: int) -> list[Component]:
    """Return the table of thresholds and a sentence that explains it, or ask for a rate."""
    if not thresholds:
        return [html.P("Give a rate to see the SNR that it takes.", className="remark")]
    plain = "PAM" if dimensions == 1 else "QAM"
    columns = [
        text for fading in thresholds.channels for text in (fading_title(fading), f"Over {plain}")
    ]
    rows = [
        [
            name,
            *(_SOLVING if x is None else cell(x, 3) for pair in by_channel for x in pair),
            cell(papr, 2),
        ]
        for name, by_channel, papr in thresholds.rows
    ]
    metric = "GMI" if thresholds.metric == "bit" else "MI"
    remark = (
        f"The SNR at which the {metric} is {thresholds.rate:g} {rate_unit(dimensions)}, and what"
        f" that saves over the plain {plain} of the same size. A dash stands where that rate is out"
        " of reach."
    )
    return [
        table(["In dB", *columns, "PAPR"], rows, "thresholds"),
        html.P(remark, className="remark"),
    ]
