"""A constellation as a search holds it: one quadrant or one half, where it has mirror symmetry."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.model import Constellation, Floats, bit_rows, coordinates
from dab_core.numerics.quadrature import Gradient, Grid, rate_gradient
from dab_core.shaping.gain_rule import gain_rule
from dab_core.shaping.problem import Problem


class Quadrature(NamedTuple):
    """How finely a rate is integrated: over the noise, and over the fading."""

    grid: Grid
    gain_count: int


@dataclass(frozen=True)
class Folded:
    """Rows of coordinates that stand for their mirror images in the first `axes` axes too.

    Each mirror puts one sign bit in front of the labels. A fold costs a search little of its rate,
    and each one halves the points to move and the nodes to integrate.
    """

    points: Floats
    probabilities: Floats  # of each point with its images
    labels: NDArray[np.int64] | None
    axes: int = 0

    def constellation(self) -> Constellation:
        """Return the whole constellation: these points with all their mirror images."""
        rows = self._unfolded(self.points)
        points = rows[:, 0] if rows.shape[1] == 1 else rows[:, 0] + 1j * rows[:, 1]
        return Constellation(points, self._shared_out(self.probabilities), self._all_labels())

    def moved(self, points: Floats) -> "Folded":
        return replace(self, points=points)

    def gradient(self, problem: Problem, points: Floats, p: Floats, rule: Quadrature) -> Gradient:
        """Return the `Gradient` of the rate, in nats, at other `points` and probabilities `p`.

        The points are in units of σ, and have the labels and the symmetry of this object. Under
        fading the rate is E R(|h| x), so its slope in x is E |h| R'(|h| x).
        """
        bits = self._bits if problem.metric == "bit" else None
        if not problem.fading:
            return self._on_awgn(points, p, bits, rule.grid)
        gains, weights = gain_rule(problem, rule.gain_count)
        amplitudes = np.sqrt(gains)
        by_gain = [
            self._on_awgn(amplitude * points, p, bits, rule.grid) for amplitude in amplitudes
        ]
        rates, shares, forces = map(np.array, zip(*by_gain, strict=True))
        return Gradient(weights @ rates, weights @ shares, forces.T.dot(weights * amplitudes).T)

    def _on_awgn(
        self, points: Floats, p: Floats, bits: NDArray[np.int64] | None, grid: Grid
    ) -> Gradient:
        """Return the rate on AWGN, with its gradient averaged over each point's mirror images."""
        if not self.axes:
            return rate_gradient(points, p, bits, grid)
        rate, shares, forces = rate_gradient(
            self._unfolded(points), self._shared_out(p), bits, grid, self.axes
        )
        signs = _signs(self.axes, points.shape[1])
        forces = (forces.reshape(-1, *points.shape) * signs).sum(axis=0)
        shares = shares.reshape(len(signs), -1).sum(axis=0)
        return Gradient(rate, shares / len(signs), forces / len(signs))

    @cached_property
    def _bits(self) -> NDArray[np.int64] | None:
        labels = self._all_labels()
        return None if labels is None else bit_rows(labels)

    def _unfolded(self, points: Floats) -> Floats:
        return (_signs(self.axes, points.shape[1]) * points).reshape(-1, points.shape[1])

    def _shared_out(self, probabilities: Floats) -> Floats:
        """Return the probability of every image, as an equal share of its point's."""
        return np.concatenate([probabilities / 2**self.axes] * 2**self.axes)

    def _all_labels(self) -> NDArray[np.int64] | None:
        """Return the label of every image: the mirrors' sign bits, and then its point's label."""
        if self.labels is None:
            return None
        return np.ravel(len(self.labels) * np.arange(2**self.axes)[:, None] + self.labels)


def folded(constellation: Constellation, most_axes: int = 2) -> Folded:
    """Return `constellation` folded along as many axes as it can be, up to `most_axes`.

    It can be if its points and labels are in just the order that `Folded.constellation` gives.
    """
    rows = coordinates(constellation)
    labels = constellation.labels
    for axes in range(min(most_axes, constellation.dimensions), 0, -1):
        count, rest = divmod(len(rows), 2**axes)
        if not rest and (labels is None or labels[:count].max() < count):
            p = constellation.probabilities[:count] * 2**axes
            part = Folded(rows[:count], p, None if labels is None else labels[:count], axes)
            if abs(p.sum() - 1) < 1e-10 and part.constellation() == constellation:
                return part
    return Folded(rows, constellation.probabilities, labels)


@cache
def _signs(axes: int, dimensions: int) -> Floats:
    """Return the signs that mirror a point in the first `axes` axes, as [image, 1, dimension]."""
    choices = [(1.0, -1.0) if axis < axes else (1.0,) for axis in range(dimensions)]
    return np.array(list(product(*choices)))[:, None, :]
