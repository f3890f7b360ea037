"""The maximum of D(x) = D(p(y|x) ‖ p(y)) over a continuum, which is Csiszár's upper bound."""

from typing import NamedTuple

import numpy as np

from dab_core.model import Floats
from dab_core.numerics.quadrature.mixture import Mixture
from dab_core.numerics.quadrature.rule import NOISE_ENTROPY, STEP, WEIGHT, WIDTH

_HALF = WIDTH // 2
_TAPS = np.arange(2 * _HALF + 1)
_FINE = np.linspace(-1, 1, 129) * (1 + 1 / 32) * STEP  # a little past both neighbouring nodes
# Each column blurs a window of ln f into D(x), at one of the `_FINE` offsets from a node.
_KERNELS = -WEIGHT * np.exp(-0.5 * ((_TAPS[:, None] - _HALF) * STEP - _FINE) ** 2)
_KERNEL = _KERNELS[:, len(_FINE) // 2].copy()


class Maximum(NamedTuple):
    """Where D(x) is highest, in σ, and its value there, in nats."""

    position: float
    value: float


def highest_divergence(mixture: Mixture, multiplier: float = 0.0) -> Maximum:
    """Return the maximum of D(x) - `multiplier` x² between the mixture's outermost points.

    D is a Gaussian blur of -ln f, so the nodes resolve its local maxima. Each is sampled again
    64 times finer, and located by a parabola through the best three samples.
    """
    amplitudes = mixture.amplitudes
    log_density = np.log(mixture.density)
    # ln f is even. The two nodes added past the last window have a weight under 1e-16.
    log_density = np.concatenate([log_density[_HALF - 1 :: -1], log_density, log_density[-2:]])
    nodes = (np.arange(int(amplitudes[-1] / STEP) + 1) + 0.5) * STEP
    coarse = np.correlate(log_density, _KERNEL)[: len(nodes)] - multiplier * nodes**2
    rising = np.concatenate([[True], coarse[1:] >= coarse[:-1], [False]])
    maxima = (rising[:-1] > rising[1:]).nonzero()[0]

    x = nodes[maxima, None] + _FINE
    fine = log_density[maxima[:, None] + _TAPS] @ _KERNELS - multiplier * x**2 - NOISE_ENTROPY
    shift, tops = _parabola_tops(fine)
    positions = x[:, 1:-1] + shift * (_FINE[1] - _FINE[0])
    heights = np.where(positions <= amplitudes[-1], tops, -np.inf)
    best = int(heights.argmax())
    edge = mixture.divergences[-1] - multiplier * amplitudes[-1] ** 2
    if edge >= heights.flat[best]:
        return Maximum(float(amplitudes[-1]), float(edge))
    return Maximum(abs(float(positions.flat[best])), float(heights.flat[best]))


def _parabola_tops(samples: Floats) -> tuple[Floats, Floats]:
    """Return the shift and the height of the top of the parabola through each three samples.

    The samples are along the rows. The shift is from the middle one, and is held to one sample.
    """
    left = samples[:, :-2]
    middle = samples[:, 1:-1]
    right = samples[:, 2:]
    rise = (right - left) / 2
    curvature = 2 * middle - left - right
    shift = rise / np.maximum(np.maximum(curvature, np.abs(rise)), 1e-300)
    return shift, middle + shift * (rise - shift * curvature / 2)
