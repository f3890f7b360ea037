"""Damped Newton ascent of the rate over all amplitudes and masses at once."""

import math

import numpy as np
from scipy.linalg.lapack import dgesv, dpbsv

from dab_core.model import Floats
from dab_core.quadrature import Mixture
from dab_core.solvers.constraints import Constraints
from dab_core.solvers.recorder import Recorder

MAX_ITERATIONS = 300
SETTLED = 1e-13  # nats; the integral's own error is of this size
_LEAST_DAMPING = 1e-14
_MOST_DAMPING = 1e6
_ROUNDING = 1e-14  # a change of rate below this cannot be told from none


class QuadraticModel:
    """The quadratic model of the rate around a mixture, along the constraints."""

    def __init__(self, mixture: Mixture, constraints: Constraints, *, move: bool = True) -> None:
        x = mixture.amplitudes
        free = ((x > 0) & move).astype(np.float64)  # 1 for each amplitude that may move
        if constraints.pin_peak:
            free[-1] = 0
        self.mixture = mixture
        self.constraints = constraints
        self.free = free
        self.root = np.sqrt(mixture.masses)  # the scale of each variable

        price = constraints.price(mixture)
        excess_power = x**2 - (constraints.power or 0.0)
        mass_gradient = mixture.divergences - mixture.rate - price * excess_power
        position_gradient = (mixture.slopes - 2 * price * x) * free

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
        self.band[0, 1::2] += np.where(free, 2 * price - mixture.curvatures, 1)
        self.band[1, ::2] -= position_gradient
        if move:  # without this term the model of the masses alone is concave
            self.band[0, ::2] -= mass_gradient

    def step(self, damping: float) -> tuple[Floats, float] | None:
        """The step to the damped model's top and the gain it predicts, if there is a top."""
        return damped_step(self.band, self.columns, damping)

    def take(self, step: Floats) -> Mixture | None:
        """The mixture at the end of `step`, unless points would cross on the way."""
        growth = step[::2] / self.root
        shift = step[1::2] / self.root
        x = self.mixture.amplitudes + shift * self.free
        crossed = (x[1:] <= x[:-1]).any() or (x[0] <= 0 and not self.mixture.has_centre)
        if crossed or np.abs(growth).max() > 10 or not self.constraints.can_restore(x):
            return None
        return self.constraints.restore(x, self.mixture.masses * np.exp(growth))


def damped_step(band: Floats, columns: Floats, damping: float) -> tuple[Floats, float] | None:
    """Newton's step along some constraints, and the gain that it predicts. None if it has no top.

    `band` is minus the Hessian. The first of `columns` is the gradient, and the rest are normals.
    """
    band = band.copy(order="F")
    band[0] += damping
    _, solved, failed = dpbsv(band, columns, lower=1, overwrite_ab=1)
    if failed:
        return None
    products = columns.T @ solved
    *_, multipliers, failed = dgesv(products[1:, 1:], products[1:, 0])
    if failed:
        return None
    step = solved[:, 0] - solved[:, 1:] @ multipliers
    return step, 0.5 * float(step @ (columns[:, 0] + damping * step))


def ascend(
    mixture: Mixture,
    constraints: Constraints,
    recorder: Recorder,
    *,
    damping: float,
    settled: float = SETTLED,
    ceiling: float = math.inf,
) -> tuple[Mixture, bool]:
    """Step until the predicted gain is below `settled`, or the rate meets `ceiling`, in nats.

    The rule is on the gain, not on the step: near a flat optimum steps stay long while
    gaining nothing. `damping` should start near the curvature of the flattest direction.
    Returns the last mixture, and whether the rule was met.
    """
    for _ in range(MAX_ITERATIONS):
        if ceiling - mixture.rate < SETTLED:
            return mixture, True
        model = QuadraticModel(mixture, constraints)
        while True:
            if proposal := model.step(damping):
                step, predicted_gain = proposal
                if predicted_gain < settled:
                    return mixture, True
                trial = _take_and_refit(
                    model, step, mixture.rate + 0.9 * predicted_gain - _ROUNDING
                )
                if trial and trial.rate > mixture.rate - _ROUNDING:
                    break
            damping *= 4
            if damping > _MOST_DAMPING:
                return mixture, False
        gain = trial.rate - mixture.rate + _ROUNDING
        damping = relaxed(damping, gain / predicted_gain)
        mixture = trial
        recorder.iterations += 1
        recorder.record(
            "newton", mixture, "A Newton step moved every point and probability at once."
        )
    return mixture, False


def relaxed(damping: float, share_of_prediction: float) -> float:
    """The next damping: the more of its predicted gain a step has made, the less."""
    if share_of_prediction > 0.9:
        damping *= 0.03
    elif share_of_prediction > 0.5:
        damping *= 0.3
    return max(damping, _LEAST_DAMPING)


def _take_and_refit(model: QuadraticModel, step: Floats, wanted: float) -> Mixture | None:
    """Take `step`. If the rate stays below `wanted`, fit the masses to the new amplitudes.

    A flat optimum lies on a narrow, curved ridge. A straight step leaves the ridge, and
    refitting the masses returns to it, which lets steps be far longer than damping would.
    """
    trial = model.take(step)
    for _ in range(2):
        if trial is None or trial.rate > wanted:
            break
        refit = QuadraticModel(trial, model.constraints, move=False)
        proposal = refit.step(1e-9)
        trial = refit.take(proposal[0]) if proposal else None
    return trial
