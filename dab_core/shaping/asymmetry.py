"""A check on the symmetry that `solve_pc` assumes, by a method that assumes none."""

import numpy as np

from dab_core.model import Constellation, Rating
from dab_core.shaping import trials
from dab_core.shaping.climb import FINE
from dab_core.shaping.problem import checked_problem


def from_asymmetric_start(snr_db: float, cardinality: int, seed: int) -> Rating:
    """Return the local maximum of the MI in 1D above a random start, with no symmetry imposed.

    The start has uneven spacings and uneven probabilities, and lies off centre.
    """
    rng = np.random.default_rng([seed, cardinality])
    points = rng.uniform(0.3, 1.7, cardinality).cumsum()
    points -= points.mean() + rng.uniform(0.05, 0.2) * np.ptp(points)
    start = Constellation(points, rng.dirichlet(np.full(cardinality, 4)))
    return trials.climbed(checked_problem(snr_db, cardinality, 1, "joint", "symbol"), start, FINE)
