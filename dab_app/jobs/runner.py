"""One job, inside its own process: the solving, and a watchdog that reports and stops it."""

import logging
import os
import signal
import sys
import threading
import time
from contextlib import suppress

import orjson
from threadpoolctl import threadpool_limits

from dab_app.jobs import storage as shared
from dab_app.runtime.environment import settings
from dab_app.runtime.redis_link import DOWN, RedisDownError
from dab_app.studies import solve_study

_BEAT_SECONDS = 0.1
FAILED = "The solver failed; the server's log has the cause."


def run_job(work: str, run: str) -> None:
    """Solve the request that is filed under `work`. Never returns: the process ends with it."""
    threadpool_limits(1)  # the matrices are small, and the other cores have their own jobs
    if sys.platform != "win32":
        os.nice(5)  # pages come before solves
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    progress = [0, 0]
    outcome: list[tuple[str, str]] = []

    def solve() -> None:
        try:
            request = orjson.loads(shared.read(work) or b"null")
            solve_study(lambda counts: progress.__setitem__(slice(2), counts), request)
            outcome.append(("done", ""))
        except RedisDownError:
            outcome.append(("failed", DOWN))
        except Exception:
            logging.getLogger("dab_app").exception("A job failed")
            outcome.append(("failed", FAILED))

    solver = threading.Thread(target=solve, daemon=True)
    deadline = time.monotonic() + settings().job_seconds
    with suppress(RedisDownError):  # the pages say so themselves
        while not outcome and _is_wanted(work, run, *progress):
            if time.monotonic() > deadline:
                outcome.append(("failed", f"The time limit of {settings().job_seconds} s ran out."))
            elif solver.ident is None:
                solver.start()
            else:
                solver.join(_BEAT_SECONDS)
        with shared.open_board() as board:
            board.finish(work, run, *(outcome[0] if outcome else ("waiting", "")))
    os._exit(0)  # also ends a solve in mid-step; SQLite rolls back a write that is cut off


def _is_wanted(work: str, run: str, done: int, total: int) -> bool:
    with shared.open_board() as board:
        return board.beat(work, run, done, total)
