"""Damped Newton ascent over every place and mass at once, with no symmetry assumed."""

from collections.abc import Iterator

import numpy as np

from dab_core.capacity.inputs import Input, nudge_of
from dab_core.model import Floats
from dab_core.quadrature import banded_products
from dab_core.solvers import damped_step, relaxed

_MAX_ITERATIONS = 80
_MOST_DAMPING = 1e4
_WANTED = 0.1  # of a step's predicted gain
_ROUNDING = 1e-13
_LONGEST_GROWTH = 3.0
_LONGEST_SHIFT = 0.7
_RAREST_MOVED = 3e-6  # the barrier would push rarer points off their lattice


class _Model:
    """The quadratic model around an input. The variables alternate: log-mass, place, ...

    Each is scaled by the root of its mass. Derivatives in the place are central differences, so a
    channel need give none.
    """

    def __init__(self, held: Input, *, move: bool) -> None:
        self.held = held
        count = len(held.masses)
        self.root = np.sqrt(held.masses)
        lift = held.barrier / held.masses
        mass_gradient = held.excesses + lift - count * held.barrier
        self.free = (
            (held.places > 0) & (held.places < held.law.span) & (held.masses > _RAREST_MOVED)
        )
        self.free &= move
        nudge = nudge_of(held.law)
        _, below, above = costs = held.nearby_costs
        cost_slopes = (above - below) * (self.free / (2 * nudge))
        here, below, above = held.nearby_divergences - held.price * costs
        place_gradient = (above - below) * (self.free / (2 * nudge))
        bends = (above - 2 * here + below) / nudge**2
        first, masses, _ = held.likelihoods
        row_slopes = (masses[2] - masses[1]) * (self.free / (2 * nudge))[:, None]

        columns = np.zeros((count, 2, 3))  # the gradient, then the normal of each constraint
        columns[:, 0, 0] = mass_gradient
        columns[:, 0, 1] = 1
        columns[:, 0, 2] = held.costs
        columns[:, 1, 0] = place_gradient
        columns[:, 1, 2] = cost_slopes
        scaled = (columns * self.root[:, None, None]).reshape(2 * count, 3)
        self.columns = scaled if held.price else scaled[:, :2]

        scale = self.root[:, None] / np.sqrt(held.output + 1e-30 * np.abs(row_slopes))
        rows = np.stack([masses[0] * scale, row_slopes * scale], axis=1)
        width = int((first.searchsorted(first + rows.shape[2]) - np.arange(count)).max())
        self.band = banded_products(rows, first, width)  # becomes minus the Hessian
        # How far D is from level: at each point, beside it, and by what its mass does to others.
        unsettled = np.abs(mass_gradient) * self.band[0, ::2] - lift / 10
        self.residual = np.maximum(held.excesses + np.abs(place_gradient) / 2, unsettled).max()
        self.band[0, ::2] += lift + np.maximum(-mass_gradient, 0)
        self.band[0, 1::2] += np.where(self.free, -bends, 1)
        self.band[1, ::2] -= place_gradient

    def take(self, step: Floats) -> Input:
        held = self.held
        growth = (step[::2] / self.root).clip(-_LONGEST_GROWTH, _LONGEST_GROWTH)
        masses = held.masses * np.exp(growth)
        if not self.free.any():
            return held.reweighted(masses, spend_all=held.price > 0)
        shift = (step[1::2] / self.root).clip(-_LONGEST_SHIFT, _LONGEST_SHIFT)
        return held.moved(held.places + shift * self.free, masses, spend_all=held.price > 0)


def ascent(held: Input, tol: float, *, move: bool) -> Iterator[Input]:
    """Each input on the way up, until no point is more than a small part of `tol` nats off.

    Without `move` only the masses change, and the problem is concave.
    """
    damping = 1e-3
    for _ in range(_MAX_ITERATIONS):
        if held.law.is_spent:
            return
        model = _Model(held, move=move)
        if model.residual < tol / 10:
            return
        while True:
            if proposal := damped_step(model.band, model.columns, damping):
                step, predicted_gain = proposal
                trial = _refitted(model.take(step), held.objective + _WANTED * predicted_gain)
                gain = trial.objective - held.objective + _ROUNDING
                if gain > 0:
                    break
            damping *= 5
            if damping > _MOST_DAMPING or held.law.is_spent:
                return
        if predicted_gain < 1e-24:
            return
        damping = max(relaxed(damping, gain / predicted_gain), tol / 100)
        held = trial
        yield held


def _refitted(trial: Input, wanted: float) -> Input:
    """`trial`, with its masses fitted again if it falls short: a straight step leaves a ridge."""
    for _ in range(2):
        if trial.objective > wanted - _ROUNDING:
            break
        model = _Model(trial, move=False)
        if not (proposal := damped_step(model.band, model.columns, 1e-9)):
            break
        trial = max(trial, model.take(proposal[0]), key=lambda held: held.objective)
    return trial
