"""Having the default view of each page solved before anyone asks for it."""

import logging
import secrets
import threading
import time
from contextlib import suppress
from functools import partial

from dab_app.jobs import WARM_UP, JobQueue, change_queue, start_jobs, write_request
from dab_app.runtime import RedisDownError, settings
from dab_app.ui.sections import default_sections, values_in
from dab_app.web.scripts import packed_plotly

_POLL_SECONDS = 1


def start_warm_up() -> None:
    """Start to have each page's default view solved. All web workers share that one job."""
    if settings().warms_up:
        threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()


def _warm_up() -> None:
    """Ask for the default views as a visitor would, and poll until they are solved."""
    try:
        packed_plotly()
        sections = default_sections().items()
        requests = [{"study": name, "values": values_in(view)} for name, (_, view) in sections]
        poll = partial(_poll, secrets.token_hex(8), requests)
        state = "waiting"
        while state in ("waiting", "running"):
            with suppress(RedisDownError):
                admitted, state = change_queue(poll)
                start_jobs(admitted)
            time.sleep(_POLL_SECONDS)
    except Exception:
        logging.getLogger("dab_app").exception("The warm-up failed")


def _poll(ticket: str, requests: object, queue: JobQueue) -> tuple[list[tuple[str, str]], str]:
    """Keep the warm-up in the queue, and return the runs to start and its state."""
    if queue.poll(ticket).state == "lost":
        queue.join(WARM_UP, ticket)
        write_request(WARM_UP, requests)
    return queue.admit(), queue.poll(ticket).state
