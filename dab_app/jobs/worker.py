"""Jobs on other machines: Celery carries a job's name to a `dab worker`, which runs it."""

import secrets
import socket
import threading
from contextlib import suppress
from functools import cache

from celery import Celery, signals
from celery.exceptions import OperationalError

from dab_app.jobs.queue import SILENCE_SECONDS
from dab_app.jobs.storage import QUEUE, open_queue
from dab_app.jobs.supervision import supervise
from dab_app.runtime import (
    CORES,
    REDIS_TIMEOUT,
    RedisDownError,
    settings,
    start_launcher,
    verified_url,
)

_TASK = "dab.job"


@cache
def _celery() -> Celery:
    """Return the Celery app, whose one task runs a job."""
    app = Celery("dab", broker=verified_url())
    app.conf.update(
        accept_content=["json"],
        task_default_queue=f"dab-{QUEUE}",
        task_ignore_result=True,
        task_acks_late=True,  # with the next line: a worker takes only what it can start
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": REDIS_TIMEOUT},
    )
    app.task(name=_TASK)(supervise)
    return app


def send(name: str, run: str) -> None:
    """Ask the first free worker to run a job.

    The message never expires, since Celery would compare two machines' clocks. A run that comes too
    late finds that the queue has forgotten it, and stops.
    """
    try:
        _celery().send_task(_TASK, (name, run), retry=False)
    except OperationalError as error:
        raise RedisDownError(error) from error


def work_forever() -> None:
    """Run jobs from Celery until stopped, and keep this worker's lease in the queue alive."""
    name = f"dab-{secrets.token_hex(3)}@{socket.gethostname()}"
    slots = min(CORES, settings().max_jobs)
    stopping = threading.Event()
    start_launcher()

    def announce() -> None:
        """Renew this worker's lease, with its number of slots, until it stops."""
        while not stopping.is_set():
            with suppress(RedisDownError), open_queue() as queue:
                queue.workers[name] = queue.now, slots
            stopping.wait(SILENCE_SECONDS / 6)

    announcer = threading.Thread(target=announce, daemon=True)
    signals.worker_ready.connect(lambda **_: announcer.start(), weak=False)
    signals.worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)
    options = f"--pool threads --concurrency {slots} --hostname {name} --loglevel info"
    _celery().worker_main(["worker", *options.split(), "--without-mingle", "--without-gossip"])
