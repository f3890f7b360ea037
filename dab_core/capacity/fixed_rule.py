"""A transition density on one quadrature rule for every input, as each built-in channel has.

With nodes yₖ of widths wₖ, the channel becomes a discrete one:

    W(k|x) = wₖ p(yₖ|x) / Σⱼ wⱼ p(yⱼ|x),    fₖ = Σᵢ pᵢ W(k|xᵢ),    D(x) = Σₖ W(k|x) ln(W(k|x) / fₖ)

Each x uses only a window of the nodes, those within `REACH` widths of the noise. So a sum costs
the same however wide the range is, and the Hessian is banded.
"""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dab_core.capacity.cost import Cost
from dab_core.capacity.outputs import REACH, Outputs, even_outputs
from dab_core.capacity.transition import Curve, Likelihoods, TransitionDensity
from dab_core.model import Floats, from_db

_LEAST_LOG = -1e30  # in place of the logarithm of 0
# Midway between two distant points ln f has a corner, which the nodes do not resolve. So D(x) gets
# an error estimate in proportion to how far x is past this distance from the nearest point.
_TRUSTED_DISTANCE = 5.0  # in widths of the noise
_ERROR_PER_WIDTH = 0.01  # nats; the rule errs at such a corner by under a third of that


class FixedRuleDensity(TransitionDensity):
    """A density on fixed nodes. A subclass sets them and X's range, and has `log_likelihood`."""

    outputs: Outputs
    output_coordinates: Floats  # for each node, the u of the input that it is typical of
    is_exact = False  # whether the nodes are all the values of Y, so that the sums have no error

    @abstractmethod
    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        """Return ln p(y|x) at those `outputs`, up to a term in x. The arguments broadcast."""

    def own_terms(self, log_masses: Floats, nodes: NDArray[np.intp]) -> Floats:
        """Return the tₖ in D(x) = Σ W(k|x) (tₖ - ln fₖ): ln W(k|x), unless a node is a set of y."""
        return log_masses

    def inputs(self, coordinates: Floats) -> Floats:
        """Return x at each u. By default the map is linear, as for noise of constant width."""
        return self.low + (self.high - self.low) * (coordinates / self.span)

    def coordinates(self, inputs: Floats) -> Floats:
        return (inputs - self.low) / (self.high - self.low) * self.span

    def likelihoods(self, coordinates: Floats, probabilities: Floats | None = None) -> Likelihoods:
        first = self.output_coordinates.searchsorted(coordinates[0] - REACH) - 1
        first = first.clip(0, len(self.output_coordinates) - len(self._window))
        nodes = first[:, None] + self._window
        masses, logs = self._masses(coordinates, nodes)
        return Likelihoods(first, masses, np.vecdot(masses, self.own_terms(logs, nodes)))

    def curve(self, coordinates: Floats, probabilities: Floats) -> Curve:
        """Return the function that gives D and its error estimate anywhere, for this PMF.

        Here ln f sums all points at all nodes, since a sum over windows is 0 far from any point.
        """
        _, terms = self._masses(coordinates, np.arange(len(self.output_coordinates)))
        terms += np.log(probabilities)[:, None]
        top = terms.max(axis=0)
        log_output = top + np.log(np.exp(terms - top).sum(axis=0))
        middles = (coordinates[1:] + coordinates[:-1]) / 2
        error_per_width = 0 if self.is_exact else _ERROR_PER_WIDTH

        def divergences(u: Floats) -> tuple[Floats, Floats]:
            first, masses, own_sums = self._on_grid if u is self.grid else self.likelihoods(u[None])
            values = own_sums[0] - np.vecdot(masses[0], log_output[first[:, None] + self._window])
            distances = np.abs(u - coordinates[middles.searchsorted(u)])
            return values, error_per_width * (distances - _TRUSTED_DISTANCE).clip(min=0)

        return divergences

    def _masses(self, coordinates: Floats, nodes: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Return W(k|x) at those `nodes`, and its logarithm."""
        logs = self.log_likelihood(self.inputs(coordinates)[..., None], nodes)
        logs = np.maximum(logs + self.outputs.log_widths[nodes], _LEAST_LOG)
        logs -= logs.max(axis=-1, keepdims=True)
        masses = np.exp(logs)
        totals = masses.sum(axis=-1, keepdims=True)
        return masses / totals, logs - np.log(totals)

    @cached_property
    def _window(self) -> NDArray[np.intp]:
        """The indices 0, 1, ... of the most nodes that any input has within `REACH` of it."""
        typical = self.output_coordinates
        within_reach = typical.searchsorted(typical + 2 * REACH) - np.arange(len(typical))
        return np.arange(min(within_reach.max() + 1, len(typical)))

    @cached_property
    def _on_grid(self) -> Likelihoods:
        return self.likelihoods(self.grid[None])


class GaussianDensity(FixedRuleDensity):
    """The density of Y = X + Z, for an X from `low` to 1. The nodes are in σ, from `low`."""

    high = 1

    def __init__(self, low: float, peak_snr_db: float, cost: Cost | None) -> None:
        self.low = low
        self.cost = cost
        self.span = (1 - low) * math.sqrt(from_db(peak_snr_db))
        self.outputs = even_outputs(0, self.span)
        self.output_coordinates = self.outputs.values

    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        return -0.5 * (self.outputs.values[nodes] - self.coordinates(x)) ** 2
