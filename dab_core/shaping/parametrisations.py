"""Three maps from unconstrained variables v to points x that keep a limit. Lengths are in σ."""

import math
from abc import ABC, abstractmethod

import numpy as np

from dab_core.model import Floats
from dab_core.shaping.folding import Folded
from dab_core.shaping.problem import Problem

_INSIDE = 0.9995  # a start keeps within this share of the peak, where a radius has no gradient
_RAREST = 1e-3  # points rarer than this share of the mean probability are scaled as if they had it


class Parametrisation(ABC):
    """A map from unconstrained variables v to points x that keep a limit."""

    def __init__(self, problem: Problem, start: Folded) -> None:
        self._start = start.points
        self._unit = problem.unit
        self._peak = problem.unit * problem.peak
        self._radii = np.linalg.norm(start.points, axis=1, keepdims=True)
        self._scale = problem.unit / math.sqrt(start.probabilities @ self._radii[:, 0] ** 2)
        # The curvature in a point is in proportion to its probability, which these weights w undo.
        self._weights = np.sqrt(len(start.points) * start.probabilities + _RAREST)[:, None]

    @abstractmethod
    def first(self) -> Floats:
        """Return the variables v that stand for the start."""

    @abstractmethod
    def points(self, v: Floats, p: Floats) -> Floats:
        """Return the points x that `v` stands for, as rows, under the probabilities `p`."""

    @abstractmethod
    def chain(self, slopes: Floats, x: Floats, v: Floats) -> Floats:
        """Return the Lagrangian's slopes in v, from its `slopes` in x, by the chain rule."""

    def _unweighted(self, v: Floats) -> Floats:
        """Return z = v / w, with a row for each point."""
        return v.reshape(self._start.shape) / self._weights

    def _at_power(self, z: Floats, p: Floats) -> Floats:
        """Return the points `z` scaled to the power allowed, under the probabilities `p`."""
        return z * math.sqrt(self._unit**2 / (p @ np.vecdot(z, z)))


def parametrisation(problem: Problem, start: Folded) -> Parametrisation:
    """Return the map that suits the problem's kind of shaping and its PAPR limit."""
    if problem.shaping == "probabilistic":
        return _FixedGeometry(problem, start)
    if problem.peak == math.inf:
        return _ScaledToPower(problem, start)
    return _InsideDisc(problem, start)


class _ScaledToPower(Parametrisation):
    """Free points under the power limit P alone: x = z √(P / E|z|²)."""

    def first(self) -> Floats:
        return np.asarray(self._weights * self._start * self._scale)

    def points(self, v: Floats, p: Floats) -> Floats:
        return self._at_power(self._unweighted(v), p)

    def chain(self, slopes: Floats, x: Floats, v: Floats) -> Floats:
        z = self._unweighted(v)
        return np.asarray(slopes * math.sqrt(np.vdot(x, x) / np.vdot(z, z)) / self._weights)


class _InsideDisc(Parametrisation):
    """Free points under the peak A: x has the direction of z, and |x| = A sin(|z| / A)."""

    def first(self) -> Floats:
        scale = min(self._scale, max(self._unit, self._peak / self._radii.max()))
        angles = np.arcsin(np.minimum(scale * self._radii / self._peak, _INSIDE))
        stretch = self._peak * angles / (self._radii + 1e-300)
        return np.asarray(self._weights * self._start * stretch)

    def points(self, v: Floats, p: Floats) -> Floats:
        z = self._unweighted(v)
        angles = np.linalg.norm(z, axis=1, keepdims=True) / self._peak
        return np.asarray(z * np.sinc(angles / np.pi))

    def chain(self, slopes: Floats, x: Floats, v: Floats) -> Floats:
        z = self._unweighted(v)
        radii = np.linalg.norm(z, axis=1, keepdims=True) + 1e-300
        outward = z / radii
        radial = outward * np.vecdot(slopes, outward)[:, None]
        angles = radii / self._peak
        by_z = radial * np.cos(angles) + (slopes - radial) * np.sinc(angles / np.pi)
        return np.asarray(by_z / self._weights)


class _FixedGeometry(Parametrisation):
    """The start's n points, scaled to the peak A sin(v / n), or with no PAPR limit to the power."""

    def first(self) -> Floats:
        share_of_peak = min(self._scale * self._radii.max() / self._peak, _INSIDE)
        return np.asarray(np.arcsin([share_of_peak]) * len(self._start))

    def points(self, v: Floats, p: Floats) -> Floats:
        z: Floats = self._start / self._radii.max()
        if self._peak == math.inf:
            return self._at_power(z, p)
        return z * self._peak * math.sin(v[0] / len(z))

    def chain(self, slopes: Floats, x: Floats, v: Floats) -> Floats:
        if self._peak == math.inf:
            return np.zeros(1)
        growth = self._peak * math.cos(v[0] / len(x)) / len(x)
        return np.array([growth * np.vdot(slopes, self._start / self._radii.max())])
