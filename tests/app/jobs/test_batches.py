"""Changes to the queue from many threads of one web worker."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from dab_app.jobs import batches, change_queue
from tests.rig.service import until


def test_a_crowd_that_waits_for_the_lock_takes_it_once(monkeypatch):
    openings = []
    is_free = threading.Event()

    @contextmanager
    def slow_queue():
        openings.append([])
        is_free.wait(60)
        yield openings[-1]

    def visit(number):
        return change_queue(lambda queue: queue.append(number) or -number)

    monkeypatch.setattr(batches, "open_queue", slow_queue)
    with ThreadPoolExecutor(51) as crowd:
        first = crowd.submit(visit, 0)
        until(lambda: openings)
        answers = crowd.map(visit, range(1, 51))
        until(lambda: len(batches._waiting) == 50)
        is_free.set()
    assert [first.result(), *answers] == [-number for number in range(51)]
    assert [len(changes) for changes in openings] == [1, 50]


def test_a_change_that_was_not_saved_raises(monkeypatch):
    @contextmanager
    def full_disk():
        yield None
        raise OSError("no space")

    monkeypatch.setattr(batches, "open_queue", full_disk)
    with pytest.raises(OSError, match="no space"):
        change_queue(lambda queue: "made")
