"""Counting photons or molecules."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, rel_entr, xlogy

from dab_core import limits
from dab_core.capacity.channel import BuiltInChannel, Parameter
from dab_core.capacity.cost import mean_cost
from dab_core.capacity.fixed_rule import FixedRuleDensity
from dab_core.capacity.outputs import REACH, Outputs, count_outputs
from dab_core.model import Floats


@dataclass(frozen=True)
class PoissonChannel(BuiltInChannel):
    """The discrete-time Poisson channel, for `solve_channel`.

        Y ~ Poisson(X + dark_current),    0 ≤ X ≤ peak

    Args:
        peak: The greatest input, in counts a use, from 1e-6 to 10,000.
        dark_current: The mean count with no input, from 0 to 10,000.
        mean: Also hold E[X] ≤ `mean`, from 1e-6 to 10,000.

    Example:
        >>> from dab_core import solve_channel
        >>> round(solve_channel(PoissonChannel(20, dark_current=1, mean=3)).rate, 5)
        1.03225
    """

    peak: float
    _: KW_ONLY
    dark_current: float = 0
    mean: float | None = None

    name = "poisson"
    title = "Poisson"
    about = "A detector counts photons or molecules, and the sender sets how many it expects."
    conventions = (
        "Y is a Poisson count whose mean is X plus the dark current, with 0 ≤ X ≤ peak."
        " Rates are bits per use."
    )
    parameters = (
        Parameter("peak", "Peak", limits.Interval(1e-6, 10_000, "counts"), "30"),
        Parameter("dark_current", "Dark current", limits.Interval(0, 10_000, "counts"), "0"),
        Parameter("mean", "Mean at most", limits.MEAN, "", is_optional=True),
    )
    sweep = 1, 100
    point_name = "Expected count"

    def _density(self) -> FixedRuleDensity:
        return _PoissonDensity(self)


class _PoissonDensity(FixedRuleDensity):
    """The Poisson p(y|x), in the coordinate u = 2 √(x + dark current), less its value at 0."""

    def __init__(self, channel: PoissonChannel) -> None:
        self.low = 0
        self.high = channel.peak
        self.cost = mean_cost(channel.mean)
        self._dark = channel.dark_current
        self.span = float(self.coordinates(np.array(self.high)))
        highest = (math.sqrt(self.high + self._dark) + REACH / 2) ** 2
        counts, log_widths = count_outputs(math.ceil(4 * highest))
        coordinates = 2 * (np.sqrt(counts) - math.sqrt(self._dark))
        used = (coordinates > -REACH) & (counts < highest + 2)
        y = counts[used]
        self.outputs = Outputs(y, log_widths[used])
        self.output_coordinates = coordinates[used]
        self._at_best = xlogy(y, y) - y - gammaln(y + 1)  # ln p(y) when y is what is expected

    def inputs(self, coordinates: Floats) -> Floats:
        x = coordinates * (coordinates / 4 + math.sqrt(self._dark))
        return np.where(coordinates < self.span, x, self.high)

    def coordinates(self, inputs: Floats) -> Floats:
        return 2 * inputs / (np.sqrt(inputs + self._dark) + math.sqrt(self._dark) + 1e-300)

    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        y = self.outputs.values[nodes]
        expected = x + self._dark
        return np.asarray(self._at_best[nodes] - (rel_entr(y, expected) + (expected - y)))
