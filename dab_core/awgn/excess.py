"""Where a symmetric PMF could still gain, under an amplitude limit or a power limit."""

from typing import NamedTuple

from dab_core.awgn.solvers import Constraints
from dab_core.model import LN2, Solution
from dab_core.numerics.quadrature import Mixture, fold, highest_divergence


class Excess(NamedTuple):
    """D(x) - `multiplier` (x² - 1) - rate is highest at ±`position`, with `height` bits."""

    multiplier: float
    position: float
    height: float


def highest_excess(solution: Solution) -> Excess:
    """Return the maximum of D(x) - λ(x² - 1) - rate between the solution's outermost points.

    The Lagrange multiplier is 0 under an amplitude limit. Under a power limit it is the one that
    best levels the curve at the points.
    """
    pmf = solution.pmf
    unit = solution.noise_variance**-0.5  # the length 1, in σ
    mixture = Mixture(*fold(pmf.points * unit, pmf.probabilities))
    power = unit**2 if solution.design == "pc" else None
    multiplier = Constraints(power, pin_peak=len(pmf) > 2).multiplier(mixture)
    maximum = highest_divergence(mixture, multiplier)
    return Excess(
        multiplier=multiplier * unit**2 / LN2,
        position=maximum.position / unit,
        height=(maximum.value + multiplier * unit**2 - mixture.rate) / LN2,
    )
