"""A study on a page: its controls, progress bar, slider and plots, and the callbacks behind them.

Two callbacks reach the server. `show` draws what the cache holds and says what it lacks. The
background one solves that. assets/view.js decides when to call each.
"""

import logging
import math
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeAlias, TypeVar

from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
)
from dash.development.base_component import Component

from dab_app.cache import Results, shared_store
from dab_app.figures.style import blank
from dab_app.forms import Form, FormError, as_number
from dab_app.jobs import job_name
from dab_app.runtime import RedisDownError
from dab_app.studies import Study
from dab_app.ui.parts import data, download, row
from dab_app.ui.slider_frames import SliderFrames
from dab_core import Solution, limits
from dab_core.model import asked_snr_db

S = TypeVar("S", bound=Study)
Query: TypeAlias = Mapping[str, str | list[str]]

_PROPERTIES = ("figure", "children", "rowData")
_POLL_MS = 250
_TYPING_SECONDS = 0.6


class View(Generic[S]):
    """`draw` gives the content of each part by its name, and the slider's under "slider"."""

    def __init__(self, study: type[S], draw: Callable[[S], Mapping[str, Any]]) -> None:
        self.name = study.name
        self._study = study
        self._draw = draw
        self._fields = {field.name: field for field in study.fields}
        self._connect()

    def section(self, *children: Component) -> html.Section:
        """The element that all of this view's parts must be in."""
        stores = ("load", "ask", "drawn", "job", "progress", "outcome")
        hidden = [dcc.Store(id=f"{self.name}-{store}") for store in stores]
        return html.Section([*children, *hidden], **data(view=self.name, state="loading"))

    def control(self, name: str, query: Query, when: str = "") -> Component:
        """A field's control, set as the link asks. With `when`, it shows only for that choice."""
        field = self._fields[name]
        id_ = {"view": self.name, "field": name}
        value = self._value(name, query)
        marks = {"className": "control", **data(field=name, when=when)}
        if field.choices:
            options: Any = [{"label": text, "value": key} for key, text in field.choices.items()]
            choice: Component = dcc.RadioItems(options, value, id=id_, inline=True)
            if field.many:
                choice = dcc.Checklist(
                    options, [*filter(None, value.split(","))], id=id_, inline=True
                )
            named: dict[str, Any] = {"aria-label": field.label}
            return html.Div([html.Span(field.label), choice], role="group", **named, **marks)
        box: Component = dcc.Input(value, type="text", id=id_, debounce=_TYPING_SECONDS)
        if "\n" in field.default:
            box = dcc.Textarea(value=value, id=id_, spellCheck=False)
        return html.Label([html.Span(field.label), box, html.Span(field.unit)], **marks)

    def status(self) -> html.Div:
        """The progress bar, with Cancel, and every message about this view."""
        message = html.P(role="status", **data(part="message"))
        buttons = [html.Button(name, **data(part=name.lower())) for name in ("Cancel", "Retry")]
        named: dict[str, Any] = {"aria-label": "Progress"}
        return row("status", html.Progress(**named), message, *buttons)

    def slider(self, label: str, query: Query, name: str, default: str, unit: str = "") -> html.Div:
        """assets/slider.js builds it: Dash's own passes every step through React."""
        value = _last(query.get(name, default))
        return html.Div(className="slider", **data(label=label, name=name, value=value, unit=unit))

    def snr_bar(self, label: str, query: Query) -> html.Div:
        """The slider of a sweep, with its two downloads."""
        downloads = download("Download PMF", "pmf"), download("Download table", "table")
        return row("bar", self.slider(label, query, "snr", "15", "dB"), *downloads)

    def graph(self, part: str, title: str, *more: Component, cursor: bool = True) -> html.Figure:
        """A figure that the server draws. With `cursor`, a line over it follows the slider."""
        config: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}
        graph = dcc.Graph(
            self.id_of(part, "figure"), figure=blank(), config=config, responsive=True
        )
        return _captioned(part, title, row("plot cursored" if cursor else "plot", graph), *more)

    def live(self, title: str) -> html.Figure:
        """The plot that follows the slider."""
        return _captioned("pmf", title, row("plot", html.Div(**data(part="live"))))

    def facts(self) -> html.Div:
        """The numbers that follow the slider."""
        return html.Div(className="facts", **data(part="facts"))

    def sentence(self) -> html.P:
        """The words that follow the slider."""
        return html.P(className="sentence", **data(part="text"))

    def text(self, part: str) -> html.Div:
        """Components that the server draws."""
        return html.Div(id=self.id_of(part, "children"), className="result", **data(part=part))

    def id_of(self, part: str, property_: str) -> dict[str, str]:
        return {"view": self.name, "part": part, "sets": property_}

    def _value(self, name: str, query: Query) -> str:
        """A link that names only an SNR gets a range that holds it."""
        default = self._fields[name].default
        snr = as_number(_last(query.get("snr", "")))
        if limits.SNR_DB.low <= snr <= limits.SNR_DB.high:
            if name == "from":
                default = str(min(int(default), math.floor(snr)))
            elif name == "to":
                default = str(max(int(default), math.ceil(snr)))
        return _last(query.get(name, default))

    def _connect(self) -> None:
        def store(name: str) -> tuple[str, str]:
            return f"{self.name}-{name}", "data"

        parts = [
            Output({"view": self.name, "part": ALL, "sets": property_}, property_)
            for property_ in _PROPERTIES
        ]
        callback(Output(*store("drawn")), *parts, Input(*store("ask")), prevent_initial_call=True)(
            self._show
        )
        callback(
            Output(*store("outcome")),
            Input(*store("job")),
            background=True,
            progress=[Output(*store("progress"))],
            interval=_POLL_MS,
            prevent_initial_call=True,
        )(_solved_by_a_job)
        fields = Input({"view": self.name, "field": ALL}, "value")
        load = Input(*store("load"))
        # Only a callback with an output runs when its page loads, so this one has a mock one.
        function = ClientsideFunction("dab", "controls")
        clientside_callback(function, Output(f"{self.name}-load", "clear_data"), fields, load)
        for name in "drawn", "progress", "outcome":
            function = ClientsideFunction("dab", name)
            clientside_callback(function, Input(*store(name)), prevent_initial_call=True)

    def _show(self, ask: object) -> list[Any]:
        """What assets/view.js is told, under the keys that it reads, and then each part."""
        request = ask if isinstance(ask, dict) else {}
        drawn: dict[str, Any] = {"serial": request.get("serial")}
        parts: dict[str, Any] = {}
        try:
            form = Form(self._study.fields, request.get("values"))
            results = Results(shared_store())
            study = self._study(form, results)
            parts.update(self._draw(study))
            drawn["canSave"] = study.can_save(results)
            frames: SliderFrames | None = parts.get("slider")
            drawn["reel"] = frames and frames.to_json()
            drawn["notes"] = form.notes + _unconverged(study, results)
            drawn["work"] = job_name(self._study, form) if results.missing else None
        except FormError as error:
            drawn["refusal"] = str(error)
        except RedisDownError as error:
            drawn["outage"] = str(error)
        except Exception:
            logging.getLogger("dab_app").exception("The %s view could not be drawn", self.name)
            drawn["failure"] = "This view could not be drawn; the server's log has the cause."
        slots = ctx.outputs_list[1:]
        return [drawn, *([parts.get(o["id"]["part"], no_update) for o in slot] for slot in slots)]


def _solved_by_a_job(set_progress: object, request: object) -> None:
    """Dash wants a function here. dab_app/web/job_manager.py queues the request in its place."""


def _unconverged(study: Study, results: Results) -> list[str]:
    short = {s for s in results.held.values() if isinstance(s, Solution) and not s.converged}
    missed = [asked_snr_db(solution) for solution in short.difference(study.out_of_reach)]
    if not missed:
        return []
    return [f"{len(missed):,} of the solves did not converge, the first at {min(missed):g} dB."]


def _captioned(name: str, title: str, plot: Component, *more: Component) -> html.Figure:
    save = html.Button("SVG", title="Save this figure as SVG", **data(svg=name))
    return html.Figure(
        [html.Figcaption([html.Span(title), *more, save]), plot], **data(figure=name)
    )


def _last(value: str | list[str]) -> str:
    return value if isinstance(value, str) else value[-1]
