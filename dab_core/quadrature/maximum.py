"""The maximum of D(x) = D(p(y|x) ‖ p(y)) over a continuum, which is Csiszár's upper bound."""

from typing import NamedTuple

import numpy as np

from dab_core.quadrature.mixture import Mixture
from dab_core.quadrature.rule import NOISE_ENTROPY, STEP, WEIGHT, WIDTH

_HALF = WIDTH // 2
_TAPS = np.arange(2 * _HALF + 1)
_FINE = np.linspace(-1, 1, 129) * (1 + 1 / 32) * STEP  # a little past both neighbouring nodes
_KERNELS = -WEIGHT * np.exp(-0.5 * ((_TAPS[:, None] - _HALF) * STEP - _FINE) ** 2)
_KERNEL = _KERNELS[:, len(_FINE) // 2].copy()


class Maximum(NamedTuple):
    """Where D(x) is highest, in σ, and its value there, in nats."""

    position: float
    value: float


def highest_divergence(mixture: Mixture, price: float = 0.0) -> Maximum:
    """The maximum of D(x) - `price` x² between the mixture's outermost points.

    D is a Gaussian blur of -ln f, so the nodes resolve its hills. Each hill is sampled again
    64 times finer, and a parabola through the best three samples gives its top.
    """
    amplitudes = mixture.amplitudes
    log_density = np.log(mixture.density)
    # ln f is even. The two nodes added past the last window have a weight under 1e-16.
    log_density = np.concatenate([log_density[_HALF - 1 :: -1], log_density, log_density[-2:]])
    nodes = (np.arange(int(amplitudes[-1] / STEP) + 1) + 0.5) * STEP
    coarse = np.correlate(log_density, _KERNEL)[: len(nodes)] - price * nodes**2
    rising = np.concatenate([[True], coarse[1:] >= coarse[:-1], [False]])
    hills = (rising[:-1] > rising[1:]).nonzero()[0]

    x = nodes[hills, None] + _FINE
    fine = log_density[hills[:, None] + _TAPS] @ _KERNELS - price * x**2 - NOISE_ENTROPY
    left = fine[:, :-2]
    middle = fine[:, 1:-1]
    right = fine[:, 2:]
    rise = (right - left) / 2
    bend = 2 * middle - left - right
    shift = rise / np.maximum(np.maximum(bend, np.abs(rise)), 1e-300)  # at most one sample
    positions = x[:, 1:-1] + shift * (_FINE[1] - _FINE[0])
    tops = np.where(
        positions <= amplitudes[-1], middle + shift * (rise - shift * bend / 2), -np.inf
    )

    best = int(tops.argmax())
    edge = mixture.divergences[-1] - price * amplitudes[-1] ** 2
    if edge >= tops.flat[best]:
        return Maximum(float(amplitudes[-1]), float(edge))
    return Maximum(abs(float(positions.flat[best])), float(tops.flat[best]))
