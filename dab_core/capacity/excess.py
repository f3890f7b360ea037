"""The curve that certifies a solution, for a figure."""

import numpy as np

from dab_core.capacity.bound import at_best_price
from dab_core.capacity.channel import law_of
from dab_core.capacity.inputs import costs_at
from dab_core.model import LN2, ChannelSolution, Floats


def excess_curve(solution: ChannelSolution) -> tuple[Floats, Floats]:
    """Inputs x, the PMF's points among them, and D(x) - λ(x - mean) - rate at each, in bits."""
    law = law_of(solution.channel)
    pmf = solution.pmf
    points = law.places(pmf.points)
    knots = np.union1d(points, [0, law.span])
    between = np.linspace(0, 1, max(4, 120 // len(knots)), endpoint=False)
    places = np.append(knots[:-1, None] + np.diff(knots)[:, None] * between, law.span)
    values, _ = law.curve(points, pmf.probabilities)(places)
    return law.inputs(places), at_best_price(values, costs_at(law, places)) / LN2 - solution.rate
