"""A study on a page: its controls, progress bar, slider and plots."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Generic, TypeAlias, TypeVar

from dash import dcc, html
from dash.development.base_component import Component

from dab_app.cache import Results
from dab_app.forms import Form, as_number
from dab_app.studies import Study
from dab_app.ui.callbacks import STORES, connect
from dab_app.ui.drawing import drawing_of, unconverged
from dab_app.ui.parts import data, row
from dab_app.ui.words import explained
from dab_core import limits

S = TypeVar("S", bound=Study)
Query: TypeAlias = Mapping[str, str | list[str]]

VIEWS: dict[str, "View[Any]"] = {}  # by name, once their pages are imported

_FIRST_SNR = 15
_TYPING_SECONDS = 0.6
_PLACEHOLDER = "Paste points, such as\n\nI, Q, label\n1, 1, 00\n-1, 1, 01\n…"


class View(Generic[S]):
    """`draw` gives the content of each part by its name.

    Three names are special. "slider" is the `SliderFrames`. "hidden" lists download buttons that
    do not apply. "handover" is where the button of that name leads, and what it takes along.
    """

    def __init__(self, study: type[S], draw: Callable[[S], Mapping[str, Any]]) -> None:
        self.name = study.name
        self._study = study
        self._draw = draw
        self._fields = {field.name: field for field in study.fields}
        VIEWS[self.name] = self
        connect(self.name)

    def drawing(self, study: S, form: Form, results: Results) -> dict[str, Any]:
        """What the browser shows of `study`, which was built from `form` and `results`."""
        return drawing_of(self._draw(study)) | {"notes": form.notes + unconverged(study, results)}

    def section(self, *children: Component, with_first_frame: bool = False) -> html.Section:
        """The element that all of this view's parts must be in.

        With the default controls, it can bring the slider's frame along, which then needs no job.
        """
        stores = [dcc.Store(id=f"{self.name}-{store}") for store in STORES]
        first = self._first_frame if with_first_frame else ""
        return html.Section(
            [*children, *stores], **data(view=self.name, state="loading", first=first)
        )

    def control(
        self,
        name: str,
        query: Query,
        when: str = "",
        *,
        unit: str = "",
        placeholder: str = "",
        **marks: str,
    ) -> Component:
        """A field's control, set as the link asks. With `when`, it shows only for that choice.

        The mark `chooses="a=b"` makes a change to it set another field, and `reloads` the page.
        One that is `unseen` is hidden. One that `follows` the slider gets its value whenever
        another changes.
        """
        field = self._fields[name]
        id_ = {"view": self.name, "field": name}
        value = self._value(name, query)
        wrapper = {"className": "control", **data(field=name, when=when, **marks)}
        if field.choices:
            options: Any = [{"label": text, "value": key} for key, text in field.choices.items()]
            choice: Component = dcc.RadioItems(options, value, id=id_, inline=True)
            if field.many:
                chosen = [*filter(None, value.split(","))]
                choice = dcc.Checklist(options, chosen, id=id_, inline=True)
            named: dict[str, Any] = {"aria-label": field.label or name}
            return html.Div([html.Span(field.label), choice], role="group", **named, **wrapper)
        box: Component = dcc.Input(
            value, type="text", id=id_, debounce=_TYPING_SECONDS, placeholder=placeholder
        )
        if field.is_text:
            box = dcc.Textarea(
                value=value, id=id_, spellCheck=False, placeholder=placeholder or _PLACEHOLDER
            )
        return html.Label([html.Span(field.label), box, html.Span(unit or field.unit)], **wrapper)

    def menu(self, name: str, query: Query) -> html.Div:
        """A control of many choices, folded under a button that assets/menu.js names."""
        folded = html.Details([html.Summary("…"), self.control(name, query)], className="menu")
        return row("control", html.Span(self._fields[name].label), folded)

    @staticmethod
    def status(*buttons: Component) -> html.Div:
        """The progress bar, with Cancel, and every message about this view. Then `buttons`."""
        message = html.P(role="status", **data(part="message"))
        own = [html.Button(name, **data(part=name.lower())) for name in ("Cancel", "Retry")]
        named: dict[str, Any] = {"aria-label": "Progress"}
        status = row("status", html.Progress(**named), message, *own)
        return row("toolbar", status, row("buttons", *buttons))

    @staticmethod
    def slider(
        label: str,
        query: Query,
        name: str = "snr",
        default: object = _FIRST_SNR,
        unit: str = "dB",
    ) -> html.Div:
        """assets/slider.js builds it: Dash's own passes every step through React.

        In the same column as a `graph`, its thumb stands under its place on that graph.
        """
        value = _last(query.get(name, str(default)))
        marks = data(label=label, name=name, value=value, unit=unit)
        return row("bar", html.Div(className="slider", **marks))

    @staticmethod
    def graph(part: str, title: str, *more: Component, cursor: bool = True) -> html.Figure:
        """A figure that the server draws. With `cursor`, a line over it follows the slider."""
        plot = row("plot cursored" if cursor else "plot", html.Div(**data(plot=part)))
        return _captioned(part, title, plot, *more)

    @staticmethod
    def live(title: str, *more: Component) -> html.Figure:
        """The plot that follows the slider."""
        return _captioned("pmf", title, row("plot", html.Div(**data(part="live"))), *more)

    @staticmethod
    def facts() -> html.Div:
        """The numbers that follow the slider."""
        return html.Div(className="facts", tabIndex=0, **data(part="facts"))

    @staticmethod
    def sentence() -> html.P:
        """The words that follow the slider."""
        return html.P(className="sentence", **data(part="text"))

    @staticmethod
    def text(part: str) -> html.Div:
        """Components of `dash.html` that the server draws."""
        return html.Div(className="result", **data(part=part))

    @cached_property
    def _first_frame(self) -> str:
        """It takes some milliseconds, once in each process, and touches no cache."""
        results = Results(None)
        self._study(Form(self._study.fields, {}), results)
        for task in [task for task in results.missing.values() if task.snr == _FIRST_SNR]:
            results.solve(task)
        study = self._study(Form(self._study.fields, {}), results)
        return str(self._draw(study)["slider"].to_json())

    def _value(self, name: str, query: Query) -> str:
        default = self._fields[name].default
        if name in ("from", "to") and default:
            default = widened(name, float(default), query, "snr", limits.SNR_DB)
        return _last(query.get(name, default))


def widened(end: str, default: float, query: Query, slider: str, allowed: limits.Interval) -> str:
    """The `end` "from" or "to" of a range that holds the slider's value in the link."""
    at = as_number(_last(query.get(slider, "")))
    if allowed.low <= at <= allowed.high:
        lowest = max(math.floor(at), math.ceil(10 * allowed.low) / 10)
        default = min(default, lowest) if end == "from" else max(default, math.ceil(at))
    return f"{default:g}"


def _captioned(name: str, title: str, plot: Component, *more: Component) -> html.Figure:
    save = html.Button("SVG", title="Save this figure as SVG", **data(svg=name))
    caption = html.Figcaption([html.Span(explained(title)), *more, save])
    return html.Figure([caption, plot], **data(figure=name))


def _last(value: str | list[str]) -> str:
    return value if isinstance(value, str) else value[-1]
