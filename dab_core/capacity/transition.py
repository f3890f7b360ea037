"""A channel as the solver sees it: its transition density p(y|x). Everything is in nats.

An input x has a *variance-stabilised coordinate* u from 0 to `span`, in which the noise has a width
of about 1 everywhere: 2√x for a Poisson count. Optima are then nearly lattices, and only near
neighbours overlap. The output is a finite set of *nodes*: its own values if it is discrete, or
else those of a quadrature rule.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.awgn.solvers import amplitude_start, guess_ac_cardinality
from dab_core.capacity.cost import Cost
from dab_core.limits import Interval, argument_error
from dab_core.model import LN2, Floats

# From coordinates to D there, and to an estimate of its quadrature error.
Curve: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]

_GRID_STEP = 0.25  # between the first samples of D, in widths of the noise
# Evaluations of a user's density in one solve: about ten seconds for most of SciPy's.
_MOST_WORK = 100_000_000


@dataclass
class Budget:
    """The `work` of one solve, in evaluations of a user's density. Once spent, the solve ends."""

    work: int = 0
    is_extended: bool = False

    @property
    def is_spent(self) -> bool:
        return self.work > _MOST_WORK * (4 if self.is_extended else 1)


class Likelihoods(NamedTuple):
    """The masses W(k|x) of some points on their windows of nodes, and at coordinates near them.

    With f the output's mass on each node, D = `own_sums` - Σ `masses` ln f.
    """

    first: NDArray[np.intp]  # [point]: the node at which its window begins
    masses: Floats  # [coordinate, point, node]
    own_sums: Floats  # [coordinate, point]: the part of D that does not depend on f


class TransitionDensity(ABC):
    """p(y|x), for an X between `low` and `high`, whose mean `cost` may be limited."""

    low: float
    high: float
    span: float
    cost: Cost | None = None
    is_symmetric = False  # whether u → span - u mirrors the output, and keeps the cost
    # Whether p(y|x) is smooth in y. With a kink or an edge, an optimum has many points to a width.
    is_smooth = True
    # Whether p(y|x) jumps. The MI then has kinks in the points, so they are not moved.
    has_edges = False
    # Whether D(x) peaks at a rare centre point unless the masses are levelled, as for rings.
    has_rare_centre = False
    # The budget of the solve that this copy is for. Only a family is slow enough to spend it.
    budget = Budget()
    infinite = 1e20  # a D(x) above this stands for one that is infinite
    least_samples = 25  # the fewest samples of D(x) before its maxima are refined
    # More coordinates at which D(x) is sampled before a bound is reported.
    survey: Floats = np.zeros(0)

    @abstractmethod
    def inputs(self, coordinates: Floats) -> Floats:
        """Return the input x at each coordinate u."""

    @abstractmethod
    def coordinates(self, inputs: Floats) -> Floats:
        """Return the coordinate u of each input x."""

    @abstractmethod
    def likelihoods(self, coordinates: Floats, probabilities: Floats) -> Likelihoods:
        """Return the masses that each of `coordinates` puts on its window of nodes.

        The first row of `coordinates` has the points, ascending. Other rows lie very near it.
        """

    @abstractmethod
    def curve(self, coordinates: Floats, probabilities: Floats) -> Curve:
        """Return the function that gives D and its error estimate anywhere, for this PMF."""

    def check_range(self, inputs: Floats) -> None:
        outside = inputs[(inputs < self.low) | (inputs > self.high)]
        if len(outside):
            raise argument_error(
                "points", f"must be {Interval(self.low, self.high)}, not {outside[0]:g}"
            )

    def in_bits(self, nats: float) -> float:
        return nats / LN2 if nats < self.infinite else math.inf

    def costs(self, coordinates: Floats) -> Floats:
        """Return the cost over its limit at each u, scaled to -1 at the least, or 0 if no cost."""
        return self.cost.excess(self.inputs(coordinates)) if self.cost else 0 * coordinates

    @property
    def has_jump(self) -> bool:
        """Whether the cost is not continuous."""
        return self.cost is not None and self.cost.jump is not None

    @cached_property
    def cheapest(self) -> float:
        """The coordinate of the least cost."""
        return float(self.coordinates(np.array([self.cost.cheapest]))[0]) if self.cost else 0.0

    def lattice(self, count: int, tol: float) -> Floats:
        """Return about `count` coordinates to start from, spaced as the AC optimum on AWGN is."""
        points = amplitude_start(1, count, tol).unfold(1).points
        return (points + 1) / 2 * self.span

    def charged_to(self, budget: Budget) -> Self:
        """Return a copy whose work counts against `budget`."""
        density = copy(self)
        density.budget = budget
        return density

    def with_free_points(self) -> Self:
        """Return a copy that holds no point in place, for symmetry or for a jump in p(y|x)."""
        density = copy(self)
        density.is_symmetric = density.has_edges = False
        return density

    @property
    def unit(self) -> float:
        """The length in u by which the distances for merging and differencing are scaled.

        It is 1 unless the span is shorter, and tiny for noise with edges, where any shift matters.
        """
        return min(self.span, 1) * (1e-5 if self.has_edges else 1)

    def lattice_count(self, tol: float) -> int:
        """Return about the most points with which a `lattice` still misses a gap of `tol` bits."""
        return guess_ac_cardinality(self.span / 2, tol)

    @cached_property
    def grid(self) -> Floats:
        """Coordinates near enough together to show every local maximum of D."""
        count = max(math.ceil(self.span / _GRID_STEP) + 1, self.least_samples)
        even = np.linspace(0, self.span, count)
        if 0 < self.cheapest < self.span:  # the bound needs a sample that is within the limit
            even[1 + np.abs(even[1:-1] - self.cheapest).argmin()] = self.cheapest
        return even
