"""A rate in nats with its gradient, for a search. It is as exact as the grid that it is given."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr

from dab_core.model import Floats
from dab_core.numerics.quadrature.rule import NOISE_ENTROPY
from dab_core.numerics.quadrature.tiles import Grid, Reals, Tile, tiles


class Gradient(NamedTuple):
    """A rate and its derivatives. The rate is the mean of `shares`, its slopes in each p."""

    rate: float
    shares: Floats
    forces: Floats  # the slope in each coordinate of a point, over that point's probability


def rate_gradient(
    points: Floats,
    probabilities: Floats,
    bits: NDArray[np.int64] | None,
    grid: Grid,
    folded: int = 0,
) -> Gradient:
    """Return the MI, or with `bits` the GMI H(X) - Σ H(Bᵢ|Y), with its gradient.

    `points` has a row of coordinates for each point, in σ.

    If the input is symmetric in its first `folded` axes, only their positive side is integrated.
    The shares and forces are then right once they are averaged over each point's mirror images.
    """
    count, dimensions = points.shape
    sums = np.zeros((count, 3))  # of the integrand, and of it times the offset in I and in Q
    weights = probabilities.astype(grid.dtype)[:, None]
    if bits is not None:
        columns = np.ones((count, 1 + bits.shape[1]), grid.dtype)
        columns[:, 1:] = bits
    for tile in tiles(points, grid, folded):
        if bits is None:
            sums[tile.members] -= _symbol_sums(tile, weights[tile.members])
        else:
            sums[tile.members] += _bit_sums(tile, weights[tile.members], columns[tile.members])
    sums *= 2**folded
    if bits is None:  # the masses are densities times the area of a node
        shares = sums[:, 0] + dimensions * (math.log(grid.step) - NOISE_ENTROPY)
        rate = probabilities @ shares
    else:
        shares = sums[:, 0] - np.log(np.maximum(probabilities, 1e-300))
        rate = probabilities @ sums[:, 0] + entr(probabilities).sum()
    return Gradient(float(rate), shares, sums[:, 1 : 1 + dimensions])


def _symbol_sums(tile: Tile, weights: Reals) -> Reals:
    """Return three integrals over the tile for each point: of ln f, and of it times each offset."""
    logs = np.log(tile.masses(weights)[0] + np.finfo(weights.dtype).tiny)
    along_i = tile.q.kernel @ logs.T
    along_i_by_offset = (tile.q.kernel * tile.q.offsets) @ logs.T
    return _over_i(tile, along_i, along_i_by_offset)


def _bit_sums(tile: Tile, weights: Reals, columns: Reals) -> Reals:
    """Return the three integrals of `_symbol_sums`, with Σ ln P(the point's bit | y) for ln f.

    That sum is linear in the bits, so `columns` has a row for each point: a 1, and then its bits.
    The 1 multiplies Σ ln P(0 | y), and each bit multiplies its ln P(1 | y) - ln P(0 | y).
    """
    is_mixed = (columns != columns[0]).any(axis=0)
    is_mixed[0] = True
    columns = columns[:, is_mixed]
    limits = np.finfo(weights.dtype)
    logs = tile.masses(weights * columns)
    ones = logs[1:]
    ones /= logs[0] + limits.tiny
    ones.clip(limits.eps, 1 - limits.eps, out=ones)
    log_zeros = np.log(1 - ones)
    np.log(ones, out=ones)
    ones -= log_zeros
    log_zeros.sum(axis=0, out=logs[0])

    count, width = columns.shape
    kernels = np.concatenate([tile.q.kernel, tile.q.kernel * tile.q.offsets], axis=1)
    by_column = kernels.reshape(2 * count, -1) @ logs.reshape(-1, logs.shape[2]).T
    along_i = columns[:, None, None, :] @ by_column.reshape(count, 2, width, -1)
    return _over_i(tile, along_i[:, 0, 0], along_i[:, 1, 0])


def _over_i(tile: Tile, along_i: Reals, along_i_by_offset: Reals) -> Reals:
    """Return each point's three integrals, by summing over I what is already summed over Q."""
    kernel = tile.i.kernel
    sums = np.empty((len(kernel), 3), kernel.dtype)
    np.vecdot(kernel, along_i, out=sums[:, 0])
    np.vecdot(kernel * tile.i.offsets, along_i, out=sums[:, 1])
    np.vecdot(kernel, along_i_by_offset, out=sums[:, 2])
    return sums
