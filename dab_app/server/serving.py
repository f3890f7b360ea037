"""`dab serve`"""

import signal
import socket
import sys
from importlib.util import find_spec
from typing import Any

from dab_app.runtime import (
    REQUEST_SECONDS,
    prepare_server,
    require_extra,
    settings,
    signing_secret,
    start_launcher,
)
from dab_app.server import gunicorn_settings


def serve(host: str, port: int) -> None:
    """Serve until interrupted. What would stop every worker is raised here, once."""
    require_extra()
    signing_secret()
    is_v6 = ":" in host
    address = f"[{host}]:{port}" if is_v6 else f"{host}:{port}"
    try:
        family = socket.AF_INET6 if is_v6 else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise ValueError(f"cannot listen on {address}: {cause}") from error
    print(f"The dashboard is at http://{address}/ (Ctrl+C stops it)", file=sys.stderr, flush=True)
    if sys.platform != "win32" and find_spec("gunicorn"):
        _gunicorn(address)
    else:
        _waitress(address)


def _application() -> Any:
    from dab_app.web import create_server

    return create_server()


def _waitress(address: str) -> None:
    """Serve with waitress, in one process, as on Windows."""
    import waitress

    prepare_server()
    if not settings().redis_url:
        start_launcher()
    limits = {"threads": 32, "connection_limit": 500, "channel_timeout": REQUEST_SECONDS}
    application = _application()
    from dab_app.web import start_warm_up  # not before `prepare_server`, since it imports NumPy

    start_warm_up()
    waitress.serve(application, listen=address, **limits)


def _gunicorn(address: str) -> None:
    """Serve with gunicorn, under the settings of gunicorn_settings.py."""
    from gunicorn.app.base import BaseApplication

    is_under_nohup = signal.getsignal(signal.SIGHUP) is signal.SIG_IGN

    def when_ready(arbiter: Any) -> None:
        """Make a closed terminal stop the server, and build the app before the workers fork."""
        if not is_under_nohup:  # gunicorn would take a closed terminal for "reload"
            arbiter.handle_hup = arbiter.handle_int
        if sys.platform == "linux":
            arbiter.app.wsgi()  # built once, for the workers to inherit

    options = vars(gunicorn_settings) | {"bind": address, "when_ready": when_ready}

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return _application()

    Server().run()
