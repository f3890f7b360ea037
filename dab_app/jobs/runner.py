"""One job, inside its own process: the solving, and a watchdog that reports and stops it."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn, TypeVar

from dab_app.cache import Store, shared_store
from dab_app.forms import FormError
from dab_app.jobs.queue import WARM_UP, JobQueue
from dab_app.jobs.solving import GiveWay, solve_request
from dab_app.jobs.storage import open_queue, read_request
from dab_app.runtime import RedisDownError, patiently

T = TypeVar("T")

_BEAT_SECONDS = 0.1
FAILED = "The solver failed; the server's log has the cause."


def run_job(name: str, run: str, is_orphan: Callable[[], bool] = lambda: False) -> NoReturn:
    """Solve the request that is filed under `name`. The process ends with it."""
    try:
        if sys.platform != "win32":
            os.nice(19 if name == WARM_UP else 5)  # pages come before solves
        with suppress(RedisDownError):  # the pages say so themselves
            _Run(name, run).watch(is_orphan)
    except Exception:
        logging.getLogger("dab_app").exception("A job lost its queue")
    finally:
        os._exit(0)  # also ends a solve in mid-step; SQLite rolls back a write that is cut off


class _Run:
    """What the solving thread and the watchdog tell each other."""

    def __init__(self, name: str, run: str) -> None:
        self.ids = name, run
        self.progress = 0, 0  # tasks done, and tasks in all
        self.order = "go"
        self.outcome: tuple[str, str] | None = None  # a state and a message

    def watch(self, is_orphan: Callable[[], bool]) -> None:
        """Start the solving thread, and send heartbeats until it ends or the run must stop."""
        solver = threading.Thread(target=self._solve, daemon=True)
        while not self.outcome and not is_orphan():
            self.order = _in_queue(lambda queue: queue.heartbeat(*self.ids, *self.progress))
            if self.order == "stop":
                break
            if solver.ident is None:
                solver.start()
            solver.join(_BEAT_SECONDS)
        state, message = self.outcome or ("waiting", "")
        _in_queue(lambda queue: queue.finish(*self.ids, state, message))

    def _solve(self) -> None:
        """Solve the job's request, and leave its final state and message in `outcome`."""
        try:
            request = patiently(lambda: read_request(self.ids[0]))
            store = _PatientStore(shared_store())
            if isinstance(request, list):  # the warm-up's
                for default_view in request:
                    with suppress(FormError):  # a short time limit can refuse a default view
                        solve_request(default_view, store)
            elif request:
                solve_request(request, store, self._report, self._claim)
            self.outcome = ("done" if request else "lost", "")
        except FormError:
            self.outcome = "done", ""
        except GiveWay:
            self.outcome = "waiting", ""
        except RedisDownError as error:
            self.outcome = "failed", str(error)
        except Exception:
            logging.getLogger("dab_app").exception("A job failed")
            self.outcome = "failed", FAILED

    def _report(self, done: int, total: int) -> None:
        """Note the progress, and raise `GiveWay` if the queue asks that and a task was gained."""
        has_gained = self.progress[1] > 0 and self.progress[0] < done
        self.progress = done, total
        if has_gained and done < total and self.order == "give way":
            raise GiveWay

    def _claim(self, key: str, later: Sequence[str]) -> bool:
        return _in_queue(lambda queue: queue.claim(*self.ids, key, later))


class _PatientStore:
    """A store whose reads and writes wait out a pause of Redis."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def read(self, keys: Sequence[str]) -> list[bytes | None]:
        return patiently(lambda: self._store.read(keys))

    def write(self, key: str, entry: bytes) -> None:
        patiently(lambda: self._store.write(key, entry))


def _in_queue(change: Callable[[JobQueue], T]) -> T:
    """Apply `change` to the open queue, and wait out a pause of Redis."""

    def attempt() -> T:
        with open_queue() as queue:
            return change(queue)

    return patiently(attempt)
