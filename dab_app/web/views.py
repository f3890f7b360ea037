"""The route that draws a view from what the cache holds, and says what it lacks."""

import gzip
import hashlib
import logging
import threading
from functools import partial

import orjson
from flask import Response, jsonify, request

from dab_app.cache import Drawing, Drawings, Results, shared_store
from dab_app.forms import Form, FormError
from dab_app.jobs import job_name
from dab_app.runtime import RedisDownError
from dab_app.studies import Study, parse_request
from dab_app.ui.view import VIEWS
from dab_app.web.packed import packed_response

_FAILURE = "This view could not be drawn; the server's log has the cause."
_drawings = Drawings()
_at_once = threading.BoundedSemaphore(2)  # more would only take memory, and hold up light requests


def show_view() -> Response:
    """Answer with the view that the request's body describes, as assets/view.js reads it."""
    body = request.get_json(silent=True)
    form = None
    try:
        kind, form = parse_request(body)
        key = hashlib.sha256(ascii([kind.name, form.values]).encode()).digest()
        is_doubted = isinstance(body, dict) and body.get("isDoubted") is True
        packed = _drawings.get(
            key, shared_store(), partial(_draw, kind, form), is_doubted=is_doubted
        )
    except FormError as error:
        return jsonify(
            refusal=str(error),
            field=error.field,
            offers=[offer._asdict() for offer in error.offers],
            notes=form.notes if form else [],
        )
    except RedisDownError as error:
        return jsonify(outage=str(error))
    except Exception:
        logging.getLogger("dab_app").exception("A view could not be drawn")
        return jsonify(failure=_FAILURE)
    return packed_response(packed, "application/json")


def _draw(kind: type[Study], form: Form) -> Drawing:
    """Return a view drawn from the cache, with the name of the job that would complete it."""
    with _at_once:
        results = Results(shared_store())
        study = kind(form, results)
        answer = VIEWS[kind.name].drawing(study, form, results) | {
            "canSave": study.can_save(results),
            "work": job_name(kind, form) if results.missing else None,
        }
        # A whole view is sent many times, and one that is filling in perhaps once.
        packed = gzip.compress(orjson.dumps(answer), 1 if results.missing else 4)
        return Drawing(packed, None if results.missing else [*results.held])
