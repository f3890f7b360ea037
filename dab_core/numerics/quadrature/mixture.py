"""A symmetric input and its output density, held as the half with x ≥ 0, in units of σ."""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from dab_core.model import PMF, Floats
from dab_core.numerics.quadrature.band import banded_products
from dab_core.numerics.quadrature.rule import (
    DENSITY,
    NOISE_ENTROPY,
    REACH,
    STEP,
    TINY,
    WEIGHT,
    WIDTH,
    WINDOW,
)
from dab_core.numerics.quadrature.work import count_work

# Nodes lie half a step off the centre, so folding the axis needs no special weight at 0.
_NODES = (WINDOW + 0.5) * STEP
_HESSIAN_WORK = 8  # a Hessian and its Newton step take about as long as this many rates
_OVERLAP = 13.0  # two points further apart than this share under 1e-18 of curvature


class Mixture:
    """Pairs of points at ±`amplitudes`, each pair with one of `masses`. All values in nats.

    An amplitude of exactly 0 is the single centre point of an odd cardinality.
    """

    def __init__(self, amplitudes: Floats, masses: Floats) -> None:
        self.amplitudes = amplitudes
        self.first = np.maximum((amplitudes / STEP).astype(np.intp) - WIDTH // 2, 0)
        self.nodes = self.first[:, None] + WINDOW
        self._offset = (self.first * STEP - amplitudes)[:, None] + _NODES
        self._direct = np.exp(-0.5 * self._offset**2)
        # Only the points near the centre have a mirror image that reaches y > 0.
        self._inner = int(amplitudes.searchsorted(REACH))
        self._mirror_offset = amplitudes[: self._inner, None] + _NODES
        self._mirror = np.exp(-0.5 * self._mirror_offset**2)
        self.kernel = self._direct.copy()
        self.kernel[: self._inner] += self._mirror
        self._weigh(masses)

    def _weigh(self, masses: Floats) -> None:
        """Set the masses, and compute the output density, each D(x) and the rate from them."""
        count_work(1)
        self.masses = masses
        self._slopes: Floats | None = None
        terms = self.kernel * (0.5 * DENSITY * masses)[:, None]
        self.density = np.bincount(self.nodes.ravel(), terms.ravel()) + TINY
        self._log_weights = (-WEIGHT * np.log(self.density)).take(self.nodes)
        self.divergences: Floats = np.vecdot(self.kernel, self._log_weights) - NOISE_ENTROPY
        self.rate = float(masses @ self.divergences)

    def reweighted(self, masses: Floats) -> Self:
        """Return the same amplitudes with other masses, far more cheaply than a new mixture."""
        other = copy.copy(self)
        other._weigh(masses)
        return other

    def with_centre(self, mass: float) -> "Mixture":
        """Return this mixture with one more point, of `mass`, at 0."""
        masses = np.insert(self.masses * (1 - mass), 0, mass)
        return Mixture(np.insert(self.amplitudes, 0, 0), masses)

    def unfold(self, unit: float) -> PMF:
        """Return the whole PMF, on both sides of 0, with its points divided by `unit`."""
        x = self.amplitudes / unit
        p = self.masses / 2
        if self.has_centre:
            return PMF(np.concatenate([-x[:0:-1], x]), np.concatenate([p[:0:-1], 2 * p[:1], p[1:]]))
        return PMF(np.concatenate([-x[::-1], x]), np.concatenate([p[::-1], p]))

    @property
    def has_centre(self) -> bool:
        return bool(self.amplitudes[0] == 0)

    @property
    def cardinality(self) -> int:
        return 2 * len(self.amplitudes) - self.has_centre

    @property
    def power(self) -> float:
        return float(self.masses @ self.amplitudes**2)

    @cached_property
    def _kernel_slope(self) -> Floats:
        slope = self._offset * self._direct
        slope[: self._inner] -= self._mirror_offset * self._mirror
        return slope

    @property
    def slopes(self) -> Floats:
        """D'(x) at each amplitude."""
        if self._slopes is None:
            self._slopes = np.vecdot(self._kernel_slope, self._log_weights)
        return self._slopes

    @property
    def curvatures(self) -> Floats:
        """D''(x) at each amplitude."""
        moment = self._offset**2 * self._direct
        moment[: self._inner] += self._mirror_offset**2 * self._mirror
        return np.asarray(np.vecdot(moment - self.kernel, self._log_weights))

    def fisher_band(self, free: Floats) -> Floats:
        """Return the Fisher information ∫ ∂f ∂f / f, in LAPACK's lower band form.

        An amplitude counts as a variable only where `free` is 1.

        The variables alternate: log-mass, amplitude, log-mass, ... Each is scaled by the
        root of its mass, so that a rare point in the tail is as well conditioned as any.
        """
        count_work(_HESSIAN_WORK)
        count = len(self.masses)
        index = np.arange(count)
        band = int((self.amplitudes.searchsorted(self.amplitudes + _OVERLAP) - index).max())
        density = self.density.take(self.nodes)
        scale = np.sqrt((0.5 * WEIGHT * DENSITY * self.masses)[:, None] / density)
        rows = np.empty((count, 2, WIDTH))
        rows[:, 0] = self.kernel * scale
        rows[:, 1] = self._kernel_slope * scale * free[:, None]
        return banded_products(rows, self.first, band)


def fold(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the amplitudes and masses of the half x ≥ 0 of ascending, symmetric `points`.

    The masses are in proportion to `weights`, and sum to 1.
    """
    middle = len(points) // 2
    amplitudes = points[middle:].copy()
    masses = weights[middle:].copy()
    if len(points) % 2:
        amplitudes[0] = 0.0
        masses[0] /= 2
    return amplitudes, masses / masses.sum()
