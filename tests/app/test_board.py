"""The rules of the queue, on a clock that the test moves."""

from dataclasses import replace

import pytest

from dab_app.jobs.queue import KILLED, NO_WORKER, SILENCE_SECONDS, TICKET_SECONDS, Board
from dab_app.runtime.environment import settings


@pytest.fixture
def board():
    return Board(0, replace(settings(), max_jobs=1, max_queue=2))


def test_jobs_start_in_order_of_arrival(board):
    assert [board.join(work, work) for work in "abcd"] == [True, True, True, False]
    (first,) = board.admit()
    assert "number 2 in line" in board.poll("c").message
    board.finish(*first, "done")
    assert [work for work, _ in board.admit()] == ["b"]


def test_a_visitor_who_stops_polling_has_left(board):
    board.join("a", "gone")
    board.join("a", "stays")
    (job,) = board.admit()
    for board.now in range(2 * TICKET_SECONDS):
        board.poll("stays")
        assert board.beat(*job, 1, 2)
    assert board.poll("gone").state == "lost"
    board.leave("stays")
    assert not board.beat(*job, 1, 2)


def test_a_visitor_who_joins_as_a_job_winds_down_gets_a_new_one(board):
    board.join("a", "first")
    (old,) = board.admit()
    board.leave("first")
    board.join("a", "second")
    board.finish(*old, "waiting")
    (new,) = board.admit()
    board.finish(*old, "failed", KILLED)  # the old run's supervisor, late
    assert new != old
    assert board.poll("second").state == "running"


def test_a_silent_job_frees_its_slot(board):
    board.join("a", "a")
    board.join("b", "b")
    board.beat(*board.admit()[0], 0, 1)
    board.now += SILENCE_SECONDS + 1
    assert [work for work, _ in board.admit()] == ["b"]
    assert board.poll("a").message == KILLED


def test_after_a_restart_a_dead_job_starts_again_for_whoever_asks(board):
    board.join("a", "before")
    board.beat(*board.admit()[0], 0, 1)
    board.now += 2
    board.join("a", "after")
    board.now += SILENCE_SECONDS
    assert [work for work, _ in board.admit()] == ["a"]


def test_with_redis_a_job_needs_a_live_worker(board):
    board.limits = replace(board.limits, redis_url="redis://unused")
    board.workers["old"] = -SILENCE_SECONDS - 1, 4
    board.join("a", "a")
    assert board.admit() == []
    assert board.poll("a").message == NO_WORKER
