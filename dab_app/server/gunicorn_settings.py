"""The settings of `dab serve`, for `gunicorn --config python:dab_app.server.gunicorn_settings`."""

import sys
from importlib import import_module

from dab_app.runtime import CORES, prepare_server

workers = min(max(CORES, 2), 4)
worker_class = "dab_app.server.threads.Worker"
threads = 128  # started as they are needed; a slow client keeps one waiting, which costs little
keepalive = 30
graceful_timeout = 2
loglevel = "warning"
control_socket_disable = True


def on_starting(arbiter: object) -> None:
    prepare_server()
    if sys.platform == "linux":
        import_module("dab_app.web")  # once, for all the workers to share
