"""How many points a gap to Shannon capacity needs, and how far a number of points reaches."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from dab_core import limits
from dab_core.awgn.pc import newton_pc, solve_pc
from dab_core.awgn.solvers import guess_points_per_sigma
from dab_core.model import Solution, from_db, to_db


def fewest_points(snr_db: float, *, max_gap: float = 0.01, method: str = "newton") -> Solution:
    """Return the best PMF with the fewest points that comes near Shannon capacity, at unit power.

        the least N ≥ 2 for which ½ log₂(1 + SNR) - solve_pc(snr_db, N).rate ≤ `max_gap`

    That is the best found. `prove_pc` proves how many points are too few. Where capacity itself is
    below `max_gap`, even one point keeps the gap, with a rate of 0; this still returns two.

    Args:
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50.
        max_gap: How far below capacity the rate may stay, in bits, from 1e-6 to 1.
        method: "newton", or "classic", which ends at 33 dB and 32 points.

    Returns:
        The `Solution` of `solve_pc` for that N. If the method's largest cardinality misses the
        gap, it is the one for that cardinality, with `converged=False`.

    Example:
        >>> solution = fewest_points(15)
        >>> len(solution.pmf), round(solution.gap, 4)
        (12, 0.0086)
    """
    method = limits.one_of("method", method, limits.METHODS)
    snr_db = limits.PC_SNR_DB[method].number("snr_db", snr_db)
    max_gap = limits.MAX_GAP.number("max_gap", max_gap)
    output_sigma = math.sqrt(1 + from_db(snr_db))
    wanted = guess_points_per_sigma(max_gap)

    # Bisect between these two, but go to the count that the last solve suggests.
    too_few = 1
    enough = int(limits.PC_CARDINALITY[method].high) + 1
    best = None
    guess = output_sigma * wanted
    while enough - too_few > 1:
        cardinality = min(max(math.ceil(guess), too_few + 1), enough - 1)
        solution = solve_pc(snr_db, cardinality, method=method)
        if solution.gap <= max_gap:
            enough = cardinality
            best = solution
        else:
            too_few = cardinality
        guess = cardinality + output_sigma * (wanted - guess_points_per_sigma(solution.gap))
    return best or replace(solution, converged=False)


def sweep_fewest_points(
    snrs_db: Iterable[float], *, max_gap: float = 0.01, method: str = "newton"
) -> Iterator[Solution]:
    """Solve `fewest_points` at many SNRs. Every argument is checked before the first solve.

    Args:
        snrs_db: Up to 2,001 values of E[X²] over the noise variance, in dB, from -20 to 50.
        max_gap: How far below Shannon capacity the rate may stay, in bits, from 1e-6 to 1.
        method: "newton", or "classic", which ends at 33 dB and 32 points.

    Returns:
        An iterator that yields each `Solution` as it is solved, in the order given.

    Example:
        >>> [len(solution.pmf) for solution in sweep_fewest_points([0, 5, 10])]
        [3, 4, 7]
    """
    method = limits.one_of("method", method, limits.METHODS)
    snrs = limits.sweep("snrs_db", snrs_db, limits.PC_SNR_DB[method])
    limits.MAX_GAP.number("max_gap", max_gap)
    return (fewest_points(snr, max_gap=max_gap, method=method) for snr in snrs)


def pc_reach(cardinality: int, *, max_gap: float = 0.01) -> float:
    """Return the highest SNR at which a number of points still comes near Shannon capacity.

        the SNR at which ½ log₂(1 + SNR) - solve_pc(snr_db, cardinality).rate = `max_gap`

    Args:
        cardinality: The number of points, from 2 to 1,024.
        max_gap: How far below capacity the rate may stay, in bits, from 1e-6 to 1.

    Returns:
        E[X²] over the noise variance in dB, to 1e-3 dB. For a large cardinality it is above the
        50 dB that the solvers accept.

    Example:
        >>> round(pc_reach(8), 3)
        11.725
    """
    cardinality = limits.CARDINALITY.integer("cardinality", cardinality)
    max_gap = limits.MAX_GAP.number("max_gap", max_gap)
    wanted = guess_points_per_sigma(max_gap)

    @cache
    def shortfall(snr_db: float) -> float:
        """Return how far the gap is missed, in points per σ, which is nearly linear in the SNR."""
        return wanted - guess_points_per_sigma(newton_pc(snr_db, cardinality).gap)

    low = high = to_db(max((cardinality / wanted) ** 2 - 1, 0.1))
    while shortfall(low) > 0:
        high = low
        low -= 0.5
    while shortfall(high) <= 0:
        low = high
        high += 0.5
    return float(brentq(shortfall, low, high, xtol=1e-5))
