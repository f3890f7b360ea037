"""/pc: the fewest points that come within a gap of Shannon capacity."""

import json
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

_HOW_TO_PROVE = " ", html.B("Prove it"), " bounds the count at the slider's SNR."


def spans_table(spans: list[Span], fixed_count: int | None) -> html.Table:
    """Return the table of cardinalities. assets/rows.js sorts it, and moves the slider to a row.

    Where the page shows a `fixed_count` of points, a click on a row also sets that.
    """

    def table_cell(column: SpanColumn, number: float | None) -> html.Td:
        text = "" if number is None else column.text(number)
        return html.Td(text.replace("-", "−"))

    def table_row(span: Span) -> html.Tr:
        cells = list(map(table_cell, SPAN_COLUMNS, span.cells()))
        marks = data(at=f"{span.last.snr_db:g}")
        count = max(len(span.last.pmf), 2)
        if fixed_count not in (None, count):
            marks |= data(sets=json.dumps({"points": str(count)}))
        return html.Tr(cells, tabIndex=0, **marks)

    titles = [
        html.Th(html.Button(column.heading, title=column.explanation), scope="col")
        for column in SPAN_COLUMNS
    ]
    body = html.Tbody([table_row(span) for span in spans])
    return html.Table([html.Thead(html.Tr(titles)), body], className="numbers")


def draw(study: PcStudy) -> dict[str, Any]:
    rows = {len(span.last.pmf): f"{span.last.snr_db:g}" for span in study.spans}
    out_of_reach = set(study.out_of_reach)

    def frame(solution: Solution) -> Frame:
        count = len(solution.pmf)
        excess = signed(math.log2(count) - solution.upper_bound, 3)
        rates = (f"{bits:.6f}" for bits in (solution.rate, solution.upper_bound, solution.gap))
        facts = [f"{count}", f"{solution.pmf.entropy:.3f}", excess, *rates]
        missed = "Even these points, the most there can be, miss the gap."
        text = missed if solution in out_of_reach else ""
        return Frame([solution], facts, text, row=rows.get(count, ""))

    labels = "Points", "H(X) (bits)", "log₂|X| − C", "Rate (bits)", "Capacity C", "Gap (bits)"
    frames = [frame(solution) if solution else None for solution in study.sweep]
    return {
        "rows": spans_table(study.spans, study.fixed_count),
        "caveat": html.P([study.caveat(), *_HOW_TO_PROVE], className="remark"),
        "evolution": pc_evolution(study.snrs, study.table()),
        "cardinality": cardinalities(study.snrs, study.fewest, study.gap),
        "excess": cardinalities(study.snrs, study.fewest, study.gap, less_capacity=True),
        "proof": power_proof_content(study.proof) if study.proof else [],
        "hidden": [] if study.proof and study.proof.proven else ["proof"],
        "slider": SliderFrames(pmf_over_gaussian(), study.snrs, frames, labels),
    }


view = View(PcStudy, draw)


def grid() -> html.Figure:
    """Return the frame of the table of cardinalities, with its downloads and its caveat."""
    caption = html.Figcaption(
        [
            html.Span("The fewest points found; click a row"),
            download("CSV", "cardinalities"),
            download("LaTeX", "latex"),
        ]
    )
    parts = [caption, row("plot", view.text("rows")), view.text("caveat")]
    return html.Figure(parts, className="grid")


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
        proof_card(can_close=True),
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
