"""Upper bounds on the capacity of many subsets of rows at once, so that few need a solve."""

import numpy as np
from numpy.typing import NDArray

from dab_core.capacity.matrix.channel import MatrixChannel
from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY

_ITERATIONS = 40
_ENTRIES_AT_ONCE = 1_000_000


def subset_bounds(channel: MatrixChannel, subsets: NDArray[np.intp], floor: float) -> Floats:
    """Return an upper bound in nats for each of `subsets`, by some Blahut-Arimoto iterations.

    A subset is left alone once its bound is under `floor`. Under a cost, the multiplier λ of each
    follows its overspending. Any λ ≥ 0 and any output give a true bound.
    """
    pieces = subsets.size * channel.matrix.shape[1] // _ENTRIES_AT_ONCE + 1
    return np.concatenate(
        [_bounds(channel, block, floor) for block in np.array_split(subsets, pieces)]
    )


def _bounds(channel: MatrixChannel, subsets: NDArray[np.intp], floor: float) -> Floats:
    """Return `subset_bounds` for as many subsets as fit in memory at once.

    A subset is dropped from the iteration once its bound is at or under `floor`.
    """
    bounds = np.full(len(subsets), np.inf)
    live = np.arange(len(subsets))
    p = np.full(subsets.shape, 1 / subsets.shape[1])
    multipliers = np.zeros(len(subsets))
    for _ in range(_ITERATIONS):
        rows, costs = channel.matrix[subsets[live]], channel.excess_costs[subsets[live]]
        output = (p[:, None] @ rows)[:, 0] + TINY
        divergences = -channel.entropies[subsets[live]] - np.vecdot(rows, np.log(output)[:, None])
        net = divergences - multipliers[:, None] * costs
        bounds[live] = np.minimum(bounds[live], net.max(axis=1))
        p = p * np.exp((net - net.max(axis=1, keepdims=True)).clip(min=-5))
        p /= p.sum(axis=1, keepdims=True)
        multipliers = (multipliers + np.vecdot(p, costs) / (np.vecdot(p, costs**2) + 1) / 2).clip(0)
        is_live = bounds[live] > floor
        live, p, multipliers = live[is_live], p[is_live], multipliers[is_live]
    return bounds
