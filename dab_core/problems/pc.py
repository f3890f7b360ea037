"""The best PMF with a given number of points on the power-constrained channel."""

import math
from collections.abc import Iterable, Iterator

from dab_core.limits import ranges as limits
from dab_core.model.solution import Observer, Solution
from dab_core.problems.baselines import best_lattice
from dab_core.quadrature.mixture import Mixture
from dab_core.solvers.channels import PowerChannel, linear
from dab_core.solvers.classic import dab_pc
from dab_core.solvers.newton import Constraints, ascend
from dab_core.solvers.peak_limited import best_clipped
from dab_core.solvers.recorder import Trace
from dab_core.solvers.starts import shaped_lattice


def solve_pc(
    snr_db: float,
    cardinality: int,
    *,
    method: str = "newton",
    peak_limit_db: float | None = None,
    observer: Observer | None = None,
) -> Solution:
    """The symmetric PMF with `cardinality` points and unit power that has the highest rate.

    The noise variance is 10^(-`snr_db`/10), and `upper_bound` is Shannon capacity.
    `observer` is called with each `Step`.

    `peak_limit_db` also holds max x² ≤ 10^(limit/10). A tight limit can leave power unspent,
    and can make fewer points best; then fewer come back. `snr_db` stays as it was asked for.

    >>> round(solve_pc(15, 8).rate, 7), round(solve_pc(15, 8, peak_limit_db=4).rate, 7)
    (2.4503224, 2.3745871)
    """
    method, cardinality = _checked(method, cardinality)
    snr_db = limits.PC_SNR_DB[method].number("snr_db", snr_db)
    if peak_limit_db is not None:
        limits.one_of("with a peak_limit_db, method", method, ["newton"])
        limit_db = limits.PEAK_LIMIT_DB.number("peak_limit_db", peak_limit_db)
        return _clipped(snr_db, cardinality, limit_db, observer)
    if method == "classic":
        return _classic(snr_db, cardinality, observer)
    return newton_pc(snr_db, cardinality, observer)


def sweep_pc(
    snrs_db: Iterable[float], cardinality: int, *, method: str = "newton"
) -> Iterator[Solution]:
    """`solve_pc` at each SNR, in the order given. Checks every argument at once.

    >>> [round(solution.rate, 4) for solution in sweep_pc([5, 10], 4)]
    [1.0227, 1.6294]
    """
    method, cardinality = _checked(method, cardinality)
    snrs = limits.sweep("snrs_db", snrs_db, limits.PC_SNR_DB[method])
    return (solve_pc(snr, cardinality, method=method) for snr in snrs)


def newton_pc(snr_db: float, cardinality: int, observer: Observer | None = None) -> Solution:
    """`solve_pc` by Newton's method, with no check of the limits."""
    trace = Trace(PowerChannel(snr_db), observer)
    return trace.finish(*best_mixture(linear(snr_db), cardinality, trace))


def best_mixture(snr: float, cardinality: int, trace: Trace) -> tuple[Mixture, bool]:
    """The best mixture of power `snr`, and whether the ascent settled."""
    start = shaped_lattice(snr, cardinality)
    trace.note("start", start, "Start from Gaussian weights on a lattice that widens outward.")
    if cardinality == 2:  # the power alone fixes two points
        return start, True
    ceiling = min(0.5 * math.log1p(snr), math.log(cardinality))
    damping = min(1e-4, (ceiling - start.rate) / 100)
    return ascend(start, Constraints(power=snr), trace, damping=damping, ceiling=ceiling)


def _clipped(
    snr_db: float, cardinality: int, limit_db: float, observer: Observer | None
) -> Solution:
    trace, snr = Trace(PowerChannel(snr_db), observer), linear(snr_db)
    peak = math.sqrt(snr * linear(limit_db))
    mixture, settled = best_mixture(snr, cardinality, trace)
    if mixture.amplitudes[-1] > peak:
        mixture, settled = best_clipped(snr, peak, cardinality, trace)
    return trace.finish(mixture, settled)


def _classic(snr_db: float, cardinality: int, observer: Observer | None) -> Solution:
    trace, snr = Trace(PowerChannel(snr_db), observer), linear(snr_db)
    start = best_lattice(snr_db, cardinality)
    trace.note("start", start, "Start from the best Maxwell-Boltzmann lattice.")
    return trace.finish(*dab_pc(start, snr, trace))


def _checked(method: str, cardinality: int) -> tuple[str, int]:
    method = limits.one_of("method", method, limits.METHODS)
    return method, limits.PC_CARDINALITY[method].integer("cardinality", cardinality)
