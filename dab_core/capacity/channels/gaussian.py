"""Smith's problem: Gaussian noise, under limits on both the peak and the mean power."""

from dataclasses import KW_ONLY, dataclass

from dab_core import limits
from dab_core.capacity.channel import BuiltInChannel, Parameter, power_parameter
from dab_core.capacity.cost import power_cost
from dab_core.capacity.fixed_rule import FixedRuleDensity, GaussianDensity


@dataclass(frozen=True)
class GaussianChannel(BuiltInChannel):
    """The real Gaussian channel under both of Smith's limits, for `solve_channel`.

        Y = X + Z,    |X| ≤ 1,    E[X²] ≤ power,    with Z ~ N(0, 10^(-peak_snr_db/10))

    Without `power` it is the channel of `solve_ac`.

    Args:
        peak_snr_db: 1 / E[Z²], in dB, from -20 to 50.
        power: Also hold E[X²] ≤ `power`, from 1e-6 to 1. The PAPR is then 1 / `power` if it binds.

    Example:
        >>> from dab_core import solve_channel
        >>> solution = solve_channel(GaussianChannel(10, power=0.2))
        >>> round(solution.rate, 5), len(solution.pmf)
        (0.79211, 5)
    """

    peak_snr_db: float
    _: KW_ONLY
    power: float | None = None

    name = "gaussian"
    title = "AWGN"
    about = "An amplifier limits the peak of a signal, and a battery its mean power."
    conventions = (
        "Y = X + Z, with |X| ≤ 1 and Gaussian noise. Peak SNR is 1 over the noise variance, and"
        " power is E[X²], a share of the peak's. Rates are bits per real use."
    )
    parameters = (Parameter("peak_snr_db", "Peak SNR", limits.SNR_DB, "15"), power_parameter("0.3"))
    sweep = 0, 25

    def _density(self) -> FixedRuleDensity:
        density = GaussianDensity(-1, self.peak_snr_db, power_cost(self.power))
        density.is_symmetric = True
        return density
