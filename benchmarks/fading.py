"""Rating under Rayleigh fading, beside AWGN and a Monte Carlo run. Prints Markdown."""

import math
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from dab_core import Constellation, qam, rate_constellation
from dab_core.model import bits_of
from dab_core.rating.ergodic import _curve_of

STANDARD_ERROR = 1e-3  # bits
BATCH = 2_000


def seconds_for(work: Callable[[], object]) -> float:
    """Return the least processor time of three runs, each with the curves' cache emptied."""
    times = []
    for _ in range(3):
        _curve_of.cache_clear()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def monte_carlo(constellation: Constellation, snr_db: float) -> tuple[float, float, int]:
    """Return the simulated MI and GMI of equally likely points, and the samples used.

    It draws samples until both have a standard error of `STANDARD_ERROR`.
    """
    chance = np.random.default_rng(0)
    x = constellation.points * 10 ** (snr_db / 20)
    features = np.array([2 * x.real, 2 * x.imag, -(abs(x) ** 2)])
    bits = bits_of(constellation)
    ones = bits.astype(float)
    sums, squares, count = np.zeros(2), np.zeros(2), 0
    while not count or (squares / count - (sums / count) ** 2).max() > count * STANDARD_ERROR**2:
        sent = chance.integers(len(x), size=BATCH)
        h = np.sqrt(chance.exponential(size=BATCH))
        y = h * x[sent] + chance.normal(size=(BATCH, 2)) @ [1, 1j] / math.sqrt(2)
        logs = np.column_stack([h * y.real, h * y.imag, h * h]) @ features
        logs -= logs.max(axis=1, keepdims=True)
        likelihoods = np.exp(logs, out=logs)
        total = likelihoods.sum(axis=1)
        with_one = likelihoods @ ones / total[:, None]
        posterior_of_bits = np.where(bits[sent], with_one, 1 - with_one).clip(min=1e-300)
        posterior_of_sent = likelihoods[np.arange(BATCH), sent] / total
        terms = math.log2(len(x)) + np.array(
            [np.log2(posterior_of_sent), np.log2(posterior_of_bits).sum(axis=1)]
        )
        sums, squares, count = sums + terms.sum(1), squares + (terms**2).sum(1), count + BATCH
    return sums[0] / count, sums[1] / count, count


def sweep(constellation: Constellation, fading: str) -> float:
    snrs = np.linspace(0, 30, 61)
    return seconds_for(
        lambda: [rate_constellation(constellation, snr, fading=fading) for snr in snrs]
    )


def main() -> None:
    """Print the cost of fading in a sweep, against a simulation, and in memory."""
    print("| Points | 61 SNRs on AWGN | Under Rayleigh fading | Ratio |\n|---|---|---|---|")
    for count in 16, 256, 4096:
        plain, faded = (sweep(qam(count), fading) for fading in ("awgn", "rayleigh"))
        print(f"| {count:,} | {plain:.3f} s | {faded:.3f} s | {faded / plain:.2f} |")
    constellation = qam(256)
    for snr_db in 10, 20, 30:
        start = time.process_time()
        mi, gmi, samples = monte_carlo(constellation, snr_db)
        theirs = time.process_time() - start
        ours = seconds_for(lambda: rate_constellation(constellation, snr_db, fading="rayleigh"))  # noqa: B023
        rating = rate_constellation(constellation, snr_db, fading="rayleigh")
        print(
            f"\n256 points at {snr_db} dB: {ours:.3f} s, and {theirs:.1f} s for {samples:,}"
            f" samples, or {theirs / ours:.0f} times as long. MI and GMI: {rating.rate:.4f}"
            f" and {rating.bit_metric_rate:.4f}; simulated, {mi:.4f} and {gmi:.4f}."
        )
    _curve_of.cache_clear()
    tracemalloc.start()
    rate_constellation(qam(4096), 35, fading="rayleigh")
    print(f"\n4,096 points allocate at most {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
