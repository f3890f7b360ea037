"""A web worker's changes to the queue, made together by one thread.

A busy worker holds the queue's lock for long, since it must win Python's own lock back after each
system call. If every poll took that lock for itself, a crowd would ask faster than it is served.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from dab_app.jobs.queue import JobQueue
from dab_app.jobs.storage import open_queue

T = TypeVar("T")

_waiting: deque[tuple[Callable[[JobQueue], Any], Future[Any]]] = deque()
_one_thread = ThreadPoolExecutor(1, "queue")  # started by its first use, which is after any fork


def change_queue(change: Callable[[JobQueue], T]) -> T:
    """Apply `change` to the queue, and return its result once the queue is saved.

    If the queue cannot be saved, every change of the same batch raises.
    """
    answer: Future[T] = Future()
    _waiting.append((change, answer))
    _one_thread.submit(_make_waiting_changes)
    return answer.result()


def _make_waiting_changes() -> None:
    """Apply every waiting change under one lock, and hand each its result."""
    batch = [_waiting.popleft() for _ in range(len(_waiting))]
    if not batch:
        return
    try:
        with open_queue() as queue:
            results = [change(queue) for change, _ in batch]
    except Exception as error:
        for _, answer in batch:
            answer.set_exception(error)
    else:
        for (_, answer), result in zip(batch, results, strict=True):
            answer.set_result(result)
