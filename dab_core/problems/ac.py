"""The capacity of the amplitude-constrained channel, and the PMF that reaches it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dab_core.limits import ranges as limits
from dab_core.model.pmf import LN2, PMF
from dab_core.model.solution import Observer, Solution
from dab_core.quadrature.mixture import Mixture, fold
from dab_core.solvers.channels import AmplitudeChannel
from dab_core.solvers.classic import dab_ac
from dab_core.solvers.newton import SETTLED, Constraints, ascend
from dab_core.solvers.recorder import Trace
from dab_core.solvers.starts import cardinality_for, edged_lattice

_BINARY_DB = 3.0  # up to here two points are certainly optimal
_RUNG_DB = 0.1
_MOST_ADDED = 12
_SPLIT = ("split", "the centre split in two")


def solve_ac(
    peak_snr_db: float,
    *,
    tol: float = 1e-5,
    method: str = "newton",
    observer: Observer | None = None,
) -> Solution:
    """A PMF on [-1, 1] with few points, whose rate is within `tol` bits of capacity.

    The noise variance is 10^(-`peak_snr_db`/10). Capacity lies between `rate` and
    `upper_bound`, which is the maximum of D(x). `observer` is called with each `Step`.

    >>> solution = solve_ac(15)
    >>> len(solution.pmf), round(solution.rate, 6), solution.gap <= 1e-5
    (6, 1.881543, True)
    """
    method = limits.one_of("method", method, limits.METHODS)
    peak_snr_db = limits.AC_SNR_DB[method].number("peak_snr_db", peak_snr_db)
    tol = limits.TOL.number("tol", tol)
    trace = Trace(AmplitudeChannel(peak_snr_db), observer)
    return _newton(tol, trace) if method == "newton" else _climb({}, peak_snr_db, tol, observer)


def sweep_ac(
    peak_snrs_db: Iterable[float], *, tol: float = 1e-5, method: str = "newton"
) -> Iterator[Solution]:
    """`solve_ac` at each peak SNR, in the order given. Checks every argument at once.

    >>> [len(solution.pmf) for solution in sweep_ac([3, 6, 10])]
    [2, 3, 4]
    """
    method = limits.one_of("method", method, limits.METHODS)
    snrs = limits.sweep("peak_snrs_db", peak_snrs_db, limits.AC_SNR_DB[method])
    tol = limits.TOL.number("tol", tol)
    if method == "newton":
        return (solve_ac(snr, tol=tol) for snr in snrs)
    rungs: dict[float, Solution] = {}
    return (_climb(rungs, snr, tol) for snr in snrs)


def _newton(tol: float, trace: Trace) -> Solution:
    """DAB's outer loop: optimise, bound, and add a point until the bound is met."""
    peak = trace.channel.unit

    def best_with(cardinality: int, action: str, description: str) -> Solution:
        mixture = edged_lattice(peak, cardinality, tol)
        trace.note(action, mixture, description)
        # The bound errs by the root of what the rate errs by.
        settled = min((tol / 300) ** 2, SETTLED)
        mixture, _ = ascend(
            mixture, Constraints(pin_peak=True), trace, damping=tol, settled=settled
        )
        return trace.finish(mixture, converged=True)

    def start_with(cardinality: int) -> Solution:
        return best_with(cardinality, "start", f"Start from {cardinality} points, ends heavier.")

    # Only a count that misses shows that the next one is the fewest.
    solution = start_with(cardinality_for(peak, tol))
    while solution.gap <= tol:
        fewer = start_with(len(solution.pmf) - 1) if len(solution.pmf) > 2 else None
        if fewer is None or fewer.gap > tol:
            return solution
        solution = fewer
    for cardinality in range(len(solution.pmf) + 1, len(solution.pmf) + _MOST_ADDED):
        action, event = ("birth", "a point was born at 0") if cardinality % 2 else _SPLIT
        more = best_with(cardinality, action, f"The gap stayed open, so {event}; all respaced.")
        if more.gap <= tol:
            return more
        solution = min(solution, more, key=lambda candidate: candidate.gap)
    return replace(solution, converged=False, iterations=trace.iterations)


def rung_below(peak_snr_db: float) -> float | None:
    """The peak SNR from whose solution the classic method starts. None: from two points."""
    rung = math.ceil((peak_snr_db - _BINARY_DB) / _RUNG_DB - 1e-6) - 1
    return round(_BINARY_DB + rung * _RUNG_DB, 1) if rung > 0 else None


def classic_from(
    below: Solution | None, peak_snr_db: float, tol: float, observer: Observer | None = None
) -> Solution:
    """The classic method at one peak SNR, given its solution at `rung_below` that SNR."""
    trace = Trace(AmplitudeChannel(peak_snr_db), observer)
    pmf = below.pmf if below else PMF([-1, 1], [0.5, 0.5])
    start = Mixture(*fold(pmf.points * trace.channel.unit, pmf.probabilities))
    origin = f"the solution at {below.peak_snr_db:g} dB" if below else "two points"
    trace.note("start", start, f"Start from {origin}.")
    return trace.finish(*dab_ac(start, tol * LN2, trace))


def _climb(
    rungs: dict[float, Solution], peak_snr_db: float, tol: float, observer: Observer | None = None
) -> Solution:
    """The classic method, after solving each lower rung that `rungs` does not hold yet."""
    if peak_snr_db not in rungs:
        below = rung_below(peak_snr_db)
        start = None if below is None else _climb(rungs, below, tol)
        rungs[peak_snr_db] = classic_from(start, peak_snr_db, tol, observer)
    return rungs[peak_snr_db]
