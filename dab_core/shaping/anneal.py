"""Simulated annealing by Langevin dynamics, from one local maximum to a better one.

The force on a point is the gradient of the rate, and the random kicks fall with the temperature.
While it is warm, two neighbours can pass through each other, which swaps their labels, while the
rest give way. So one motion searches the geometry and the labels together, everywhere at once.
"""

import math

import numpy as np

from dab_core.model import Floats
from dab_core.numerics.quadrature import Grid
from dab_core.shaping.folding import Folded, Quadrature
from dab_core.shaping.problem import Problem

# A coarse rule, whose error is still far below the random kicks.
_RULE = Quadrature(Grid(1.0, 4.2, 30, np.float32), 3)
_TIME_STEP = 1.5  # a tenth of the period with which a point swings between its neighbours
_INERTIA = 0.93  # the share of its speed that a point keeps in a step
_COLD = 0.03  # the last temperature, as a share of the first


def anneal(
    problem: Problem, start: Folded, temperature: float, steps: int, rng: np.random.Generator
) -> Folded:
    """Return `start` after `steps` of Langevin dynamics, with its probabilities unchanged.

    `temperature` is the first one, in nats a point. Near 0.1, neighbours change places.
    """
    p = start.probabilities
    x = _within_limits(problem, start.points * problem.unit, p)
    speeds = np.zeros_like(x)
    for heat in np.linspace(temperature, _COLD * temperature, steps):
        forces = start.gradient(problem, x, p, _RULE).forces
        if problem.peak > 1:  # the power binds, so remove the force that only changes the scale
            forces -= x * (p @ np.vecdot(forces, x) / (p @ np.vecdot(x, x)))
        kicks = math.sqrt(heat * (1 - _INERTIA**2)) * rng.standard_normal(x.shape)
        moved = x + _TIME_STEP * (_INERTIA * speeds + _TIME_STEP * forces + kicks)
        moved = _within_limits(problem, moved, p)
        speeds = (moved - x) / _TIME_STEP
        x = moved
    return start.moved(x / problem.unit)


def _within_limits(problem: Problem, x: Floats, p: Floats) -> Floats:
    """Return the points `x`, in σ, scaled to the power and then clipped to the peak."""
    if problem.peak > 1:
        x = x * (problem.unit / math.sqrt(p @ np.vecdot(x, x)))
    if problem.peak < math.inf:
        sizes = np.linalg.norm(x, axis=1, keepdims=True)
        x = x / np.maximum(sizes / (problem.unit * problem.peak), 1)
    return x
