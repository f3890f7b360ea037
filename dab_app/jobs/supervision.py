"""Running one job's process to its end, for a web worker or for Celery."""

import logging
from contextlib import suppress

from dab_app.jobs.queue import KILLED
from dab_app.jobs.storage import open_queue
from dab_app.runtime import RedisDownError, run_in_process


def supervise(name: str, run: str) -> None:
    """Run one job to its end, and tell the queue if its process did not."""
    try:
        run_in_process(name, run)
    except OSError:
        logging.getLogger("dab_app").exception("A job could not start")
    with suppress(RedisDownError), open_queue() as queue:
        queue.finish(name, run, "failed", KILLED)
