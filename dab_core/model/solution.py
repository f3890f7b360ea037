"""What a solver returns, and what it shows an observer on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar

from dab_core import display
from dab_core.model.pmf import PMF

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Result = TypeVar("Result")

DESIGNS = ("ac", "pc", "equilattice", "maxwell_boltzmann", "gauss_quadrature", "custom")


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution:
    """A PMF on the channel Y = X + Z, with its rate and an upper bound on capacity. Immutable.

    Attributes:
        design: What made it: "ac", "pc", "equilattice", "maxwell_boltzmann", "gauss_quadrature"
            or "custom".
        pmf: The input X.
        noise_variance: E[Z²], in the square of the points' unit.
        snr_db: E[X²] / `noise_variance`, in dB. Under a peak limit it is the SNR allowed.
        peak_snr_db: max x² / `noise_variance`, in dB.
        rate: I(X; Y), in bits per real channel use.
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
    def gap(self) -> float:
        """`upper_bound` - `rate`: the most that any input could gain over this one, in bits."""
        return self.upper_bound - self.rate

    def plot(self) -> "Figure":
        """The PMF, as a Plotly figure."""
        return display.plot(self._summary(), self.pmf.points, self.pmf.probabilities)

    def __repr__(self) -> str:
        return f"<Solution: {self._summary()}>"

    def _summary(self) -> str:
        snr = f"{self.peak_snr_db:g} dB peak"
        if self.design != "ac":  # the peak shows a PAPR limit, if there was one
            snr = f"{self.snr_db:g} dB (peak {self.peak_snr_db:z.2f} dB)"
        rate = f"{self.rate:.6f} bits per real use{', not converged' * (not self.converged)}"
        return f"{self.design}, {len(self.pmf):,} points at {snr}, {rate}"

    def _repr_html_(self) -> str:
        facts = {
            "Solution": f"{self.design}, {len(self.pmf):,} points",
            "SNR": f"{self.snr_db:.4g} dB, peak {self.peak_snr_db:.4g} dB",
            "Rate": f"{self.rate:.6f} bits per real use",
            "Upper bound": f"{self.upper_bound:.6f}, a gap of {self.gap:.2g}",
            "Converged": "yes" if self.converged else "no",
        }
        return display.card(facts, self.pmf.points, self.pmf.probabilities)


def asked_snr_db(solution: Solution) -> float:
    """The SNR that sets the channel: the peak SNR under an amplitude limit."""
    return solution.peak_snr_db if solution.design == "ac" else solution.snr_db


@dataclass(frozen=True, kw_only=True)
class Step(Generic[Result]):
    """One thing that a solver did, as its `observer` is told of it. Immutable.

    Attributes:
        action: "start", "probabilities", "move", "birth", "split" or "newton", and "search" for
            a trial of `design_constellation`.
        description: The same in a sentence.
        solution: What the solver held afterwards, of the type that it returns.

    Example:
        >>> from dab_core import solve_ac
        >>> steps = []
        >>> _ = solve_ac(4.5, method="classic", observer=steps.append)
        >>> steps[2].action, len(steps[2].solution.pmf)
        ('birth', 3)
    """

    action: str
    description: str
    solution: Result


Observer: TypeAlias = Callable[[Step[Solution]], object]


def check_observer(observer: object) -> None:
    if observer is not None and not callable(observer):
        raise TypeError(f"observer must be a function or None, not {observer!r}")
