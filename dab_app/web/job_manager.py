"""Dash's side of the queue: it stands behind the pages' one background callback.

The stock managers start a process for every request, without bound, and show nothing when one
dies. Here the handle that Dash signs for the browser is a ticket for a shared job.
"""

import logging
import time
from functools import partial
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager
from flask import g

from dab_app.forms import FormError
from dab_app.jobs import (
    BUSY,
    JobQueue,
    Status,
    change_queue,
    job_name,
    read_request,
    start_jobs,
    write_request,
)
from dab_app.runtime import RedisDownError
from dab_app.studies import parse_request, slider_of

# In place of a ticket, the handle may be the name of an answer that needs no job.
_ANSWERS_WITHOUT_A_JOB = {
    "idle": Status("idle"),
    "busy": Status("failed", BUSY),
    "down": Status("lost"),  # the page asks again, and is then told what is wrong with Redis
    "refused": Status("failed", "These settings are outside the limits."),
    "broken": Status("failed", "The server cannot start a job; its log has the cause."),
}


class QueueManager(BaseBackgroundCallbackManager):
    """Dash turns an exception in any of these methods into silence, so none may raise."""

    def __init__(self) -> None:
        super().__init__(cache_by=None)  # type: ignore[no-untyped-call]

    def make_job_fn(self, fn: object, progress: object, key: object = None) -> object:
        return fn

    def call_job_fn(self, key: str, job_fn: object, args: Any, context: object) -> str:
        """Join the job that the page asks for, and return its ticket or the name of an answer."""
        try:
            if not any(args):  # the page has cancelled, and Dash has returned its old ticket
                return "idle"
            kind, form = parse_request(args[0])
            request = {"study": kind.name, "values": form.values, "at": slider_of(args[0])}
            admitted = change_queue(partial(_join, job_name(kind, form), key, request))
            if admitted is None:
                return "busy"
            start_jobs(admitted)
        except Exception as error:
            return _excuse(error)
        return key

    def get_progress(self, key: str) -> list[dict[str, object]]:
        """Return the status of the ticket `key`, and start any job that the queue admits.

        Dash calls this first in every poll, so the status is kept for `get_result`.
        """
        try:
            admitted, g.status = change_queue(lambda queue: (queue.admit(), queue.poll(key)))
            start_jobs(admitted)
        except RedisDownError as error:  # the job waits for Redis, and so does the page
            g.status = Status("waiting", f"{error} Still trying…")
        except Exception as error:
            g.status = _ANSWERS_WITHOUT_A_JOB[_excuse(error)]
        return [_stamped(g.status)]

    def get_result(self, key: str, job: str | None) -> object:
        status = _ANSWERS_WITHOUT_A_JOB.get(job or "", g.status)
        return self.UNDEFINED if status.state in ("waiting", "running") else _stamped(status)

    def job_running(self, job: str) -> bool:
        """Return True always, so that Dash hands the ticket back through `terminate_job`."""
        return True

    def terminate_job(self, job: str) -> None:
        """Give up the ticket `job`, since its page has cancelled or has its result."""
        try:
            if job not in _ANSWERS_WITHOUT_A_JOB:
                change_queue(lambda queue: queue.leave(job))
        except Exception as error:  # the ticket will lapse
            _excuse(error)

    def get_updated_props(self, key: str) -> dict[str, object]:
        return {}


def _join(name: str, ticket: str, request: object, queue: JobQueue) -> list[tuple[str, str]] | None:
    """Add `ticket` to the job `name`. Return the runs to start, or None if the queue is full."""
    if not queue.join(name, ticket):
        return None
    if list(queue.jobs[name].tickets) == [ticket] or not read_request(name):
        write_request(name, request)
    return queue.admit()


def _excuse(error: Exception) -> str:
    """Return the key in `_ANSWERS_WITHOUT_A_JOB` for an error. An unknown error is logged."""
    if isinstance(error, FormError):
        return "refused"
    if isinstance(error, RedisDownError):
        return "down"
    logging.getLogger("dab_app").error("The job queue failed", exc_info=error)
    return "broken"


def _stamped(status: Status) -> dict[str, object]:
    """Return a status with the time, so that the page notices even one that has not changed."""
    return status._asdict() | {"time": time.time()}
