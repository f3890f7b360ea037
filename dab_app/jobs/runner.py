"""One job, inside its own process: the solving, and a watchdog that reports and stops it."""

import logging
import os
import signal
import sys
import threading
import time
from contextlib import suppress

from threadpoolctl import threadpool_limits

from dab_app.jobs.solving import solve_study
from dab_app.jobs.storage import open_queue, read_request
from dab_app.runtime import REDIS_DOWN, RedisDownError, settings
from dab_app.studies import all_studies

_BEAT_SECONDS = 0.1
FAILED = "The solver failed; the server's log has the cause."

all_studies()  # the fork server imports this file, and so the studies, once for all its jobs


def run_job(name: str, run: str) -> None:
    """Solve the request that is filed under `name`. Never returns: the process ends with it."""
    threadpool_limits(1)  # the matrices are small, and the other cores have their own jobs
    if sys.platform != "win32":
        os.nice(5)  # pages come before solves
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    progress = 0, 0  # tasks done, and tasks in all
    outcome: list[tuple[str, str]] = []

    def set_progress(counts: tuple[int, int]) -> None:
        nonlocal progress
        progress = counts

    def solve() -> None:
        try:
            solve_study(set_progress, read_request(name))
            outcome.append(("done", ""))
        except RedisDownError:
            outcome.append(("failed", REDIS_DOWN))
        except Exception:
            logging.getLogger("dab_app").exception("A job failed")
            outcome.append(("failed", FAILED))

    solver = threading.Thread(target=solve, daemon=True)
    deadline = time.monotonic() + settings().job_seconds
    with suppress(RedisDownError):  # the pages say so themselves
        while not outcome and _is_wanted(name, run, *progress):
            if time.monotonic() > deadline:
                outcome.append(("failed", f"The time limit of {settings().job_seconds} s ran out."))
            elif solver.ident is None:
                solver.start()
            else:
                solver.join(_BEAT_SECONDS)
        with open_queue() as queue:
            queue.finish(name, run, *(outcome[0] if outcome else ("waiting", "")))
    os._exit(0)  # also ends a solve in mid-step; SQLite rolls back a write that is cut off


def _is_wanted(name: str, run: str, done: int, total: int) -> bool:
    with open_queue() as queue:
        return queue.heartbeat(name, run, done, total)
