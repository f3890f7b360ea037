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
    """Builds a study's parts for a page. `draw` returns the content of each part by its name.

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
        """Return what the browser shows of `study`, which was built from `form` and `results`."""
        return drawing_of(self._draw(study)) | {"notes": form.notes + unconverged(study, results)}

    def section(self, *children: Component, with_first_frame: bool = False) -> html.Section:
        """Return the element that all of this view's parts must be in.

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
        """Return the control of the field `name`, set as the page's address asks.

        With `when="a=b"`, it shows only while the field a has the value b. The `marks` are:

        - `chooses="a=b"`: a change to this control sets the field a to b.
        - `reloads`: a change to it loads the page again.
        - `unseen`: it is hidden.
        - `follows`: it takes the slider's value whenever another control changes.
        - `cosmetic`: it changes only how results are shown, so nothing follows it.
        """
        field = self._fields[name]
        id_ = {"view": self.name, "field": name}
        value = self._value(name, query)
        wrapper = {"className": "control", **data(field=name, when=when, **marks)}
        if field.belongs_to:
            wrapper |= data(belongs=field.belongs_to, default=field.default)
        if field.choices:
            options: Any = [{"label": text, "value": key} for key, text in field.choices.items()]
            choice: Component = dcc.RadioItems(options, value, id=id_, inline=True)
            if field.many:
                chosen = list(filter(None, value.split(",")))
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
        """Return a control of many choices, folded under a button that assets/menu.js names."""
        folded = html.Details([html.Summary("…"), self.control(name, query)], className="menu")
        return row("control", html.Span(self._fields[name].label), folded)

    @staticmethod
    def folded_section(
        name: str, title: str, *children: Component, is_open: bool = False
    ) -> html.Details:
        """Return a section of results that most visitors do not need, folded under `title`.

        While it is open, the study's field "opened" lists `name`. The study must ask for the
        section's results only then.
        """
        summary = html.Summary(title)
        return html.Details([summary, *children], open=is_open, className="more", **data(fold=name))

    @staticmethod
    def status(*buttons: Component) -> html.Div:
        """Return a row of the progress bar, this view's messages, Cancel, Retry and `buttons`."""
        message = html.P(role="status", **data(part="message"))
        actions = [html.Button(name, **data(part=name.lower())) for name in ("Cancel", "Retry")]
        named: dict[str, Any] = {"aria-label": "Progress"}
        status = row("status", html.Progress(**named), message, *actions)
        return row("toolbar", status, row("buttons", *buttons))

    @staticmethod
    def slider(
        label: str,
        query: Query,
        name: str = "snr",
        default: object = _FIRST_SNR,
        unit: str = "dB",
        *,
        allowed: limits.Interval = limits.SNR_DB,
        is_whole: bool = False,
    ) -> html.Div:
        """Return the place of the slider, which assets/slider.js builds.

        Any `allowed` number can be typed at it, and is then solved as an extra stop.
        Dash's own slider is too slow, as it passes every step through React.
        In the same column as a `graph`, its thumb stands under its place on that graph.
        """
        value = _last(query.get(name, str(default)))
        marks = data(label=label, name=name, value=value, unit=unit)
        marks |= data(low=allowed.low, high=allowed.high)
        if is_whole:
            marks |= data(whole="yes")
        return row("bar", html.Div(className="slider", **marks))

    @staticmethod
    def graph(part: str, title: str, *more: Component, cursor: bool = True) -> html.Figure:
        """Return a figure that the server draws. With `cursor`, a line on it follows the slider."""
        plot = row("plot cursored" if cursor else "plot", html.Div(**data(plot=part)))
        return _captioned(part, title, plot, *more)

    @staticmethod
    def live(title: str, *more: Component) -> html.Figure:
        """Return the plot that follows the slider."""
        return _captioned("pmf", title, row("plot", html.Div(**data(part="live"))), *more)

    @staticmethod
    def facts() -> html.Div:
        """Return the place of the numbers that follow the slider."""
        return html.Div(className="facts", tabIndex=0, **data(part="facts"))

    @staticmethod
    def sentence() -> html.P:
        """Return the place of the words that follow the slider."""
        return html.P(className="sentence", **data(part="text"))

    @staticmethod
    def text(part: str) -> html.Div:
        """Return the place of `part`, which the server draws with components of `dash.html`."""
        return html.Div(className="result", **data(part=part))

    @cached_property
    def _first_frame(self) -> str:
        """The slider's frame for the default controls, as JSON.

        Solving it takes some milliseconds, once in each process, and touches no cache.
        """
        results = Results(None)
        self._study(Form(self._study.fields, {}), results)
        for task in [task for task in results.missing.values() if task.snr == _FIRST_SNR]:
            results.solve(task)
        study = self._study(Form(self._study.fields, {}), results)
        return str(self._draw(study)["slider"].to_json())

    def _value(self, name: str, query: Query) -> str:
        """Return the text that the control `name` starts with: the address's, or its default."""
        default = self._fields[name].default
        if name in ("from", "to") and default:
            default = widened(name, float(default), query, "snr", limits.SNR_DB)
        return _last(query.get(name, default))


def widened(end: str, default: float, query: Query, slider: str, allowed: limits.Interval) -> str:
    """Return a range's `end`, "from" or "to", moved so as to hold the address's slider value."""
    value = as_number(_last(query.get(slider, "")))
    if allowed.low <= value <= allowed.high:
        lowest = max(math.floor(value), math.ceil(10 * allowed.low) / 10)
        default = min(default, lowest) if end == "from" else max(default, math.ceil(value))
    return f"{default:g}"


def _captioned(name: str, title: str, plot: Component, *more: Component) -> html.Figure:
    """Return `plot` under a caption of its title, `more`, and a button that saves it as SVG."""
    save = html.Button("SVG", title="Save this figure as SVG", **data(svg=name))
    caption = html.Figcaption([html.Span(explained(title)), *more, save])
    return html.Figure([caption, plot], **data(figure=name))


def _last(value: str | list[str]) -> str:
    """Return a query parameter's value, or the last one if the address repeats it."""
    return value if isinstance(value, str) else value[-1]
