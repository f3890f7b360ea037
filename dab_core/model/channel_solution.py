"""The capacity of a channel other than the paper's, with the input that reaches it."""

from dataclasses import dataclass, field
from typing import Any

from dab_core.model.pmf import PMF, Floats
from dab_core.model.result import Result
from dab_core.model.units import counted

LEAST_COUNTED = 1e-9  # a rarer point adds under 1e-7 bit to any rate


@dataclass(frozen=True, kw_only=True, repr=False)
class ChannelSolution(Result):
    """What `solve_channel` and `evaluate_channel` return. Immutable.

    Attributes:
        channel: The `Channel` that was solved. A table keeps a family or a matrix by name alone.
        pmf: The input X.
        rate: The mutual information (MI), I(X; Y), in bits per channel use.
        upper_bound: What no allowed input can pass, in bits.
        converged: Whether `gap` is within the tolerance. The bounds hold either way.
        iterations: How many Newton steps were made.
        max_cardinality: The `cardinality` that `solve_channel` was given, or None.
        exact: With a `max_cardinality`, whether no input of so many points does better, to the
            tolerance. Otherwise this is the best found. A table does not keep it.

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
    max_cardinality: int | None = None
    exact: bool = field(default=False, compare=False)

    @property
    def support(self) -> Floats:
        """The points of `pmf` that carry the rate: enough for the tolerance, not the optimum's."""
        return self.pmf.points[self.pmf.probabilities >= LEAST_COUNTED]

    @property
    def bound_only(self) -> Floats:
        """The other points, of probability under 1e-9. They only keep D(x) under the bound."""
        return self.pmf.points[self.pmf.probabilities < LEAST_COUNTED]

    def _drawn(self) -> tuple[Floats, Floats, list[str]]:
        return self.pmf.points, self.pmf.probabilities, []

    def _summary(self) -> str:
        points = counted(len(self.support), "point")
        return f"{self._subject}: {points}, {self.rate:.6f} bits per use, {self._nearness}"

    @property
    def _subject(self) -> str:
        """The channel in words, with any limit on the number of points."""
        if not self.max_cardinality:
            return str(self.channel)
        standing = "exact" if self.exact else "best found"
        return f"{self.channel}, at most {self.max_cardinality:,} points ({standing})"

    def _facts(self) -> dict[str, str]:
        points = f"{len(self.support):,}, {self._nearness}"
        if rare := len(self.bound_only):
            points += f", and {rare:,} for the bound alone"
        return {
            "Channel": self._subject,
            "Points": points,
            "MI": f"{self.rate:.6f} bits per use",
            "Upper bound": f"{self.upper_bound:.6f}, a gap of {self.gap:.2g}",
        }
