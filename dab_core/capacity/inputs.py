"""The solver's current input, and the ways to change its set of points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dab_core.capacity.transition import Likelihoods, TransitionDensity
from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY

_NEARBY = np.array([[0], [-1], [1]])
_END_DISTANCE = 2e-3  # a point nearer than this to an end goes there; less on a short span
_MERGE_DISTANCE = 0.02


@dataclass
class Input:
    """Ascending `coordinates` and their `masses`.

    The `objective` is I + μ Σ ln p, with the log `barrier` μ. That costs at most μ a point, and
    keeps a mass from vanishing: the bound needs some output everywhere, however little it carries.
    """

    density: TransitionDensity
    coordinates: Floats
    masses: Floats
    barrier: float
    likelihoods: Likelihoods  # at the coordinates, a `difference_step` below them and one above
    nearby_costs: Floats  # likewise

    def __post_init__(self) -> None:
        self.costs: Floats = self.nearby_costs[0]
        first, rows, own = self.likelihoods
        nodes = first[:, None] + np.arange(rows.shape[2])
        terms = self.masses[:, None] * rows[0]
        self.output: Floats = (np.bincount(nodes.ravel(), terms.ravel()) + TINY)[nodes]
        self.nearby_divergences: Floats = own - np.vecdot(rows, np.log(self.output))
        self.divergences: Floats = self.nearby_divergences[0]
        self.rate = float(self.masses @ self.divergences)
        self.objective = self.rate + self.barrier * float(np.log(self.masses).sum())

    @cached_property
    def multiplier(self) -> float:
        """The Lagrange multiplier λ, by least squares on D - I + μ/p = λc. 0 for a slack limit."""
        weights = self.masses * self.costs
        if not weights.any() or weights.sum() < -1e-9 * np.abs(weights).sum():
            return 0.0
        gains = self.divergences - self.rate + self.barrier / self.masses
        return max(float(weights @ gains / (weights @ self.costs)), 0.0)

    @cached_property
    def excesses(self) -> Floats:
        """D - I - λc: what more mass at each point would gain. At the optimum none is above 0."""
        return self.divergences - self.rate - self.multiplier * self.costs

    def reweighted(self, masses: Floats, *, spend_all: bool = False) -> "Input":
        return replace(self, masses=_within_mean(self.costs, masses, spend_all))

    def moved(self, coordinates: Floats, masses: Floats, *, spend_all: bool = False) -> "Input":
        return feasible_input(self.density, coordinates, masses, self.barrier, spend_all=spend_all)

    def without_idle_points(self) -> "Input":
        """Without those that only the barrier holds, and whose outputs others cover."""
        rows = self.likelihoods.masses[0]
        own_shares = self.masses * np.vecdot(rows, rows / self.output)
        is_idle = own_shares < np.minimum(-self.excesses / 4, 0.05)
        is_idle &= self.masses < -self.excesses
        is_idle[0] &= not self.multiplier
        return self.subset(~is_idle) if is_idle.any() else self

    def subset(self, is_kept: NDArray[np.bool]) -> "Input":
        return self.moved(self.coordinates[is_kept], self.masses[is_kept])

    def with_points(self, coordinates: Floats, masses: Floats) -> "Input":
        return self.moved(np.append(self.coordinates, coordinates), np.append(self.masses, masses))


def feasible_input(
    density: TransitionDensity,
    u: Floats,
    masses: Floats,
    barrier: float,
    *,
    spend_all: bool = False,
) -> Input:
    """The allowed input nearest to points `u` in any order. Those that meet become one."""
    scale = min(density.span, 1)
    order = u.argsort()
    u = u[order]
    masses = masses[order]
    u[u < _END_DISTANCE * scale] = 0
    u[u > density.span - _END_DISTANCE * scale] = density.span
    is_apart = u[1:] - u[:-1] > _MERGE_DISTANCE * scale
    if not is_apart.all():
        clusters = np.append(0, is_apart.cumsum())
        merged = np.bincount(clusters, masses).astype(float)
        centres = np.bincount(clusters, masses * u) / merged
        centres[0] = centres[0] if u[0] else 0
        centres[-1] = centres[-1] if u[-1] < density.span else density.span
        u = centres
        masses = merged
    nearby = u + difference_step(density) * _NEARBY * ((u > 0) & (u < density.span))
    costs = costs_at(density, nearby)
    masses = _within_mean(costs[0], masses, spend_all)
    return Input(density, u, masses, barrier, density.likelihoods(nearby, masses), costs)


def difference_step(density: TransitionDensity) -> float:
    """The step of a central difference. It never reaches past an end."""
    return _END_DISTANCE / 2 * min(density.span, 1)


def costs_at(density: TransitionDensity, u: Floats) -> Floats:
    """x - mean, in units of how far the mean lies above the lowest x. All 0 without a mean."""
    if density.mean is None:
        return 0 * u
    return (density.inputs(u) - density.mean) / (density.mean - density.low)


def _within_mean(costs: Floats, masses: Floats, spend_all: bool) -> Floats:
    """`masses`, summing to 1. If they pass the mean, or must `spend_all`, tilted to meet it."""
    masses = masses / masses.sum()
    if costs[-1] <= 0 or (masses @ costs <= 0 and not spend_all):
        return np.asarray(masses)
    tilt = np.minimum(costs, 10)  # so that far, rare points change no faster than the rest
    for _ in range(200):  # Newton's method on the logarithm of the mean
        spent = masses @ (costs + 1)
        if abs(spent - 1) < 1e-15:
            break
        slope = (masses * (costs + 1)) @ (tilt - masses @ tilt) / spent
        masses = masses * np.exp(-tilt * np.clip(np.log(spent) / (slope + TINY), -0.5, 0.5))
        masses = np.maximum(masses / masses.sum(), 1e-100)
    return np.asarray(masses)
