"""The equivocations H(X|Y) and H(Bᵢ|Y) of a labelled input, in 1D or 2D, in nats."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.special import entr

from dab_core.model import Floats
from dab_core.numerics.quadrature.rule import DENSITY, STEP, TINY
from dab_core.numerics.quadrature.tiles import Grid, Reals, Tile, tiles

# The rule errs most on points 6σ to 7σ apart along an axis of the grid: by 1e-9 bit a pair at a
# step of 0.25σ, and 3e-8 at 0.32σ. Among many points, such errors cancel except on a lattice
# in line with the grid, so the grid is turned by an angle that no usual lattice has.
_FOR_FEW = Grid(step=0.25, reach=6.3, side=72)
_FOR_MANY = Grid(step=0.32, reach=6.1, side=44)
_MANY = 64  # an input has many points if 1 / Σ p², their effective number, is above this
_TURN = np.array([[np.cos(0.37), np.sin(0.37)], [-np.sin(0.37), np.cos(0.37)]])
_FOR_1D = Grid(step=STEP, reach=7.7, side=512)
_WIDEST_GAP = 40.0  # in σ: no node sees across such a gap, so wider ones are cut to it
_ALONE = 14.0  # in σ: a point this far from every other adds under 1e-10 bit
_LIGHT = 0.3  # the share of the output on a tile up to which its rounding errors average out


class Equivocations(NamedTuple):
    symbol: float  # H(X|Y)
    bits: Floats  # H(Bᵢ|Y)


def equivocations(
    points: Floats, sigma: float, probabilities: Floats, bits: NDArray[np.int64]
) -> Equivocations:
    """Return H(X|Y) and each H(Bᵢ|Y) in nats, under noise of `sigma` in each dimension.

    `points` has a row of coordinates for each point, and `bits` a row for its label.

    Neither integrand is negative, and both vanish where one point stands alone. So such a point is
    left out, a tile with one point is skipped, and so is a bit on a tile whose points agree in it.
    """
    used = probabilities > 0
    probabilities = probabilities[used] / probabilities.sum()
    bits = bits[used]
    near = np.column_stack([_gaps_closed(axis, sigma) for axis in points[used].T])
    grid = _FOR_1D
    if points.shape[1] == 2:
        grid = _FOR_MANY if probabilities @ probabilities < 1 / _MANY else _FOR_FEW
        kept = _has_a_neighbour(near)
        near, probabilities, bits = near[kept] @ _TURN, probabilities[kept], bits[kept]
        if not kept.any():
            return Equivocations(0.0, np.zeros(bits.shape[1]))
    weights = np.column_stack([probabilities, probabilities[:, None] * bits])
    log_peak = points.shape[1] * np.log(grid.step * DENSITY)  # of the noise's mass on a node
    of_symbol = 0.0
    of_bits = np.zeros(bits.shape[1])
    for tile in tiles(near, grid, least=2):
        local_bits = bits[tile.members]
        mixed = np.flatnonzero((local_bits != local_bits[0]).any(axis=0))
        local = weights[tile.members]
        masses = tile.masses(local[:, [0, *(1 + mixed)]]).reshape(1 + len(mixed), -1)
        of_output = _entropies(masses[0])
        of_symbol += _joint_entropy(tile, local[:, 0], log_peak) - float(of_output)
        of_bits[mixed] += _split_entropies(masses[0], masses[1:]) - of_output
    return Equivocations(max(float(of_symbol), 0.0), of_bits.clip(min=0))


def _gaps_closed(positions: Floats, sigma: float) -> Floats:
    """Return `positions` in units of σ, with each gap between them cut to `_WIDEST_GAP`."""
    order = positions.argsort()
    with np.errstate(over="ignore"):
        gaps = np.diff(positions[order], prepend=positions[order[0]]) / sigma
    closed = np.empty_like(positions)
    closed[order] = np.minimum(gaps, _WIDEST_GAP).cumsum()
    return closed


def _has_a_neighbour(points: Floats) -> NDArray[np.bool]:
    """Return which points may have another within `_ALONE`.

    In a crowded constellation few are alone and it does not pay to look, so all count as having
    one.
    """
    if np.ptp(points, axis=0).prod() < len(points) * _ALONE**2 / 4:
        return np.ones(len(points), bool)
    distances, _ = KDTree(points).query(points, k=[2])
    return np.ravel(distances) < _ALONE


def _entropies(masses: Reals) -> Floats:
    """Return -Σ m ln m along each row of `masses`, which rounding may have left just below 0."""
    logs = np.maximum(masses, TINY)
    return np.asarray(-np.vecdot(masses, np.log(logs, out=logs)))


def _split_entropies(whole: Reals, with_one: Reals) -> Floats:
    """Return, for each bit, -Σ m ln m over the masses with the bit 1 and those with the bit 0.

    `whole` is the output's mass at each node, and each row of `with_one` the part whose bit is 1.

    Logarithms are most of the work, and are five times faster in single precision. Scaled so that
    the masses that matter are near 1, they then add about 1e-9 bit a row to the error.
    """
    with_zero = whole - with_one
    total = whole.sum()
    if not 1e-30 < total < _LIGHT:
        return _entropies(with_one) + _entropies(with_zero)
    unit = whole @ whole / total
    entropies = np.full(len(with_one), -total * np.log(unit))
    for masses in with_one, with_zero:
        logs = (masses * (1 / unit)).astype(np.float32)
        logs += np.float32(1e-12)  # more than the rounding of the subtraction
        entropies -= np.vecdot(masses, np.log(logs, out=logs).astype(np.float64))
    return entropies


def _joint_entropy(tile: Tile, p: Floats, log_peak: float) -> float:
    """Return the tile's part of H(X, Y): -Σ m ln m over each point's mass m at each node.

    ln m is ln p + `log_peak` - offset²/2, so the sum needs only the kernels' moments.
    """
    in_i, in_q = (axis.kernel.sum(axis=1) for axis in (tile.i, tile.q))
    spread_i, spread_q = (np.vecdot(axis.kernel, axis.offsets**2) for axis in (tile.i, tile.q))
    spreads = spread_i * in_q + in_i * spread_q
    return float((entr(p) - p * log_peak) @ (in_i * in_q) + p @ spreads / 2)
