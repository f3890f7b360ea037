"""The best PMF with a given number of points on the power-constrained channel."""

import math
from collections.abc import Callable, Iterable, Iterator

from dab_core import limits
from dab_core.awgn.baselines import (
    best_lattice,
    equilattice,
    gauss_quadrature,
    maxwell_boltzmann,
)
from dab_core.awgn.solvers import (
    Constraints,
    PowerChannel,
    Recorder,
    ascend,
    best_peak_limited,
    classic_pc,
    power_start,
    roughly_peak_limited,
)
from dab_core.model import LN2, Observer, Solution, from_db
from dab_core.numerics.quadrature import Mixture

CLASSIC_PC_LEAST_GAIN = 1e-5  # in bits: the paper stops after a round that gains less


def solve_pc(
    snr_db: float,
    cardinality: int,
    *,
    method: str = "newton",
    peak_limit_db: float | None = None,
    observer: Observer | None = None,
) -> Solution:
    """The best PMF of N points for Y = X + Z under the power limit E[X²] = 1.

        max I(X; Y) over symmetric X of N points,    with Z ~ N(0, 10^(-`snr_db`/10))

    The rate is exact for the PMF. That no other PMF of N points does better is found, not proven.

    Args:
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50.
        cardinality: The number of points N, from 2 to 1,024.
        method: "newton", or "classic" for the paper's own, which ends at 33 dB and 32 points.
        peak_limit_db: A PAPR limit, from -20 to 50 dB: max x² ≤ 10^(limit/10); "newton" only. A
            tight one can leave power unspent, and can make fewer points best; then fewer come
            back. The result's `snr_db` is that of the power allowed, even if it spends less.
        observer: A function that is called with a `Step` after each thing that the solver does.

    Returns:
        A `Solution`, with its `rate` in bits per real channel use. Its `upper_bound` is Shannon
        capacity, ½ log₂(1 + SNR).

    Raises:
        ValueError, TypeError: An argument is outside its limits. The message names it.

    Example:
        >>> solution = solve_pc(10, 4)
        >>> solution.pmf.points.round(3), solution.pmf.probabilities.round(3)
        (array([-1.563, -0.5  ,  0.5  ,  1.563]), array([0.171, 0.329, 0.329, 0.171]))
        >>> round(solve_pc(15, 8).rate, 7), round(solve_pc(15, 8, peak_limit_db=4).rate, 7)
        (2.4503224, 2.3745871)
    """
    method, cardinality = _checked(method, cardinality)
    snr_db = limits.PC_SNR_DB[method].number("snr_db", snr_db)
    limit_db = _checked_peak_limit(peak_limit_db, method)
    if limit_db is not None:
        return _peak_limited(snr_db, cardinality, limit_db, observer)
    if method == "classic":
        return _classic(snr_db, cardinality, observer)
    return newton_pc(snr_db, cardinality, observer)


def sweep_pc(
    snrs_db: Iterable[float],
    cardinality: int,
    *,
    method: str = "newton",
    peak_limit_db: float | None = None,
) -> Iterator[Solution]:
    """`solve_pc` at each of many SNRs. Every argument is checked before the first solve.

    Args:
        snrs_db: Up to 2,001 values of E[X²] over the noise variance, in dB, from -20 to 50.
        cardinality: The number of points, from 2 to 1,024.
        method: "newton", or "classic", which ends at 33 dB and 32 points.
        peak_limit_db: A PAPR limit, as for `solve_pc`.

    Returns:
        An iterator that yields each `Solution` as it is solved, in the order given.

    Example:
        >>> [round(solution.rate, 4) for solution in sweep_pc([5, 10], 4)]
        [1.0227, 1.6294]
    """
    method, cardinality = _checked(method, cardinality)
    snrs = limits.sweep("snrs_db", snrs_db, limits.PC_SNR_DB[method])
    limit_db = _checked_peak_limit(peak_limit_db, method)
    return (solve_pc(snr, cardinality, method=method, peak_limit_db=limit_db) for snr in snrs)


# Each takes the SNR in dB and the cardinality.
PC_DESIGNS: dict[str, Callable[[float, int], Solution]] = {
    "pc": solve_pc,
    "equilattice": equilattice,
    "maxwell_boltzmann": maxwell_boltzmann,
    "gauss_quadrature": gauss_quadrature,
}


def newton_pc(snr_db: float, cardinality: int, observer: Observer | None = None) -> Solution:
    """Return what `solve_pc` does by Newton's method, without checking the arguments' limits."""
    recorder = Recorder(PowerChannel(snr_db), observer)
    return recorder.solution(*_best_mixture(from_db(snr_db), cardinality, recorder))


def _best_mixture(snr: float, cardinality: int, recorder: Recorder) -> tuple[Mixture, bool]:
    """Return the best mixture of power `snr`, and whether the ascent converged."""
    start = power_start(snr, cardinality)
    recorder.record("start", start, "Start from Gaussian weights on a lattice that widens outward.")
    if cardinality == 2:  # the power alone fixes two points
        return start, True
    ceiling = min(0.5 * math.log1p(snr), math.log(cardinality))
    damping = min(1e-4, (ceiling - start.rate) / 100)
    return ascend(start, Constraints(power=snr), recorder, damping=damping, ceiling=ceiling)


def _peak_limited(
    snr_db: float, cardinality: int, limit_db: float, observer: Observer | None
) -> Solution:
    """Return the PC solution under a PAPR limit. It is the free one if that keeps the limit."""
    recorder = Recorder(PowerChannel(snr_db), observer)
    snr = from_db(snr_db)
    peak = math.sqrt(snr * from_db(limit_db))
    mixture, converged = _best_mixture(snr, cardinality, recorder)
    if mixture.amplitudes[-1] > peak:
        mixture, converged = best_peak_limited(snr, peak, cardinality, recorder)
    return recorder.solution(mixture, converged)


def rough_peak_limited_rate(snr_db: float, cardinality: int, limit_db: float) -> float:
    """Return the rate of `solve_pc` under a PAPR limit, quickly and to 1e-4 bit, for a curve."""
    recorder = Recorder(PowerChannel(snr_db))
    snr = from_db(snr_db)
    peak = math.sqrt(snr * from_db(limit_db))
    return roughly_peak_limited(snr, peak, cardinality, recorder).rate / LN2


def _classic(snr_db: float, cardinality: int, observer: Observer | None) -> Solution:
    """Return the PC solution by the paper's method, from the best Maxwell-Boltzmann lattice."""
    recorder = Recorder(PowerChannel(snr_db), observer)
    start = best_lattice(snr_db, cardinality)
    recorder.record("start", start, "Start from the best Maxwell-Boltzmann lattice.")
    mixture, converged = classic_pc(start, from_db(snr_db), CLASSIC_PC_LEAST_GAIN * LN2, recorder)
    return recorder.solution(mixture, converged)


def _checked_peak_limit(peak_limit_db: float | None, method: str) -> float | None:
    if peak_limit_db is None:
        return None
    if method != "newton":
        raise limits.argument_error("peak_limit_db", f"needs the method newton, not {method}")
    return limits.PEAK_LIMIT_DB.number("peak_limit_db", peak_limit_db)


def _checked(method: str, cardinality: int) -> tuple[str, int]:
    method = limits.one_of("method", method, limits.METHODS)
    return method, limits.PC_CARDINALITY[method].integer("cardinality", cardinality)
