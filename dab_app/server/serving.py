"""`dab serve`: gunicorn where it exists, and waitress elsewhere."""

import socket
import sys
from importlib.util import find_spec

from flask import Flask

from dab_app.jobs import warm_up
from dab_app.runtime import CORES, require_extra, signing_secret
from dab_app.web.app import create_server

_THREADS = 8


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
        import waitress

        waitress.serve(_load(), listen=address, threads=2 * _THREADS, connection_limit=500)


def _load() -> Flask:
    """Runs in each worker, after the fork."""
    warm_up()
    return create_server()


def _gunicorn(address: str) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": address,
        "workers": min(max(CORES, 2), 4),
        "worker_class": "gthread",
        "threads": _THREADS,
        "keepalive": 30,
        "graceful_timeout": 2,
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Flask:
            return _load()

    Server().run()
