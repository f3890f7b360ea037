"""The one integral behind every rate: an equally spaced rule, in units of the noise's σ.

With f the output density, D(x) = -∫ φ(y - x) ln f(y) dy - ½ ln 2πe and I = Σ p D(x).
Each point touches only a window of nodes, so the cost is linear in the number of points.
"""

import math

import numpy as np
from numpy.typing import NDArray

from dab_core.limits.ranges import NOISE_VARIANCE
from dab_core.model.pmf import LN2, PMF, Floats

STEP = 1 / 8  # errs by under 1e-12 bit at the worst spacing, which is 6σ to 9σ
REACH = 8.5  # a Gaussian has 2e-17 of its mass beyond this
WIDTH = round(2 * REACH / STEP)
WINDOW = np.arange(WIDTH)
DENSITY = 1 / math.sqrt(2 * math.pi)
WEIGHT = STEP * DENSITY
NOISE_ENTROPY = 0.5 * math.log(2 * math.pi * math.e)
TINY = 1e-300  # keeps the logarithm finite where no window reaches


class Windows:
    """The nodes around each of some ascending points, and the noise density on them."""

    def __init__(self, points: Floats, sigma: float = 1.0) -> None:
        # Points whose windows do not meet cannot be confused, however far apart they are.
        # Closing such gaps keeps the grid short.
        with np.errstate(over="ignore"):
            gaps = np.minimum(np.diff(points, prepend=points[0]) / sigma, 2 * REACH + 1)
        centres = REACH + np.cumsum(gaps)
        first = np.rint((centres - REACH) / STEP).astype(np.intp)
        self.nodes: NDArray[np.intp] = first[:, None] + WINDOW
        self._offsets = self.nodes * STEP - centres[:, None]
        self.kernel: Floats = np.exp(-0.5 * self._offsets**2)

    def density(self, probabilities: Floats) -> Floats:
        """The output density at every node."""
        terms = self.kernel * probabilities[:, None]
        return DENSITY * np.bincount(self.nodes.ravel(), terms.ravel()) + TINY

    def divergences(self, probabilities: Floats) -> Floats:
        """D(x) at each point, in nats."""
        log_density = np.log(self.density(probabilities))[self.nodes]
        return np.asarray(-WEIGHT * np.vecdot(self.kernel, log_density) - NOISE_ENTROPY)

    def slopes(self, probabilities: Floats) -> Floats:
        """D'(x) at each point, in nats per σ."""
        log_density = np.log(self.density(probabilities))[self.nodes]
        return np.asarray(-WEIGHT * np.vecdot(self.kernel * self._offsets, log_density))


def check_pmf(pmf: object) -> PMF:
    """Return `pmf` if it is one."""
    if not isinstance(pmf, PMF):
        raise TypeError(f"pmf must be a PMF, not {pmf!r:.60}")
    return pmf


def mutual_information(pmf: PMF, noise_variance: float) -> float:
    """I(X; X + Z) in bits, for X drawn from `pmf` and Z ~ N(0, `noise_variance`).

    >>> round(mutual_information(PMF([-1, 1], [0.5, 0.5]), 1.0), 10)
    0.4859441541
    """
    sigma = math.sqrt(NOISE_VARIANCE.number("noise_variance", noise_variance))
    probabilities = check_pmf(pmf).probabilities / pmf.probabilities.sum()
    nats = probabilities @ Windows(pmf.points, sigma).divergences(probabilities)
    return min(max(0.0, float(nats) / LN2), pmf.entropy)  # rounding must not cross either bound
