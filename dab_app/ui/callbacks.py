"""The callbacks behind a view.

Two reach the server. One draws what the cache holds and says what it lacks. The background one
solves that. assets/view.js decides when to call each, and how often to poll.
"""

import logging
import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import orjson
from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    callback,
    clientside_callback,
    ctx,
    no_update,
)

from dab_app.cache import Results, shared_store
from dab_app.forms import Form, FormError
from dab_app.jobs import job_name
from dab_app.runtime import RedisDownError
from dab_app.studies import Study
from dab_core import Solution
from dab_core.model import asked_snr_db

Draw: TypeAlias = Callable[[Any], Mapping[str, Any]]

STORES = "load", "ask", "drawn", "job", "progress", "outcome"
_PROPERTIES = "children", "rowData"
_drawing = threading.BoundedSemaphore(8)  # more at once would only take more memory


def connect(kind: type[Study], draw: Draw) -> None:
    def store(name: str) -> tuple[str, str]:
        return f"{kind.name}-{name}", "data"

    def show(ask: object) -> list[Any]:
        request = ask if isinstance(ask, dict) else {}
        with _drawing:
            drawn, parts = _drawn(kind, draw, request.get("values"))
        drawn["serial"] = request.get("serial")
        slots = ctx.outputs_list[1:]
        return [drawn, *([parts.get(o["id"]["part"], no_update) for o in slot] for slot in slots)]

    parts = [Output({"view": kind.name, "part": ALL, "sets": name}, name) for name in _PROPERTIES]
    callback(Output(*store("drawn")), *parts, Input(*store("ask")), prevent_initial_call=True)(show)
    callback(
        Output(*store("outcome")),
        Input(*store("job")),
        background=True,
        progress=[Output(*store("progress"))],
        prevent_initial_call=True,
    )(_solved_by_a_job)
    fields = Input({"view": kind.name, "field": ALL}, "value")
    # Only a callback with an output runs when its page loads, so this one has a mock one.
    mock = Output(f"{kind.name}-load", "clear_data")
    clientside_callback(ClientsideFunction("dab", "controls"), mock, fields, Input(*store("load")))
    for name in "drawn", "progress", "outcome":
        function = ClientsideFunction("dab", name)
        clientside_callback(function, Input(*store(name)), prevent_initial_call=True)


def _drawn(
    kind: type[Study], draw: Draw, values: object
) -> tuple[dict[str, Any], Mapping[str, Any]]:
    """What assets/view.js is told, under the keys that it reads, and each part by its name."""
    try:
        form = Form(kind.fields, values)
        results = Results(shared_store())
        study = kind(form, results)
        parts = draw(study)
        frames = parts.get("slider")
        # A figure goes as one string, which Dash passes on without walking through it.
        figures = {
            name: orjson.dumps(part, option=orjson.OPT_SERIALIZE_NUMPY).decode()
            for name, part in parts.items()
            if isinstance(part, dict) and "layout" in part
        }
        return {
            "canSave": study.can_save(results),
            "reel": frames and frames.to_json(),
            "figures": figures,
            "hidden": parts.get("hidden", []),
            "handover": parts.get("handover"),
            "notes": form.notes + _unconverged(study, results),
            "work": job_name(kind, form) if results.missing else None,
        }, parts
    except FormError as error:
        return {"refusal": str(error)}, {}
    except RedisDownError as error:
        return {"outage": str(error)}, {}
    except Exception:
        logging.getLogger("dab_app").exception("The %s view could not be drawn", kind.name)
        return {"failure": "This view could not be drawn; the server's log has the cause."}, {}


def _solved_by_a_job(set_progress: object, request: object) -> None:
    """Dash wants a function here. dab_app/web/job_manager.py queues the request in its place."""


def _unconverged(study: Study, results: Results) -> list[str]:
    short = {s for s in results.held.values() if isinstance(s, Solution) and not s.converged}
    missed = [asked_snr_db(solution) for solution in short.difference(study.out_of_reach)]
    if not missed:
        return []
    return [f"{len(missed):,} of the solves did not converge, the first at {min(missed):g} dB."]
