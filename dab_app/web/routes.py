"""What the server answers besides Dash's own routes: health, Plotly, downloads and uploads."""

import gzip
import pkgutil
from functools import cache

import plotly
from flask import Blueprint, Response, request

from dab_app.web.downloads import download
from dab_core.files import decode

PLOTLY = f"/_plotly/{plotly.__version__}/plotly.min.js"

routes = Blueprint("dab", __name__)
routes.add_url_rule("/_download/<what>", view_func=download, methods=["POST"])


def healthz() -> Response:
    """Touches neither the cache nor Redis: a restart of this process would mend neither."""
    return Response("ok", mimetype="text/plain")


@routes.get(PLOTLY)
def plotly_script() -> Response:
    """Dash's own copy has no version in its address, and is compressed for each request."""
    is_packed = bool(request.accept_encodings["gzip"])
    response = Response(_plotly_bytes(is_packed), mimetype="text/javascript")
    response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    if is_packed:
        response.headers["Content-Encoding"] = "gzip"
    return response


@cache
def _plotly_bytes(is_packed: bool) -> bytes:
    script = pkgutil.get_data("plotly", "package_data/plotly.min.js") or b""
    return gzip.compress(script, 3) if is_packed else script


@routes.post("/_decode")
def decode_upload() -> Response:
    """The text of an uploaded file, which the page puts in its box. Nothing is kept."""
    try:
        return Response(
            decode(request.get_data(), request.args.get("name", "")), mimetype="text/plain"
        )
    except ValueError as error:
        return Response(str(error), 400, mimetype="text/plain")
