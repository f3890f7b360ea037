"""The best input on a union of cells, in floating point and for many nodes of a tree at once.

With any number of points in the cells, h(Y) is concave in their probabilities. Each node samples
its cells, and a primal-dual interior-point method maximises

    h(Y) - a₀ E[X²] - (ρ/2) |(Σ p - 1, E[X], E[X²] - P)|²,

whose penalty gives the Lagrange multipliers. Nothing here is trusted: it only suggests hints.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dab_core.model import Floats
from dab_core.proofs.checker.too_few import UNIT, Cells

_PENALTY = 3e3  # ρ
_MOST_ITERATIONS = 40
_STEP = 0.5  # of the quadrature
_ACCURACY = 0.15  # a node is done when its barrier is this share of its distance from the target


class Relaxed(NamedTuple):
    """Of one node. `owners` has the cell of each sample."""

    x: Floats
    p: Floats
    owners: Floats
    entropy: float  # h(Y) at the power P, to within `doubt`
    doubt: float
    a: float  # the multiplier of the power
    b: float  # and that of the mean


def relax(
    nodes: Sequence[Cells], power: float, reach: float, target: float, density: float
) -> list[Relaxed]:
    """Each node is solved until it is clear of `target`.

    Its samples are the ends of its cells, and `density` times `reach` more within `reach` of 0.
    """
    size = max(map(len, nodes)) * 2 + math.ceil(density * reach) + 2
    x, owners = map(
        np.array, zip(*(_samples(cells, reach, size - 1) for cells in nodes), strict=True)
    )
    y = np.arange(-reach - 5, reach + 5, _STEP)
    bumps = np.exp(-0.5 * (x[:, :, None] - y) ** 2) / math.sqrt(2 * math.pi)
    scale = 1 + power
    moments = np.stack([np.ones_like(x), x / math.sqrt(scale), (x * x - power) / scale], axis=2)
    bumps[:, -1], moments[:, -1] = 0, [0, 0, 1]  # the last sample is power that is left unspent
    p = np.exp(-x * x / (2 * power)) + 1e-3
    p[:, -1] = 1e-2
    p /= p.sum(axis=1, keepdims=True)
    z = 1e-2 / p / size
    found: dict[int, Relaxed] = {}
    live = np.arange(len(nodes))
    usual = np.array([target - 1, 0, 0.5])  # the multipliers of a Gaussian input
    misses = np.zeros((len(nodes), 3))  # and what the penalty adds to them
    for iteration in range(_MOST_ITERATIONS):
        f = (p[:, None] @ bumps)[:, 0] + 1e-300
        slopes = _STEP * (bumps @ (np.log(f) + 1)[:, :, None])[:, :, 0]
        slopes += (moments @ (usual + misses)[:, :, None])[:, :, 0]
        faults = (p[:, None] @ moments)[:, 0] - [1, 0, 0]
        entropy = -_STEP * (f * np.log(f)).sum(axis=1) - (faults * (usual + misses)).sum(axis=1)
        # The duality gap, which only a node that may become a leaf needs in full.
        doubt = (p * np.abs(slopes)).sum(axis=1) - (entropy < target) * slopes.min(axis=1).clip(
            max=0
        )
        is_done = (doubt < _ACCURACY * np.abs(entropy - target)) & (iteration > 2)
        is_done |= iteration == _MOST_ITERATIONS - 1
        for at in np.flatnonzero(is_done):
            a, b = (0.5 + misses[at, 2]) / scale, misses[at, 1] / math.sqrt(scale)
            found[live[at]] = Relaxed(
                x[at, :-1], p[at, :-1], owners[at, :-1], entropy[at], doubt[at], a, b
            )
        if is_done.all():
            break
        state: tuple[Any, ...] = live, x, owners, bumps, moments, p, z, f, slopes, faults, misses
        live, x, owners, bumps, moments, p, z, f, slopes, faults, misses = (
            each[~is_done] if is_done.any() else each for each in state
        )
        barrier = 0.2 * (p * z).mean(axis=1, keepdims=True)
        hessian = (bumps * (_STEP / f)[:, None]) @ bumps.mT + _PENALTY * moments @ moments.mT
        hessian[:, range(size), range(size)] += z / p
        pull = _PENALTY * faults - misses
        right = barrier / p - slopes - (moments @ pull[:, :, None])[:, :, 0]
        step = np.linalg.solve(hessian, right[:, :, None])[:, :, 0]
        dual_step = barrier / p - z - z / p * step
        length, dual_length = _length(p, step), _length(z, dual_step)
        misses = misses + length * (pull + _PENALTY * (step[:, None] @ moments)[:, 0])
        p, z = p + length * step, z + dual_length * dual_step
    return [found[index] for index in range(len(nodes))]


def _length(values: Floats, step: Floats) -> Floats:
    """The longest step, up to 1, that leaves each value a share of itself."""
    return np.asarray(1 / np.maximum((-step / values).max(axis=1, keepdims=True) / 0.95, 1))


def _samples(cells: Cells, reach: float, size: int) -> tuple[list[float], list[int]]:
    """The ends of each cell, and the rest of `size` between them, by the cells' widths."""
    ends = [[min(max(end / UNIT, -reach), reach) for end in cell] for cell in cells]
    spare = (size - 2 * len(cells)) / sum(high - low for low, high in ends)
    counts = [2 + int(spare * (high - low)) for low, high in ends]
    counts[counts.index(max(counts))] += size - sum(counts)
    x = [
        low + (high - low) * k / (count - 1)
        for (low, high), count in zip(ends, counts, strict=True)
        for k in range(count)
    ]
    return [*x, 0], [index for index, count in enumerate([*counts, 1]) for _ in range(count)]
