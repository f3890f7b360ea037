"""Light that is dimmed, in Gaussian noise."""

from dataclasses import KW_ONLY, dataclass

from dab_core import limits
from dab_core.capacity.channel import BuiltInChannel, Parameter
from dab_core.capacity.cost import mean_cost
from dab_core.capacity.fixed_rule import FixedRuleDensity, GaussianDensity


@dataclass(frozen=True)
class IntensityChannel(BuiltInChannel):
    """The optical intensity channel, for `solve_channel`.

        Y = X + Z,    0 ≤ X ≤ 1,    with Z ~ N(0, 10^(-peak_snr_db/10))

    Without a mean it is the channel of `solve_ac` at a peak SNR 6.02 dB lower.

    Args:
        peak_snr_db: 1 / E[Z²], in dB, from -20 to 50.
        mean: Also hold E[X] ≤ `mean`, from 1e-6 upward. From 0.5 on it does not bind.

    Example:
        >>> from dab_core import solve_channel
        >>> round(solve_channel(IntensityChannel(20, mean=0.2)).rate, 5)
        1.29088
    """

    peak_snr_db: float
    _: KW_ONLY
    mean: float | None = None

    name = "intensity"
    title = "Optical intensity"
    about = "A lamp or a laser can be dimmed but not made negative, and its mean power is limited."
    conventions = (
        "Y = X + Z, with 0 ≤ X ≤ 1 and Gaussian noise. Peak SNR is 1 over the noise variance."
        " Rates are bits per real use."
    )
    parameters = (
        Parameter("peak_snr_db", "Peak SNR", limits.SNR_DB, "20"),
        Parameter("mean", "Mean at most", limits.MEAN, "0.3", is_optional=True),
    )
    sweep = 5, 30
    point_name = "Intensity"

    def _density(self) -> FixedRuleDensity:
        return GaussianDensity(0, self.peak_snr_db, mean_cost(self.mean))
