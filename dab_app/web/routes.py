"""What the server answers besides Dash's own routes: health, downloads and uploads."""

from flask import Blueprint, Response, request

from dab_app.cache import Results, shared_store
from dab_app.forms import FormError
from dab_app.runtime import REDIS_DOWN, RedisDownError
from dab_app.studies import parse_request, slider_of
from dab_core.files import decode

routes = Blueprint("dab", __name__)


def healthz() -> Response:
    """Touches neither the cache nor Redis: a restart of this process would mend neither."""
    return _text("ok", 200)


@routes.post("/_download/<what>")
def download(what: str) -> Response:
    """A file of what is on the page. The body is the page's request."""
    body = request.get_json(silent=True)
    results = Results(shared_store())
    try:
        kind, form = parse_request(body)
        study = kind(form, results)
    except FormError as error:
        return _text(str(error), 400)
    except RedisDownError:
        return _text(REDIS_DOWN, 503)
    if not study.can_save(results) and what != "pmf":  # the slider's PMF needs no other result
        return _text("The results for this file are not all solved.", 409)
    if not (file := study.download(what, slider_of(body))):
        return _text("There is nothing solved to put in this file.", 400)
    response = Response(file.content, mimetype=file.media_type)
    response.headers["Content-Disposition"] = f'attachment; filename="{file.name}"'
    return response


@routes.post("/_decode")
def decode_upload() -> Response:
    """The text of an uploaded file, which the page puts in its box. Nothing is kept."""
    try:
        return _text(decode(request.get_data()), 200)
    except ValueError as error:
        return _text(str(error), 400)


def _text(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")
