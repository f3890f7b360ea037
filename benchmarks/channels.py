"""`solve_channel` beside Blahut-Arimoto and komm, at size, and on families. Prints Markdown."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import komm
import numpy as np
from scipy import stats
from scipy.special import entr
from threadpoolctl import threadpool_limits

from benchmarks.timing import megabytes, print_row, race
from dab_core import (
    BinomialChannel,
    Channel,
    GaussianChannel,
    IntensityChannel,
    MatrixChannel,
    PoissonChannel,
    QuantizedChannel,
    RingChannel,
    solve_channel,
)
from dab_core.model import LN2, Floats

T = TypeVar("T")
TOL = 1e-5


def rows_of(channel: Channel, count: int) -> Floats:
    """Return p(y|x) for `count` inputs, spaced so that the noise is the same between each two."""
    shares = np.linspace(0, 1, count)[:, None]
    if isinstance(channel, PoissonChannel):
        return np.asarray(stats.poisson.pmf(np.arange(190), 100 * shares**2))
    return np.asarray(stats.binom.pmf(np.arange(101), 100, np.sin(np.pi / 2 * shares) ** 2))


def blahut_arimoto(channel: Channel, count: int) -> float | None:
    """Return the seconds that Blahut-Arimoto takes on `count` inputs to come within `TOL`.

    The gap is judged on a far finer grid, off the clock. None means that `count` are too few.
    """
    rows = rows_of(channel, count)
    fine = rows_of(channel, 4001)
    negative_entropies, fine_negative_entropies = (
        -entr(matrix).sum(axis=1) for matrix in (rows, fine)
    )
    p = np.full(count, 1 / count)
    spent = 0.0
    while True:
        started = time.perf_counter()
        for _ in range(500):
            log_output = np.log(p @ rows)
            divergences = negative_entropies - rows @ log_output
            rate = p @ divergences
            p = np.maximum(p * np.exp(divergences - rate), 1e-100)  # a denormal would slow it
            p /= p.sum()
        spent += time.perf_counter() - started
        gap = ((fine_negative_entropies - fine @ log_output).max() - rate) / LN2
        if gap <= TOL:
            return spent
        if (divergences.max() - rate) / LN2 < gap / 3:  # the grid itself is what falls short
            return None


def matrices() -> None:
    """Print the time and memory of three large matrices, and the ratio to komm's for one."""
    print("\n| Matrix | Rows in use | s | MB | Times faster than komm |\n" + "|---" * 5 + "|")
    x = np.linspace(0, 1, 2000)
    cases: dict[str, Any] = {
        "binomial": stats.binom.pmf(np.arange(101), 100, np.linspace(0, 1, 201)[:, None]),
        "random": np.random.default_rng(0).random((2000, 2000)) ** 4,
        "Gaussian": stats.norm.pdf(x, x[:, None], 0.01),
    }
    for name, weights in cases.items():
        rows = weights / weights.sum(axis=1, keepdims=True)
        solve = partial(solve_channel, MatrixChannel(rows), tol=1e-7)
        seconds, solution = once(solve)
        ratio = ""
        if name == "binomial":
            theirs, _ = once(komm.DiscreteMemorylessChannel(rows).capacity)
            ratio = f"{theirs / seconds:.0f}"
        print_row(name, len(solution.pmf), f"{seconds:.2g}", f"{megabytes(solve):.0f}", ratio)


def once(function: Callable[[], T]) -> tuple[float, T]:
    """Return the processor time and the result of one call, for what is too slow to `race`."""
    started = time.process_time()
    result = function()
    return time.process_time() - started, result


def families() -> None:
    """Print the time of SciPy families, with their survey, against the built-in channels."""
    print("\n| Family | s | Times the built-in channel |\n" + "|---" * 3 + "|")
    cases: list[tuple[Callable[[Floats], Any], float, float, Channel]] = [
        (partial(stats.norm, scale=0.02), -1, 1, GaussianChannel(20 * np.log10(50))),
        (partial(stats.norm, scale=0.01), -1, 1, GaussianChannel(40)),
        (stats.poisson, 0, 10_000, PoissonChannel(10_000)),
        (partial(stats.binom, 5000), 0, 1, BinomialChannel(5000)),
    ]
    for *arguments, built_in in cases:
        seconds, ratio = race(partial(solve_family, *arguments), partial(solve_channel, built_in))
        print_row(built_in, f"{seconds:.2g}", f"{ratio:.0f}")


def solve_family(*arguments: Any) -> None:
    solve_channel(Channel.from_distribution(*arguments))


def main() -> None:
    """Print every table."""
    threadpool_limits(1)
    matrices()
    families()
    print("\n| Channel | ms | Coarsest grid that will do | Times faster |\n" + "|---" * 4 + "|")
    for channel in PoissonChannel(100), BinomialChannel(100):
        count = 100
        while (theirs := blahut_arimoto(channel, count + 1)) is None:
            count *= 2
        ours, _ = race(partial(solve_channel, channel), int)
        print_row(channel, f"{1000 * ours:.0f}", count + 1, f"{theirs / ours:.0f}")
    print("\n| Channel | Points | ms | Times a tenth of the points | MB |\n" + "|---" * 5 + "|")
    pairs = [
        (PoissonChannel(100), PoissonChannel(10_000)),
        (BinomialChannel(110), BinomialChannel(10_000)),
        (IntensityChannel(30), IntensityChannel(50)),
        (RingChannel(21), RingChannel(40)),
        (
            QuantizedChannel(30, np.linspace(-1, 1, 25).tolist()),
            QuantizedChannel(50, np.linspace(-1, 1, 255).tolist()),
        ),
    ]
    for pair in pairs:
        small, large = (partial(solve_channel, channel) for channel in pair)
        seconds, ratio = race(large, small)
        counts = f"{len(small().pmf)}, {len(large().pmf)}"
        times = f"{1000 * seconds / ratio:.0f}, {1000 * seconds:.0f}"
        print_row(pair[0].name, counts, times, f"{ratio:.1f}", f"{megabytes(large):.0f}")


if __name__ == "__main__":
    main()
