"""From a solver's mixture in units of σ to a `Solution`, under each of the two limits."""

import math
from dataclasses import dataclass

from dab_core.model import LN2, Solution, check_rate_under_bound, from_db, to_db
from dab_core.numerics.quadrature import Mixture, highest_divergence
from dab_core.rating import power_solution


@dataclass(frozen=True)
class PowerChannel:
    """The AWGN channel under the power limit E[X²] = 1."""

    snr_db: float

    @property
    def unit(self) -> float:
        """The root mean square amplitude that is allowed, in units of the noise's σ."""
        return math.sqrt(from_db(self.snr_db))

    def solution(self, mixture: Mixture, converged: bool, iterations: int) -> Solution:
        """Return `mixture` as a `Solution` at unit power, with Shannon capacity as its bound."""
        pmf = mixture.unfold(self.unit)
        return power_solution("pc", pmf, self.snr_db, mixture.rate / LN2, converged, iterations)


@dataclass(frozen=True)
class AmplitudeChannel:
    """The AWGN channel under the amplitude limit |X| ≤ 1."""

    peak_snr_db: float

    @property
    def unit(self) -> float:
        """The peak amplitude, in units of the noise's σ."""
        return math.sqrt(from_db(self.peak_snr_db))

    def solution(self, mixture: Mixture, converged: bool, iterations: int) -> Solution:
        """Return `mixture` as a `Solution` on [-1, 1], with the maximum of D(x) as its bound."""
        pmf = mixture.unfold(self.unit)
        rate, bound = mixture.rate / LN2, highest_divergence(mixture).value / LN2
        check_rate_under_bound(rate, bound)
        return Solution(
            design="ac",
            pmf=pmf,
            noise_variance=from_db(-self.peak_snr_db),
            snr_db=self.peak_snr_db + to_db(pmf.power),
            peak_snr_db=self.peak_snr_db,
            rate=min(rate, pmf.entropy),
            upper_bound=max(bound, rate),
            converged=converged,
            iterations=iterations,
        )
