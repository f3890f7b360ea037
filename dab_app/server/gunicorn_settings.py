"""The settings of `dab serve`, for `gunicorn --config python:dab_app.server.gunicorn_settings`."""

import gc
import sys
from importlib import import_module

from dab_app.runtime import CORES, fork_launcher, prepare_server, settings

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
        _import_once_for_all()


def _import_once_for_all() -> None:
    """The launcher of jobs and the workers are forks of this process, and share its modules."""
    gc.disable()  # imports leave next to no garbage, and looking for it takes a fifth of their time
    from dab_app.jobs.launched import launch_jobs
    from dab_app.studies import all_studies

    import_module("dab_app.web")
    all_studies()
    gc.freeze()
    gc.enable()
    if not settings().redis_url:
        fork_launcher(launch_jobs)
