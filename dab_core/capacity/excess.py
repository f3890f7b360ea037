"""The curve that certifies a solution, for a figure."""

import numpy as np

from dab_core.capacity.bound import at_best_multiplier
from dab_core.capacity.channel import density_of
from dab_core.capacity.matrix import MatrixChannel, RowSearch
from dab_core.model import LN2, ChannelSolution, Floats


def excess_curve(solution: ChannelSolution) -> tuple[Floats, Floats]:
    """Return inputs x, and D(x) - λ(cost - limit) - rate at each, in bits.

    The inputs cover the channel's range, and include the points of the PMF.
    """
    channel = solution.channel
    if isinstance(channel, MatrixChannel):
        excesses = RowSearch(channel, 0).excesses(channel.on_every_row(solution.pmf))
        return np.arange(len(excesses), dtype=float), excesses / LN2
    density = density_of(solution.channel)
    pmf = solution.pmf
    points = density.coordinates(pmf.points)
    u = _coordinates_to_draw(np.union1d(points, [0, density.span]))
    values, _ = density.curve(points, pmf.probabilities)(u)
    return density.inputs(u), at_best_multiplier(values, density.costs(u)) / LN2 - solution.rate


def _coordinates_to_draw(knots: Floats) -> Floats:
    """Return coordinates that crowd toward each knot, and geometrically toward both ends.

    On the nearly logarithmic axis of a figure, that is where the curve turns most sharply.
    """
    angles = np.linspace(0, np.pi, max(6, 160 // len(knots)), endpoint=False)
    widths = np.diff(knots)
    between = knots[:-1, None] + widths[:, None] * (1 - np.cos(angles)) / 2
    shares = np.append(0, np.geomspace(0.001, 0.2, 10))
    return np.union1d(between, [shares * widths[0], knots[-1] - shares * widths[-1]])
