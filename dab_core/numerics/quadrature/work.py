"""A count of the passes over the nodes, which is what a solve costs on any machine."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Work:
    integrals: int = 0


_counted: ContextVar[Work | None] = ContextVar("work", default=None)


@contextmanager
def counting_work() -> Iterator[Work]:
    """Yield a `Work` that counts the integrals which this thread computes inside the block."""
    work = Work()
    token = _counted.set(work)
    try:
        yield work
    finally:
        _counted.reset(token)


def count_work(integrals: int) -> None:
    """Add `integrals` to the count, if the caller is inside `counting_work`."""
    if work := _counted.get():
        work.integrals += integrals
