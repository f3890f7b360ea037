"""To the nearest local maximum of the rate, by L-BFGS on variables that have no constraint.

The probabilities are pᵢ = rᵢ² / Σ r². The points have one of the `parametrisations`, which holds
the power or the peak exactly. Where it holds the peak, an augmented Lagrangian holds the power:

    maximise  rate - (max(λ + ρe, 0)² - λ²) / 2ρ,    then set λ ← max(λ + ρe, 0) and repeat,

with e the relative excess of power and ρ the penalty.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from dab_core.model import Floats, coordinates
from dab_core.numerics.quadrature import Grid
from dab_core.shaping.folding import Folded, Quadrature
from dab_core.shaping.parametrisations import parametrisation
from dab_core.shaping.problem import Problem


class Accuracy(NamedTuple):
    """How closely a climb approaches its maximum: the quadrature, and when L-BFGS stops."""

    rule: Quadrature
    iterations: int
    least_gain: float  # in nats; an iteration that gains less is the last


# On AWGN their rates are good to 1e-4 and 1e-6 bit.
ROUGH = Accuracy(Quadrature(Grid(0.75, 5.0, 40, np.float32), 4), 150, 2e-7)
FINE = Accuracy(Quadrature(Grid(0.5, 6.0, 48), 6), 300, 1e-11)

_PENALTY = 20.0  # ρ, in nats
_MULTIPLIER_UPDATES = 4


def climb(problem: Problem, start: Folded, accuracy: Accuracy) -> Folded:
    """Return the local maximum of the rate above `start`, with the same labels and symmetry.

    The result meets the limits nearly, and `Problem.fitted` makes that exact.
    """
    objective = _Objective(problem, start, accuracy.rule)
    variables = objective.first
    both_may_bind = 1 < problem.peak < math.inf
    options = {
        "maxcor": 20,
        "maxiter": accuracy.iterations // 2 if both_may_bind else accuracy.iterations,
        "maxls": 8,
        "ftol": accuracy.least_gain * len(start.points),
        "gtol": 1e-9,
    }
    for _ in range(_MULTIPLIER_UPDATES if both_may_bind else 1):
        optimum = minimize(objective.loss, variables, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
        variables = optimum.x
        points, p = objective.input_at(variables)
        objective.multiplier = objective.updated_multiplier(p @ np.vecdot(points, points))
    return replace(start, points=points / problem.unit, probabilities=p)


def rough_rate(problem: Problem, part: Folded) -> float:
    """Return the rate of `part` in nats, once it is fitted to the limits, by the rough rule.

    It ranks designs for far less work than a rating.
    """
    points = coordinates(problem.fitted(part.constellation()))[: len(part.points)]
    return part.gradient(problem, points * problem.unit, part.probabilities, ROUGH.rule).rate


class _Objective:
    """The loss that L-BFGS minimises: the rate that is lost, times the number of points.

    The variables are those of the points, and then the roots r of the probabilities. Each is scaled
    so that the curvature is of one size in all.
    """

    def __init__(self, problem: Problem, start: Folded, rule: Quadrature) -> None:
        self._problem = problem
        self._start = start
        self._rule = rule
        self._power = problem.unit**2
        self._first_rate: float | None = None
        self.multiplier = 0.0
        self._geometry = parametrisation(problem, start)
        of_points = self._geometry.first().ravel()
        self._split = len(of_points)
        roots = np.sqrt(len(start.points) * start.probabilities + 1e-6) * 3
        self.first = np.concatenate([of_points, [] if problem.shaping == "geometric" else roots])

    def input_at(self, variables: Floats) -> tuple[Floats, Floats]:
        """Return the points, in σ, and the probabilities that `variables` stand for."""
        roots = variables[self._split :]
        p = roots**2 / (roots @ roots) if len(roots) else self._start.probabilities
        return self._geometry.points(variables[: self._split], p), p

    def updated_multiplier(self, power: float) -> float:
        """Return the next Lagrange multiplier, max(λ + ρe, 0), for points of this `power`."""
        return max(self.multiplier + _PENALTY * (power / self._power - 1), 0.0)

    def loss(self, variables: Floats) -> tuple[float, Floats]:
        """Return the loss at `variables`, and its gradient."""
        x, p = self.input_at(variables)
        rate, shares, forces = self._start.gradient(self._problem, x, p, self._rule)
        energies = np.vecdot(x, x)
        if self._problem.peak == math.inf:  # rescaling to the power acts as this multiplier
            per_power = p @ np.vecdot(forces, x) / (2 * self._power)
        else:
            updated = self.updated_multiplier(p @ energies)
            rate -= (updated**2 - self.multiplier**2) / (2 * _PENALTY)
            per_power = updated / self._power
        gradient = np.empty_like(variables)
        slopes = p[:, None] * (forces - 2 * per_power * x)
        gradient[: self._split] = self._geometry.chain(slopes, x, variables[: self._split]).ravel()
        roots = variables[self._split :]
        if len(roots):
            net_shares = shares - per_power * energies
            gradient[self._split :] = 2 * roots * (net_shares - p @ net_shares) / (roots @ roots)
        if self._first_rate is None:  # so that the stopping rule is on the gain, not on a ratio
            self._first_rate = rate
        return len(x) * (self._first_rate - rate), -len(x) * gradient
