"""The amplitude-constrained channel, seen through a converter."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from dab_core import limits
from dab_core.capacity.channel import BuiltInChannel, Parameter, power_parameter
from dab_core.capacity.cost import power_cost
from dab_core.capacity.fixed_rule import FixedRuleDensity
from dab_core.capacity.outputs import REACH, Outputs
from dab_core.model import Floats, from_db


@dataclass(frozen=True)
class QuantizedChannel(BuiltInChannel):
    """The channel of `solve_ac` with a quantizer at its output, for `solve_channel`.

        Y = the number of thresholds below X + Z,    |X| ≤ 1,    Z ~ N(0, 10^(-peak_snr_db/10))

    Args:
        peak_snr_db: 1 / E[Z²], in dB, from -20 to 50.
        thresholds: From 1 to 255 ascending numbers, in the unit of X.
        power: Also hold E[X²] ≤ `power`, from 1e-6 to 1.

    Example:
        >>> from dab_core import solve_channel
        >>> round(solve_channel(QuantizedChannel(0, [0])).rate, 6)  # 1 - H₂(Q(1))
        0.368917
    """

    peak_snr_db: float
    thresholds: Sequence[float]
    _: KW_ONLY
    power: float | None = None

    name = "quantized"
    title = "Quantized"
    about = (
        "A receiver with a coarse converter learns only which thresholds the signal lies between."
    )
    conventions = (
        "Y tells which thresholds X + Z lies between, with |X| ≤ 1 and Gaussian noise."
        " Peak SNR is 1 over the noise variance, and power is E[X²]. Rates are bits per real use."
    )
    parameters = (
        Parameter("peak_snr_db", "Peak SNR", limits.SNR_DB, "15"),
        Parameter(
            "thresholds",
            "Thresholds",
            limits.Interval(-1e6, 1e6),
            "-0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75",
            "list",
        ),
        power_parameter(is_listed_unset=False),
    )
    sweep = 0, 30

    def _density(self) -> FixedRuleDensity:
        return _QuantizedDensity(self)


class _QuantizedDensity(FixedRuleDensity):
    """The p(y|x) of the quantizer, whose nodes are the cells between thresholds."""

    low = -1
    high = 1
    is_exact = True

    def __init__(self, channel: QuantizedChannel) -> None:
        self.cost = power_cost(channel.power)
        mirrored = -np.array(channel.thresholds)[::-1]
        self.is_symmetric = np.allclose(channel.thresholds, mirrored, rtol=0, atol=1e-14)
        self.span = 2 * math.sqrt(from_db(channel.peak_snr_db))
        thresholds = self.coordinates(np.array(channel.thresholds))
        self._edges = np.concatenate([[-np.inf], thresholds, [np.inf]])
        self.output_coordinates = self._edges[:-1].clip(min=thresholds[0] - 3 * REACH)
        self.outputs = Outputs(np.arange(len(thresholds) + 1.0), np.zeros(len(thresholds) + 1))

    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        """Return the logarithm of each cell's probability, given x.

        It is a difference of two values of the nearer Gaussian tail, where it keeps its digits.
        """
        below = self._edges[nodes] - self.coordinates(x)
        above = self._edges[nodes + 1] - self.coordinates(x)
        larger = log_ndtr(np.minimum(above, -below))
        smaller = log_ndtr(np.minimum(below, -above))
        return np.asarray(larger + np.log(np.maximum(-np.expm1(smaller - larger), 1e-300)))

    def lattice(self, count: int, tol: float) -> Floats:
        """Return the usual lattice, thinned to one point in each cell of the quantizer.

        A cell that held several points keeps its middle, or the end of the range if it has that.
        """
        coordinates = super().lattice(count, tol)
        cells = self._edges.searchsorted(coordinates[1:-1]) - 1
        is_inner = ~np.isin(cells, self._edges.searchsorted(coordinates[[0, -1]]) - 1)
        cells, firsts, sizes = np.unique(cells[is_inner], return_index=True, return_counts=True)
        middles = (self._edges[cells] + self._edges[cells + 1]) / 2
        inner = np.where(sizes > 1, middles, coordinates[1:-1][is_inner][firsts])
        return np.concatenate([[0], inner, [self.span]])
