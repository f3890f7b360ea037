"""Processes that run a search's trials, and never outlive it.

Threads would not do: a trial is many short calls, which hold Python's lock. `multiprocessing`
would run the caller's script again. So a worker is a plain interpreter, which reads pickled trials
from its standard input. It has a process group of its own, so Ctrl+C reaches the caller alone,
and it ends when that input closes, as it does however the caller dies.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from multiprocessing import parent_process
from queue import SimpleQueue
from threading import Thread
from typing import Any

from threadpoolctl import ThreadpoolController

from dab_core.model import Rating
from dab_core.shaping.plan import Trial

_blas = cache(ThreadpoolController)  # which takes milliseconds to find the libraries
_READY = b"dab worker ready\n"  # what a worker prints before this, as it starts, is skipped


class Workers:
    """At most `cores` processes, started as they are needed. `close` ends them at once."""

    def __init__(self, cores: int) -> None:
        is_in_a_pool = parent_process() is not None  # the pool's workers have the other cores
        self._cores = 1 if is_in_a_pool else cores
        self._started: list[subprocess.Popen[bytes]] = []
        self._ready: set[int] = set()
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(self._cores)  # each waits for one worker

    def results(self, trials: Sequence[Trial]) -> Iterator[Rating]:
        """Run `trials`, and return an iterator over their ratings in the same order."""
        wanted = min(self._cores, len(trials))
        if wanted == 1:
            return map(_on_one_thread, trials)
        while len(self._started) < wanted:
            self._started.append(_new_worker())
            self._idle.put(self._started[-1])
        return self._threads.map(self._in_a_worker, trials)

    def close(self) -> None:
        for worker in self._started:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._started:
            with suppress(OSError), worker:  # closes its pipes, and reaps it
                pass

    def _in_a_worker(self, trial: Trial) -> Rating:
        """Return the rating of `trial` from an idle worker, or raise what the trial raised."""
        worker = self._idle.get()
        assert worker.stdin
        assert worker.stdout
        try:
            if worker.pid not in self._ready:
                if not any(line.endswith(_READY) for line in worker.stdout):
                    raise EOFError
                self._ready.add(worker.pid)
            pickle.dump(trial, worker.stdin)
            worker.stdin.flush()
            outcome: Rating | Exception = pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise ChildProcessError(
                f"a process of the search ended with the status {worker.wait()}"
            ) from None
        finally:
            self._idle.put(worker)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome


def _new_worker() -> "subprocess.Popen[bytes]":
    """Start and return an interpreter that runs `work`, in a process group of its own."""
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    script = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import work; work()"
    command = [sys.executable, "-c", script, *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **apart)


def work() -> None:
    """Run pickled trials from standard input, and write their outcomes, until the input closes.

    One thread keeps reading, so that the end of the input also ends a trial that is running.
    """
    trials: SimpleQueue[Trial] = SimpleQueue()
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever is printed must stay out of the outcomes

    def read() -> None:
        try:
            while True:
                trials.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    Thread(target=read, daemon=True).start()
    with suppress(OSError):  # the caller is gone
        outcomes.write(_READY)
        outcomes.flush()
        while True:
            pickle.dump(_outcome(trials.get()), outcomes)
            outcomes.flush()
    os._exit(0)


def _outcome(trial: Trial) -> Rating | Exception:
    try:
        return _on_one_thread(trial)
    except Exception as error:
        return error


def _on_one_thread(trial: Trial) -> Rating:
    """Run `trial` with one BLAS thread. More would be slower here, and change the rounding."""
    with _blas().limit(limits=1):
        return trial()
