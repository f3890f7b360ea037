"""The rule for any PMF, symmetric or not."""

import numpy as np
from numpy.typing import NDArray

from dab_core.model import Floats
from dab_core.numerics.quadrature.band import banded_products
from dab_core.numerics.quadrature.rule import (
    DENSITY,
    NOISE_ENTROPY,
    REACH,
    STEP,
    TINY,
    WEIGHT,
    WINDOW,
)


class NodeWindows:
    """The nodes around each of some ascending points, and the noise density on them."""

    def __init__(self, points: Floats, sigma: float = 1.0) -> None:
        # Points whose windows do not meet cannot be confused, however far apart they are.
        # Closing such gaps keeps the grid short.
        gaps = np.zeros(len(points))
        with np.errstate(over="ignore"):
            gaps[1:] = np.minimum((points[1:] - points[:-1]) / sigma, 2 * REACH + 1)
        centres = REACH + gaps.cumsum()
        first = np.rint((centres - REACH) / STEP).astype(np.intp)
        self.nodes: NDArray[np.intp] = first[:, None] + WINDOW
        self._offsets = self.nodes * STEP - centres[:, None]
        self.kernel: Floats = np.exp(-0.5 * self._offsets**2)

    def density(self, probabilities: Floats) -> Floats:
        """Return the output density f at every node."""
        terms = self.kernel * probabilities[:, None]
        return DENSITY * np.bincount(self.nodes.ravel(), terms.ravel()) + TINY

    def divergences(self, probabilities: Floats) -> Floats:
        """Return D(x) at each point, in nats."""
        return self._divergences(self._log_density(probabilities))

    def divergences_and_slopes(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """Return D(x) at each point, in nats, and D'(x), in nats per σ."""
        log_density = self._log_density(probabilities)
        slopes = -WEIGHT * np.vecdot(self.kernel * self._offsets, log_density)
        return self._divergences(log_density), slopes

    def overlaps(self, probabilities: Floats) -> Floats:
        """Return √(pᵢ pⱼ) ∫ φᵢ φⱼ / f for each pair of points: minus the scaled Hessian of I."""
        count = len(probabilities)
        shares = WEIGHT * DENSITY * probabilities[:, None] / self.density(probabilities)[self.nodes]
        first = self.nodes[:, 0]
        width = int((first.searchsorted(first + len(WINDOW)) - np.arange(count)).max())
        band = banded_products((self.kernel * np.sqrt(shares))[:, None], first, width)
        columns = np.arange(count)
        lower = np.zeros((count + width, count))
        lower[np.arange(width)[:, None] + columns, columns] = band
        return np.asarray(lower[:count] + np.tril(lower[:count], -1).T)

    def _log_density(self, probabilities: Floats) -> Floats:
        """Return ln f on each point's window of nodes, as [point, node]."""
        return np.log(self.density(probabilities)).take(self.nodes)

    def _divergences(self, log_density: Floats) -> Floats:
        return np.asarray(-WEIGHT * np.vecdot(self.kernel, log_density) - NOISE_ENTROPY)
