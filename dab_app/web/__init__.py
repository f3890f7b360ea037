"""The dashboard as a web application.

It offers the Dash app (`create_app`) and its WSGI callable (`create_server`), with their routes,
limits and headers.
"""

from dab_app.web.app import create_app, create_server

__all__ = ["create_app", "create_server"]
