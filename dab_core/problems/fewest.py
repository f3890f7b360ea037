"""How many points a gap to Shannon capacity needs, and how far a number of points reaches."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from dab_core.limits import ranges as limits
from dab_core.model.solution import Solution
from dab_core.problems.pc import newton_pc, solve_pc
from dab_core.solvers.channels import in_db, linear
from dab_core.solvers.starts import crowding_for


def fewest_points(snr_db: float, *, max_gap: float = 0.01, method: str = "newton") -> Solution:
    """The best PMF with the fewest points that comes within `max_gap` bits of Shannon capacity.

    If the method's largest cardinality misses the gap, that PMF comes back with
    `converged=False`.

    >>> len(fewest_points(15).pmf)
    12
    """
    method = limits.one_of("method", method, limits.METHODS)
    snr_db = limits.PC_SNR_DB[method].number("snr_db", snr_db)
    max_gap = limits.MAX_GAP.number("max_gap", max_gap)
    most = int(limits.PC_CARDINALITY[method].high)
    spread = math.sqrt(1 + linear(snr_db))

    misses, meets, best = 1, most + 1, None
    guess = spread * crowding_for(max_gap)
    while meets - misses > 1:
        cardinality = min(max(math.ceil(guess), misses + 1), meets - 1)
        solution = solve_pc(snr_db, cardinality, method=method)
        if solution.gap <= max_gap:
            meets, best = cardinality, solution
        else:
            misses = cardinality
        guess = cardinality + spread * (crowding_for(max_gap) - crowding_for(solution.gap))
    return best or replace(solution, converged=False)


def sweep_fewest_points(
    snrs_db: Iterable[float], *, max_gap: float = 0.01, method: str = "newton"
) -> Iterator[Solution]:
    """`fewest_points` at each SNR, in the order given. Checks every argument at once.

    >>> [len(solution.pmf) for solution in sweep_fewest_points([0, 5, 10])]
    [3, 4, 7]
    """
    method = limits.one_of("method", method, limits.METHODS)
    snrs = limits.sweep("snrs_db", snrs_db, limits.PC_SNR_DB[method])
    limits.MAX_GAP.number("max_gap", max_gap)
    return (fewest_points(snr, max_gap=max_gap, method=method) for snr in snrs)


def pc_reach(cardinality: int, *, max_gap: float = 0.01) -> float:
    """The highest SNR at which `cardinality` points are within `max_gap` bits of capacity.

    In dB, to 1e-3 dB. For a large cardinality it is above the 50 dB that the solvers accept.

    >>> round(pc_reach(8), 3)
    11.725
    """
    cardinality = limits.CARDINALITY.integer("cardinality", cardinality)
    max_gap = limits.MAX_GAP.number("max_gap", max_gap)

    @cache
    def excess(snr_db: float) -> float:
        return crowding_for(max_gap) - crowding_for(newton_pc(snr_db, cardinality).gap)

    low = high = in_db(max((cardinality / crowding_for(max_gap)) ** 2 - 1, 0.1))
    while excess(low) > 0:
        low, high = low - 0.5, low
    while excess(high) <= 0:
        low, high = high, high + 0.5
    return float(brentq(excess, low, high, xtol=1e-5))
