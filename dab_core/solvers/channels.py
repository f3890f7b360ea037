"""The two channels: their units, their upper bounds, and how a mixture becomes a solution."""

import math
from dataclasses import dataclass

from dab_core.model.pmf import LN2, PMF
from dab_core.model.solution import Solution
from dab_core.quadrature.maximum import highest_divergence
from dab_core.quadrature.mixture import Mixture


def linear(decibels: float) -> float:
    """The power ratio of `decibels`."""
    return float(10 ** (decibels / 10))


def in_db(ratio: float) -> float:
    """A power ratio in dB."""
    return 10 * math.log10(ratio)


def shannon_capacity(snr_db: float) -> float:
    """½ log₂(1 + SNR), in bits."""
    return 0.5 * math.log1p(linear(snr_db)) / LN2


def shannon_snr_db(rate: float) -> float:
    """The SNR at which Shannon capacity is `rate` bits."""
    return in_db(math.expm1(2 * LN2 * rate))


def power_solution(
    design: str, pmf: PMF, snr_db: float, rate: float, converged: bool = True, iterations: int = 0
) -> Solution:
    """`pmf`, whose power is at most 1, as a solution on the power-constrained channel."""
    capacity = shannon_capacity(snr_db)
    return Solution(
        design=design,
        pmf=pmf,
        noise_variance=linear(-snr_db),
        snr_db=snr_db,
        peak_snr_db=snr_db + 2 * in_db(max(-pmf.points[0], pmf.points[-1])),
        rate=min(rate, capacity, pmf.entropy),  # rounding must not cross either bound
        upper_bound=capacity,
        converged=converged,
        iterations=iterations,
    )


@dataclass(frozen=True)
class PowerChannel:
    """E[X²] = 1."""

    snr_db: float

    @property
    def unit(self) -> float:
        """The length 1, in σ."""
        return math.sqrt(linear(self.snr_db))

    def solution(self, mixture: Mixture, converged: bool, iterations: int) -> Solution:
        pmf = mixture.unfold(self.unit)
        return power_solution("pc", pmf, self.snr_db, mixture.rate / LN2, converged, iterations)


@dataclass(frozen=True)
class AmplitudeChannel:
    """|X| ≤ 1."""

    peak_snr_db: float

    @property
    def unit(self) -> float:
        """The length 1, in σ."""
        return math.sqrt(linear(self.peak_snr_db))

    def solution(self, mixture: Mixture, converged: bool, iterations: int) -> Solution:
        pmf = mixture.unfold(self.unit)
        return Solution(
            design="ac",
            pmf=pmf,
            noise_variance=linear(-self.peak_snr_db),
            snr_db=self.peak_snr_db + in_db(pmf.power),
            peak_snr_db=self.peak_snr_db,
            rate=min(mixture.rate / LN2, pmf.entropy),
            upper_bound=max(highest_divergence(mixture).value, mixture.rate) / LN2,
            converged=converged,
            iterations=iterations,
        )
