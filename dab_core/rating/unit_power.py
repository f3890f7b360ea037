"""Any PMF, symmetric or not, as a solution on the power-constrained channel."""

import numpy as np

from dab_core import limits
from dab_core.limits import InputError
from dab_core.model import (
    PMF,
    Constellation,
    Solution,
    as_pmf,
    check_rate_under_bound,
    from_db,
    root_mean_square,
    to_db,
)
from dab_core.rating.bounds import shannon_capacity
from dab_core.rating.information import mutual_information


def evaluate(pmf: PMF | Constellation, snr_db: float) -> Solution:
    """The rate of a PMF of your own, at an SNR.

    The points are divided by √E[X²], and the noise variance is 10^(-`snr_db`/10). A mean that
    is not zero stays, and spends power.

    Args:
        pmf: The input X, at any scale. It may be a 1D `Constellation`.
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50.

    Returns:
        A `Solution` of the design "custom" with the scaled PMF. Its `rate` is I(X; Y) and its
        `upper_bound` ½ log₂(1 + SNR), both in bits per real channel use.

    Example:
        >>> round(evaluate(PMF([-3, -1, 1, 3], [0.15, 0.35, 0.35, 0.15]), 10).rate, 8)
        1.62469017
    """
    pmf = _at_unit_power(as_pmf(pmf))
    snr_db = limits.SNR_DB.number("snr_db", snr_db)
    return power_solution("custom", pmf, snr_db, mutual_information(pmf, from_db(-snr_db)))


def power_solution(
    design: str, pmf: PMF, snr_db: float, rate: float, converged: bool = True, iterations: int = 0
) -> Solution:
    """Return the `Solution` for `pmf`, with Shannon capacity as its upper bound.

    The power of `pmf` must be at most 1, and `rate` is its MI in bits.
    """
    capacity = shannon_capacity(snr_db)
    check_rate_under_bound(rate, capacity)
    return Solution(
        design=design,
        pmf=pmf,
        noise_variance=from_db(-snr_db),
        snr_db=snr_db,
        peak_snr_db=snr_db + 2 * to_db(max(-pmf.points[0], pmf.points[-1])),
        rate=min(rate, capacity, pmf.entropy),  # rounding must not cross either bound
        upper_bound=capacity,
        converged=converged,
        iterations=iterations,
    )


def _at_unit_power(pmf: PMF) -> PMF:
    """Return `pmf` scaled to E[X²] = 1, or refuse one that cannot be."""
    scale = root_mean_square(pmf.points, pmf.probabilities)
    if not scale:
        raise InputError("the PMF has all its probability at 0, so no scale gives it unit power")
    if abs(scale - 1) < 1e-14:  # so that a table's own PMF keeps every digit
        return pmf
    with np.errstate(over="ignore"):
        points = pmf.points / scale
    if not np.isfinite(points).all():
        raise InputError("the PMF has a point so far out that it overflows at unit power")
    return PMF(points, pmf.probabilities)
