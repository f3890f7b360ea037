"""/pc: the fewest points that come within a gap of Shannon capacity."""

import math
from typing import Any

from dash import html, register_page
from dash_ag_grid import AgGrid

from dab_app.figures.live import pmf_over_gaussian
from dab_app.figures.pc import cardinalities, pc_evolution
from dab_app.studies.pc import SPAN_COLUMNS, PcStudy, Span
from dab_app.ui import (
    Frame,
    SliderFrames,
    View,
    download,
    folded,
    glossary,
    heading,
    row,
    signed,
    sweep_downloads,
)
from dab_core import Solution

LEAST_WIDTHS = 50, 62, 58, 48, 56, 70, 50


def table_row(span: Span) -> dict[str, float | None]:
    return {column.name: cell for column, cell in zip(SPAN_COLUMNS, span.cells(), strict=True)}


def draw(study: PcStudy) -> dict[str, Any]:
    rows = {len(span.last.pmf): f"{span.last.snr_db:g}" for span in study.spans}
    out_of_reach = set(study.out_of_reach)

    def frame(s: Solution) -> Frame:
        sizes = f"{len(s.pmf)}", f"{s.pmf.entropy:.3f}"
        excess = signed(math.log2(len(s.pmf)) - s.upper_bound, 3)
        rates = f"{s.rate:.6f}", f"{s.upper_bound:.6f}", f"{s.gap:.6f}"
        text = (
            "Even these points, the most there can be, miss the gap." if s in out_of_reach else ""
        )
        lit = "" if study.is_fixed else rows.get(len(s.pmf), "")
        return Frame([s], [*sizes, excess, *rates], text, row=lit)

    labels = "Points", "H(X) (bits)", "log₂|X| − C", "Rate (bits)", "Capacity C", "Gap (bits)"
    frames = [frame(solution) if solution else None for solution in study.sweep]
    return {
        "table": [table_row(span) for span in study.spans],
        "evolution": pc_evolution(study.snrs, study.table()),
        "cardinality": cardinalities(study.snrs, study.fewest),
        "excess": cardinalities(study.snrs, study.fewest, less_capacity=True),
        "slider": SliderFrames(pmf_over_gaussian(), study.snrs, frames, labels),
    }


view = View(PcStudy, draw)


def grid() -> html.Figure:
    """A row's id is its SNR, which is how assets/player.js moves the slider to it."""
    columns = [
        {
            "field": field,
            "headerName": title,
            "minWidth": width,
            "headerTooltip": explanation,
            "valueFormatter": {
                "function": f"params.value == null ? '' : d3.format('{spec}')(params.value)"
            },
        }
        for (field, title, explanation, spec), width in zip(SPAN_COLUMNS, LEAST_WIDTHS, strict=True)
    ]
    table = AgGrid(
        id=view.id_of("table", "rowData"),
        rowData=[],
        columnDefs=columns,
        defaultColDef={"flex": 1, "resizable": False, "type": "rightAligned"},
        getRowId="'' + params.data.snr_db",
        dashGridOptions={
            "rowHeight": 28,
            "headerHeight": 32,
            "animateRows": False,
            "suppressMovableColumns": True,
            "suppressNoRowsOverlay": True,
        },
        style={"height": "100%"},
    )
    caption = html.Figcaption(
        [
            html.Span("The fewest points; click a row"),
            download("CSV", "cardinalities"),
            download("LaTeX", "latex"),
        ]
    )
    return html.Figure([caption, row("plot result", table)], className="grid")


def layout(**query: str) -> html.Section:
    return view.section(
        row(
            "top",
            heading(
                "PC-AWGN cardinality table",
                "With E[X²] = 1, capacity takes a Gaussian, yet a few points come very close.",
            ),
            row(
                "controls",
                view.control("gap", query),
                view.control("show", query),
                view.control("points", query, when="show=fixed"),
                folded(*(view.control(name, query) for name in ("from", "to", "method"))),
            ),
        ),
        view.status(*sweep_downloads()),
        row(
            "stage three",
            row(
                "main",
                view.graph("evolution", "Best mass points; area is probability"),
                view.slider("SNR", query),
            ),
            row("side", view.live("The Gaussian that they stand in for"), view.facts()),
            grid(),
        ),
        view.sentence(),
        row(
            "panels",
            view.graph("cardinality", "What the fewest points cost in bits", cursor=False),
            view.graph("excess", "The same, with capacity subtracted", cursor=False),
        ),
        glossary("PC, AWGN, capacity, cardinality, mass points, PMF, SNR, rate, gap, H(X)"),
        with_first_frame=not query,
    )


TITLE = "PC-AWGN cardinality table · DAB"
register_page(__name__, "/pc", name="Power limit", title=TITLE, order=2, in_menu=True)
