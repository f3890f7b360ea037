"""A law with one set of nodes for every input, as each built-in channel has."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dab_core.capacity.law import Curve, Law, Likelihoods
from dab_core.capacity.outputs import REACH, Outputs
from dab_core.model import Floats

_LEAST_LOG = -1e30  # in place of the logarithm of 0
_TRUSTED_DISTANCE = 5.0  # further from every point, ln f bends too sharply for the nodes
_DOUBT = 0.01  # nats, for each width beyond: the rule errs at such a bend by under a third of that


class FixedRuleLaw(Law):
    """A subclass sets the range of X, `outputs` and `output_places`, and gives the likelihood."""

    outputs: Outputs
    output_places: Floats  # the place for which each node is typical
    is_exact = False  # whether the nodes are the output itself, and no rule

    @abstractmethod
    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        """ln p(y|x) at those `outputs`, up to a term in x alone. The arguments broadcast."""

    def own_terms(self, log_masses: Floats, nodes: NDArray[np.intp]) -> Floats:
        """What D sets against ln f at each node."""
        return log_masses

    def inputs(self, places: Floats) -> Floats:
        """As for noise that has one width everywhere."""
        return self.low + (self.high - self.low) * (places / self.span)

    def places(self, inputs: Floats) -> Floats:
        return (inputs - self.low) / (self.high - self.low) * self.span

    def likelihoods(self, places: Floats, probabilities: Floats | None = None) -> Likelihoods:
        first = self.output_places.searchsorted(places[0] - REACH) - 1
        first = first.clip(0, len(self.output_places) - len(self._window))
        nodes = first[:, None] + self._window
        masses, logs = self._masses(places, nodes)
        return Likelihoods(first, masses, np.vecdot(masses, self.own_terms(logs, nodes)))

    def curve(self, places: Floats, probabilities: Floats) -> Curve:
        """Here f comes from every point at every node, since a far one may be all that it has."""
        _, terms = self._masses(places, np.arange(len(self.output_places)))
        terms += np.log(probabilities)[:, None]
        top = terms.max(axis=0)
        log_output = top + np.log(np.exp(terms - top).sum(axis=0))
        middles = (places[1:] + places[:-1]) / 2

        def divergences(at: Floats) -> tuple[Floats, Floats]:
            first, masses, own = self._on_grid if at is self.grid else self.likelihoods(at[None])
            values = own[0] - np.vecdot(masses[0], log_output[first[:, None] + self._window])
            distances = np.abs(at - places[middles.searchsorted(at)])
            return values, _DOUBT * (distances - _TRUSTED_DISTANCE).clip(min=0) * (
                not self.is_exact
            )

        return divergences

    def _masses(self, places: Floats, nodes: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The share of each node, and its logarithm."""
        logs = self.log_likelihood(self.inputs(places)[..., None], nodes)
        logs = np.maximum(logs + self.outputs.log_widths[nodes], _LEAST_LOG)
        logs -= logs.max(axis=-1, keepdims=True)
        masses = np.exp(logs)
        totals = masses.sum(axis=-1, keepdims=True)
        return masses / totals, logs - np.log(totals)

    @cached_property
    def _window(self) -> NDArray[np.intp]:
        typical = self.output_places
        within_reach = typical.searchsorted(typical + 2 * REACH) - np.arange(len(typical))
        return np.arange(min(within_reach.max() + 1, len(typical)))

    @cached_property
    def _on_grid(self) -> Likelihoods:
        return self.likelihoods(self.grid[None])
