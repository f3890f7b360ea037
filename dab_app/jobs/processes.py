"""Starting a job's process, on this machine or through a worker."""

import logging
import multiprocessing
import sys
import threading
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from dab_app.jobs.queue import KILLED
from dab_app.jobs.runner import run_job
from dab_app.jobs.storage import open_queue
from dab_app.runtime import RedisDownError, settings

if TYPE_CHECKING:  # Windows has no fork server
    from multiprocessing.context import ForkServerContext, SpawnContext


def start_jobs(admitted: list[tuple[str, str]]) -> None:
    """Start each (name, run) that the queue has admitted."""
    for job in admitted:
        if settings().redis_url:
            from dab_app.jobs.worker import send  # Celery is an extra

            send(*job)
        else:
            threading.Thread(target=supervise, args=job, daemon=True).start()


def supervise(name: str, run: str) -> None:
    """Run one job to its end, and tell the queue if its process did not."""
    process = _context().Process(target=run_job, args=(name, run), daemon=True)
    try:
        process.start()
        process.join()
    except (OSError, EOFError):
        logging.getLogger("dab_app").exception("A job could not start")
    with suppress(RedisDownError), open_queue() as queue:
        queue.finish(name, run, "failed", KILLED)


@cache  # every request asks
def warm_up() -> None:
    """Import the solver in the fork server now, so that the first job does not wait for it."""
    if not settings().redis_url and _context().get_start_method() == "forkserver":
        from multiprocessing import forkserver

        forkserver.ensure_running()


@cache
def _context() -> "ForkServerContext | SpawnContext":
    """Never a plain fork: a child of a server with threads can inherit a lock that is held."""
    if sys.platform != "linux" or multiprocessing.get_start_method(allow_none=True) == "spawn":
        return multiprocessing.get_context("spawn")
    multiprocessing.set_forkserver_preload(["dab_app.jobs.runner"])
    return multiprocessing.get_context("forkserver")
