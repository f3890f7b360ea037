"""A check on the symmetry that `solve_pc` assumes, by a method that assumes none."""

import numpy as np

from dab_core.model import Constellation, Rating
from dab_core.shaping import trials
from dab_core.shaping.climb import FINE
from dab_core.shaping.problem import checked_problem


def from_asymmetric_start(snr_db: float, cardinality: int, seed: int) -> Rating:
    """The local maximum of MI in 1D above a random start, with every point and probability free.

    The start has uneven spacings and uneven probabilities, and lies off centre.
    """
    chance = np.random.default_rng([seed, cardinality])
    points = chance.uniform(0.3, 1.7, cardinality).cumsum()
    points -= points.mean() + chance.uniform(0.05, 0.2) * np.ptp(points)
    start = Constellation(points, chance.dirichlet(np.full(cardinality, 4)))
    return trials.climbed(checked_problem(snr_db, cardinality, 1, "joint", "symbol"), start, FINE)
