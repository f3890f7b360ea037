"""A probability mass function on the real line."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr

Floats: TypeAlias = NDArray[np.float64]

LN2 = float(np.log(2))
SUM_TOLERANCE = 1e-9


def as_vector(name: str, values: ArrayLike) -> Floats:
    """A copy of `values` as a non-empty row of finite floats."""
    try:
        given = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a flat list of numbers, not a nested one") from error
    if given.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be real numbers, not {values!r:.60}")
    if given.ndim != 1 or not given.size:
        raise ValueError(f"{name} must be a flat, non-empty list, not of shape {given.shape}")
    if not np.isfinite(given).all():
        raise ValueError(f"{name} must be finite, not {given[~np.isfinite(given)][0]}")
    return given.astype(np.float64)


def as_probabilities(values: ArrayLike) -> Floats:
    """A copy of `values`, which must be non-negative and sum to 1."""
    probabilities = as_vector("probabilities", values)
    if probabilities.min() < 0:
        raise ValueError(f"probabilities must be 0 or more, not {probabilities.min()}")
    if abs(probabilities.sum() - 1) > SUM_TOLERANCE:
        raise ValueError(f"probabilities must sum to 1, not {probabilities.sum()}")
    return probabilities


@dataclass(frozen=True, init=False, eq=False)
class PMF:
    """Points, in ascending order, and their probabilities. Immutable.

    A point given twice gets the sum of its probabilities. A probability may be zero.

    >>> pmf = PMF([1, -1], [0.5, 0.5])
    >>> pmf.points, len(pmf), pmf.entropy, pmf.power
    (array([-1.,  1.]), 2, 1.0, 1.0)
    """

    points: Floats
    probabilities: Floats

    def __init__(self, points: ArrayLike, probabilities: ArrayLike) -> None:
        x, p = as_vector("points", points), as_probabilities(probabilities)
        if len(x) != len(p):
            raise ValueError(f"probabilities must be one a point: {len(p)} for {len(x)} points")
        if not (x[1:] > x[:-1]).all():
            x, index = np.unique(x, return_inverse=True)
            p = np.bincount(index, p).astype(np.float64)
        for name, array in ("points", x + 0.0), ("probabilities", p + 0.0):  # no -0.0
            # An array over bytes cannot be made writeable again.
            object.__setattr__(self, name, np.frombuffer(array.tobytes()))

    @property
    def entropy(self) -> float:
        """H(X) in bits."""
        return max(0.0, float(entr(self.probabilities).sum()) / LN2)

    @property
    def power(self) -> float:
        """E[X²]."""
        return float((self.probabilities * self.points) @ self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __reduce__(self) -> tuple[type["PMF"], tuple[Floats, Floats]]:
        return PMF, (self.points, self.probabilities)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, PMF)
            and np.array_equal(self.points, other.points)
            and np.array_equal(self.probabilities, other.probabilities)
        )

    def __hash__(self) -> int:
        return hash((self.points.tobytes(), self.probabilities.tobytes()))
