"""The routes of the scripts. Each is compressed once, and a browser keeps it for good."""

import gzip
import hashlib
from functools import cache, lru_cache

import plotly
from dash import Dash
from flask import Response

from dab_app.ui.scripts import own_script, plotly_script
from dab_app.web.packed import packed_response


def serve_scripts(app: Dash) -> None:
    """Put Plotly's script and our own in every page of `app`, and speed up Dash's."""
    our_script = own_script()
    packed_own = gzip.compress(our_script)
    packers = {
        # With the page, and not on demand: run later, it holds up the first job for a second.
        f"_plotly/{plotly.__version__}/on-demand.min.js": packed_plotly,
        f"_scripts/{hashlib.sha256(our_script).hexdigest()[:16]}.js": lambda: packed_own,
    }
    prefix = app.config.routes_pathname_prefix
    for path, packer in packers.items():
        app.config.external_scripts.append(app.get_relative_path(f"/{path}"))
        app.server.add_url_rule(prefix + path, path, lambda packer=packer: _for_good(packer()))

    (endpoint,) = (name for name in app.server.view_functions if "_dash-component-suites" in name)
    send_dashs = app.server.view_functions[endpoint]

    @lru_cache(maxsize=32)
    def packed_dashs(**address: str) -> bytes | None:
        """Return one of Dash's scripts gzipped, or None if its address holds no version."""
        response = send_dashs(**address)
        is_for_good = response.cache_control.max_age and response.mimetype.endswith("javascript")
        return gzip.compress(response.get_data(), 6) if is_for_good else None

    def send_packed_dashs(**address: str) -> Response:
        packed = packed_dashs(**address)
        return _for_good(packed) if packed else send_dashs(**address)

    app.server.view_functions[endpoint] = send_packed_dashs


@cache
def packed_plotly() -> bytes:
    return gzip.compress(plotly_script(), 3)


def _for_good(packed: bytes) -> Response:
    """Return a script as a response that a browser may keep for ever."""
    response = packed_response(packed, "text/javascript")
    response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    return response
