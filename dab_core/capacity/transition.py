"""A channel as the solver sees it: its transition density p(y|x). Everything is in nats.

An input x has a *variance-stabilised coordinate* u from 0 to `span`, in which the noise has a width
of about 1 everywhere: 2√x for a Poisson count. Optima are then nearly lattices, and only near
neighbours overlap. The output is a finite set of *nodes*: its own values if it is discrete, or
else those of a quadrature rule.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.awgn.solvers import amplitude_start, guess_ac_cardinality
from dab_core.model import Floats

# From coordinates to D there, and to an estimate of its quadrature error.
Curve: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]

_GRID_STEP = 0.25


class Likelihoods(NamedTuple):
    """For each of some points, at each of some nearby coordinates, on that point's window of nodes.

    With f the output's mass on each node, D = `own` - Σ `masses` ln f.
    """

    first: NDArray[np.intp]  # [point]: the node at which its window begins
    masses: Floats  # [coordinate, point, node]
    own: Floats  # [coordinate, point]


class TransitionDensity(ABC):
    """p(y|x), for an X between `low` and `high`, whose mean may be limited."""

    low: float
    high: float
    mean: float | None
    span: float
    infinite = math.inf  # a D(x) above this stands for one that is infinite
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

    def lattice(self, count: int, tol: float) -> Floats:
        """About `count` coordinates to start from: as the optimum lies under Gaussian noise."""
        points = amplitude_start(1, count, tol).unfold(1).points
        return (points + 1) / 2 * self.span

    @property
    def is_spent(self) -> bool:
        """Whether the solve has had all the work that it may, and is to end as it stands."""
        return False

    def lattice_count(self, tol: float) -> int:
        """About the most points with which a `lattice` still misses a gap of `tol` bits."""
        return guess_ac_cardinality(self.span / 2, tol)

    @cached_property
    def grid(self) -> Floats:
        """Coordinates near enough together to show every local maximum of D."""
        count = max(math.ceil(self.span / _GRID_STEP) + 1, self.least_samples)
        return np.linspace(0, self.span, count)
