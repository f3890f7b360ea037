"""First guesses for Newton's method, in units of σ.

They are closed forms, so a solution depends on its arguments alone and not on what was solved
before. Their constants are fitted to solved PMFs and change only how soon a solve ends.
"""

import math

import numpy as np

from dab_core.model.pmf import LN2, Floats
from dab_core.quadrature.mixture import Mixture, fold
from dab_core.solvers.newton import Constraints


def shaped_lattice(snr: float, cardinality: int) -> Mixture:
    """Gaussian weights on points that spread out toward the tails, with power `snr`."""
    spread = math.sqrt(1 + snr)
    crowding = cardinality / spread  # points per standard deviation of the output
    shaping = min(5.3 * max(crowding - 0.25, 0) ** 2 / crowding * (1 - 0.3 / spread), 64)
    warp = (0.9 - 0.5 / cardinality) * math.sqrt(shaping / (shaping + 1.1)) + 1e-9
    sine = warp / cardinality * np.arange(1 - cardinality, cardinality, 2)
    points = np.arcsin(sine) / math.asin(warp)
    weights = np.exp(-shaping / 2 * points**2) / np.sqrt(1 - sine**2)
    return Constraints(power=snr).restore(*fold(points, weights))


def crowding_for(max_gap: float) -> float:
    """About how many points per standard deviation of the output a PC gap of `max_gap` needs."""
    if max_gap > 0.25:  # few points: the rate is nearly log₂ N
        return float(2**-max_gap * (1 + 0.137 * (0.25 / max_gap) ** 2))
    return (0.887 - math.log(max(max_gap, 1e-16) * LN2)) / 2.76


def _spacings(cardinality: int, tol: float) -> Floats:
    """The distances between neighbours in an AC solution with a gap of about `tol`."""
    # Along a lattice of spacing d, D(x) ripples by 4 exp(-4π²/d²). Near the peaks the exact
    # optimum is sparser than that.
    bulk = 2 * math.pi / math.sqrt(math.log(4 / (tol * LN2)))
    rank = np.arange(1, cardinality)
    return np.asarray((bulk**16 + (2.72 * np.minimum(rank, rank[::-1]) ** -0.31) ** 16) ** (1 / 16))


def edged_lattice(peak: float, cardinality: int, tol: float) -> Mixture:
    """Points from -`peak` to `peak` that are sparser and heavier toward the ends."""
    spacings = _spacings(cardinality, tol)
    points = np.concatenate([[0], spacings.cumsum()])
    weights = np.concatenate([2.6 * spacings[:1], spacings[1:] + spacings[:-1], 2.6 * spacings[:1]])
    return Mixture(*fold(peak * (2 * points / points[-1] - 1), weights))


def cardinality_for(peak: float, tol: float) -> int:
    """About the most points that still miss an AC gap of `tol`."""
    count = int(2 * peak) + 3
    outside_in = _spacings(2 * count, tol)[: count - 1].repeat(2)
    return max(2, int(outside_in.cumsum().searchsorted(2 * peak - 0.5)) + 1)
