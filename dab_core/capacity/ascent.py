"""Newton's method over every point and mass at once, for any channel.

It maximises I + μ Σ ln pᵢ, subject to Σ pᵢ = 1 and Σ pᵢ cᵢ ≤ 0. Here μ is the log barrier, cᵢ the
cost of point i, and λ the Lagrange multiplier of that cost. With the net divergence
N(u) = D(u) - λ c(u) and n points, the gradient of the Lagrangian is pᵢ times

    gᵢ = N(uᵢ) - I + μ/pᵢ - nμ    in ln pᵢ,        N′(uᵢ)    in the coordinate uᵢ.

Each variable is scaled by √pᵢ, so that a rare point is as well conditioned as any. Derivatives in
u are central differences, so a channel need give none.
"""

from collections.abc import Callable

import numpy as np

from dab_core.capacity.inputs import Input, difference_step
from dab_core.model import Floats
from dab_core.numerics import Proposal, constrained_step, damped_newton
from dab_core.numerics.quadrature import banded_products

_ROUNDING = 1e-13  # a change of the objective below this cannot be told from none
_MOST_LOG_GROWTH = 3.0  # the most that the logarithm of a mass may change in one step
_MOST_SHIFT = 0.7  # the furthest that a point may move in one step, in widths of the noise


def ascend(
    start: Input, tol: float, on_step: Callable[[Input], object], *, move: bool
) -> tuple[Input, bool]:
    """Climb from `start`, and return the local maximum and whether the ascent converged.

    It stops once the optimality conditions hold to `tol`/10 nats.

    Without `move` only the masses change, and the problem is concave.
    """
    if not start.is_allowed:
        return start, False

    def model_at(current: Input) -> _Model | None:
        model = _Model(current, move=move)
        return None if model.residual < tol / 10 else model

    best, has_ended, _ = damped_newton(
        start,
        model_at,
        damping=1e-3,
        max_iterations=80,
        least_gain=1e-24,  # a very rare point gains next to nothing, and yet decides the bound
        damping_range=(tol / 100, 1e4),
        on_step=on_step,
    )
    return best, has_ended


class _Model:
    """The quadratic model around an input. The variables alternate: ln p, u, ln p, u, ..."""

    def __init__(self, current: Input, *, move: bool) -> None:
        self._current = current
        self._root = np.sqrt(current.masses)
        u = current.coordinates
        self._free = current.is_free & move
        self._h = difference_step(current.density)
        net = current.nearby_divergences - current.multiplier * current.nearby_costs
        barrier_slopes = current.barrier / current.masses
        by_mass = current.excesses + barrier_slopes - len(u) * current.barrier
        by_position = self._slopes(net)
        self._columns = self._gradient_and_normals(by_mass, by_position)
        self._band = self._fisher_band()

        # How far the optimality conditions fail: N - I at a point or half a width beside it, or
        # g weighted by the point's share of the output around it.
        imbalance = np.abs(by_mass) * self._band[0, ::2] - barrier_slopes / 10
        self.residual = np.maximum(current.excesses + np.abs(by_position) / 2, imbalance).max()

        # Minus the Hessian is the Fisher information plus, for each point, the block
        # [[μ/p - g, -N′], [-N′, -N″]]. A positive g is left out, to keep the masses' part concave.
        here, below, above = net
        self._band[0, ::2] += barrier_slopes + np.maximum(-by_mass, 0)
        self._band[0, 1::2] += np.where(self._free, -(above - 2 * here + below) / self._h**2, 1)
        self._band[1, ::2] -= by_position

    def propose(self, damping: float) -> Proposal | None:
        if self._current.density.budget.is_spent:
            return None
        return constrained_step(self._band, self._columns, damping)

    def attempt(self, proposal: Proposal) -> tuple[Input, float] | None:
        """Return the input after the step and its gain in nats, or None if it is not allowed.

        If the step makes under 10% of the predicted gain, the masses are refitted. A straight step
        leaves the curved ridge on which the maximum lies, and a refit returns to it.
        """
        wanted = self._current.objective + 0.1 * proposal.predicted_gain
        trial = self._take(proposal.step)
        if not trial.is_allowed:
            return None
        for _ in range(2):
            if trial.objective > wanted - _ROUNDING:
                break
            refit = _Model(trial, move=False)
            correction = constrained_step(refit._band, refit._columns, 1e-9)
            if not correction:
                break
            trial = max(
                trial, refit._take(correction.step), key=lambda candidate: candidate.objective
            )
        return trial, trial.objective - self._current.objective + _ROUNDING

    def _slopes(self, nearby: Floats) -> Floats:
        """Return the central difference (v(u + h) - v(u - h)) / 2h, or 0 at a fixed point.

        The first axis of `nearby` has v at u, at u - h and at u + h, and the second has the points.
        """
        return np.asarray(((nearby[2] - nearby[1]).T * (self._free / (2 * self._h))).T)

    def _gradient_and_normals(self, by_mass: Floats, by_position: Floats) -> Floats:
        """Return the columns for `constrained_step`, in the scaled variables.

        They are the gradient (g, N′), the normal (1, 0) of Σ p = 1, and if the cost binds its
        normal (c, c′).
        """
        current = self._current
        columns = np.zeros((len(by_mass), 2, 3))
        columns[:, 0, 0] = by_mass
        columns[:, 1, 0] = by_position
        columns[:, 0, 1] = 1
        columns[:, 0, 2] = current.costs
        columns[:, 1, 2] = self._slopes(current.nearby_costs)
        scaled = (columns * self._root[:, None, None]).reshape(-1, 3)
        return scaled if current.multiplier else scaled[:, :2]

    def _fisher_band(self) -> Floats:
        """Return the Fisher information Σ ∂f ∂f / f, in LAPACK's lower band form."""
        first, masses, _ = self._current.likelihoods
        slopes = self._slopes(masses)
        scale = self._root[:, None] / np.sqrt(self._current.output + 1e-30 * np.abs(slopes))
        width = int((first.searchsorted(first + masses.shape[2]) - np.arange(len(first))).max())
        if self._free.any():
            return banded_products(np.stack([masses[0], slopes], 1) * scale[:, None], first, width)
        band = np.zeros((2 * width, 2 * len(first)))  # the masses alone are a quarter of the work
        band[::2, ::2] = banded_products((masses[0] * scale)[:, None], first, width)
        return band

    def _take(self, step: Floats) -> Input:
        """Return the input at the end of `step`, with each variable's change clipped."""
        current = self._current
        growth = (step[::2] / self._root).clip(-_MOST_LOG_GROWTH, _MOST_LOG_GROWTH)
        masses = current.masses * np.exp(growth)
        binds = current.multiplier > 0
        if not self._free.any():
            return current.reweighted(masses, spend_all=binds)
        shift = (step[1::2] / self._root).clip(-_MOST_SHIFT, _MOST_SHIFT)
        return current.moved(current.coordinates + shift * self._free, masses, spend_all=binds)
