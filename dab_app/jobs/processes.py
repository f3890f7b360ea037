"""Starting a job's process, on this machine or through a worker."""

import threading

from dab_app.jobs.supervision import supervise
from dab_app.runtime import settings


def start_jobs(admitted: list[tuple[str, str]]) -> None:
    """Start each (name, run) that the queue has admitted."""
    for job in admitted:
        if settings().redis_url:
            from dab_app.jobs.worker import send  # Celery is an extra

            send(*job)
        else:
            threading.Thread(target=supervise, args=job, daemon=True).start()
