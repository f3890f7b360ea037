"""Whether two polarisations have the same residual, so that they are one signal twice."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.correlation import correlations, standardised
from dab_core.capture.pairs import Fit, Pairs
from dab_core.limits import Doubt

_KEPT = 2**17  # symbols from the start, within which a copy is found at any delay
_SHARED = 0.06  # of the residual's power, which is 0.25 dB
_BEYOND_CHANCE = 50  # symbols times a share, at the best of all delays
_SAME_SYMBOLS = 0.5  # the squared correlation of two streams that carry the same data
_SAME_SAMPLES = 0.9  # the share above which the residuals are one, whatever was sent


@dataclass(frozen=True)
class Excerpt:
    """The first points and residuals of one polarisation, each at mean 0 and variance 1."""

    points: NDArray[Any]
    residuals: NDArray[Any]

    @classmethod
    def of(cls, pairs: Pairs, fit: Fit) -> Self:
        """Return the excerpt of these pairs."""
        part = pairs.part(0, _KEPT)
        return cls(standardised(part.points[part.numbers]), standardised(part.residuals(fit)))


def are_one_signal(first: NDArray[Any], second: NDArray[Any]) -> bool:
    """Return whether two arrays of samples are mostly the same, at some gain and delay."""
    first, second = (
        standardised(np.nan_to_num(samples[:_KEPT], posinf=0, neginf=0))
        for samples in (first, second)
    )
    shared = np.abs(correlations(first, second)).max() / min(len(first), len(second))
    return bool(shared**2 > _SAME_SYMBOLS)


def check_other_polarisation(first: Excerpt, second: Excerpt) -> Doubt | None:
    """Return a doubt if the two share their noise and their symbols, so that no sum holds.

    Shared noise alone does no harm: the rates of independent symbols may still be summed.
    """
    sizes = len(first.points), len(second.points)
    lags = np.arange(1 - sizes[0], sizes[1])
    overlaps = np.minimum(np.minimum(lags + sizes[0], sizes[1] - lags), min(sizes))
    for form in np.asarray, np.conj:
        shared = np.abs(correlations(first.residuals, form(second.residuals))) ** 2
        best = int(shared.argmax())
        share = float(shared[best] / float(overlaps[best]) ** 2)
        if share < _SHARED or share * overlaps[best] < _BEYOND_CHANCE:
            continue
        sameness = abs(correlations(first.points, form(second.points))[best] / overlaps[best]) ** 2
        if sameness > _SAME_SYMBOLS or share > _SAME_SAMPLES:
            return Doubt(
                f"The two polarisations share {min(share, 1):.0%} of their noise, so they are one"
                " signal twice, as when an equaliser gives the same polarisation on both outputs."
                " Their rates are not summed."
            )
    return None
