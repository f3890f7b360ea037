"""Damped Newton ascent of the rate over all amplitudes and masses at once."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv, dpbsv

from dab_core.model.pmf import Floats
from dab_core.quadrature.mixture import Mixture, tilt
from dab_core.solvers.recorder import Trace

MAX_ITERATIONS = 300
SETTLED = 1e-13  # nats; the integral's own error is of this size
_LEAST_DAMPING = 1e-14
_MOST_DAMPING = 1e6
_ROUNDING = 1e-14  # a change of rate below this cannot be told from none


@dataclass(frozen=True)
class Constraints:
    """What the ascent holds fixed, in units of σ."""

    power: float | None = None
    pin_peak: bool = False

    def can_restore(self, amplitudes: Floats) -> bool:
        """False if the peak is pinned and no masses on `amplitudes` spend so little power."""
        return not self.pin_peak or self.power is None or bool(amplitudes[0] ** 2 < self.power)

    def restore(self, amplitudes: Floats, masses: Floats) -> Mixture:
        """A mixture near the given one that meets the constraints exactly."""
        masses = masses / masses.sum()
        if self.power is None:
            return Mixture(amplitudes, masses)
        if self.pin_peak:
            return Mixture(amplitudes, tilt(masses, amplitudes**2, self.power))
        return Mixture(amplitudes * math.sqrt(self.power / (masses @ amplitudes**2)), masses)

    def price(self, mixture: Mixture) -> float:
        """The Lagrange multiplier: rate gained per unit of power, spent as `restore` would."""
        if self.power is None:
            return 0.0
        if self.pin_peak:
            excess = mixture.amplitudes**2 - self.power
            weights = mixture.masses * excess
            return float(weights @ mixture.divergences / (weights @ excess))
        return float(mixture.masses * mixture.amplitudes @ mixture.slopes) / (2 * self.power)


class Model:
    """The quadratic model of the rate around a mixture, along the constraints."""

    def __init__(self, mixture: Mixture, constraints: Constraints, *, move: bool = True) -> None:
        self.mixture, self.constraints = mixture, constraints
        x, self.root = mixture.amplitudes, np.sqrt(mixture.masses)
        self.free = free = ((x > 0) & move).astype(np.float64)
        if constraints.pin_peak:
            free[-1] = 0
        price = constraints.price(mixture)
        excess = x**2 - (constraints.power or 0.0)
        surplus = mixture.divergences - mixture.rate - price * excess
        pull = (mixture.slopes - 2 * price * x) * free

        # Columns: the gradient, then the normal of each constraint.
        columns = np.zeros((len(x), 2, 2 if constraints.power is None else 3))
        columns[:, 0, 0], columns[:, 1, 0], columns[:, 0, 1] = surplus, pull, 1
        if constraints.power is not None:
            columns[:, 0, 2], columns[:, 1, 2] = excess, 2 * x * free
        self.columns = (columns * self.root[:, None, None]).reshape(2 * len(x), -1)

        self.band = mixture.fisher_band(free)  # becomes minus the Hessian of the Lagrangian
        self.band[0, 1::2] += np.where(free, 2 * price - mixture.curvatures, 1)
        self.band[1, ::2] -= pull
        if move:  # without this term the model of the masses alone is concave
            self.band[0, ::2] -= surplus

    def step(self, damping: float) -> tuple[Floats, float] | None:
        """The step to the damped model's top and the gain it promises, if there is a top."""
        band = self.band.copy(order="F")
        band[0] += damping
        _, solved, failed = dpbsv(band, self.columns, lower=1, overwrite_ab=1)
        if failed:
            return None
        products = self.columns.T @ solved
        *_, multipliers, failed = dgesv(products[1:, 1:], products[1:, 0])
        if failed:
            return None
        step = solved[:, 0] - solved[:, 1:] @ multipliers
        return step, 0.5 * float(step @ (self.columns[:, 0] + damping * step))

    def take(self, step: Floats) -> Mixture | None:
        """The mixture at the end of `step`, unless points would cross on the way."""
        growth, shift = step[::2] / self.root, step[1::2] / self.root
        x = self.mixture.amplitudes + shift * self.free
        crossed = (x[1:] <= x[:-1]).any() or (x[0] <= 0 and not self.mixture.has_centre)
        if crossed or np.abs(growth).max() > 10 or not self.constraints.can_restore(x):
            return None
        return self.constraints.restore(x, self.mixture.masses * np.exp(growth))


def ascend(
    mixture: Mixture,
    constraints: Constraints,
    trace: Trace,
    *,
    damping: float,
    settled: float = SETTLED,
    ceiling: float = math.inf,
) -> tuple[Mixture, bool]:
    """Climb until a step promises less than `settled`, or the rate meets `ceiling`.

    The rule is on the gain, not on the step: near a flat optimum steps stay long while
    gaining nothing. `damping` should start near the curvature of the flattest direction.
    Returns the last mixture, and whether the rule was met.
    """
    for _ in range(MAX_ITERATIONS):
        if ceiling - mixture.rate < SETTLED:
            return mixture, True
        model = Model(mixture, constraints)
        while True:
            if proposal := model.step(damping):
                step, promise = proposal
                if promise < settled:
                    return mixture, True
                trial = _land(model, step, mixture.rate + 0.9 * promise - _ROUNDING)
                if trial and trial.rate > mixture.rate - _ROUNDING:
                    break
            damping *= 4
            if damping > _MOST_DAMPING:
                return mixture, False
        kept = (trial.rate - mixture.rate + _ROUNDING) / promise
        damping = max(damping * (0.03 if kept > 0.9 else 0.3 if kept > 0.5 else 1), _LEAST_DAMPING)
        mixture = trial
        trace.iterations += 1
        trace.note("newton", mixture, "A Newton step moved every point and probability at once.")
    return mixture, False


def _land(model: Model, step: Floats, wanted: float) -> Mixture | None:
    """Take `step`. If the rate stays below `wanted`, fit the masses to the new amplitudes.

    A flat optimum lies on a narrow, curved ridge. A straight step leaves the ridge, and
    refitting the masses returns to it, which lets steps be far longer than damping would.
    """
    trial = model.take(step)
    for _ in range(2):
        if trial is None or trial.rate > wanted:
            break
        refit = Model(trial, model.constraints, move=False)
        proposal = refit.step(1e-9)
        trial = refit.take(proposal[0]) if proposal else None
    return trial
