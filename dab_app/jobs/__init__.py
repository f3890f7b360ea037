"""Background work that is bounded, shared between visitors, and never fails in silence.

A job solves what one study lacks (`solve_request`), and visitors who need the same solves get the
same `job_name`. `queue` is a fair-share scheduler with no process of its own: its state is one
document, which every poll by a visitor (through `change_queue`) and every heartbeat of a job brings
up to date, so any process may die at any time.

Whoever admits a job calls `start_jobs`. `worker` is apart, since it imports Celery.
"""

from dab_app.jobs.batches import change_queue
from dab_app.jobs.processes import start_jobs
from dab_app.jobs.queue import BUSY, WARM_UP, JobQueue, Status
from dab_app.jobs.solving import job_name, solve_request
from dab_app.jobs.storage import read_request, write_request

__all__ = [
    "BUSY",
    "WARM_UP",
    "JobQueue",
    "Status",
    "change_queue",
    "job_name",
    "read_request",
    "solve_request",
    "start_jobs",
    "write_request",
]
