"""The state of one solve, and the moves that every step is made of."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from dab_core.capacity.ascent import ascend
from dab_core.capacity.bound import Bound, bound_of
from dab_core.capacity.channel import Channel
from dab_core.capacity.inputs import Input
from dab_core.capacity.results import checked_solution
from dab_core.capacity.transition import Budget, TransitionDensity
from dab_core.model import PMF, ChannelSolution, Step

Observer: TypeAlias = Callable[[Step[ChannelSolution]], object]

_LOW_BARRIER = 1e-6  # μ, as a share of the tolerance
_NEARLY_SOLVED = 3  # a solve whose gap is within this many tolerances gets a larger budget


class Candidate(NamedTuple):
    """An input, with the bounds on capacity that it gives."""

    current: Input
    bound: Bound


def gap_of(candidate: Candidate) -> float:
    return candidate.bound.gap


class Solve:
    """The state of one solve. `tol` is in nats.

    The density is a copy, whose work is charged to this solve's `budget`.
    """

    def __init__(
        self,
        channel: Channel,
        density: TransitionDensity,
        tol: float,
        observer: Observer | None,
        iterations: int = 0,
    ) -> None:
        self.channel = channel
        self.budget = Budget()
        self.density = density.charged_to(self.budget)
        self.tol = tol
        self.low_barrier = _LOW_BARRIER * tol
        self.observer = observer
        self.iterations = iterations
        self._precision = tol / 6 if density.has_edges else max(1e-10, tol * 1e-5)

    def meets_tol(self, candidate: Candidate) -> bool:
        return gap_of(candidate) <= self.tol * (1 - 1e-6)

    def may_go_on(self, best: Candidate) -> bool:
        """Return whether any budget is left, after extending it if `best` is nearly good enough."""
        self.budget.is_extended = gap_of(best) < _NEARLY_SOLVED * self.tol
        return not self.budget.is_spent

    def ascend(self, start: Input, *, move: bool, tol: float | None = None) -> tuple[Input, bool]:
        """Return the local maximum of the MI above `start`, and whether the ascent converged.

        Without `move`, the points stay and only their probabilities change.
        """

        def on_step(current: Input) -> None:
            self.iterations += 1
            moved = "point and probability" if move else "probability"
            self.record("newton", current, f"A Newton step moved every {moved}.")

        return ascend(start, tol or self.tol, on_step, move=move)

    def fit_masses(self, start: Input) -> Candidate:
        """Return the best masses on the points of `start`, with their bound."""
        return self.bound(self.ascend(start, move=False)[0])

    def bound(self, current: Input) -> Candidate:
        """Return `current` with its bound. Over the limit that is infinite, so any other wins."""
        bound = bound_of(current, self._precision, rough_above=self.tol)
        return Candidate(current, bound if current.is_allowed else bound._replace(upper=math.inf))

    def solution(self, current: Input, bound: Bound | None = None) -> ChannelSolution:
        """Return `current` as a solution in bits. Give a `bound` only if it met the tolerance.

        Without one, the bound is computed here and the solution counts as not converged.
        """
        converged = bound is not None
        bound = bound or bound_of(current, self._precision)
        x = self.density.inputs(current.coordinates)
        if self.density.is_symmetric and self.density.low == -self.density.high:
            x = (x - x[::-1]) / 2  # makes it symmetric to the last digit
        return checked_solution(
            self.channel,
            PMF(x, current.masses),
            self.density.in_bits(bound.rate),
            self.density.in_bits(bound.upper),
            converged=converged,
            iterations=self.iterations,
        )

    def record(self, action: str, current: Input, description: str) -> None:
        """Show the observer that `action` led to `current`, unless that is over the limit."""
        if self.observer and current.is_allowed:
            solution = self.solution(current)
            self.observer(Step(action=action, description=description, solution=solution))
