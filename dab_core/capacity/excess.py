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
    places = _places_to_draw(np.union1d(points, [0, law.span]))
    values, _ = law.curve(points, pmf.probabilities)(places)
    return law.inputs(places), at_best_price(values, costs_at(law, places)) / LN2 - solution.rate


def _places_to_draw(knots: Floats) -> Floats:
    """Crowded toward each knot, and geometrically toward both ends.

    On the nearly logarithmic axis of a figure, that is where the curve turns most sharply.
    """
    angles = np.linspace(0, np.pi, max(6, 160 // len(knots)), endpoint=False)
    widths = np.diff(knots)
    between = knots[:-1, None] + widths[:, None] * (1 - np.cos(angles)) / 2
    shares = np.append(0, np.geomspace(0.001, 0.2, 10))
    return np.union1d(between, [shares * widths[0], knots[-1] - shares * widths[-1]])
