"""The input that the solver holds, and the ways to change its set of points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dab_core.capacity.law import Law, Likelihoods
from dab_core.model import Floats
from dab_core.quadrature import TINY

_NEARBY = np.array([[0], [-1], [1]])
_END_DISTANCE = 2e-3  # a point nearer than this to an end goes there; less on a short span
_MERGE_DISTANCE = 0.02


@dataclass
class Input:
    """Ascending `places` and their `masses`.

    The solver raises the rate plus `barrier` Σ ln p. That costs at most `barrier` a point, and
    keeps a mass from vanishing: the bound needs some output everywhere, however little it carries.
    """

    law: Law
    places: Floats
    masses: Floats
    barrier: float
    likelihoods: Likelihoods  # at the places, a nudge below them and a nudge above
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
    def price(self) -> float:
        """The rate that a unit more of the mean would bring, or 0 if its limit does not bind."""
        weights = self.masses * self.costs
        if (
            self.law.mean is None
            or not weights.any()
            or weights.sum() < -1e-9 * np.abs(weights).sum()
        ):
            return 0.0
        worths = self.divergences - self.rate + self.barrier / self.masses
        return max(float(weights @ worths / (weights @ self.costs)), 0.0)

    @cached_property
    def excesses(self) -> Floats:
        """What more mass at each point would gain. At the top none is above 0."""
        return self.divergences - self.rate - self.price * self.costs

    def reweighted(self, masses: Floats, *, spend_all: bool = False) -> "Input":
        masses = _within_mean(self.law, self.costs, masses, spend_all)
        return replace(self, masses=masses)

    def moved(self, places: Floats, masses: Floats, *, spend_all: bool = False) -> "Input":
        return placed(self.law, places, masses, self.barrier, spend_all=spend_all)

    def without_idle_points(self) -> "Input":
        """Without those that only the barrier holds, and whose outputs others cover."""
        rows = self.likelihoods.masses[0]
        own_shares = self.masses * np.vecdot(rows, rows / self.output)
        is_idle = own_shares < np.minimum(-self.excesses / 4, 0.05)
        is_idle &= self.masses < -self.excesses
        is_idle[0] &= not self.price
        if not is_idle.any():
            return self
        return self.moved(self.places[~is_idle], self.masses[~is_idle])

    def with_points(self, places: Floats, masses: Floats) -> "Input":
        return self.moved(np.append(self.places, places), np.append(self.masses, masses))


def placed(
    law: Law, places: Floats, masses: Floats, barrier: float, *, spend_all: bool = False
) -> Input:
    """The allowed input nearest to points in any order. Those that meet become one."""
    scale = min(law.span, 1)
    order = places.argsort()
    places = places[order]
    masses = masses[order]
    places[places < _END_DISTANCE * scale] = 0
    places[places > law.span - _END_DISTANCE * scale] = law.span
    is_apart = places[1:] - places[:-1] > _MERGE_DISTANCE * scale
    if not is_apart.all():
        clusters = np.append(0, is_apart.cumsum())
        merged = np.bincount(clusters, masses).astype(float)
        centres = np.bincount(clusters, masses * places) / merged
        centres[0] = centres[0] if places[0] else 0
        centres[-1] = centres[-1] if places[-1] < law.span else law.span
        places = centres
        masses = merged
    nearby = places + nudge_of(law) * _NEARBY * ((places > 0) & (places < law.span))
    costs = costs_at(law, nearby)
    masses = _within_mean(law, costs[0], masses, spend_all)
    return Input(law, places, masses, barrier, law.likelihoods(nearby, masses), costs)


def nudge_of(law: Law) -> float:
    """The step of a central difference. It never reaches past an end."""
    return _END_DISTANCE / 2 * min(law.span, 1)


def costs_at(law: Law, places: Floats) -> Floats:
    """x - mean, in units of how far the mean lies above the lowest x. All 0 without a mean."""
    if law.mean is None:
        return 0 * places
    return (law.inputs(places) - law.mean) / (law.mean - law.low)


def _within_mean(law: Law, costs: Floats, masses: Floats, spend_all: bool) -> Floats:
    """`masses`, summing to 1. If they pass the mean, or must `spend_all`, tilted to meet it."""
    masses = masses / masses.sum()
    if law.mean is None or costs[-1] <= 0 or (masses @ costs <= 0 and not spend_all):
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
