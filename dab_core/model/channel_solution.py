"""The capacity of a channel other than the paper's, with the input that reaches it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from dab_core import display
from dab_core.model.pmf import PMF

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from dab_core.capacity import Channel


@dataclass(frozen=True, kw_only=True, repr=False)
class ChannelSolution:
    """What `solve_channel` returns. Immutable.

    Attributes:
        channel: The channel that was solved.
        pmf: The input X.
        rate: I(X; Y), in bits per channel use.
        upper_bound: What no allowed input can pass, in bits.
        converged: Whether `gap` is within the tolerance. The bounds hold either way.
        iterations: How many Newton steps were made.
    """

    channel: "Channel"
    pmf: PMF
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
        return f"<ChannelSolution: {self._summary()}>"

    def _summary(self) -> str:
        ending = "" if self.converged else ", not converged"
        return f"{self.channel}: {len(self.pmf):,} points, {self.rate:.6f} bits per use{ending}"

    def _repr_html_(self) -> str:
        facts = {
            "Channel": str(self.channel),
            "Points": f"{len(self.pmf):,}",
            "Rate": f"{self.rate:.6f} bits per use",
            "Upper bound": f"{self.upper_bound:.6f}, a gap of {self.gap:.2g}",
            "Converged": "yes" if self.converged else "no",
        }
        return display.card(facts, self.pmf.points, self.pmf.probabilities)
