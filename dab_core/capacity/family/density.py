"""A family as the solver sees it.

The ascent uses one rule for all of its points, which for a smooth family is the survey's. The bound
never relies on that: each D(x) is an adaptive integral, whose error estimate is added to the upper
bound and taken from the rate.
"""

from collections.abc import Callable
from copy import copy
from typing import Any, Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from dab_core.capacity.cost import Cost, mean_cost
from dab_core.capacity.family.coordinate import coordinate_table
from dab_core.capacity.family.distributions import Family
from dab_core.capacity.family.rules import Indices, Integrals, Rule
from dab_core.capacity.family.survey import COARSE_STEPS, Survey
from dab_core.capacity.transition import Budget, Curve, Likelihoods, TransitionDensity
from dab_core.model import Floats

# So many products in a Hessian count as one evaluation of the density.
_PRODUCTS_PER_EVALUATION = 50
_AT_ONCE = 500_000  # the most evaluations of the density in one call


class FamilyDensity(TransitionDensity):
    """The transition density of a user's `function` from x to a distribution."""

    least_samples = 129
    infinite = 1e4

    def __init__(
        self, function: Callable[[Floats], Any], low: float, high: float, cost: Cost | None
    ) -> None:
        self.low = low
        self.high = high
        self.cost = cost
        self._family = Family(function, np.linspace(low, high, COARSE_STEPS + 1))
        self._survey = Survey(self._family, low, high)
        self.is_smooth = self._survey.is_smooth
        self.has_edges = self._survey.has_edges
        x, coordinates = coordinate_table(self._family, self._survey)
        self.span = float(coordinates[-1])
        self._inputs = PchipInterpolator(coordinates, x)
        self.survey = self.coordinates(self._survey.even)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. One of release 1.1 has a mean for a cost, and is surveyed again."""
        if "mean" in state:
            low, high = state["low"], state["high"]
            state = vars(FamilyDensity(state["_family"], low, high, mean_cost(state["mean"], low)))
        vars(self).update(state)

    def charged_to(self, budget: Budget) -> Self:
        density = super().charged_to(budget)
        density._family = copy(self._family)
        density._family.budget = budget
        return density

    def inputs(self, coordinates: Floats) -> Floats:
        x = self._interpolated(coordinates)
        if self.cost:  # at a jump or a cusp, the next float costs measurably more
            return np.where(coordinates == self.cheapest, self.cost.cheapest, x)
        return x

    def _interpolated(self, coordinates: Floats) -> Floats:
        inside = np.asarray(self._inputs(coordinates)).clip(self.low, self.high)
        return np.where(coordinates < self.span, inside, self.high)

    def coordinates(self, inputs: Floats) -> Floats:
        """Return the coordinate u of each input x, by bisection on the map from u to x."""
        below = np.zeros_like(inputs)
        for halving in range(1, 56):
            middle = below + self.span / 2**halving
            below = np.where(self._interpolated(middle) <= inputs, middle, below)
        return np.where(inputs > self.low, below, 0)

    def likelihoods(self, coordinates: Floats, probabilities: Floats) -> Likelihoods:
        """Return the masses that each of `coordinates` puts on the nodes of one shared rule.

        Unless the family is smooth, that rule is first cut to suit these points. With edges the
        points never move, so only the first row of `coordinates` is evaluated.
        """
        x = self.inputs(coordinates[:1] if self.has_edges else coordinates)
        rule = self._survey.rule
        if not self.is_smooth:
            rule = rule.cut_at(self._survey.kinks(self._family, x.ravel()).ravel())
            output = _Output(self._family, x[0], probabilities)
            rule = rule.cut_at(self._divergences(rule, output, x[0]).cuts)
        first, y, log_weights = _banded(rule, self._survey.windows(x[0]))
        self.budget.work += y.size * len(y) // _PRODUCTS_PER_EVALUATION
        logs = np.stack([self._family.log_densities(row, y) + log_weights for row in x])
        logs -= logs.max(axis=2, keepdims=True)
        logs -= np.log(np.exp(logs).sum(axis=2, keepdims=True))
        masses = np.exp(logs)
        own_sums = np.broadcast_to(np.vecdot(masses, logs), coordinates.shape)
        return Likelihoods(first, np.broadcast_to(masses, (*own_sums.shape, y.shape[1])), own_sums)

    def curve(self, coordinates: Floats, probabilities: Floats) -> Curve:
        """Return the function that gives D and its error estimate anywhere, by adaptive rules."""
        points = self.inputs(coordinates)
        rule = self._survey.rule
        if not self.is_smooth:
            rule = rule.cut_at(self._survey.kinks(self._family, points).ravel())
        output = _Output(self._family, points, probabilities)

        def divergences(u: Floats) -> tuple[Floats, Floats]:
            if not len(u):
                return u, u
            (sums, values), errors, _ = self._divergences(rule, output, self.inputs(u))
            # Mass that the rule has missed counts as if it lay where the ratio is large.
            return values, errors + rule.rounding + 50 * np.abs(sums - 1)

        return divergences

    def lattice(self, count: int, tol: float) -> Floats:
        """Return coordinates to start from, which differ from the usual if the noise has edges.

        They are then two chains, one from either end of the range, in which each input's output
        begins where the last one's ends. For uniform noise those are the points of the optimum.
        Outputs with no end, as under exponential noise, give an even lattice of `count` points.
        """
        if not self.has_edges:
            return super().lattice(count, tol)
        x = self._survey.x
        starts, ends = self._survey.edges[:, 0].min(axis=0), self._survey.edges[:, 1].max(axis=0)
        if np.isinf([starts, ends]).any():
            return self.coordinates(np.linspace(self.low, self.high, count))
        if starts[0] > starts[-1]:
            starts, ends = -ends, -starts
        upward, downward = _chain(x, starts, ends), -_chain(-x[::-1], -ends[::-1], -starts[::-1])
        return self.coordinates(np.append(upward, downward))

    def _divergences(self, rule: Rule, output: "_Output", x: Floats) -> Integrals:
        """Return ∫ p(y|x) dy and D(x) for each x, and refuse the family if the first is not 1."""

        def terms(owners: Indices, y: Floats) -> Floats:
            logs = self._family.log_densities(x[owners], y)
            densities = np.exp(logs)
            has_mass = densities.any(axis=1)
            if has_mass.any():
                logs[has_mass] -= output.logs(y[has_mass])
            return np.stack([densities, densities * logs])

        kinks = self._survey.kinks(self._family, x)
        integrals = rule.integrals(
            terms, self._survey.windows(x), kinks, is_rough=self.budget.is_spent
        )
        self._survey.check_sums(x, integrals)
        return integrals


class _Output:
    """The log output density ln f(y) of a PMF, cached by panel, since integrals share panels."""

    def __init__(self, family: Family, points: Floats, probabilities: Floats) -> None:
        self._family = family
        self._points = points
        self._probabilities = probabilities
        self._known: dict[complex, Floats] = {}  # by a panel's first node and its last

    def logs(self, y: Floats) -> Floats:
        """Return ln f at the nodes `y`, which are given as [panel, node]."""
        keys, places, inverse = np.unique(
            y[:, 0] + 1j * y[:, -1], return_index=True, return_inverse=True
        )
        new = np.flatnonzero([key not in self._known for key in keys.tolist()])
        at_once = _AT_ONCE // (len(self._points) * y.shape[1]) + 1
        for start in range(0, len(new), at_once):
            block = new[start : start + at_once]
            logs = self._family.log_densities(self._points, y[places[block]].reshape(1, -1))
            top = logs.max(axis=0)
            mixed = top + np.log(self._probabilities @ np.exp(logs - top))
            self._known.update(
                zip(keys[block].tolist(), mixed.reshape(len(block), -1), strict=True)
            )
        return np.array([self._known[key] for key in keys.tolist()])[inverse]


def _banded(rule: Rule, windows: Floats) -> tuple[Indices, Floats, Floats]:
    """Return, for each point, the index of its first node, its nodes, and their log weights.

    A banded Hessian needs windows of one width whose starts ascend. So they are widened, and the
    nodes of an output that falls with x are taken from the top.
    """
    nodes, log_weights = rule.nodes()
    first, stop = rule.panels_of(windows)
    if first[0] > first[-1]:
        nodes, log_weights = nodes[::-1], log_weights[::-1]
        first, stop = len(nodes) - stop, len(nodes) - first
    first = np.minimum.accumulate(first[::-1])[::-1]
    width = (stop - first).max()
    first = first.clip(max=len(nodes) - width) * nodes.shape[1]
    numbers = first[:, None] + np.arange(width * nodes.shape[1])
    return first, nodes.ravel()[numbers], log_weights.ravel()[numbers]


def _chain(x: Floats, starts: Floats, ends: Floats) -> Floats:
    """Return inputs from `x[0]` on, where each one's output starts at the end of the last one's.

    `starts` and `ends` are the edges of the output at each `x`. Unless `starts` rises, the chain is
    `x[0]` alone.
    """
    chain = [x[0]]
    if (np.diff(starts) > 0).all():
        end = np.interp(x[0], x, ends)
        while end < starts[-1]:
            chain.append(np.interp(end, starts, x))
            end = np.interp(chain[-1], x, ends)
    return np.array(chain)
