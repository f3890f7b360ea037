"""The limits on power and peak, and how to return to them after a step."""

import math
from dataclasses import dataclass

import numpy as np

from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY, Mixture


@dataclass(frozen=True)
class Constraints:
    """What the ascent holds fixed: the `power` in σ², the outermost amplitude, or both."""

    power: float | None = None
    pin_peak: bool = False

    def can_restore(self, amplitudes: Floats) -> bool:
        """Return False if the peak is pinned and even the innermost point passes the power."""
        return not self.pin_peak or self.power is None or bool(amplitudes[0] ** 2 < self.power)

    def restore(self, amplitudes: Floats, masses: Floats) -> Mixture:
        """Return a mixture near the given one that meets the constraints exactly.

        The power is met by scaling the amplitudes, or if the peak is pinned by tilting the masses.
        """
        masses = masses / masses.sum()
        if self.power is None:
            return Mixture(amplitudes, masses)
        if self.pin_peak:
            return Mixture(amplitudes, tilt(masses, amplitudes**2, self.power))
        return Mixture(amplitudes * math.sqrt(self.power / (masses @ amplitudes**2)), masses)

    def multiplier(self, mixture: Mixture) -> float:
        """Return the Lagrange multiplier: the nats gained per unit of power, spent by `restore`."""
        if self.power is None:
            return 0.0
        if self.pin_peak:
            excess = mixture.amplitudes**2 - self.power
            weights = mixture.masses * excess
            return float(weights @ mixture.divergences / (weights @ excess))
        return float(mixture.masses * mixture.amplitudes @ mixture.slopes) / (2 * self.power)


def tilt(masses: Floats, energies: Floats, power: float) -> Floats:
    """Return `masses` times exp(-s `energies`), normalised, with the s that spends `power`."""
    excess = energies / power - 1
    # Newton's method on s. A step changes no mass that matters by more than a factor of e.
    for _ in range(100):
        masses = masses / masses.sum()
        mean = masses @ excess
        if abs(mean) < 1e-15:
            break
        variance = masses @ (excess - mean) ** 2
        exponent = excess * (mean / (variance + TINY))
        largest = np.abs(exponent[masses > 1e-9]).max()
        masses = masses * np.exp(-exponent / max(1.0, largest))
    return np.asarray(masses / masses.sum())
