"""Rayleigh fading that neither the sender nor the receiver knows."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from dab_core import limits
from dab_core.capacity.channel import BuiltInChannel, Parameter, power_parameter
from dab_core.capacity.cost import power_cost
from dab_core.capacity.fixed_rule import FixedRuleDensity
from dab_core.capacity.outputs import STEP, Outputs
from dab_core.model import Floats, from_db


@dataclass(frozen=True)
class NoncoherentChannel(BuiltInChannel):
    """The memoryless noncoherent Rayleigh fading channel, for `solve_channel`.

        Y = hX + Z,    |X| ≤ 1,    h ~ CN(0, 1),    Z ~ CN(0, 10^(-peak_snr_db/10))

    h is new at each use and known to nobody, so the phase carries nothing. The points of the PMF
    are amplitudes |X|, and its rate is in bits per complex use.

    Args:
        peak_snr_db: 1 / E|Z|², in dB, from -20 to 50.
        power: Also hold E|X|² ≤ `power`, from 1e-6 to 1.

    Example:
        >>> from dab_core import solve_channel
        >>> solution = solve_channel(NoncoherentChannel(20))
        >>> round(solution.rate, 5), len(solution.pmf)
        (0.93096, 3)
    """

    peak_snr_db: float
    _: KW_ONLY
    power: float | None = None

    name = "noncoherent"
    title = "Noncoherent"
    about = "Neither side knows the Rayleigh fading, so only the power that arrives tells anything."
    conventions = (
        "Y = hX + Z, with |X| ≤ 1, Gaussian noise, and a Rayleigh h of mean power 1 that is new at"
        " each use. Peak SNR is 1 / E|Z|², and power is E|X|². Rates are bits per complex use."
    )
    parameters = (Parameter("peak_snr_db", "Peak SNR", limits.SNR_DB, "20"), power_parameter())
    sweep = 0, 40
    point_name = "Amplitude"

    def _density(self) -> FixedRuleDensity:
        return _NoncoherentDensity(self)


class _NoncoherentDensity(FixedRuleDensity):
    """The density of ln(|Y|² / E|Z|²), in the coordinate u = ln(1 + SNR x²).

    |Y|² / E|Z|² is exponential with the mean 1 + SNR x², so u only shifts its logarithm.
    """

    low = 0
    high = 1

    def __init__(self, channel: NoncoherentChannel) -> None:
        self.cost = power_cost(channel.power)
        self._snr = from_db(channel.peak_snr_db)
        self.span = math.log1p(self._snr)
        step = STEP / 2  # the upper tail falls as exp(-eᵗ), so ln f turns sharply there
        nodes = np.arange(-30, self.span + 4, step)
        self.outputs = Outputs(nodes, np.full(len(nodes), math.log(step)))
        self.output_coordinates = nodes.clip(min=0)  # so that every window holds the long tail

    def inputs(self, coordinates: Floats) -> Floats:
        return np.where(coordinates < self.span, np.sqrt(np.expm1(coordinates) / self._snr), 1)

    def coordinates(self, inputs: Floats) -> Floats:
        return np.log1p(self._snr * inputs**2)

    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        shifted = self.outputs.values[nodes] - self.coordinates(x)
        return np.asarray(shifted - np.exp(shifted))
