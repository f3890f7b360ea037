"""The solver's current input, and the ways to change its set of points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from dab_core.capacity.transition import Likelihoods, TransitionDensity
from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY

# The multiples of `difference_step` at which each point is evaluated.
_NEARBY = np.array([[0], [-1], [1]])
_END_DISTANCE = 2e-3  # a point nearer than this to an end goes there, in the density's `unit`
_MERGE_DISTANCE = 0.02  # points nearer than this become one, in the density's `unit`
# Two outputs are the same if mean and spread differ by less than this share of the spread.
_TWINS = 0.02
_RAREST_MOVED = 3e-6  # rarer points stay put, since the barrier would push them off their lattice
# Rounding may explain a mean cost this far over the limit, where the least cost is -1.
_OVERSPEND = 1e-11
_LEAST_ROOM = 1e-3  # unless some point is this far under the limit, the masses alone cannot meet it


@dataclass
class Input:
    """Ascending `coordinates` and their `masses`.

    The `objective` is I + μ Σ ln p, with the log `barrier` μ. That costs at most μ a point, and
    keeps a mass from vanishing: the bound needs some output everywhere, however little it carries.
    An input that cannot be brought within the limit is not `is_allowed`, and must be dropped.
    """

    density: TransitionDensity
    coordinates: Floats
    masses: Floats
    barrier: float
    likelihoods: Likelihoods  # at the coordinates, a `difference_step` below them and one above
    nearby_costs: Floats  # at the same three coordinates

    def __post_init__(self) -> None:
        self.costs: Floats = self.nearby_costs[0]
        first, rows, own_sums = self.likelihoods
        nodes = first[:, None] + np.arange(rows.shape[2])
        terms = self.masses[:, None] * rows[0]
        self.output: Floats = (np.bincount(nodes.ravel(), terms.ravel()) + TINY)[nodes]
        self.nearby_divergences: Floats = own_sums - np.vecdot(rows, np.log(self.output))
        self.divergences: Floats = self.nearby_divergences[0]
        self.rate = float(self.masses @ self.divergences)
        self.objective = self.rate + self.barrier * float(np.log(self.masses).sum())
        self.is_allowed = bool(self.masses @ self.costs <= _OVERSPEND)

    @cached_property
    def is_free(self) -> NDArray[np.bool]:
        """Which points may move."""
        is_inside = (self.coordinates > 0) & (self.coordinates < self.density.span)
        if self.density.has_jump:  # a point at a jump would fall off it
            is_inside &= np.ptp(self.nearby_costs, axis=0) < 0.1
        return is_inside & (self.masses > _RAREST_MOVED) & (not self.density.has_edges)

    @cached_property
    def multiplier(self) -> float:
        """The Lagrange multiplier λ, by least squares on D - I + μ/p = λc. 0 for a slack limit.

        If every point costs just the limit, as ±√power do, it is fitted to D′ = λc′ instead.
        """
        if not self.density.cost or self.masses @ self.costs < -1e-9:
            return 0.0
        gains = self.divergences - self.rate + self.barrier / self.masses
        costs = self.costs
        if costs.min() > -_LEAST_ROOM:
            gains = self.nearby_divergences[2] - self.nearby_divergences[1]
            costs = self.nearby_costs[2] - self.nearby_costs[1]
        weights = self.masses * costs
        return max(float(weights @ gains / (weights @ costs + TINY)), 0.0)

    @cached_property
    def excesses(self) -> Floats:
        """D - I - λc: what more mass at each point would gain. At the optimum none is above 0."""
        return self.divergences - self.rate - self.multiplier * self.costs

    def reweighted(self, masses: Floats, *, spend_all: bool = False) -> "Input":
        """Return the same points with other `masses`, tilted if need be to meet the limit."""
        return replace(self, masses=_within_limit(self.costs, masses, spend_all))

    def moved(self, coordinates: Floats, masses: Floats, *, spend_all: bool = False) -> "Input":
        """Return the `feasible_input` of these points and masses, with the same barrier."""
        return feasible_input(self.density, coordinates, masses, self.barrier, spend_all=spend_all)

    def without_idle_points(self) -> "Input":
        """Return this input less the points that only the barrier holds and that others cover.

        If there are none, the result is this very object.
        """
        rows = self.likelihoods.masses[0]
        own_shares = self.masses * np.vecdot(rows, rows / self.output)
        is_idle = own_shares < np.minimum(-self.excesses / 4, 0.05)
        is_idle &= self.masses < -self.excesses
        is_idle[self.costs.argmin()] &= not self.multiplier
        return self.subset(~is_idle) if is_idle.any() else self

    def without_twins(self) -> "Input":
        """Return this input with each set of twins merged into its cheapest point.

        Twins are points whose outputs have the same mean and spread. They arise where the output
        moves out and comes back. If there are none, the result is this very object.
        """
        first, rows, _ = self.likelihoods
        nodes = first[:, None] + np.arange(rows.shape[2])
        means = np.vecdot(rows[0], nodes)
        spreads = np.sqrt(np.vecdot(rows[0], (nodes - means[:, None]) ** 2))
        distances = np.hypot(means - means[:, None], spreads - spreads[:, None])
        heirs = np.where(distances <= _TWINS * spreads, self.costs, np.inf).argmin(axis=1)
        kept = np.unique(heirs)
        if len(kept) == len(heirs):
            return self
        return self.moved(
            self.coordinates[kept], np.bincount(heirs, self.masses).astype(float)[kept]
        )

    def off_the_ends(self) -> "Input":
        """Return this input with any point at an end moved just inside, where it is free."""
        margin = 5 * _END_DISTANCE * self.density.unit
        return self.moved(self.coordinates.clip(margin, self.density.span - margin), self.masses)

    def subset(self, is_kept: NDArray[np.bool]) -> "Input":
        return self.moved(self.coordinates[is_kept], self.masses[is_kept])

    def resampled(self, count: int) -> "Input":
        """Return an input of `count` points that are spaced and weighted as these are."""
        ranks = np.linspace(0, len(self.masses) - 1, count)
        present_ranks = np.arange(len(self.masses))
        coordinates = np.interp(ranks, present_ranks, self.coordinates)
        return self.moved(coordinates, np.interp(ranks, present_ranks, self.masses))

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
    """Return the allowed input nearest to the points `u`, which may be in any order.

    Points that meet become one. With `spend_all` the mean cost is raised to its limit too.

    On a symmetric channel each point shares its mass with its mirror image. The MI is concave, so
    that never lowers it.

    If the limit cannot be met, the result is not `is_allowed`. `barrier` is the μ of `Input`.
    """
    if density.is_symmetric:
        u = np.append(u, density.span - u)
        masses = np.tile(masses, 2)
    if density.cost:
        u = _within_reach_of_the_limit(density, u.clip(0, density.span), masses / masses.sum())
    u, masses = _sorted_and_merged(density, u, masses)
    nearby = u + difference_step(density) * _NEARBY * ((u > 0) & (u < density.span))
    costs = density.costs(nearby)
    masses = _within_limit(costs[0], masses, spend_all)
    return Input(density, u, masses, barrier, density.likelihoods(nearby, masses), costs)


def _sorted_and_merged(
    density: TransitionDensity, u: Floats, masses: Floats
) -> tuple[Floats, Floats]:
    """Return the points in ascending order and their masses, with points that meet made one.

    A point near an end of the range goes there, and so does any cluster that holds it.
    """
    scale = density.unit
    order = u.argsort()
    u = u[order]
    masses = masses[order]
    u[u < _END_DISTANCE * scale] = 0
    u[u > density.span - _END_DISTANCE * scale] = density.span
    is_apart = u[1:] - u[:-1] > _MERGE_DISTANCE * scale
    if is_apart.all():
        return u, masses
    clusters = np.append(0, is_apart.cumsum())
    merged = np.bincount(clusters, masses).astype(float)
    centres = np.bincount(clusters, masses * u) / merged
    if u[0] == 0:
        centres[0] = 0
    if u[-1] == density.span:
        centres[-1] = density.span
    return centres, merged


def difference_step(density: TransitionDensity) -> float:
    """Return the step in u of a central difference, which never reaches past an end."""
    return _END_DISTANCE / 2 * density.unit


def _within_reach_of_the_limit(density: TransitionDensity, u: Floats, masses: Floats) -> Floats:
    """Return `u`, drawn toward the cheapest input if no tilt of the masses could meet the limit."""

    def drawn(share: float) -> Floats:
        return density.cheapest + share * (u - density.cheapest)

    costs = density.costs(u)
    if costs.min() <= -_LEAST_ROOM or masses @ costs <= 0:
        return u
    share = brentq(lambda t: float(masses @ density.costs(drawn(t))) + 1e-12, 0, 1, xtol=1e-16)
    return drawn(share)


def _within_limit(costs: Floats, masses: Floats, spend_all: bool) -> Floats:
    """Return `masses` normalised, and tilted to meet the limit if they pass it or `spend_all`."""
    masses = masses / masses.sum()
    if costs.max() <= 0 or costs.min() >= 0 or (masses @ costs <= 0 and not spend_all):
        return np.asarray(masses)
    tilt = np.minimum(costs, 10)  # so that far, rare points change no faster than the rest
    for _ in range(200):  # Newton's method on the logarithm of the mean cost
        spent = masses @ (costs + 1)
        if abs(spent - 1) < 1e-15:
            break
        slope = (masses * (costs + 1)) @ (tilt - masses @ tilt) / spent
        masses = masses * np.exp(-tilt * np.clip(np.log(spent) / (slope + TINY), -0.5, 0.5))
        masses = np.maximum(masses / masses.sum(), 1e-100)
    over, under = masses @ costs.clip(min=0), masses @ -costs.clip(max=0)
    if over - under > _OVERSPEND:  # the tilt is slow if the likely points cost nearly the limit
        masses = np.where(costs > 0, masses * (under / over), masses)
        masses /= masses.sum()
    return np.asarray(masses)
