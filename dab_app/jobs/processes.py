"""Starting a job's process, on this machine or through a worker."""

import logging
import threading
from contextlib import suppress

from dab_app.jobs.queue import KILLED
from dab_app.jobs.storage import open_queue
from dab_app.runtime import RedisDownError, run_in_process, settings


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
    try:
        run_in_process(name, run)
    except OSError:
        logging.getLogger("dab_app").exception("A job could not start")
    with suppress(RedisDownError), open_queue() as queue:
        queue.finish(name, run, "failed", KILLED)
