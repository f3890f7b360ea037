"""Small pieces of a page that need no callback."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from dash import html
from dash.development.base_component import Component

from dab_app.forms import Field, buttons_for
from dab_app.ui.words import explained
from dab_core import Solution, bit_metric_rate
from dab_core.limits import Doubt
from dab_core.model import has_labels

NO_VALUE = "—"


def data(**attributes: object) -> dict[str, Any]:
    """Return `attributes` as `data-` attributes, by which the scripts find an element."""
    return {f"data-{name}": str(value) for name, value in attributes.items()}


def row(kind: str, *children: Component) -> html.Div:
    """Return `children` in a box of the class `kind`, which the style sheet arranges."""
    return html.Div(list(children), className=kind)


def heading(title: str, notice: str, level: type[html.H1 | html.H2] = html.H1) -> html.Div:
    """Return a title with one sentence under it, on what to notice."""
    return row("heading", level(explained(title)), html.P(explained(notice)))


def folded(*controls: Component) -> html.Details:
    """Return `controls` folded away under "More", since most visitors leave them alone."""
    return html.Details([html.Summary("More"), row("folded", *controls)])


def sweep_downloads() -> list[Component]:
    """Return the buttons that download a sweep: its PMF, table, summary and page."""
    names = {"pmf": "PMF", "table": "table", "summary": "summary"}
    return [
        *(download(f"Download {name}", what) for what, name in names.items()),
        saved_page_button(),
    ]


def reading_notes(
    routine: str,
    warnings: Iterable[Doubt | str],
    fields: Sequence[Field] = (),
    controls: Mapping[str, str] | None = None,
) -> list[html.P]:
    """Return each doubt about a visitor's text, and below them the line on what was read.

    A doubt has a button for each of its offers. `fields` and `controls` are as for `buttons_for`.
    """
    paragraphs = []
    for doubt in map(Doubt.of, warnings):
        buttons = [
            html.Button(offer.label, className="offer", **data(sets=json.dumps(offer.settings)))
            for offer in buttons_for(doubt.offers, fields, controls)
        ]
        paragraphs.append(
            html.P([html.B("Warning: "), doubt.reason, *buttons], className="warning")
        )
    return [*paragraphs, html.P(routine, className="routine")]


def saved_page_button() -> html.Button:
    """Return the button Save page. Its view must have a slider and a "pmf" download."""
    about = "One HTML file with these plots and the slider, which needs no server"
    return html.Button("Save page", title=about, **data(download="page"))


def download(label: str, what: str) -> html.Button:
    return html.Button(label, className="download", **data(download=what))


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]], kind: str) -> html.Table:
    """Return an HTML table of the class `kind`, in which each row's first cell heads it.

    A row with only one other cell spreads that cell over the remaining columns.
    """

    def cells(head: Any, *rest: Any) -> list[Component]:
        wide = (
            {"colSpan": len(columns) - 1, "className": "wide"}
            if len(rest) == 1 < len(columns) - 1
            else {}
        )
        labelled = zip(columns[1:], rest, strict=False)
        return [
            html.Th(head, scope="row"),
            *(html.Td(cell, **(wide or data(label=label))) for label, cell in labelled),
        ]

    head = html.Thead(html.Tr([html.Th(column, scope="col") for column in columns]))
    return html.Table([head, html.Tbody([html.Tr(cells(*row)) for row in rows])], className=kind)


def cell(number: float | None, digits: int) -> str:
    """Return `number` as `signed` writes it, or a dash if it is missing or infinite."""
    return NO_VALUE if number is None or math.isinf(number) else signed(number, digits)


def signed(number: float, digits: int) -> str:
    """Return `number` to `digits` decimals, with a true minus sign and no negative zero."""
    return f"{number:z.{digits}f}".replace("-", "−")


@lru_cache(maxsize=512)  # a page asks again at every step of its progress
def bit_metric_cell(solution: Solution) -> str:
    """Return the GMI with Gray labels as text, or a dash if the size allows no labels."""
    if not has_labels(len(solution.pmf)):
        return NO_VALUE
    return f"{bit_metric_rate(solution.pmf, solution.noise_variance):.4f}"
