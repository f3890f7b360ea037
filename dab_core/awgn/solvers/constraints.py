"""The limits on power and peak, and how to return to them after a step."""

import math
from dataclasses import dataclass

import numpy as np

from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY, Mixture


@dataclass(frozen=True)
class Constraints:
    """What the ascent holds fixed, in units of σ."""

    power: float | None = None
    pin_peak: bool = False

    def can_restore(self, amplitudes: Floats) -> bool:
        """False if the peak is pinned and no masses on `amplitudes` spend so little power."""
        return not self.pin_peak or self.power is None or bool(amplitudes[0] ** 2 < self.power)

    def restore(self, amplitudes: Floats, masses: Floats) -> Mixture:
        """A mixture near the given one that meets the constraints exactly."""
        masses = masses / masses.sum()
        if self.power is None:
            return Mixture(amplitudes, masses)
        if self.pin_peak:
            return Mixture(amplitudes, tilt(masses, amplitudes**2, self.power))
        return Mixture(amplitudes * math.sqrt(self.power / (masses @ amplitudes**2)), masses)

    def multiplier(self, mixture: Mixture) -> float:
        """The Lagrange multiplier: rate gained per unit of power, spent as `restore` would."""
        if self.power is None:
            return 0.0
        if self.pin_peak:
            excess = mixture.amplitudes**2 - self.power
            weights = mixture.masses * excess
            return float(weights @ mixture.divergences / (weights @ excess))
        return float(mixture.masses * mixture.amplitudes @ mixture.slopes) / (2 * self.power)


def tilt(masses: Floats, energies: Floats, power: float) -> Floats:
    """`masses` times exp(-s `energies`), summing to 1, with s such that the power is `power`."""
    excess = energies / power - 1
    for _ in range(100):  # Newton's method on s, with no mass that matters changed more than e-fold
        masses = masses / masses.sum()
        mean = masses @ excess
        if abs(mean) < 1e-15:
            break
        variance = masses @ (excess - mean) ** 2
        exponent = excess * (mean / (variance + TINY))
        largest = np.abs(exponent[masses > 1e-9]).max()
        masses = masses * np.exp(-exponent / max(1.0, largest))
    return np.asarray(masses / masses.sum())
