"""Constellations side by side, in one unit. The command and the page both compare through this.

A 2D set carries half as many bits per real use as per complex use, at the same SNR. So its
rates can stand beside those of a 1D set, and every number in dB stays as it is.
"""

from typing import NamedTuple

from dab_core.limits import InputError
from dab_core.model import Constellation, Fading, Rating
from dab_core.rating.rates import threshold_snr_db


class Compared(NamedTuple):
    """A row of a comparison, under the names that the user gave its constellation and channel."""

    rating: Rating
    name: str = ""
    channel: str = ""
    unit: int | None = None  # the dimensions of one use; by default those of its constellation

    @property
    def dimensions(self) -> int:
        return self.unit or self.rating.constellation.dimensions

    def in_unit(self, bits: float) -> float:
        """Return `bits` per use of this row's constellation as bits per use in the shared unit."""
        return bits * self.dimensions / self.rating.constellation.dimensions

    @property
    def rate(self) -> float:
        return self.in_unit(self.rating.rate)

    @property
    def bit_metric_rate(self) -> float | None:
        gmi = self.rating.bit_metric_rate
        return None if gmi is None else self.in_unit(gmi)


def own_rate(constellation: Constellation, rate: float, unit: int | None) -> float:
    """Convert `rate` from bits per `unit` real dimensions to bits per use of `constellation`."""
    return rate * constellation.dimensions / (unit or constellation.dimensions)


def threshold_in_unit(
    constellation: Constellation, rate: float, unit: int | None, metric: str, fading: Fading | None
) -> float:
    """Return the SNR in dB at which the points carry `rate` bits per `unit` real dimensions."""
    converted_rate = own_rate(constellation, rate, unit)
    try:
        return threshold_snr_db(constellation, converted_rate, metric=metric, fading=fading)
    except ValueError as error:
        if converted_rate == rate:
            raise
        raise InputError(
            f"{error}, which in {constellation.dimensions}D stands for {rate:g}"
        ) from None
