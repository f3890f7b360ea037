"""To the top of the nearest hill, by L-BFGS on variables that have no constraint.

Probabilities are the squares of variables, over their sum. Under a power limit alone, the points
are scaled to it inside the objective. Under a peak limit each radius goes through a sine, and the
power is held by a multiplier with a penalty (an augmented Lagrangian).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from dab_core.model import Floats
from dab_core.quadrature import Grid
from dab_core.search.folding import Folded
from dab_core.search.problem import Problem


class Accuracy(NamedTuple):
    grid: Grid
    iterations: int
    least_gain: float  # in nats; an iteration that gains less is the last


ROUGH = Accuracy(Grid(0.75, 5.0, 40, np.float32), 150, 2e-7)  # its rate is good to 1e-4 bit
FINE = Accuracy(Grid(0.5, 6.0, 48), 300, 1e-11)  # and this one's to 1e-6

_PENALTY = 20.0  # in nats, on the square of the relative excess of power
_INSIDE = 0.9995  # of the peak; exactly there, a radius has no gradient
_RAREST = 1e-3  # of the mean probability; rarer points are scaled as if they had this


def climb(problem: Problem, start: Folded, accuracy: Accuracy) -> Folded:
    """The result meets the limits nearly; `Problem.fitted` makes that exact."""
    hill = _Hill(problem, start, accuracy.grid)
    variables = hill.first
    both_may_bind = 1 < problem.peak < math.inf
    options = {
        "maxcor": 20,
        "maxiter": accuracy.iterations // (1 + both_may_bind),
        "maxls": 8,
        "ftol": accuracy.least_gain * len(start.points),
        "gtol": 1e-9,
    }
    for _ in range(4 if both_may_bind else 1):
        found = minimize(hill.loss, variables, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
        variables = found.x
        points, probabilities = hill.placed(variables)
        hill.multiplier = hill.pressure(probabilities @ np.vecdot(points, points))
    return replace(start, points=points / problem.unit, probabilities=probabilities)


class _Hill:
    """The variables are those of the points, then the roots of the probabilities. Lengths are in σ.

    Each is scaled so that the curvature is of one size in all. The loss grows with their number.
    """

    def __init__(self, problem: Problem, start: Folded, grid: Grid) -> None:
        self._problem = problem
        self._start = start
        self._grid = grid
        self._power = problem.unit**2
        self._peak = problem.unit * problem.peak
        self._count = len(start.points)
        self._moves_points = problem.shaping != "probabilistic"
        self._weights = np.sqrt(self._count * start.probabilities + _RAREST)[:, None]
        self._first_rate: float | None = None
        self.multiplier = 0.0

        sizes = np.linalg.norm(start.points, axis=1, keepdims=True)
        scale = problem.unit / math.sqrt(start.probabilities @ sizes[:, 0] ** 2)
        self._geometry = start.points / sizes.max()
        if self._moves_points and problem.peak < math.inf:
            scale = min(scale, max(problem.unit, self._peak / sizes.max()))
            angles = np.arcsin(np.minimum(scale * sizes / self._peak, _INSIDE))
            of_points = self._weights * start.points * (self._peak * angles / (sizes + 1e-300))
        elif self._moves_points:
            of_points = self._weights * start.points * scale
        else:  # one variable: the angle whose sine is the share of the peak that is used
            of_points = np.arcsin([min(scale * sizes.max() / self._peak, _INSIDE)]) * self._count
        self._split = of_points.size
        roots = np.sqrt(self._count * start.probabilities + 1e-6) * 3
        is_shaped = problem.shaping != "geometric"
        self.first = np.concatenate([of_points.ravel(), roots if is_shaped else []])

    def placed(self, variables: Floats) -> tuple[Floats, Floats]:
        """The points and the probabilities."""
        roots = variables[self._split :]
        p = roots**2 / (roots @ roots) if len(roots) else self._start.probabilities
        free = self._free(variables)
        if self._peak == math.inf:
            return free * math.sqrt(self._power / (p @ np.vecdot(free, free))), p
        if not self._moves_points:
            return free * self._peak * math.sin(variables[0] / self._count), p
        angles = np.linalg.norm(free, axis=1, keepdims=True) / self._peak
        return free * np.sinc(angles / np.pi), p

    def pressure(self, power: float) -> float:
        """The multiplier that the penalty amounts to at this power."""
        return max(self.multiplier + _PENALTY * (power / self._power - 1), 0.0)

    def loss(self, variables: Floats) -> tuple[float, Floats]:
        x, p = self.placed(variables)
        rate, shares, forces = self._start.gradient(self._problem, x, p, self._grid)
        energies = np.vecdot(x, x)
        if self._peak == math.inf:
            price = p @ np.vecdot(forces, x) / (2 * self._power)
        else:
            pressure = self.pressure(p @ energies)
            rate -= (pressure**2 - self.multiplier**2) / (2 * _PENALTY)
            price = pressure / self._power
        gradient = np.empty_like(variables)
        slopes = p[:, None] * (forces - 2 * price * x)
        gradient[: self._split] = self._pulled_back(slopes, x, variables).ravel()
        if len(roots := variables[self._split :]):
            net_shares = shares - price * energies
            gradient[self._split :] = 2 * roots * (net_shares - p @ net_shares) / (roots @ roots)
        if self._first_rate is None:  # so that the stopping rule is on the gain, not on a ratio
            self._first_rate = rate
        return self._count * (self._first_rate - rate), -self._count * gradient

    def _free(self, variables: Floats) -> Floats:
        if not self._moves_points:
            return np.asarray(self._geometry)
        return variables[: self._split].reshape(self._count, -1) / self._weights

    def _pulled_back(self, slopes: Floats, x: Floats, variables: Floats) -> Floats:
        """The `slopes` in the points, as slopes in their variables."""
        free = self._free(variables)
        if not self._moves_points:
            if self._peak == math.inf:
                return np.zeros(1)
            growth = self._peak * math.cos(variables[0] / self._count) / self._count
            return np.array([growth * np.vdot(slopes, free)])
        if self._peak == math.inf:
            return slopes * math.sqrt(np.vdot(x, x) / np.vdot(free, free)) / self._weights
        sizes = np.linalg.norm(free, axis=1, keepdims=True) + 1e-300
        outward = free / sizes
        radial = outward * np.vecdot(slopes, outward)[:, None]
        angles = sizes / self._peak
        pulled = radial * np.cos(angles) + (slopes - radial) * np.sinc(angles / np.pi)
        return np.asarray(pulled / self._weights)
