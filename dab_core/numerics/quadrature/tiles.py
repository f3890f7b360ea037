"""An equally spaced rule in 2D, cut into tiles. Lengths are in σ of one dimension.

The Gaussian is separable. With A and B the kernels of I and Q on a tile's nodes, the output
density there is Aᵀ diag(p) B: one matrix product, over only the points that reach the tile.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.model import Floats

Reals: TypeAlias = NDArray[np.floating[Any]]

_FARTHEST = 7.75  # a kernel stops falling here, before its products leave single precision


class Grid(NamedTuple):
    """Nodes `step` apart, in tiles of `side` nodes, out to `reach` from each point."""

    step: float
    reach: float
    side: int
    dtype: type[np.floating[Any]] = np.float64


class Axis(NamedTuple):
    """For each point of a tile and each node along one side: the distance and the weight."""

    offsets: Reals
    kernel: Reals


class Tile(NamedTuple):
    members: NDArray[np.intp]  # the points that reach it
    i: Axis
    q: Axis

    def masses(self, weights: Reals) -> Reals:
        """Return the output's mass at each node for each column of `weights`, as [column, I, Q]."""
        count, columns = weights.shape
        weighted = np.einsum("pc,pn->pcn", weights, self.i.kernel, order="C")
        flat = weighted.reshape(count, -1).T @ self.q.kernel
        return np.asarray(flat.reshape(columns, -1, flat.shape[1]))


def tiles(points: Floats, grid: Grid, folded: int = 0, least: int = 1) -> Iterator[Tile]:
    """Yield the tiles that at least `least` of the `points` reach.

    `points` has rows of I and Q, or of I alone.

    Along the first `folded` axes only the positive side is covered.
    """
    for in_strip, i_nodes in _strips(points[:, 0], grid, folded > 0, least):
        strip = points.take(in_strip, axis=0)
        i, q = strip[:, 0], strip[:, -1]
        i_axis = _axis(i, i_nodes, grid)
        if points.shape[1] == 1:
            ones = np.ones((len(in_strip), 1), grid.dtype)
            yield Tile(in_strip, i_axis, Axis(0 * ones, ones))
            continue
        for inside, q_nodes in _strips(q, grid, folded > 1, least):
            if len(inside) == len(strip):
                i_part = Axis(i_axis.offsets.take(inside, 0), i_axis.kernel.take(inside, 0))
            else:  # they may reach only some of the strip's nodes
                ends = i[inside.min()] - grid.reach, i[inside.max()] + grid.reach  # as `i` ascends
                used = slice(*i_nodes.searchsorted(ends))
                i_part = Axis(i_axis.offsets[inside, used], i_axis.kernel[inside, used])
            if i_part.kernel.size:
                yield Tile(in_strip[inside], i_part, _axis(q[inside], q_nodes, grid))


def _strips(
    positions: Floats, grid: Grid, is_folded: bool, least: int
) -> Iterator[tuple[NDArray[np.intp], Floats]]:
    """Yield each strip of one axis, from the lowest up: the points that reach it, and its nodes.

    A strip that fewer than `least` points reach is skipped. Nodes lie half a step off 0.

    A search calls this millions of times on a few points, where lists are faster than arrays.

    If the axis `is_folded` by a symmetry, only the strips above 0 are yielded.
    """
    order = positions.argsort()
    ascending = (positions[order] / grid.step - 0.5).tolist()  # so that a node is a whole number
    reach = grid.reach / grid.step
    first = 0 if is_folded else math.ceil(ascending[0] - reach)
    span = math.floor(ascending[-1] + reach) + 1 - first
    count = max(round(span / grid.side), 1) if span > 0 else 0
    strip = 0
    while strip < count:
        low, high = first + span * strip // count, first + span * (strip + 1) // count
        start, stop = bisect_left(ascending, low - reach), bisect_left(ascending, high - 1 + reach)
        lowest_reached = math.ceil(ascending[start] - reach)
        if stop - start >= least:
            low = max(low, lowest_reached)
            high = min(high, math.floor(ascending[stop - 1] + reach) + 1)
            if low < high:
                yield order[start:stop], np.arange(low + 0.5, high) * grid.step
        strip = max(strip + 1, (lowest_reached - first) * count // span)  # past any empty ones


def _axis(positions: Floats, nodes: Floats, grid: Grid) -> Axis:
    """Return the offset from each position to each node, and the noise's mass on that node."""
    offsets = (nodes - positions[:, None]).astype(grid.dtype, copy=False)
    np.minimum(np.maximum(offsets, -_FARTHEST), _FARTHEST, out=offsets)  # `clip` is slow to call
    kernel = np.exp(-0.5 * offsets**2)
    kernel *= grid.step / math.sqrt(2 * math.pi)
    return Axis(offsets, kernel)
