"""The Dash app."""

import mimetypes

from dash import Dash
from flask import Flask, Response
from threadpoolctl import threadpool_limits

from dab_app.runtime import SITE, require_extra, signing_secret
from dab_app.ui.shell import INDEX, shell
from dab_app.web.job_manager import QueueManager
from dab_app.web.routes import healthz, routes
from dab_app.web.scripts import serve_scripts
from dab_app.web.security import protect
from dab_app.web.views import show_view


def create_app() -> Dash:
    """Return the dashboard. Call this once in a process, since Dash's list of pages is global."""
    require_extra()
    threadpool_limits(1)
    # Some Windows machines map these to text/plain, which a browser then refuses to run.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Dash(
        __name__,
        title="DAB for AWGN",
        update_title="",
        use_pages=True,
        pages_folder=str(SITE / "pages"),
        assets_folder=str(SITE / "assets"),
        assets_ignore=r"\.js$",  # they go as one script
        index_string=INDEX,
        compress=True,
        suppress_callback_exceptions=True,
        background_callback_manager=QueueManager(),
        shared_storage=None,
        add_log_handler=False,
    )
    serve_scripts(app)
    app.layout = shell()
    server: Flask = app.server
    server.secret_key = signing_secret()
    prefix = app.config.routes_pathname_prefix
    server.register_blueprint(routes, url_prefix=prefix)
    server.add_url_rule(f"{prefix}_view", view_func=show_view, methods=["POST"])
    for path in {"/healthz", f"{prefix}healthz"}:
        server.add_url_rule(path, view_func=healthz)
    server.after_request(_unstreamed)
    protect(app)
    return app


def _unstreamed(response: Response) -> Response:
    """Return a style sheet's response with its body in memory.

    Flask-Compress answers 304 to a conditional request only if the body is no stream.
    """
    if response.mimetype == "text/css":
        response.direct_passthrough = False
        response.make_sequence()
    return response


def create_server() -> Flask:
    """Return the WSGI callable of a new dashboard."""
    server: Flask = create_app().server
    return server
