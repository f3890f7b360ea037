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

_GRID_STEP = 0.25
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
    """For each of some points, at each of some nearby coordinates, on that point's window of nodes.

    With f the output's mass on each node, D = `own` - Σ `masses` ln f.
    """

    first: NDArray[np.intp]  # [point]: the node at which its window begins
    masses: Floats  # [coordinate, point, node]
    own: Floats  # [coordinate, point]


class TransitionDensity(ABC):
    """p(y|x), for an X between `low` and `high`, whose mean `cost` may be limited."""

    low: float
    high: float
    span: float
    cost: Cost | None = None
    is_symmetric = False  # whether u → span - u mirrors the output, and keeps the cost
    is_smooth = True  # in y. With a kink or an edge, an optimum has many points to a width
    has_edges = False  # where p(y|x) jumps. The MI then has kinks in the points, which stay put
    has_rare_centre = False  # where D(x) peaks, unless the masses are levelled
    budget = (
        Budget()
    )  # of the solve that this copy is for. Only a family is slow enough to spend it
    infinite = 1e20  # a D(x) above this stands for one that is infinite
    least_samples = 25  # of D(x), before its maxima are refined
    survey: Floats = np.zeros(0)  # more coordinates at which D(x) is sampled, for a bound to report

    @abstractmethod
    def inputs(self, coordinates: Floats) -> Floats:
        """x at each u."""

    @abstractmethod
    def coordinates(self, inputs: Floats) -> Floats:
        """u at each x."""

    @abstractmethod
    def likelihoods(self, coordinates: Floats, probabilities: Floats) -> Likelihoods:
        """The first row of `coordinates` has the points, ascending. Other rows lie very near it."""

    @abstractmethod
    def curve(self, coordinates: Floats, probabilities: Floats) -> Curve:
        """D anywhere, for the input with these points."""

    def check_range(self, inputs: Floats) -> None:
        if len(outside := inputs[(inputs < self.low) | (inputs > self.high)]):
            raise argument_error(
                "points", f"must be {Interval(self.low, self.high)}, not {outside[0]:g}"
            )

    def in_bits(self, nats: float) -> float:
        return nats / LN2 if nats < self.infinite else math.inf

    def costs(self, coordinates: Floats) -> Floats:
        """The cost over its limit at each u, which is -1 at the least. All 0 without a cost."""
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
        """About `count` coordinates to start from: as the optimum lies under Gaussian noise."""
        points = amplitude_start(1, count, tol).unfold(1).points
        return (points + 1) / 2 * self.span

    def charged_to(self, budget: Budget) -> Self:
        """A copy whose work counts against `budget`."""
        density = copy(self)
        density.budget = budget
        return density

    def with_free_points(self) -> Self:
        """A copy on which neither symmetry nor an edge holds a point in place."""
        density = copy(self)
        density.is_symmetric = density.has_edges = False
        return density

    @property
    def unit(self) -> float:
        """The scale of the least distances between points. Near an edge the least of them count."""
        return min(self.span, 1) * (1e-5 if self.has_edges else 1)

    def lattice_count(self, tol: float) -> int:
        """About the most points with which a `lattice` still misses a gap of `tol` bits."""
        return guess_ac_cardinality(self.span / 2, tol)

    @cached_property
    def grid(self) -> Floats:
        """Coordinates near enough together to show every local maximum of D."""
        count = max(math.ceil(self.span / _GRID_STEP) + 1, self.least_samples)
        even = np.linspace(0, self.span, count)
        if 0 < self.cheapest < self.span:  # the bound needs a sample that is within the limit
            even[1 + np.abs(even[1:-1] - self.cheapest).argmin()] = self.cheapest
        return even
