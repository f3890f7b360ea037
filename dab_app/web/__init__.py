"""The dashboard as a web application.

It offers the Dash app (`create_app`) and its WSGI callable (`create_server`), with their routes,
limits and headers, and `start_warm_up` for each process that serves it.
"""

from dab_app.web.app import create_app, create_server
from dab_app.web.warm_up import start_warm_up

__all__ = ["create_app", "create_server", "start_warm_up"]
