"""/pc: the fewest points that come within a gap of Shannon capacity."""

import math
from typing import Any

from dash import html, register_page

from dab_app.figures.live import pmf_over_gaussian
from dab_app.figures.pc import cardinalities, pc_evolution
from dab_app.studies.pc import SPAN_COLUMNS, PcStudy, Span, SpanColumn
from dab_app.ui import (
    Frame,
    SliderFrames,
    View,
    data,
    download,
    folded,
    glossary,
    heading,
    row,
    signed,
    sweep_downloads,
)
from dab_app.ui.proof import power_proof_content, proof_card, prove_button
from dab_core import Solution


def spans_table(spans: list[Span]) -> html.Table:
    """assets/rows.js sorts it, and moves the slider to a row."""

    def table_cell(column: SpanColumn, number: float | None) -> html.Td:
        text = "" if number is None else column.text(number)
        return html.Td(text.replace("-", "−"))

    def table_row(span: Span) -> html.Tr:
        cells = [*map(table_cell, SPAN_COLUMNS, span.cells())]
        return html.Tr(
            cells, tabIndex=0, **data(at=f"{span.last.snr_db:g}", points=len(span.last.pmf))
        )

    titles = [
        html.Th(html.Button(c.heading, title=c.explanation), scope="col") for c in SPAN_COLUMNS
    ]
    body = html.Tbody([table_row(span) for span in spans])
    return html.Table([html.Thead(html.Tr(titles)), body], className="numbers")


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
        return Frame([s], [*sizes, excess, *rates], text, row=rows.get(len(s.pmf), ""))

    labels = "Points", "H(X) (bits)", "log₂|X| − C", "Rate (bits)", "Capacity C", "Gap (bits)"
    frames = [frame(solution) if solution else None for solution in study.sweep]
    return {
        "rows": spans_table(study.spans),
        "evolution": pc_evolution(study.snrs, study.table()),
        "cardinality": cardinalities(study.snrs, study.fewest),
        "excess": cardinalities(study.snrs, study.fewest, less_capacity=True),
        "proof": power_proof_content(study.proof) if study.proof else [],
        "hidden": [] if study.proof and study.proof.proven else ["proof"],
        "slider": SliderFrames(pmf_over_gaussian(), study.snrs, frames, labels),
    }


view = View(PcStudy, draw)


def grid() -> html.Figure:
    caption = html.Figcaption(
        [
            html.Span("The fewest points; click a row"),
            download("CSV", "cardinalities"),
            download("LaTeX", "latex"),
        ]
    )
    return html.Figure([caption, row("plot", view.text("rows"))], className="grid")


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
                folded(*(view.control(name, query) for name in ("from", "to", "method", "prove"))),
            ),
        ),
        view.status(prove_button("the fewest points for this gap"), *sweep_downloads()),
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
        proof_card(),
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
