"""The Newton model of the MI of a symmetric input, over all amplitudes and masses at once."""

import math

import numpy as np

from dab_core.awgn.solvers.constraints import Constraints
from dab_core.awgn.solvers.recorder import Recorder
from dab_core.model import Floats
from dab_core.numerics import NEGLIGIBLE_GAIN, Proposal, constrained_step, damped_newton
from dab_core.numerics.quadrature import Mixture

MAX_ITERATIONS = 300
_ROUNDING = 1e-14  # a change of rate below this cannot be told from none


def ascend(
    mixture: Mixture,
    constraints: Constraints,
    recorder: Recorder,
    *,
    damping: float,
    least_gain: float = NEGLIGIBLE_GAIN,
    ceiling: float = math.inf,
) -> tuple[Mixture, bool]:
    """Climb from `mixture` to a local maximum of the MI, and return it and whether it converged.

    This is `damped_newton`, which here also stops when the rate meets `ceiling`, in nats.
    """

    def model_at(current: Mixture) -> QuadraticModel | None:
        is_at_ceiling = ceiling - current.rate < NEGLIGIBLE_GAIN
        return None if is_at_ceiling else QuadraticModel(current, constraints)

    best, converged, _ = damped_newton(
        mixture,
        model_at,
        damping=damping,
        max_iterations=MAX_ITERATIONS,
        least_gain=least_gain,
        damping_growth=4,
        on_step=recorder.record_newton_step,
    )
    return best, converged


class QuadraticModel:
    """The quadratic model of the Lagrangian I - λ(E[X²] - power) around a mixture.

    The variables alternate: ln p, x, ln p, ... Each is scaled by √p. Without `move`, no x is free.
    """

    def __init__(self, mixture: Mixture, constraints: Constraints, *, move: bool = True) -> None:
        x = mixture.amplitudes
        free = ((x > 0) & move).astype(np.float64)  # 1 for each amplitude that may move
        if constraints.pin_peak:
            free[-1] = 0
        self.mixture = mixture
        self.constraints = constraints
        self.free = free
        self.root = np.sqrt(mixture.masses)  # the scale of each variable

        multiplier = constraints.multiplier(mixture)
        excess_power = x**2 - (constraints.power or 0.0)
        mass_gradient = mixture.divergences - mixture.rate - multiplier * excess_power
        position_gradient = (mixture.slopes - 2 * multiplier * x) * free

        # Columns: the gradient, then the normal of each constraint.
        columns = np.zeros((len(x), 2, 2 if constraints.power is None else 3))
        columns[:, 0, 0] = mass_gradient
        columns[:, 1, 0] = position_gradient
        columns[:, 0, 1] = 1
        if constraints.power is not None:
            columns[:, 0, 2] = excess_power
            columns[:, 1, 2] = 2 * x * free
        self.columns = (columns * self.root[:, None, None]).reshape(2 * len(x), -1)

        self.band = mixture.fisher_band(free)  # becomes minus the Hessian of the Lagrangian
        self.band[0, 1::2] += np.where(free, 2 * multiplier - mixture.curvatures, 1)
        self.band[1, ::2] -= position_gradient
        if move:  # without this term the model of the masses alone is concave
            self.band[0, ::2] -= mass_gradient

    def propose(self, damping: float) -> Proposal | None:
        return constrained_step(self.band, self.columns, damping)

    def attempt(self, proposal: Proposal) -> tuple[Mixture, float] | None:
        """Return the mixture after the step and its gain in nats, or None if it is not feasible.

        If the step makes under 90% of the predicted gain, the masses are refitted. A flat optimum
        lies on a narrow, curved ridge. A straight step leaves the ridge, and refitting the masses
        returns to it, which lets steps be far longer than damping would.
        """
        wanted = self.mixture.rate + 0.9 * proposal.predicted_gain - _ROUNDING
        trial = self.take(proposal.step)
        for _ in range(2):
            if trial is None or trial.rate > wanted:
                break
            refit = QuadraticModel(trial, self.constraints, move=False)
            correction = refit.propose(1e-9)
            trial = refit.take(correction.step) if correction else None
        return (trial, trial.rate - self.mixture.rate + _ROUNDING) if trial else None

    def take(self, step: Floats) -> Mixture | None:
        """Return the mixture at the end of `step`, or None if that step cannot be taken.

        It cannot if points cross, a mass changes more than e¹⁰-fold, or the power cannot be met.
        """
        growth = step[::2] / self.root
        shift = step[1::2] / self.root
        x = self.mixture.amplitudes + shift * self.free
        crossed = (x[1:] <= x[:-1]).any() or (x[0] <= 0 and not self.mixture.has_centre)
        if crossed or np.abs(growth).max() > 10 or not self.constraints.can_restore(x):
            return None
        return self.constraints.restore(x, self.mixture.masses * np.exp(growth))
