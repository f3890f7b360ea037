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

_PRODUCTS_PER_EVALUATION = 50  # the Hessians that follow count as work too
_AT_ONCE = 500_000  # evaluations of the density


class FamilyDensity(TransitionDensity):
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
        """What release 1.1 pickled has a mean in place of a cost, and is surveyed again."""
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
        below = np.zeros_like(inputs)
        for halving in range(1, 56):
            middle = below + self.span / 2**halving
            below = np.where(self._interpolated(middle) <= inputs, middle, below)
        return np.where(inputs > self.low, below, 0)

    def likelihoods(self, coordinates: Floats, probabilities: Floats) -> Likelihoods:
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
        own = np.broadcast_to(np.vecdot(masses, logs), coordinates.shape)
        return Likelihoods(first, np.broadcast_to(masses, (*own.shape, y.shape[1])), own)

    def curve(self, coordinates: Floats, probabilities: Floats) -> Curve:
        points = self.inputs(coordinates)
        rule = self._survey.rule
        if not self.is_smooth:
            rule = rule.cut_at(self._survey.kinks(self._family, points).ravel())
        output = _Output(self._family, points, probabilities)

        def divergences(at: Floats) -> tuple[Floats, Floats]:
            if not len(at):
                return at, at
            (sums, values), errors, _ = self._divergences(rule, output, self.inputs(at))
            # Mass that the rule has missed counts as if it lay where the ratio is large.
            return values, errors + rule.rounding + 50 * np.abs(sums - 1)

        return divergences

    def lattice(self, count: int, tol: float) -> Floats:
        """With edges: from either end, each input whose output begins where the last one's ends.

        For uniform noise those are the points of the optimum. Outputs with no end, as under
        exponential noise, give an even lattice.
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
        """∫ p(y|x) dy and D(x), once the first is known to be 1."""

        def terms(owners: Indices, y: Floats) -> Floats:
            logs = self._family.log_densities(x[owners], y)
            densities = np.exp(logs)
            has_mass = densities.any(axis=1)
            if has_mass.any():
                logs[has_mass] -= output.logs(y[has_mass])
            return np.stack([densities, densities * logs])

        kinks = self._survey.kinks(self._family, x)
        found = rule.integrals(terms, self._survey.windows(x), kinks, is_rough=self.budget.is_spent)
        self._survey.check_sums(x, found)
        return found


class _Output:
    """ln f(y) of an input. Most integrals share their panels, so each panel is computed once."""

    def __init__(self, family: Family, points: Floats, probabilities: Floats) -> None:
        self._family = family
        self._points = points
        self._probabilities = probabilities
        self._known: dict[complex, Floats] = {}  # by a panel's first node and its last

    def logs(self, y: Floats) -> Floats:
        """For `y` as [panel, node]."""
        keys, places, inverse = np.unique(y[:, 0] + 1j * y[:, -1], True, True)
        new = np.flatnonzero([key not in self._known for key in keys.tolist()])
        at_once = _AT_ONCE // (len(self._points) * y.shape[1]) + 1
        for start in range(0, len(new), at_once):
            some = new[start : start + at_once]
            logs = self._family.log_densities(self._points, y[places[some]].reshape(1, -1))
            top = logs.max(axis=0)
            mixed = top + np.log(self._probabilities @ np.exp(logs - top))
            self._known.update(zip(keys[some].tolist(), mixed.reshape(len(some), -1), strict=True))
        return np.array([self._known[key] for key in keys.tolist()])[inverse]


def _banded(rule: Rule, windows: Floats) -> tuple[Indices, Floats, Floats]:
    """For each point, the number of its first node, then its nodes and their log weights.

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
    """The first x, and if `starts` rises, each next whose output starts where the last's `ends`."""
    chain = [x[0]]
    is_rising = (np.diff(starts) > 0).all()
    while is_rising and (end := np.interp(chain[-1], x, ends)) < starts[-1]:
        chain.append(np.interp(end, starts, x))
    return np.array(chain)
