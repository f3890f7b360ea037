"""Asking for results without waiting for them: what is cached comes back, the rest is noted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dab_app.cache.entries import decode, encode
from dab_app.cache.stores import Store, warn_once

T = TypeVar("T")


@dataclass(frozen=True)
class Task(Generic[T]):
    """One result, with the `key` of its cache entry and the function that solves it.

    Tasks at the slider's `snr` are solved first, and the others from the lowest `rank` up. A task
    that `may_be_spread` is long enough for its job to hand it to another free solver. An entry that
    `is_outdated`, such as a wrong one from an earlier release, counts as missing.
    """

    key: str
    solve: Callable[["Results"], T]
    rank: int = 0
    snr: float | None = None
    may_be_spread: bool = False
    is_outdated: Callable[[Any], bool] = lambda _: False


def task_key(kind: str, *arguments: object) -> str:
    """Return the name of a cache entry. It is kept for good, and must hold every argument."""
    return "/".join(map(str, (kind, *arguments)))


def sweep_task(kind: str, snr: float, *arguments: object, solve: Callable[[], T]) -> Task[T]:
    """Return the task for one SNR of a sweep.

    Whole decibels are solved first, so that a plot takes shape and then fills in.

    Its key is made of `kind`, which names the solver, the SNR in dB and the other `arguments`.
    """
    rank = 0 if snr % 1 == 0 else 1 if snr % 0.5 == 0 else 2
    return Task(task_key(kind, float(snr), *arguments), lambda _: solve(), rank, snr)


def solved(values: Iterable[T | None]) -> list[T]:
    """Return those results of `Results.peek_all` that are there."""
    return [value for value in values if value is not None]


class Results:
    """The results that one request or one job has asked for. With no store, it starts empty."""

    def __init__(self, store: Store | None, after_solve: Callable[[], None] = lambda: None) -> None:
        self._store = store
        self.has_store = store is not None
        self._after_solve = after_solve
        self.held: dict[str, Any] = {}
        self.missing: dict[str, Task[Any]] = {}

    def peek(self, task: Task[T]) -> T | None:
        """Return the result of `task`, or None if it is yet to be solved."""
        return self.peek_all([task])[0]

    def peek_all(self, tasks: Iterable[Task[T]]) -> list[T | None]:
        """Return the result of each task or None, from one visit to the store."""
        tasks = list(tasks)
        wanted = {task.key: task for task in tasks if task.key not in self.held}
        entries = self._store.read([*wanted]) if self._store and wanted else []
        for (key, task), entry in zip(wanted.items(), entries, strict=False):
            try:
                if entry is not None and not task.is_outdated(value := decode(key, entry)):
                    self.held[key] = value
                    self.missing.pop(key, None)
            except ValueError as error:
                warn_once(f"the cache entry {key} is damaged ({error}), and will be solved again")
        self.missing.update((task.key, task) for task in tasks if task.key not in self.held)
        return [self.held.get(task.key) for task in tasks]

    def solve(self, task: Task[T]) -> T:
        """Return the result of `task`, which is solved unless the store has it by now."""
        if (value := self.peek(task)) is None:
            self.held[task.key] = value = task.solve(self)
            del self.missing[task.key]
            if self._store:
                self._store.write(task.key, encode(task.key, value))
            self._after_solve()
        return value
