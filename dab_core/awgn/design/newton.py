"""Newton's method on the probabilities of points whose scale follows from the power.

Points that nearly coincide make some directions a billion times flatter than others. A method
that learns the curvature as it goes then crawls, and one that is given it does not.
"""

import math

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from dab_core.model import Floats
from dab_core.numerics import Proposal, damped_newton
from dab_core.numerics.quadrature import NodeWindows

_DIFFERENCE_STEP = 1e-4  # in the logarithm of the scale


def maximize_probabilities(x: Floats, p: Floats, snr: float) -> tuple[Floats, bool, int]:
    """Climb from the probabilities `p` on the points `x` to a local maximum of the MI.

    Return the probabilities there, whether Newton's method converged, and its number of steps.
    """
    start = np.maximum(p, 1e-16 / (1 + x**2))
    return damped_newton(start, lambda p: _Model(x, p, snr), damping=1e-6, max_iterations=200)


class _Model:
    """The quadratic model of I(p, s(p)), where s = -½ ln E[X²] is the logarithm of the scale.

    The variables are the changes of p over √p. Derivatives in s are central differences.
    """

    def __init__(self, x: Floats, p: Floats, snr: float) -> None:
        self._x, self._p, self._snr = x, p, snr
        h = _DIFFERENCE_STEP
        windows = _windows(x, p, snr)
        divergences = windows.divergences(p)
        smaller, larger = (_windows(x, p, snr * math.exp(2 * s)).divergences(p) for s in (-h, h))
        by_scale = (larger - smaller) / (2 * h)  # ∂D/∂s
        slope = p @ by_scale  # ∂I/∂s
        curvature = p @ (larger - 2 * divergences + smaller) / h**2  # ∂²I/∂s²
        shrinking = (1 - x**2 / (p @ x**2)) / 2  # ∂s/∂p
        gradient = divergences - p @ divergences + slope * shrinking
        root = np.sqrt(p)
        mixed = by_scale - slope + (curvature / 2 + slope) * shrinking
        cross = np.outer(root * mixed, root * shrinking)
        self._rate = float(p @ divergences)
        self._gradient = root * gradient
        self._minus_hessian = (
            windows.overlaps(p) - cross - cross.T + np.diag(np.maximum(-gradient, 0))
        )

    def propose(self, damping: float) -> Proposal | None:
        try:
            factor = cho_factor(self._minus_hessian + damping * np.eye(len(self._p)))
        except LinAlgError:
            return None
        step = cho_solve(factor, self._gradient)
        return Proposal(step, float(self._gradient @ step / 2))

    def attempt(self, proposal: Proposal) -> tuple[Floats, float]:
        """Return the probabilities after the step, and the MI that it gains, in nats.

        The step is straight in p, not in ln p, since the flat directions are straight in p.
        """
        p = self._p * np.maximum(1 + proposal.step / np.sqrt(self._p), 0.01)
        p /= p.sum()
        return p, float(p @ _windows(self._x, p, self._snr).divergences(p)) - self._rate


def _windows(x: Floats, p: Floats, snr: float) -> NodeWindows:
    """Return the quadrature for the points `x`, under the noise that gives this input `snr`."""
    return NodeWindows(x, math.sqrt(p @ x**2 / snr))
