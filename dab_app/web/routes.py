"""What the server answers besides Dash's own routes: health, downloads and uploads."""

from flask import Blueprint, Response, request

from dab_app.web.downloads import download
from dab_core.files import decode

routes = Blueprint("dab", __name__)
routes.add_url_rule("/_download/<what>", view_func=download, methods=["POST"])


def healthz() -> Response:
    """Touches neither the cache nor Redis: a restart of this process would mend neither."""
    return Response("ok", mimetype="text/plain")


@routes.post("/_decode")
def decode_upload() -> Response:
    """The text of an uploaded file, which the page puts in its box. Nothing is kept."""
    try:
        name, is_a_matrix = request.args.get("name", ""), request.args.get("view") == "matrix"
        text = decode(request.get_data(), name, keeps_grids=is_a_matrix)
        return Response(text, mimetype="text/plain")
    except ValueError as error:
        return Response(str(error), 400, mimetype="text/plain")
