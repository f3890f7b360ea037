"""The rules of the queue, on a clock that the test moves."""

from dataclasses import replace

import pytest

from dab_app.jobs.queue import KILLED, NO_WORKER, SILENCE_SECONDS, TICKET_SECONDS, WARM_UP, JobQueue
from dab_app.runtime.environment import settings


@pytest.fixture
def queue():
    return JobQueue(0, replace(settings(), max_jobs=1, max_queue=2))


def test_jobs_start_in_order_of_arrival(queue):
    assert [queue.join(name, name) for name in "abcd"] == [True, True, True, False]
    (first,) = queue.admit()
    assert "number 2 in line" in queue.poll("c").message
    queue.finish(*first, "done")
    assert [name for name, _ in queue.admit()] == ["b"]


def test_a_visitor_who_stops_polling_has_left(queue):
    queue.join("a", "gone")
    queue.join("a", "stays")
    (job,) = queue.admit()
    for queue.now in range(2 * TICKET_SECONDS):
        queue.poll("stays")
        assert queue.heartbeat(*job, 1, 2) == "go"
    assert queue.poll("gone").state == "lost"
    queue.leave("stays")
    assert queue.heartbeat(*job, 1, 2) == "stop"


def test_a_visitor_who_joins_as_a_job_winds_down_gets_a_new_one(queue):
    queue.join("a", "first")
    (old,) = queue.admit()
    queue.leave("first")
    queue.join("a", "second")
    queue.finish(*old, "waiting")
    (new,) = queue.admit()
    queue.finish(*old, "failed", KILLED)  # the old run's supervisor, late
    assert new != old
    assert queue.poll("second").state == "running"


def test_a_silent_job_frees_its_slot(queue):
    queue.join("a", "a")
    queue.join("b", "b")
    queue.heartbeat(*queue.admit()[0], 0, 1)
    queue.now += SILENCE_SECONDS + 1
    assert [name for name, _ in queue.admit()] == ["b"]
    assert queue.poll("a").message == KILLED


def test_after_a_restart_a_dead_job_starts_again_for_whoever_asks(queue):
    queue.join("a", "before")
    queue.heartbeat(*queue.admit()[0], 0, 1)
    queue.now += 2
    queue.join("a", "after")
    queue.now += SILENCE_SECONDS
    assert [name for name, _ in queue.admit()] == ["a"]


def test_with_redis_a_job_needs_a_live_worker(queue):
    queue.limits = replace(queue.limits, redis_url="redis://unused")
    queue.workers["old"] = -SILENCE_SECONDS - 1, 4
    queue.join("a", "a")
    assert queue.admit() == []
    assert queue.poll("a").message == NO_WORKER


def test_those_far_back_in_the_line_poll_seldom_but_keep_their_tickets(queue):
    queue.limits = replace(queue.limits, max_queue=100)
    for number in range(60):
        queue.join(f"job {number}", f"ticket {number}")
    running = len(queue.admit())
    pauses = [queue.poll(f"ticket {number}").poll_ms for number in range(60)]
    assert pauses[: running + 3] == [250] * (running + 1) + [500, 750]
    assert pauses[-1] == 3000 < 1000 * TICKET_SECONDS / 2


def test_a_job_that_many_share_goes_first_but_gives_way_to_a_newcomer(queue):
    queue.limits = replace(queue.limits, max_jobs=1, max_queue=100)
    queue.join("alone", "one")
    for number in range(50):
        queue.join("shared", f"ticket {number}")
    queue.jobs["alone"].seconds = 1
    queue.jobs["shared"].seconds = 5
    ((name, run),) = queue.admit()
    assert name == "shared"
    assert queue.heartbeat(name, run, 1, 9) == "go"
    queue.join("new", "newcomer")
    assert queue.heartbeat(name, run, 2, 9) == "give way"


def test_the_warm_up_gives_its_slot_to_a_visitor_at_once_and_goes_on_afterwards(queue):
    queue.join(WARM_UP, "server")
    (warm_up,) = queue.admit()
    assert queue.heartbeat(*warm_up, 0, 0) == "go"
    queue.join("a", "a")
    (visitors,) = queue.admit()
    assert visitors[0] == "a"
    assert queue.heartbeat(*warm_up, 0, 0) == "stop"
    queue.finish(*warm_up, "failed", KILLED)  # its supervisor, once the process has ended
    queue.finish(*visitors, "done")
    assert [name for name, _ in queue.admit()] == [WARM_UP]


def test_the_warm_up_takes_no_spare_slot_and_no_place_in_the_line(queue):
    queue.limits = replace(queue.limits, max_jobs=2, max_queue=1)
    queue.join(WARM_UP, "server")
    queue.join("a", "a")
    assert [name for name, _ in queue.admit()] == ["a"]
    assert [queue.join(name, name) for name in "bcd"] == [True, True, False]
    queue.admit()
    assert "number 1 in line" in queue.poll("c").message


def test_the_warm_up_waits_for_a_worker(queue):
    queue.limits = replace(queue.limits, redis_url="redis://unused")
    queue.join(WARM_UP, "server")
    assert queue.admit() == []
    queue.workers["late"] = 0, 1
    assert [name for name, _ in queue.admit()] == [WARM_UP]


def test_a_crowd_is_told_to_draw_and_to_poll_less_often(queue):
    queue.limits = replace(queue.limits, max_queue=100)
    queue.join("first", "first")
    queue.admit()
    assert queue.poll("first")[-2:] == (250, 700)
    for number in range(3):
        queue.join(f"job {number}", f"waits {number}")
    assert queue.poll("first")[-2:] == (250, 2800)
    for number in range(200):
        queue.join("first", f"shares {number}")
        queue.join(f"job {number}", f"waits {number}")
    assert queue.poll("first")[-2:] == (3000, 20_000)
