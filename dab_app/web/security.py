"""What a request may be, and the headers that every answer carries."""

import hashlib
import logging
from base64 import b64encode
from collections.abc import Mapping
from functools import cache
from typing import Any

from dash import Dash
from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException

from dab_app.studies.captures import MOST_CAPTURE_BYTES
from dab_app.ui.shell import FIRST_SCRIPT

MAX_BODY_BYTES = 4_000_000  # a constellation of 1 MB, as JSON, with room to spare

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}


def protect(app: Dash) -> None:
    """Set the limits, the error pages and the headers of `app`."""
    server: Flask = app.server
    server.config["MAX_CONTENT_LENGTH"] = MAX_BODY_BYTES
    server.config["PROPAGATE_EXCEPTIONS"] = False

    @cache  # Dash adds its last inline script at the first request
    def policy() -> str:
        """Return the content security policy, which allows only our own scripts."""
        first = b64encode(hashlib.sha256(FIRST_SCRIPT.encode()).digest()).decode()
        hashes = " ".join([f"'sha256-{first}'", *app.csp_hashes()])
        return (
            f"default-src 'self'; script-src 'self' {hashes};"
            # Plotly writes its styles at run time, and draws through data URLs.
            " style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:;"
            " object-src 'none'; base-uri 'self'; form-action 'self'; frame-ancestors 'self'"
        )

    @server.before_request
    def refuse_unbounded_bodies() -> None:
        """Abort a request whose body is compressed, or is over its route's limit."""
        if request.content_encoding:  # Dash would unpack it, to any size
            abort(415, "A request body must not be compressed.")
        most = MOST_CAPTURE_BYTES if request.endpoint == "dab.keep_capture" else MAX_BODY_BYTES
        # A chunked body states no length, and Werkzeug stops reading it at the limit without a
        # word. So one byte more is let in, by which a body that is too long is known.
        request.max_content_length = most + 1
        size = request.content_length
        if (len(request.get_data()) if size is None else size) > most:
            abort(413, f"A request body must be at most {most:,} bytes.")

    @server.before_request
    def refuse_malformed_calls() -> None:  # on which Dash would raise, as if the fault were ours
        if request.method == "POST" and request.path.endswith("/_dash-update-component"):
            _check_call(request.get_json(), app.callback_map)

    @server.errorhandler(Exception)
    def plain_error(error: Exception) -> Response:
        """Return any error as plain text. The cause of an unexpected one goes only to the log."""
        if isinstance(error, HTTPException):
            return Response(error.description, error.code, mimetype="text/plain")
        logging.getLogger("dab_app").error("%r failed", request.path, exc_info=error)
        return Response("The server could not answer this request.", 500, mimetype="text/plain")

    @server.after_request
    def add_headers(response: Response) -> Response:
        """Add the security headers to a response."""
        response.headers.update(_HEADERS)
        if response.mimetype == "text/html":
            response.headers["Content-Security-Policy"] = policy()
        return response


def _check_call(body: object, callbacks: Mapping[str, Any]) -> None:
    """Abort unless `body` names one of the `callbacks`, and has the inputs that it takes."""
    if not (isinstance(body, dict) and isinstance(name := body.get("output"), str)):
        abort(400, "The request names no callback.")
    if name not in callbacks:
        abort(400, "There is no such callback.")
    for part in "inputs", "state":
        given = body.get(part, [])
        if not isinstance(given, list) or len(given) != len(callbacks[name][part]):
            abort(400, f"The request has the wrong {part}.")
        for entry in given:
            for item in entry if isinstance(entry, list) else [entry]:
                if not (isinstance(item, dict) and {"id", "property"} <= item.keys()):
                    abort(400, f"Each of the {part} needs an id and a property.")
