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
        """From bits per use of its own constellation."""
        return bits * self.dimensions / self.rating.constellation.dimensions

    @property
    def rate(self) -> float:
        return self.in_unit(self.rating.rate)

    @property
    def bit_metric_rate(self) -> float | None:
        gmi = self.rating.bit_metric_rate
        return None if gmi is None else self.in_unit(gmi)


def own_rate(shape: Constellation, rate: float, unit: int | None) -> float:
    """Bits per use of `shape`, from bits per `unit` real dimensions."""
    return rate * shape.dimensions / (unit or shape.dimensions)


def threshold_in_unit(
    shape: Constellation, rate: float, unit: int | None, metric: str, fading: Fading | None
) -> float:
    """The SNR in dB at which `shape` carries `rate` bits per `unit` real dimensions."""
    own = own_rate(shape, rate, unit)
    try:
        return threshold_snr_db(shape, own, metric=metric, fading=fading)
    except ValueError as error:
        if own == rate:
            raise
        raise InputError(f"{error}, which in {shape.dimensions}D stands for {rate:g}") from None
