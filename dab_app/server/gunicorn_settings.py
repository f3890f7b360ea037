"""The settings of `dab serve`, for `gunicorn --config python:dab_app.server.gunicorn_settings`."""

import gc
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any

from dab_app.runtime import CORES, fork_launcher, prepare_server, settings

workers = min(max(CORES, 2), 4)
worker_class = "dab_app.server.threads.Worker"
threads = 128  # started as they are needed; a slow client keeps one waiting, which costs little
keepalive = 30
limit_request_line = 8190  # its most. Release 1.3 wrote links of over 5,000 characters
graceful_timeout = 2
loglevel = "warning"
control_socket_disable = True


def on_starting(arbiter: Any) -> None:
    """Prepare the shared folders, and on Linux import the app and fork the launcher of jobs."""
    if sys.platform != "linux":
        prepare_server()
        return
    with _as_the_workers(arbiter.cfg):
        prepare_server()
    _import_once_for_all()
    if not settings().redis_url:
        fork_launcher(partial(_launch_jobs, arbiter.cfg))


def post_worker_init(worker: object) -> None:
    from dab_app.web import start_warm_up

    start_warm_up()


@contextmanager
def _as_the_workers(config: Any) -> Iterator[None]:
    """Act as the workers' user, so that under `--user` their folders are not root's."""
    users, groups = os.getresuid(), os.getresgid()
    os.setresgid(config.gid, config.gid, -1)
    os.setresuid(config.uid, config.uid, -1)
    try:
        yield
    finally:
        os.setresuid(*users)
        os.setresgid(*groups)


def _import_once_for_all() -> None:
    """Import the app here, so that the workers and the launcher, as forks, share it."""
    gc.disable()  # imports leave next to no garbage, and looking for it takes a fifth of their time
    from dab_app.studies import all_studies

    import_module("dab_app.jobs.launched")
    import_module("dab_app.web")
    all_studies()
    gc.freeze()
    gc.enable()


def _launch_jobs(config: Any, link: socket.socket) -> None:
    """Drop to the workers' user, since jobs read visitors' files, and then launch jobs."""
    from gunicorn.util import set_owner_process

    from dab_app.jobs.launched import launch_jobs

    set_owner_process(config.uid, config.gid, initgroups=config.initgroups)
    launch_jobs(link)
