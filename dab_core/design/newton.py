"""Newton's method on the probabilities of points whose scale follows from the power.

Points that nearly coincide make some directions a billion times flatter than others. A method
that learns the curvature as it goes then crawls, and one that is given it does not.
"""

import math

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from dab_core.model import Floats
from dab_core.quadrature import NodeWindows
from dab_core.solvers import SETTLED, relaxed

_MAX_ITERATIONS = 200
_NUDGE = 1e-4  # of the scale, for its derivatives


def settle(x: Floats, p: Floats, snr: float) -> tuple[Floats, bool, int]:
    """The probabilities at the top, whether a step there promises nothing, and the steps made."""
    p = np.maximum(p, 1e-16 / (1 + x**2))
    damping = 1e-6
    for iteration in range(_MAX_ITERATIONS):
        rate, gradient, curvature = _model(x, p, snr)
        while True:
            try:
                factor = cho_factor(curvature + damping * np.eye(len(p)))
            except LinAlgError:
                pass
            else:
                step = cho_solve(factor, gradient)
                if (predicted_gain := gradient @ step / 2) < SETTLED:
                    return p, True, iteration
                # A straight step in p, which is what the flat directions are straight in.
                trial = p * np.maximum(1 + step / np.sqrt(p), 0.01)
                trial /= trial.sum()
                if (gain := trial @ _windows(x, trial, snr).divergences(trial) - rate) > 0:
                    break
            damping *= 5
            if damping > 1e6:
                return p, False, iteration
        damping = relaxed(damping, float(gain / predicted_gain))
        p = trial
    return p, False, _MAX_ITERATIONS


def _model(x: Floats, p: Floats, snr: float) -> tuple[float, Floats, Floats]:
    """The rate, its gradient and minus its Hessian, in variables scaled by the roots of `p`."""
    windows = _windows(x, p, snr)
    here = windows.divergences(p)
    smaller, larger = (
        _windows(x, p, snr * math.exp(2 * s)).divergences(p) for s in (-_NUDGE, _NUDGE)
    )
    by_scale = (larger - smaller) / (2 * _NUDGE)
    slope = p @ by_scale
    bend = p @ (larger - 2 * here + smaller) / _NUDGE**2
    root = np.sqrt(p)
    shrinking = (1 - x**2 / (p @ x**2)) / 2  # the slope of the log of the scale, in each p
    gradient = here - p @ here + slope * shrinking
    cross = np.outer(root * (by_scale - slope + (bend / 2 + slope) * shrinking), root * shrinking)
    curvature = windows.overlaps(p) - cross - cross.T + np.diag(np.maximum(-gradient, 0))
    return float(p @ here), root * gradient, curvature


def _windows(x: Floats, p: Floats, snr: float) -> NodeWindows:
    return NodeWindows(x, math.sqrt(p @ x**2 / snr))
