"""D(x) at any x, however far from the mass points.

A rate needs D(x) only at the points, where f is large and smooth. Between two far points f
underflows and ln f has a sharp corner, so here the sums are in logarithms and the step adapts.
"""

import math

import numpy as np
from scipy.special import logsumexp

from dab_core.limits import argument_error
from dab_core.model import PMF, Floats
from dab_core.numerics.quadrature.rule import REACH, STEP

_GROUP_WIDTH = 16.0  # in σ: inputs within this distance of each other share their nodes
_FARTHEST = 1e150  # in σ: the square of a larger distance could overflow
# In σ: a point this much further off than the nearest adds nothing to f, however likely it is.
_NEGLIGIBLE = 40.0
_FINEST_STEP = 5e-4  # enough for points 1,000σ apart; beyond, D(x) is huge and keeps ten digits
_NODES_AT_ONCE = 512
_WEIGHTS_AT_ONCE = 20_000


def divergences_at(inputs: Floats, pmf: PMF, sigma: float) -> Floats:
    """Return D(x) in nats at each of the ascending `inputs`, in the unit of `pmf` and `sigma`."""
    used = pmf.probabilities > 0
    points = pmf.points[used]
    log_probabilities = np.log(pmf.probabilities[used] / pmf.probabilities.sum())
    divergences = np.empty(len(inputs))
    start = 0
    while start < len(inputs):
        origin = inputs[start]
        stop = int(inputs.searchsorted(origin + _GROUP_WIDTH * sigma, side="right"))
        with np.errstate(over="ignore"):
            centres = (points - origin) / sigma
        if np.abs(centres).min() > _FARTHEST:
            raise argument_error(
                "points", f"must be within {_FARTHEST:g} σ of the PMF, not {origin:g}"
            )
        group = (inputs[start:stop] - origin) / sigma
        divergences[start:stop] = _of_group(group, centres, log_probabilities)
        start = stop
    return divergences


def _of_group(inputs: Floats, centres: Floats, log_probabilities: Floats) -> Floats:
    """Return D(x) for `inputs` that ascend from 0, given mass points at `centres`, all in σ."""
    end = inputs[-1] + REACH
    near = np.abs(centres) <= np.abs(centres).min() + 2 * end + _NEGLIGIBLE
    centres = centres[near]
    log_probabilities = log_probabilities[near]

    def exponents(nodes: Floats) -> Floats:
        return np.asarray(log_probabilities - 0.5 * (nodes[:, None] - centres) ** 2)

    # Where the likeliest point changes to one that is d further, ln f turns within 1/d.
    # A step of 1/(2d) then errs by about exp(-4π²).
    likeliest = centres[exponents(np.arange(-REACH, end + 1)).argmax(axis=1)]
    widest_change = max(np.diff(likeliest).max(), 1.0)
    step = np.clip(0.5 / widest_change, _FINEST_STEP, STEP)

    nodes = -REACH + step * np.arange(math.ceil((end + REACH) / step) + 1)
    parts = np.array_split(nodes, math.ceil(len(nodes) / _NODES_AT_ONCE))
    log_density = np.concatenate([logsumexp(exponents(part), axis=1) for part in parts])
    means = []
    for block in np.array_split(inputs, math.ceil(len(inputs) * len(nodes) / _WEIGHTS_AT_ONCE)):
        weights = np.exp(-0.5 * (nodes - block[:, None]) ** 2)
        means.append(np.vecdot(weights, log_density) / weights.sum(axis=1))
    # The factor 1/√2π of f cancels that of the noise's density.
    return np.asarray(-0.5 - np.concatenate(means))
