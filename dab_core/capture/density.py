"""Where the samples of a capture fall, for its picture."""

import math
from typing import NamedTuple

import numpy as np

from dab_core.capture.pairs import Fit, Pairs
from dab_core.model import Floats

_BINS = 90  # along I, and along Q
_MOST_COUNTED = 2**20  # samples, which are plenty for a smooth picture


class Density(NamedTuple):
    """A histogram of samples, in the units of a constellation at unit power."""

    heights: Floats  # up to 1: a row for each bin of Q, or one row in 1D
    reach: float  # of the bins, on each side of 0


def density_of(pairs: Pairs, fit: Fit) -> Density:
    """Return the histogram, out to three standard deviations of the noise past the points."""
    dimensions = pairs.dimensions
    outermost = float(np.abs(pairs.points.view(float)).max())
    reach = outermost + max(3 * math.sqrt(fit.noise), 0.1)
    counts = np.zeros(_BINS**dimensions)
    for _, samples in pairs.part(0, _MOST_COUNTED).chunks():
        y = pairs.normalised(samples, fit) / reach
        parts = np.array([y.real, y.imag][:dimensions])
        inside = parts[:, (np.abs(parts) < 1).all(axis=0)]
        bins = ((inside + 1) * (_BINS / 2)).astype(int).clip(max=_BINS - 1)
        counts += np.bincount(_BINS ** np.arange(dimensions) @ bins, minlength=len(counts))
    return Density(counts.reshape(-1, _BINS) / max(counts.max(), 1), reach)
