"""Counting successes."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, rel_entr, xlogy

from dab_core import limits
from dab_core.capacity.channel import BuiltInChannel, Parameter
from dab_core.capacity.cost import mean_cost
from dab_core.capacity.fixed_rule import FixedRuleDensity
from dab_core.capacity.outputs import count_outputs
from dab_core.model import Floats


@dataclass(frozen=True)
class BinomialChannel(BuiltInChannel):
    """The binomial channel, for `solve_channel`. Its best input is also a least favourable prior.

        Y ~ Binomial(trials, X),    0 ≤ X ≤ 1

    Args:
        trials: The number of trials, from 1 to 10,000.
        mean: Also hold E[X] ≤ `mean`, from 1e-6 upward. From 0.5 on it does not bind.

    Example:
        >>> from dab_core import solve_channel
        >>> round(2 ** solve_channel(BinomialChannel(2)).rate, 6)  # 17/8
        2.125
    """

    trials: int
    _: KW_ONLY
    mean: float | None = None

    name = "binomial"
    title = "Binomial"
    about = (
        "The sender sets a chance, such as the share of a base in DNA, and successes are counted."
    )
    conventions = (
        "Y counts the successes in trials that each have the chance X. Rates are bits per use,"
        " which is all of the trials together."
    )
    parameters = (
        Parameter("trials", "Trials", limits.Interval(1, 10_000), "25", "whole"),
        Parameter("mean", "Mean at most", limits.MEAN, "", is_optional=True, is_listed_unset=False),
    )
    sweep = 1, 100
    point_name = "Chance of success"

    def _density(self) -> FixedRuleDensity:
        return _BinomialDensity(self.trials, self.mean)


class _BinomialDensity(FixedRuleDensity):
    """The binomial p(y|x), in the variance-stabilised coordinate u = 2 √trials arcsin √x."""

    low = 0
    high = 1

    def __init__(self, trials: int, mean: float | None) -> None:
        self.is_symmetric = mean is None or mean >= 0.5
        self.cost = None if self.is_symmetric else mean_cost(mean)
        self._trials = trials
        self.span = math.pi * math.sqrt(trials)
        self.outputs = count_outputs(trials)
        self.output_coordinates = self.coordinates(self.outputs.values / trials)
        both = np.stack([self.outputs.values, trials - self.outputs.values])
        self._at_best = (xlogy(both, both) - gammaln(both + 1)).sum(axis=0)

    def inputs(self, coordinates: Floats) -> Floats:
        return np.sin(np.pi / 2 * (coordinates / self.span)) ** 2

    def coordinates(self, inputs: Floats) -> Floats:
        return np.asarray(np.arcsin(np.sqrt(inputs)) / (np.pi / 2) * self.span)

    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        n = self._trials
        y = self.outputs.values[nodes]
        surprise = rel_entr(y, n * x) + rel_entr(n - y, n - n * x)
        return np.asarray(self._at_best[nodes] - self._at_best[0] - surprise)
