"""The best input on a union of cells, in floating point and for many nodes of a tree at once.

With any number of points in the cells, h(Y) is concave in their probabilities. Each node samples
its cells, and a primal-dual interior-point method maximises

    h(Y) - a₀ E[X²] - (ρ/2) |(Σ p - 1, E[X], E[X²] - P)|²,

whose penalty gives the Lagrange multipliers. The three terms in the penalty are the *faults*.
Nothing here is trusted: it only suggests hints. All is in nats and in σ.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dab_core.model import Floats
from dab_core.proofs.checker.too_few import UNIT, Cells

_PENALTY = 3e3  # ρ
_FEWEST_ITERATIONS = 3  # before these, the multipliers are still little more than their start
_MOST_ITERATIONS = 40  # a node that takes more is returned as it is, with its doubt
_ACCURACY = 0.15  # a node is done when its doubt is this share of its distance from the target
_STEP = 0.5  # of the quadrature
_PAST_THE_SAMPLES = 5  # the quadrature goes so much further out, where the noise has died away
_CENTRING = 0.2  # each step aims at this share of the present barrier
_TO_THE_BOUNDARY = 0.95  # a step goes at most this share of the way to a probability of 0
# An interior-point method must start inside, so the start is a Gaussian with these added.
_FIRST_FLOOR = 1e-3  # under each sample's probability
_FIRST_UNSPENT = 1e-2  # the share of the power that is left unspent
_FIRST_BARRIER = 1e-2  # summed over the samples
_GAUSSIAN_MULTIPLIER = 0.5  # of the power over 1 + P, for a Gaussian input
_TINY = 1e-300  # keeps the logarithm of a density finite


class Relaxed(NamedTuple):
    """The best input of one node."""

    points: Floats  # the samples of its cells
    probabilities: Floats
    cell_indices: NDArray[np.int_]  # the cell of each sample
    entropy: float  # h(Y) at the power P, to within `doubt`
    doubt: float
    power_multiplier: float
    mean_multiplier: float


class _Gradient(NamedTuple):
    """What is computed from an iterate. Each array has a row for each node."""

    density: Floats  # f(y), at the nodes of the quadrature
    slopes: Floats  # of minus the Lagrangian, in each probability
    faults: Floats
    entropy: Floats
    doubt: Floats  # the duality gap

    def rows(self, is_kept: NDArray[np.bool_]) -> Self:
        return type(self)(*(array[is_kept] for array in self))


@dataclass
class _State:
    """The iterates of the nodes that are not yet done. Each array has a row for each of them.

    The last sample of a node is no point. It stands for the power that is left unspent.
    """

    node_indices: NDArray[np.int_]
    points: Floats
    cell_indices: NDArray[np.int_]
    bumps: Floats  # φ(y - x), by sample and by node of the quadrature
    moments: Floats  # what each sample adds to the three faults, scaled to be of the order of 1
    probabilities: Floats
    duals: Floats  # the multipliers of p ≥ 0
    corrections: Floats  # what the penalty adds to the multipliers of a Gaussian input

    @classmethod
    def start(cls, nodes: Sequence[Cells], power: float, reach: float, density: float) -> Self:
        """Return the samples of `nodes`, with probabilities near those of a Gaussian."""
        size = max(map(len, nodes)) * 2 + math.ceil(density * reach) + 2
        samples = [_samples(cells, reach, size - 1) for cells in nodes]
        x = np.array([points for points, _ in samples])
        cell_indices = np.array([indices for _, indices in samples])
        y = np.arange(-reach - _PAST_THE_SAMPLES, reach + _PAST_THE_SAMPLES, _STEP)
        bumps = np.exp(-0.5 * (x[:, :, None] - y) ** 2) / math.sqrt(2 * math.pi)
        scale = 1 + power
        moments = np.stack([np.ones_like(x), x / math.sqrt(scale), (x * x - power) / scale], axis=2)
        bumps[:, -1] = 0
        moments[:, -1] = [0, 0, 1]
        probabilities = np.exp(-x * x / (2 * power)) + _FIRST_FLOOR
        probabilities[:, -1] = _FIRST_UNSPENT
        probabilities /= probabilities.sum(axis=1, keepdims=True)
        return cls(
            node_indices=np.arange(len(nodes)),
            points=x,
            cell_indices=cell_indices,
            bumps=bumps,
            moments=moments,
            probabilities=probabilities,
            duals=_FIRST_BARRIER / probabilities / size,
            corrections=np.zeros((len(nodes), 3)),
        )

    def rows(self, is_kept: NDArray[np.bool_]) -> Self:
        """Return the state of those nodes for which `is_kept` is true."""
        return type(self)(*(getattr(self, field.name)[is_kept] for field in fields(self)))

    def gradient(self, target: float) -> _Gradient:
        """Return the slopes at the present iterate, its h(Y), and how far off that may be."""
        p = self.probabilities
        multipliers = np.array([target - 1, 0, _GAUSSIAN_MULTIPLIER]) + self.corrections
        density = _weighted_sum(p, self.bumps) + _TINY
        slopes = _STEP * _applied(self.bumps, np.log(density) + 1)
        slopes += _applied(self.moments, multipliers)
        faults = _weighted_sum(p, self.moments) - [1, 0, 0]
        entropy = -_STEP * (density * np.log(density)).sum(axis=1)
        entropy -= (faults * multipliers).sum(axis=1)
        # What more mass on some sample could gain matters only to a node that may become a leaf.
        possible_gain = -slopes.min(axis=1).clip(max=0)
        doubt = (p * np.abs(slopes)).sum(axis=1) + (entropy < target) * possible_gain
        return _Gradient(density, slopes, faults, entropy, doubt)

    def advance(self, gradient: _Gradient) -> None:
        """Take one primal-dual Newton step, as far as keeps each probability and dual positive."""
        p, duals, bumps, moments = self.probabilities, self.duals, self.bumps, self.moments
        barrier = _CENTRING * (p * duals).mean(axis=1, keepdims=True)
        hessian = (bumps * (_STEP / gradient.density)[:, None]) @ bumps.mT
        hessian += _PENALTY * moments @ moments.mT
        diagonal = np.arange(p.shape[1])
        hessian[:, diagonal, diagonal] += duals / p
        pull = _PENALTY * gradient.faults - self.corrections
        right_side = barrier / p - gradient.slopes - _applied(moments, pull)
        step = np.linalg.solve(hessian, right_side[:, :, None])[:, :, 0]
        dual_step = barrier / p - duals - duals / p * step
        length = _step_length(p, step)
        self.corrections += length * (pull + _PENALTY * _weighted_sum(step, moments))
        self.probabilities = p + length * step
        self.duals = duals + _step_length(duals, dual_step) * dual_step

    def result(self, row: int, gradient: _Gradient, power: float) -> Relaxed:
        """Return the input in `row`, with its multipliers scaled back to those of Lemma 3."""
        _, of_mean, of_power = self.corrections[row]
        return Relaxed(
            points=self.points[row, :-1],
            probabilities=self.probabilities[row, :-1],
            cell_indices=self.cell_indices[row, :-1],
            entropy=gradient.entropy[row],
            doubt=gradient.doubt[row],
            power_multiplier=(_GAUSSIAN_MULTIPLIER + of_power) / (1 + power),
            mean_multiplier=of_mean / math.sqrt(1 + power),
        )


def relax(
    nodes: Sequence[Cells], power: float, reach: float, target: float, density: float
) -> list[Relaxed]:
    """Return the best input of each node, solved until its h(Y) is clearly above or below `target`.

    A node's samples are the ends of its cells, and `density` · `reach` more within `reach` of 0.
    """
    state = _State.start(nodes, power, reach, density)
    results: dict[int, Relaxed] = {}
    for iteration in range(_MOST_ITERATIONS):
        gradient = state.gradient(target)
        is_clear = gradient.doubt < _ACCURACY * np.abs(gradient.entropy - target)
        is_done = is_clear & (iteration >= _FEWEST_ITERATIONS) | (iteration == _MOST_ITERATIONS - 1)
        for row in np.flatnonzero(is_done).tolist():
            results[state.node_indices[row]] = state.result(row, gradient, power)
        if is_done.all():
            break
        if is_done.any():
            state, gradient = state.rows(~is_done), gradient.rows(~is_done)
        state.advance(gradient)
    return [results[index] for index in range(len(nodes))]


def _applied(matrices: Floats, vectors: Floats) -> Floats:
    """Return for each node its matrix times its vector."""
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _weighted_sum(weights: Floats, matrices: Floats) -> Floats:
    """Return for each node the sum of its matrix's rows, each times its weight."""
    return (weights[:, None] @ matrices)[:, 0]


def _step_length(values: Floats, step: Floats) -> Floats:
    """Return for each node the longest share of `step`, up to 1, that keeps `values` positive."""
    largest_fall = (-step / values).max(axis=1, keepdims=True)
    return np.asarray(1 / np.maximum(largest_fall / _TO_THE_BOUNDARY, 1))


def _samples(cells: Cells, reach: float, size: int) -> tuple[list[float], list[int]]:
    """Return `size` points in the cells and the cell of each, and then one for the unspent power.

    Each cell gets its two ends. The rest are shared out by the cells' widths, and evenly spaced.
    """
    ends = [[min(max(end / UNIT, -reach), reach) for end in cell] for cell in cells]
    per_unit = (size - 2 * len(cells)) / sum(high - low for low, high in ends)
    counts = [2 + int(per_unit * (high - low)) for low, high in ends]
    counts[counts.index(max(counts))] += size - sum(counts)
    points: list[float] = []
    cell_indices: list[int] = []
    for index, ((low, high), count) in enumerate(zip(ends, counts, strict=True)):
        points += [low + (high - low) * k / (count - 1) for k in range(count)]
        cell_indices += [index] * count
    return [*points, 0], [*cell_indices, len(cells)]
