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
_NEARLY_SOLVED = 3  # times the tolerance


class Candidate(NamedTuple):
    current: Input
    bound: Bound


def gap_of(candidate: Candidate) -> float:
    return candidate.bound.gap


class Solve:
    """`tol` is in nats. The density is a copy, whose work is charged to this solve's `budget`."""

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
        """Whether any of the budget is left. A solve that is nearly done gets a larger one."""
        self.budget.is_extended = gap_of(best) < _NEARLY_SOLVED * self.tol
        return not self.budget.is_spent

    def ascend(self, start: Input, *, move: bool, tol: float | None = None) -> tuple[Input, bool]:
        """The local maximum of the MI above `start`, and whether Newton's method reached it."""

        def on_step(current: Input) -> None:
            self.iterations += 1
            moved = "point and probability" if move else "probability"
            self.record("newton", current, f"A Newton step moved every {moved}.")

        return ascend(start, tol or self.tol, on_step, move=move)

    def fit_masses(self, start: Input) -> Candidate:
        """The best masses on the points of `start`, with their bound."""
        return self.bound(self.ascend(start, move=False)[0])

    def bound(self, current: Input) -> Candidate:
        """An input that passes the limit gets an infinite gap, so that any other is preferred."""
        bound = bound_of(current, self._precision, rough_above=self.tol)
        return Candidate(current, bound if current.is_allowed else bound._replace(upper=math.inf))

    def solution(self, current: Input, bound: Bound | None = None) -> ChannelSolution:
        """The result. It has converged if it comes with a `bound` that met the tolerance."""
        converged = bound is not None
        bound = bound or bound_of(current, self._precision)
        x = self.density.inputs(current.coordinates)
        if self.density.is_symmetric and self.density.low == -self.density.high:
            x = (x - x[::-1]) / 2  # to the last digit
        return checked_solution(
            self.channel,
            PMF(x, current.masses),
            *map(self.density.in_bits, (bound.rate, bound.upper)),
            converged=converged,
            iterations=self.iterations,
        )

    def record(self, action: str, current: Input, description: str) -> None:
        if self.observer and current.is_allowed:
            solution = self.solution(current)
            self.observer(Step(action=action, description=description, solution=solution))
