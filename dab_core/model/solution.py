"""What a solver returns, and what it shows an observer on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from dab_core.model.pmf import PMF

DESIGNS = ("ac", "pc", "equilattice", "maxwell_boltzmann", "gauss_quadrature", "custom")


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A PMF on one channel, with its rate and an upper bound on capacity, both in bits.

    `snr_db` is E[X²] / `noise_variance`, and `peak_snr_db` is max x² / `noise_variance`.
    `converged` is False if the solver missed its stopping rule; the bounds hold either way.
    """

    design: str
    pmf: PMF
    noise_variance: float
    snr_db: float
    peak_snr_db: float
    rate: float
    upper_bound: float
    converged: bool = True
    iterations: int = 0

    @property
    def gap(self) -> float:
        """The most that any input could gain over this one, in bits."""
        return self.upper_bound - self.rate


@dataclass(frozen=True, kw_only=True)
class Step:
    """One thing that a solver did, and the `solution` that it held afterwards.

    `action` is "start", "probabilities", "move", "birth", "split" or "newton".
    `description` says the same in a sentence.
    """

    action: str
    description: str
    solution: Solution


Observer: TypeAlias = Callable[[Step], object]
