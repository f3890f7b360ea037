"""The record of one solve: it counts iterations and tells the observer of each step."""

from dataclasses import dataclass

from dab_core.awgn.solvers.scaling import AmplitudeChannel, PowerChannel
from dab_core.model import Observer, Solution, Step, check_observer
from dab_core.numerics.quadrature import Mixture


@dataclass
class Recorder:
    """One solve on `channel`. Without an observer, recording a step costs nothing."""

    channel: AmplitudeChannel | PowerChannel
    observer: Observer | None = None
    iterations: int = 0

    def __post_init__(self) -> None:
        check_observer(self.observer)

    def record(self, action: str, mixture: Mixture, description: str) -> None:
        """Show the observer that `action` led to `mixture`."""
        if self.observer is not None:
            solution = self.solution(mixture, converged=False)
            self.observer(Step(action=action, description=description, solution=solution))

    def record_newton_step(self, mixture: Mixture) -> None:
        self.iterations += 1
        self.record("newton", mixture, "A Newton step moved every point and probability at once.")

    def record_move(self, before: float, after: float, mixture: Mixture, ending: str = ".") -> None:
        """Show the observer that one pair went from `before` to `after`, both in σ."""
        old = before / self.channel.unit
        new = after / self.channel.unit
        if new == old:
            event = "stayed, since no move gains."
        elif f"{new:.5f}" == f"{old:.5f}":
            event = f"moved by {abs(new - old):.0e}{ending}"
        else:
            event = f"moved to ±{new:.5f}{ending}"
        self.record("move", mixture, f"The pair at ±{old:.5f} {event}")

    def solution(self, mixture: Mixture, converged: bool) -> Solution:
        """Return `mixture` as a `Solution` on this channel, with the iterations made so far."""
        return self.channel.solution(mixture, converged, self.iterations)
