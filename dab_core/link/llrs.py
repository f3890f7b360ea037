"""The demapper: the posterior of each bit of a label, under Gaussian noise."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core import limits
from dab_core.model import Constellation, Floats, bits_of, check_constellation

CHUNK = 2**14  # samples that are worked on at once
LEAST_SUM = 1e-280  # a smaller sum has lost terms to underflow
_TILE = 2**15  # samples times points, which fit the processor's cache
_LEAST_EXPONENT = -700.0
_FARTHEST = 1e150  # in units of the noise. A square of this still fits a float


def bit_llrs(constellation: Constellation, received: ArrayLike, noise_variance: float) -> Floats:
    """The exact log-likelihood ratio (LLR) of each bit of the label, with the points' priors.

        ln P(b = 0 | y) / P(b = 1 | y),    P(x | y) ∝ p(x) exp(-|y - x|² / N),

    where N is `noise_variance` in 2D, and twice that in 1D.

    Args:
        constellation: A labelled one, in 1D or 2D. Its points are taken as they are, unscaled.
        received: The samples y, in any shape. They must be real for a 1D constellation.
        noise_variance: E|Z|², in the square of the points' unit. In 2D that is N0.

    Returns:
        The LLRs on a new last axis, leftmost bit first. One is infinite only if the probabilities
        alone fix that bit.

    Example:
        >>> from dab_core import pam
        >>> bit_llrs(pam(2), [-0.5, 1000], noise_variance=1)
        array([[ 1.e+00],
               [-2.e+03]])
    """
    if check_constellation("constellation", constellation).labels is None:
        raise ValueError("constellation must have labels, which takes 2, 4, 8, ... points")
    variance = limits.NOISE_VARIANCE.number("noise_variance", noise_variance)
    y = np.asarray(received)
    if y.dtype.kind not in "iufc":
        raise TypeError(f"received must be numbers, not {received!r:.60}")
    if y.dtype.kind == "c" and constellation.dimensions == 1:
        raise TypeError("received must be real for a 1D constellation; give its real part")
    posteriors = Posteriors(constellation, variance)
    flat = y.reshape(-1)
    llrs = np.empty((len(flat), posteriors.width))
    for start in range(0, len(flat), CHUNK):
        part = flat[start : start + CHUNK]
        if not (is_finite := np.isfinite(part)).all():
            at = start + int(is_finite.argmin())
            raise ValueError(f"received must be finite, and sample {at} (from 0) is {flat[at]}")
        sums = posteriors.sums(part)
        is_lost = sums.min(axis=0) < LEAST_SUM
        logs = np.log(sums.clip(min=LEAST_SUM))
        logs[:, is_lost] = posteriors.exact_logs(part[is_lost])[0]
        llrs[start : start + CHUNK] = (logs[: posteriors.width] - logs[posteriors.width :]).T
    return llrs.reshape(*y.shape, posteriors.width)


class Posteriors:
    """Sums of p(x) exp(-|y - x|²/N): over the points whose bit i is 0, and then 1.

    The exponents are one matrix product, and the sums a second. With no labels there is one sum.
    """

    def __init__(self, shape: Constellation, noise_variance: float) -> None:
        bits = bits_of(shape).T
        self.width = len(bits)
        self._is_used = shape.probabilities > 0
        members = np.vstack([1 - bits, bits]) if self.width else np.ones((1, len(shape)))
        self._members = members[:, self._is_used].astype(float)
        self._centre = shape.probabilities @ shape.points
        self._unit = np.sqrt(noise_variance * (2 if shape.dimensions == 1 else 1))
        self.points = x = self.scaled(shape.points)
        with np.errstate(divide="ignore"):
            self.log_priors = np.log(shape.probabilities)
        rows = [2 * x.real, 2 * x.imag, self.log_priors - np.abs(x) ** 2, -np.ones(len(x))]
        self._rows = np.column_stack(rows)[self._is_used]
        self._grid = _Grid.of(x, shape.probabilities, members)

    def scaled(self, y: NDArray[Any]) -> NDArray[np.complex128]:
        """About the constellation's mean, in units of √N."""
        with np.errstate(over="ignore"):
            parts = (y.astype(complex) - self._centre).view(float) / self._unit
        return np.asarray(parts.clip(-_FARTHEST, _FARTHEST).view(complex))

    def _features(self, y: NDArray[Any]) -> Floats:
        z = self.scaled(y)
        return np.array([z.real, z.imag, np.ones(len(z)), z.real**2 + z.imag**2])

    def sums(self, y: NDArray[Any]) -> Floats:
        """A column for each sample. Those under `LEAST_SUM` need `exact_logs`."""
        features = self._features(y)
        sums = np.empty((len(self._members), len(y)))
        step = max(_TILE // (self._grid.levels if self._grid else len(self._rows)), 32)
        for start in range(0, len(y), step):
            tile = features[:, start : start + step]
            sums[:, start : start + step] = (
                self._grid.sums(tile) if self._grid else self._members @ _exp(self._rows @ tile)
            )
        return sums

    def exact_logs(self, y: NDArray[Any]) -> tuple[Floats, Floats]:
        """The logarithms of `sums` with no underflow, but for a term: that comes second."""
        features = self._features(y)
        logs = np.full((len(self._members), len(y)), -np.inf)
        step = max(8 * _TILE // len(self._rows), 32)
        for start in range(0, len(y), step):
            exponents = self._rows[:, :3] @ features[:3, start : start + step]
            for row, members in zip(logs, self._members > 0, strict=True):
                if members.any():
                    terms = exponents[members]
                    top = terms.max(axis=0)
                    terms = np.exp((terms - top).clip(min=_LEAST_EXPONENT))
                    row[start : start + step] = top + np.log(terms.sum(axis=0))
        return logs, -features[3]


class _Grid(NamedTuple):
    """Square QAM and its like: each bit belongs to I or to Q, and the probabilities are any.

    A likelihood is then a product of two, and a sample takes an exponential a level, not a point.
    """

    i: Floats
    q: Floats
    priors: Floats  # a row for each I, and a column for each Q
    members: Floats  # of each sum, among the levels of I and then those of Q

    @classmethod
    def of(cls, x: NDArray[Any], p: Floats, members: NDArray[Any]) -> "_Grid | None":
        (i, rows), (q, columns) = (
            np.unique(part, return_inverse=True) for part in (x.real, x.imag)
        )
        if not len(i) + len(q) < len(i) * len(q) == len(x) == len(np.unique(x)):
            return None
        order = (rows * len(q) + columns).argsort()
        cells = members[:, order].reshape(-1, len(i), len(q))
        is_of_i = (cells == cells[:, :, :1]).all(axis=(1, 2))[:, None]
        if not (is_of_i | (cells == cells[:, :1]).reshape(len(cells), -1)).all():
            return None
        weights = np.hstack([cells[:, :, 0] * is_of_i, cells[:, 0] * ~is_of_i]).astype(float)
        return cls(i[:, None], q[:, None], p[order].reshape(len(i), len(q)), weights)

    @property
    def levels(self) -> int:
        return len(self.i) + len(self.q)

    def sums(self, features: Floats) -> Floats:
        a, b = _exp(-((features[0] - self.i) ** 2)), _exp(-((features[1] - self.q) ** 2))
        return self.members @ np.vstack([a * (self.priors @ b), b * (self.priors.T @ a)])


def _exp(exponents: Floats) -> Floats:
    """In place, and with no slow underflow."""
    return np.exp(exponents.clip(_LEAST_EXPONENT, 0, out=exponents), out=exponents)
