"""The capacity of a channel other than the paper's, with the input that reaches it."""

from dataclasses import dataclass
from typing import Any

from dab_core.model.pmf import PMF, Floats
from dab_core.model.result import Result


@dataclass(frozen=True, kw_only=True, repr=False)
class ChannelSolution(Result):
    """What `solve_channel` returns. Immutable.

    Attributes:
        channel: The `Channel` that was solved. None for one of your own, if read from a table.
        pmf: The input X.
        rate: The mutual information (MI), I(X; Y), in bits per channel use.
        upper_bound: What no allowed input can pass, in bits.
        converged: Whether `gap` is within the tolerance. The bounds hold either way.
        iterations: How many Newton steps were made.

    Example:
        >>> from dab_core import PoissonChannel, solve_channel
        >>> solution = solve_channel(PoissonChannel(10))
        >>> len(solution.pmf), round(solution.rate, 4), solution.converged
        (4, 1.3213, True)
    """

    channel: Any  # its class lives in a folder above this one
    pmf: PMF
    rate: float
    upper_bound: float
    converged: bool = True
    iterations: int = 0

    def _drawn(self) -> tuple[Floats, Floats, list[str]]:
        return self.pmf.points, self.pmf.probabilities, []

    def _summary(self) -> str:
        return f"{self.channel}: {len(self.pmf):,} points, {self.rate:.6f} bits per use"

    def _facts(self) -> dict[str, str]:
        return {
            "Channel": str(self.channel),
            "Points": f"{len(self.pmf):,}",
            "MI": f"{self.rate:.6f} bits per use",
            "Upper bound": f"{self.upper_bound:.6f}, a gap of {self.gap:.2g}",
        }
