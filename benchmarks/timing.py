"""Times as ratios in one run, and memory."""

import time
import tracemalloc
from collections.abc import Callable
from statistics import median


def timed(solve: Callable[[], object]) -> float:
    """Return the mean time of as many runs as fit in 20 ms, and of one at least."""
    started = time.perf_counter()
    runs = 0
    while (spent := time.perf_counter() - started) < 0.02 or not runs:
        solve()
        runs += 1
    return spent / runs


def race(solve: Callable[[], object], yardstick: Callable[[], object]) -> tuple[float, float]:
    """Return the median time of `solve`, and the median of its ratio to that of `yardstick`.

    The two take turns, since a shared machine's speed changes from one second to the next.
    """
    times: list[tuple[float, float]] = []
    deadline = time.perf_counter() + 3
    while len(times) < 3 or time.perf_counter() < deadline:
        times.append((timed(solve), timed(yardstick)))
    return median(seconds for seconds, _ in times), median(
        seconds / other for seconds, other in times
    )


def megabytes(solve: Callable[[], object]) -> float:
    """Return the most memory, in MB, that one call of `solve` holds at once."""
    tracemalloc.start()
    solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def print_row(*cells: object) -> None:
    print("", *cells, "", sep=" | ", flush=True)
