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
    """`data-` attributes, by which the scripts in assets/ find an element."""
    return {f"data-{name}": str(value) for name, value in attributes.items()}


def row(kind: str, *children: Component) -> html.Div:
    """`children` in one of the style sheet's arrangements."""
    return html.Div(list(children), className=kind)


def heading(title: str, notice: str, level: type[html.H1 | html.H2] = html.H1) -> html.Div:
    """A title, and one sentence on what to notice."""
    return row("heading", level(explained(title)), html.P(explained(notice)))


def folded(*controls: Component) -> html.Details:
    """Controls that most visitors leave alone."""
    return html.Details([html.Summary("More"), row("folded", *controls)])


def sweep_downloads() -> list[Component]:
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
    """For a view with a slider, whose study has the download "pmf"."""
    about = "One HTML file with these plots and the slider, which needs no server"
    return html.Button("Save page", title=about, **data(download="page"))


def download(label: str, what: str) -> html.Button:
    return html.Button(label, className="download", **data(download=what))


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]], kind: str) -> html.Table:
    """Each row's first cell is its heading. A row that is too short ends in one wide cell."""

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
    """`signed`, for a number that may be missing or infinite."""
    return NO_VALUE if number is None or math.isinf(number) else signed(number, digits)


def signed(number: float, digits: int) -> str:
    """With a true minus sign, and never a negative zero."""
    return f"{number:z.{digits}f}".replace("-", "−")


@lru_cache(maxsize=512)  # a page asks again at every step of its progress
def bit_metric_cell(solution: Solution) -> str:
    """The GMI with Gray labels, where the cardinality allows them."""
    if not has_labels(len(solution.pmf)):
        return NO_VALUE
    return f"{bit_metric_rate(solution.pmf, solution.noise_variance):.4f}"
