"""What a constellation carries at one SNR."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from dab_core.model.constellation import Constellation, described, label_texts
from dab_core.model.fading import Fading, fading_title
from dab_core.model.pmf import Floats
from dab_core.model.result import AwgnResult
from dab_core.model.units import rate_unit, to_db

_ALL_SPENT = 0.9999  # a design that spends this share of the power has no unspent part to show


@dataclass(frozen=True, kw_only=True, repr=False)
class Rating(AwgnResult):
    """A constellation on the channel Y = X + Z, or Y = hX + Z, with its MI and GMI. Immutable.

    Rates are in bits per real use in 1D, and per complex use in 2D.

    Attributes:
        constellation: The input X, as it was scaled for this channel.
        noise_variance: E|Z|². In 2D that is N0, with half of it in each of I and Q.
        snr_db: E|X|² / `noise_variance`, in dB, which in 2D is Es/N0. For a design under
            a PAPR limit it is the SNR allowed.
        peak_snr_db: max |x|² / `noise_variance`, in dB.
        rate: The mutual information (MI), I(X; Y).
        bit_metric_rate: max(0, H(X) - Σ H(Bᵢ|Y)), which is also called GMI or BICM capacity.
            None without labels.
        upper_bound: Shannon capacity: ½ log₂(1 + SNR) in 1D, and twice that in 2D. Under
            fading it is the mean of that, at |h|² SNR.
        converged: False if the search that made it was cut short. The rates hold either way.
        design: "custom", or the shaping that `design_constellation` was asked for.
        fading: The distribution of h, or None on AWGN. The SNRs are then means, and rates ergodic.

    Example:
        >>> from dab_core import qam, rate_constellation
        >>> rating = rate_constellation(qam(16), 12)
        >>> rating
        <Rating: 16 labelled points in 2D at 12 dB, 3.579406 bits per complex use>
        >>> round(rating.gap, 4), round(rating.gap_db, 4), round(rating.eb_n0_db, 4)
        (0.4952, 1.6043, 6.4619)
    """

    constellation: Constellation
    noise_variance: float
    snr_db: float
    peak_snr_db: float
    rate: float
    bit_metric_rate: float | None
    upper_bound: float
    converged: bool = True
    design: str = "custom"
    fading: Fading | None = None

    @property
    def _dimensions(self) -> int:
        return self.constellation.dimensions

    def _drawn(self) -> tuple[NDArray[Any], Floats, list[str]]:
        constellation = self.constellation
        return constellation.points, constellation.probabilities, label_texts(constellation)

    def _summary(self) -> str:
        unit = rate_unit(self.constellation.dimensions)
        snr = f"{self.snr_db:g} dB"
        if self.design != "custom":  # the peak shows a PAPR limit, if there was one
            snr += f" (peak {self.peak_snr_db:z.2f} dB), {self.design} shaping"
        if self.fading:
            snr += f", {fading_title(self.fading)}"
        return f"{described(self.constellation)} at {snr}, {self.rate:.6f} {unit}"

    def _facts(self) -> dict[str, str]:
        constellation = self.constellation
        unit = rate_unit(constellation.dimensions)
        shaping = "" if self.design == "custom" else f", {self.design} shaping"
        facts = {
            "Rating": described(constellation) + shaping,
            "SNR" if constellation.dimensions == 1 else "SNR (Es/N0)": f"{self.snr_db:g} dB",
            "Channel": fading_title(self.fading),
            "Peak SNR": f"{self.peak_snr_db:z.3f} dB",
            "MI": f"{self.rate:.6f} {unit}",
        }
        if self.bit_metric_rate is not None:
            facts["GMI (bit-metric rate)"] = f"{self.bit_metric_rate:.6f} {unit}"
        facts["Gap to Shannon"] = f"{self.gap:.6f} bits, or {self.gap_db:.3f} dB"
        return facts


def unspent_power(design: Rating) -> str:
    """Return a note for a design whose PAPR limit leaves power unspent, or "" if it spends all."""
    constellation = design.constellation
    power = float(constellation.probabilities @ abs(constellation.points) ** 2)
    if not 0 < power < _ALL_SPENT:
        return ""
    fading = f" --fading {design.fading}" if design.fading and " " not in str(design.fading) else ""
    return (
        f"It leaves {1 - power:.1%} of the power unspent, so its own SNR is lower. This rates its"
        f" file to the same number: dab rate FILE --snr-db {design.snr_db + to_db(power):.6f}"
        f" --dimensions {constellation.dimensions}{fading}"
    )
