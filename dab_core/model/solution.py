"""The result of the paper's problems: a PMF on the real Gaussian channel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from dab_core.model.pmf import PMF, Floats
from dab_core.model.result import AwgnResult, Step  # released pickles look for Step here

DESIGNS = ("ac", "pc", "equilattice", "maxwell_boltzmann", "gauss_quadrature", "custom")


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(AwgnResult):
    """A PMF on the channel Y = X + Z, with its rate and an upper bound on capacity. Immutable.

    Attributes:
        design: What made it: "ac", "pc", "equilattice", "maxwell_boltzmann", "gauss_quadrature"
            or "custom".
        pmf: The input X.
        noise_variance: E[Z²], in the square of the points' unit.
        snr_db: E[X²] / `noise_variance`, in dB. Under a PAPR limit it is the SNR allowed.
        peak_snr_db: max x² / `noise_variance`, in dB.
        rate: The mutual information (MI), I(X; Y), in bits per real channel use.
        upper_bound: What no allowed input can pass, in bits: the maximum of D(x) over [-1, 1]
            for "ac", and else Shannon's ½ log₂(1 + SNR).
        converged: False if the solver missed its stopping rule. The bounds hold either way.
        iterations: How many the solver made.

    Example:
        >>> from dab_core import solve_pc
        >>> solution = solve_pc(10, 4)
        >>> round(solution.rate, 4), round(solution.upper_bound, 4), round(solution.gap, 4)
        (1.6294, 1.7297, 0.1003)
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
    def _dimensions(self) -> int:
        return 1

    def _drawn(self) -> tuple[Floats, Floats, list[str]]:
        return self.pmf.points, self.pmf.probabilities, []

    def _summary(self) -> str:
        rate = f"{self.rate:.6f} bits per real use"
        if self.design == "ac":
            return f"{self._subject} at {self.peak_snr_db:g} dB peak, {rate}, {self._nearness}"
        # The peak shows a PAPR limit, if there was one.
        return f"{self._subject} at {self.snr_db:g} dB (peak {self.peak_snr_db:z.2f} dB), {rate}"

    @property
    def _subject(self) -> str:
        return f"{self.design}, {len(self.pmf):,} points"

    def _facts(self) -> dict[str, str]:
        nearness = f", {self._nearness}" if self.design == "ac" else ""
        return {
            "Solution": self._subject + nearness,
            "SNR": f"{self.snr_db:.4g} dB, peak {self.peak_snr_db:.4g} dB",
            "MI": f"{self.rate:.6f} bits per real use",
            "Upper bound": f"{self.upper_bound:.6f}, a gap of {self.gap:.2g}",
        }


def asked_snr_db(solution: Solution) -> float:
    """Return the SNR that sets the channel: the peak SNR for "ac", and else the mean SNR."""
    return solution.peak_snr_db if solution.design == "ac" else solution.snr_db


Observer: TypeAlias = Callable[[Step[Solution]], object]
