"""What the server answers besides Dash's own routes: health, downloads and uploads."""

from flask import Blueprint, Response, request

from dab_app.cache import capture_store
from dab_app.runtime import RedisDownError
from dab_app.studies.pasted import digest_of
from dab_app.web.downloads import download
from dab_core.files import decode, names_a_capture
from dab_core.limits import TooLargeError, as_input_error

routes = Blueprint("dab", __name__)
routes.add_url_rule("/_download/<what>", view_func=download, methods=["POST"])


def healthz() -> Response:
    """Answer "ok", without a look at the cache or at Redis, which no restart would mend."""
    return Response("ok", mimetype="text/plain")


@routes.post("/_decode")
def decode_upload() -> Response:
    """Answer with the text of an uploaded file, for the page's box. Nothing is kept.

    A file that names both sides of a capture gets the status 204, and one that is too large 413.
    """
    try:
        name, is_a_matrix = request.args.get("name", ""), request.args.get("view") == "matrix"
        text = decode(request.get_data(), name, keeps_grids=is_a_matrix)
        if request.args.get("view") == "own" and names_a_capture(text):
            return Response(status=204)
        return Response(text, mimetype="text/plain")
    except ValueError as error:
        status = 413 if isinstance(error, TooLargeError) else 400
        return Response(as_input_error(error).reason, status, mimetype="text/plain")


@routes.post("/_capture")
def keep_capture() -> Response:
    """Keep an upload, unread, for the job that rates it, and answer with its digest."""
    content = request.get_data()
    try:
        capture_store().write(digest := digest_of(content), content)
    except RedisDownError as error:
        return Response(str(error), 503, mimetype="text/plain")
    except TooLargeError as error:
        return Response(error.reason, 507, mimetype="text/plain")
    return Response(digest, mimetype="text/plain")
