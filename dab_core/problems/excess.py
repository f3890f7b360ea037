"""A solver's step, with what it takes to draw D(x) for it."""

from typing import NamedTuple

from dab_core import Solution, Step
from dab_core.model.pmf import LN2
from dab_core.quadrature.maximum import highest_divergence
from dab_core.quadrature.mixture import Mixture, fold
from dab_core.quadrature.windows import Windows
from dab_core.solvers.newton import Constraints


class Moment(NamedTuple):
    """The curve is D(x) - `price` (x² - 1) - rate, in bits; it is highest at ±`top_x`."""

    action: str
    description: str
    solution: Solution
    price: float
    top_x: float
    top: float


def moment_of(step: Step) -> Moment:
    """Under a power limit, the price is the one that best levels the curve at the points."""
    pmf, unit = step.solution.pmf, step.solution.noise_variance**-0.5
    mixture = Mixture(*fold(pmf.points * unit, pmf.probabilities))
    power = unit**2 if step.solution.design == "pc" else None
    price = Constraints(power, pin_peak=len(pmf) > 2).price(mixture)
    peak = highest_divergence(mixture, price)
    top = (peak.value + price * unit**2 - mixture.rate) / LN2
    return Moment(
        step.action,
        step.description,
        step.solution,
        price * unit**2 / LN2,
        peak.position / unit,
        top,
    )


def highest_density(moment: Moment) -> float:
    """The top of the output density."""
    pmf, sigma = moment.solution.pmf, moment.solution.noise_variance**0.5
    return float(Windows(pmf.points, sigma).density(pmf.probabilities).max() / sigma)
