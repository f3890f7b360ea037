"""`solve_channel` beside Blahut-Arimoto on a grid, and as it grows. Prints Markdown."""

import time
from functools import partial

import numpy as np
from scipy import stats
from scipy.special import entr
from threadpoolctl import threadpool_limits

from benchmarks.timing import megabytes, print_row, race
from dab_core import (
    BinomialChannel,
    Channel,
    IntensityChannel,
    PoissonChannel,
    QuantizedChannel,
    RingChannel,
    solve_channel,
)
from dab_core.model import LN2, Floats

TOL = 1e-5


def rows_of(channel: Channel, count: int) -> Floats:
    """p(y|x) on `count` inputs that are even in the noise, which is the best kind of grid."""
    shares = np.linspace(0, 1, count)[:, None]
    if isinstance(channel, PoissonChannel):
        return np.asarray(stats.poisson.pmf(np.arange(190), 100 * shares**2))
    return np.asarray(stats.binom.pmf(np.arange(101), 100, np.sin(np.pi / 2 * shares) ** 2))


def blahut_arimoto(channel: Channel, count: int) -> float | None:
    """The seconds until its bound over a far finer grid is within `TOL`, or None if it never is.

    That bound is looked at off the clock.
    """
    rows = rows_of(channel, count)
    fine = rows_of(channel, 4001)
    own, own_fine = (-entr(each).sum(axis=1) for each in (rows, fine))
    p = np.full(count, 1 / count)
    spent = 0.0
    while True:
        started = time.perf_counter()
        for _ in range(500):
            log_output = np.log(p @ rows)
            divergences = own - rows @ log_output
            rate = p @ divergences
            p = np.maximum(p * np.exp(divergences - rate), 1e-100)  # a denormal would slow it
            p /= p.sum()
        spent += time.perf_counter() - started
        gap = ((own_fine - fine @ log_output).max() - rate) / LN2
        if gap <= TOL:
            return spent
        if (divergences.max() - rate) / LN2 < gap / 3:  # the grid itself is what falls short
            return None


def main() -> None:
    threadpool_limits(1)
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
