"""Drawn views, on a clock that the test moves."""

import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from dab_app.cache import Drawing, Drawings
from dab_app.cache.drawings import TRUST_SECONDS
from tests.rig.service import until


class Desk:
    """A store, a clock that ticks whenever it is read, and a drawer that numbers its work."""

    def __init__(self):
        self.entries = {"entry": b"value"}
        self.ticks = 0
        self.numbers = count(1)
        self.drawings = Drawings(most_bytes=40_000, clock=self.clock)

    def clock(self):
        self.ticks += 1
        return self.ticks / 1000

    def read(self, keys):
        return [self.entries.get(key) for key in keys]

    def ask(self, view=b"view", size=0, pause=lambda: None):
        def draw():
            pause()
            return Drawing(b"%*d" % (size, next(self.numbers)), [*self.entries] or None)

        return int(self.drawings.get(view, self, draw))


@pytest.fixture
def desk():
    return Desk()


def test_a_whole_view_is_drawn_once_and_any_other_each_time(desk):
    assert [desk.ask(), desk.ask(), desk.ask(b"another")] == [1, 1, 2]
    desk.ticks += 1000 * TRUST_SECONDS
    assert desk.ask() == 1
    desk.entries.clear()
    assert [desk.ask(b"partial"), desk.ask(b"partial")] == [3, 4]


@pytest.mark.parametrize("entries", [{}, {"entry": b"vaLue"}], ids=["evicted", "damaged"])
def test_a_view_does_not_outlast_its_entries(desk, entries):
    desk.ask()
    desk.entries = entries
    desk.ticks += 1000 * TRUST_SECONDS
    assert desk.ask() == 2


def test_the_views_asked_for_last_stay_within_the_bound(desk):
    views = b"a", b"b", b"c", b"a", b"d", b"a", b"c", b"b"
    assert [desk.ask(view, 10_000) for view in views] == [1, 2, 3, 1, 4, 1, 3, 5]
    assert [desk.ask(b"huge", 39_000), desk.ask(b"huge", 39_000), desk.ask(b"b")] == [6, 7, 5]


def test_those_who_wait_share_a_drawing_but_none_that_began_before_they_asked(desk):
    desk.entries.clear()
    go_on = threading.Event()
    with ThreadPoolExecutor(4) as pool:
        try:
            first = pool.submit(desk.ask, pause=go_on.wait)
            until(lambda: desk.ticks == 2)  # it has asked, and has begun to draw
            later = [pool.submit(desk.ask) for _ in range(3)]
            until(lambda: desk.ticks == 5)
        finally:
            go_on.set()
    assert [future.result() for future in (first, *later)] == [1, 2, 2, 2]
