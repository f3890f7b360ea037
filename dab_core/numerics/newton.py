"""Newton's method with Levenberg-Marquardt damping. Each problem brings its own `Model`."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

from scipy.linalg.lapack import dgesv, dpbsv

from dab_core.model import Floats

NEGLIGIBLE_GAIN = 1e-13  # nats; the quadrature's own error is of this size

_Iterate = TypeVar("_Iterate")
_Next = TypeVar("_Next", covariant=True)


class Proposal(NamedTuple):
    """A step in a model's variables, and the gain that the model predicts for it."""

    step: Floats
    predicted_gain: float


class Model(Protocol[_Next]):
    """A quadratic model at an iterate: with the gradient g and Hessian -H, s gains g·s - ½ s·Hs."""

    def propose(self, damping: float) -> Proposal | None:
        """Return the step to the model's maximum, with H + `damping` I for H, or None if none."""

    def attempt(self, proposal: Proposal) -> tuple[_Next, float] | None:
        """Return the iterate after the step and its true gain, or None if it is not feasible."""


def damped_newton(
    iterate: _Iterate,
    model_at: Callable[[_Iterate], Model[_Iterate] | None],
    *,
    damping: float,
    max_iterations: int,
    least_gain: float = NEGLIGIBLE_GAIN,
    damping_growth: float = 5,
    damping_range: tuple[float, float] = (1e-14, 1e6),
    on_step: Callable[[_Iterate], object] = lambda _: None,
) -> tuple[_Iterate, bool, int]:
    """Climb from `iterate`, and return the local maximum, whether it converged, and the steps.

    1. Build the model. If `model_at` gives None, the problem's own stopping rule is met.
    2. Propose a step. Stop if it predicts less than `least_gain`. The rule is on the gain because
       near a flat maximum steps stay long while they gain nothing.
    3. If there is no step, or it does not gain, multiply the damping by `damping_growth` and go
       to 2. Give up at the top of `damping_range`.
    4. Accept the step. Multiply the damping by 0.03 if it made over 90% of the predicted gain, or
       by 0.3 if over half, and go to 1.

    `damping` should start near the curvature of the flattest direction.
    """
    least_damping, most_damping = damping_range
    for iteration in range(max_iterations):
        model = model_at(iterate)
        if model is None:
            return iterate, True, iteration
        while True:
            if proposal := model.propose(damping):
                if proposal.predicted_gain < least_gain:
                    return iterate, True, iteration
                outcome = model.attempt(proposal)
                if outcome and outcome[1] > 0:  # the step is feasible, and it gains
                    break
            damping *= damping_growth
            if damping > most_damping:
                return iterate, False, iteration
        iterate, gain = outcome
        agreement = gain / proposal.predicted_gain
        if agreement > 0.9:
            damping *= 0.03
        elif agreement > 0.5:
            damping *= 0.3
        damping = max(damping, least_damping)
        on_step(iterate)
    return iterate, False, max_iterations


def constrained_step(band: Floats, columns: Floats, damping: float) -> Proposal | None:
    """Return the damped Newton step s that keeps linear constraints, by a Schur complement.

        (H + `damping` I) s = g - A ν,    with the multipliers ν such that Aᵀs = 0

    `band` is H in LAPACK's lower band form. The first of `columns` is g, and the rest are A.
    Returns None if the damped H is not positive definite.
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
    return Proposal(step, 0.5 * float(step @ (columns[:, 0] + damping * step)))
