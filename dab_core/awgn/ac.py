"""The capacity of the amplitude-constrained channel, and the PMF that reaches it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dab_core import limits
from dab_core.awgn.solvers import (
    AmplitudeChannel,
    Constraints,
    Recorder,
    amplitude_start,
    ascend,
    classic_ac,
    guess_ac_cardinality,
)
from dab_core.model import LN2, PMF, Observer, Solution
from dab_core.numerics import NEGLIGIBLE_GAIN
from dab_core.numerics.quadrature import Mixture, fold

_BINARY_DB = 3.0  # up to this peak SNR two points are certainly optimal
_CLASSIC_STEP_DB = 0.1
_MOST_ADDED = 12  # a solve gives up before it has added this many points to its first guess


def solve_ac(
    peak_snr_db: float,
    *,
    tol: float = 1e-5,
    method: str = "newton",
    observer: Observer | None = None,
) -> Solution:
    """The capacity of Y = X + Z under the amplitude limit |X| ≤ 1, and a PMF that reaches it.

        C = max I(X; Y) over |X| ≤ 1,    with Z ~ N(0, 10^(-`peak_snr_db`/10))

    The answer carries its own proof: I(X; Y) ≤ C ≤ max D(x) for any PMF, with D as in
    `divergence`. Points are added until the two sides are within `tol`. For a limit |X| ≤ A and
    noise of standard deviation σ, pass 20 log₁₀(A/σ) and multiply the points by A.

    Args:
        peak_snr_db: max x² over the noise variance, in dB, from -20 to 50.
        tol: The largest gap to accept between the two sides, in bits, from 1e-7 to 1e-2.
        method: "newton", or "classic" for the paper's own, which is slower and ends at 20 dB.
        observer: A function that is called with a `Step` after each thing that the solver does.

    Returns:
        A `Solution`. Its `pmf` has few points on [-1, 1]. Capacity lies between its `rate` and
        its `upper_bound`, in bits per real channel use. If their `gap` could not be brought
        within `tol`, `converged` is False, and both still hold.

    Raises:
        ValueError, TypeError: An argument is outside its limits. The message names it.

    Example:
        >>> solution = solve_ac(15)
        >>> round(solution.rate, 6), solution.gap <= 1e-5
        (1.881543, True)
        >>> solution.pmf.points.round(3)
        array([-1.   , -0.52 , -0.157,  0.157,  0.52 ,  1.   ])
        >>> solution.pmf.probabilities.round(3)
        array([0.229, 0.151, 0.12 , 0.12 , 0.151, 0.229])
    """
    method = limits.one_of("method", method, limits.METHODS)
    peak_snr_db = limits.AC_SNR_DB[method].number("peak_snr_db", peak_snr_db)
    tol = limits.TOL.number("tol", tol)
    recorder = Recorder(AmplitudeChannel(peak_snr_db), observer)  # which checks the observer
    if method == "newton":
        return _newton(tol, recorder)
    return solve_ac_classic(_classic_start(peak_snr_db, tol, {}), peak_snr_db, tol, observer)


def sweep_ac(
    peak_snrs_db: Iterable[float], *, tol: float = 1e-5, method: str = "newton"
) -> Iterator[Solution]:
    """`solve_ac` at each of many peak SNRs. Every argument is checked before the first solve.

    Args:
        peak_snrs_db: Up to 2,001 values of max x² over the noise variance, in dB, from -20 to 50.
        tol: The largest gap to the upper bound, in bits, from 1e-7 to 1e-2.
        method: "newton", or "classic", which ends at 20 dB.

    Returns:
        An iterator that yields each `Solution` as it is solved, in the order given.

    Example:
        >>> [len(solution.pmf) for solution in sweep_ac([3, 6, 10])]
        [2, 3, 4]
    """
    method = limits.one_of("method", method, limits.METHODS)
    snrs = limits.sweep("peak_snrs_db", peak_snrs_db, limits.AC_SNR_DB[method])
    tol = limits.TOL.number("tol", tol)
    if method == "newton":
        return (solve_ac(snr, tol=tol) for snr in snrs)
    return _classic_sweep(snrs, tol)


def _newton(tol: float, recorder: Recorder) -> Solution:
    """Return the AC solution of the fewest points whose gap is within `tol` bits.

    This is DAB's outer loop: optimise, bound, and add a point until the bound is met. If the first
    guess of the count meets it already, points are taken away until one count misses.
    """
    peak = recorder.channel.unit
    pinned = Constraints(pin_peak=True)
    # The error of the bound is the square root of that of the rate.
    least_gain = min((tol / 300) ** 2, NEGLIGIBLE_GAIN)

    def best_with(cardinality: int, action: str, description: str) -> Solution:
        start = amplitude_start(peak, cardinality, tol)
        recorder.record(action, start, description)
        best, _ = ascend(start, pinned, recorder, damping=tol, least_gain=least_gain)
        return recorder.solution(best, converged=True)

    def start_with(cardinality: int) -> Solution:
        return best_with(cardinality, "start", f"Start from {cardinality} points, ends heavier.")

    def grow_to(cardinality: int) -> Solution:
        is_odd = cardinality % 2 == 1
        action = "birth" if is_odd else "split"
        event = "a point was born at 0" if is_odd else "the centre split in two"
        return best_with(cardinality, action, f"The gap stayed open, so {event}; all respaced.")

    # Only a count that misses shows that the next one is the fewest.
    solution = start_with(guess_ac_cardinality(peak, tol))
    while solution.gap <= tol:
        if len(solution.pmf) <= 2:
            return solution
        fewer = start_with(len(solution.pmf) - 1)
        if fewer.gap > tol:
            return solution
        solution = fewer
    for cardinality in range(len(solution.pmf) + 1, len(solution.pmf) + _MOST_ADDED):
        more = grow_to(cardinality)
        if more.gap <= tol:
            return more
        solution = min(solution, more, key=lambda candidate: candidate.gap)
    return replace(solution, converged=False, iterations=recorder.iterations)


def classic_start_snrs(peak_snr_db: float) -> list[float]:
    """Return the ascending peak SNRs, 0.1 dB apart, that the classic method solves on its way.

    Each solve starts from the solution before it, and the first from two points.
    """
    count = math.ceil((peak_snr_db - _BINARY_DB) / _CLASSIC_STEP_DB - 1e-6)
    return [round(_BINARY_DB + step * _CLASSIC_STEP_DB, 1) for step in range(1, count)]


def solve_ac_classic(
    below: Solution | None, peak_snr_db: float, tol: float, observer: Observer | None = None
) -> Solution:
    """Return the classic method's solution at one peak SNR.

    It starts from `below`, the solution at the last of `classic_start_snrs`, or from two points if
    that is None.
    """
    recorder = Recorder(AmplitudeChannel(peak_snr_db), observer)
    pmf = below.pmf if below else PMF([-1, 1], [0.5, 0.5])
    start = Mixture(*fold(pmf.points * recorder.channel.unit, pmf.probabilities))
    origin = f"the solution at {below.peak_snr_db:g} dB" if below else "two points"
    recorder.record("start", start, f"Start from {origin}.")
    return recorder.solution(*classic_ac(start, tol * LN2, recorder))


def _classic_start(
    peak_snr_db: float, tol: float, solved: dict[float, Solution]
) -> Solution | None:
    """Return the classic solution at the step below `peak_snr_db`, or None if there is no step.

    `solved` is a cache by peak SNR. Each step that has to be solved on the way is added to it.
    """
    below = None
    for snr in classic_start_snrs(peak_snr_db):
        if snr not in solved:
            solved[snr] = solve_ac_classic(below, snr, tol)
        below = solved[snr]
    return below


def _classic_sweep(snrs: list[float], tol: float) -> Iterator[Solution]:
    """Yield the classic solution at each peak SNR. The steps that they share are solved once."""
    solved: dict[float, Solution] = {}
    for snr in snrs:
        if snr not in solved:
            solved[snr] = solve_ac_classic(_classic_start(snr, tol, solved), snr, tol)
        yield solved[snr]
