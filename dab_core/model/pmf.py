"""A probability mass function on the real line."""

from __future__ import annotations  # so that help() does not spell out ArrayLike

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr

from dab_core.limits import argument_error
from dab_core.model.units import LN2

Floats: TypeAlias = NDArray[np.float64]

SUM_TOLERANCE = 1e-9


def as_reals(name: str, values: ArrayLike, *, allow_complex: bool = False) -> Floats:
    """Return a copy of the argument `name`, in any shape, as finite floats.

    With `allow_complex`, complex values are accepted and stay complex.
    """
    try:
        given = np.asarray(values)
    except ValueError as error:
        raise argument_error(name, "must be a flat list of numbers, not a nested one") from error
    if given.dtype.kind not in ("fiuc" if allow_complex else "fiu"):
        kind = "real or complex" if allow_complex else "real"
        raise TypeError(f"{name} must be {kind} numbers, not {values!r:.60}")
    if not np.isfinite(given).all():
        raise argument_error(name, f"must be finite, not {given[~np.isfinite(given)][0]}")
    return given.astype(np.complex128 if given.dtype.kind == "c" else np.float64)


def as_vector(name: str, values: ArrayLike, *, allow_complex: bool = False) -> Floats:
    """Return the argument `name` as `as_reals` does, and refuse all but a flat, non-empty list."""
    given = as_reals(name, values, allow_complex=allow_complex)
    if given.ndim != 1 or not given.size:
        raise argument_error(name, f"must be a flat, non-empty list, not of shape {given.shape}")
    return given


def as_probabilities(values: ArrayLike) -> Floats:
    """Return a copy of `values` as floats, after checking that they are ≥ 0 and sum to 1."""
    probabilities = as_vector("probabilities", values)
    if probabilities.min() < 0:
        raise argument_error("probabilities", f"must be 0 or more, not {probabilities.min()}")
    if abs(probabilities.sum() - 1) > SUM_TOLERANCE:
        raise argument_error("probabilities", f"must sum to 1, not {probabilities.sum()}")
    return probabilities


@dataclass(frozen=True, init=False, eq=False)
class PMF:
    """A probability mass function: signal points, and the probability of each. Immutable.

    The points are kept in ascending order, and `len()` is their number, the cardinality.

    Args:
        points: Real, finite amplitudes, in any order and any unit. A point given twice gets
            the sum of its probabilities.
        probabilities: One a point, each 0 or more, summing to 1 within 1e-9.

    Example:
        >>> pmf = PMF([1, -1], [0.5, 0.5])
        >>> pmf.points, len(pmf), pmf.entropy, pmf.power
        (array([-1.,  1.]), 2, 1.0, 1.0)
    """

    points: Floats
    probabilities: Floats

    def __init__(self, points: ArrayLike, probabilities: ArrayLike) -> None:
        x = as_vector("points", points)
        p = as_probabilities(probabilities)
        if len(x) != len(p):
            raise argument_error(
                "probabilities", f"must be one a point: {len(p)} for {len(x)} points"
            )
        if not (x[1:] > x[:-1]).all():
            x, index = np.unique(x, return_inverse=True)
            p = np.bincount(index, p).astype(np.float64)
        object.__setattr__(self, "points", read_only(x))
        object.__setattr__(self, "probabilities", read_only(p))

    @property
    def entropy(self) -> float:
        """H(X) = -Σ pᵢ log₂ pᵢ, in bits."""
        return max(0.0, float(entr(self.probabilities).sum()) / LN2)

    @property
    def power(self) -> float:
        """E[X²] = Σ pᵢ xᵢ², in the square of the points' unit."""
        return float((self.probabilities * self.points) @ self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __reduce__(self) -> tuple[type[PMF], tuple[Floats, Floats]]:
        return PMF, (self.points, self.probabilities)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, PMF)
            and np.array_equal(self.points, other.points)
            and np.array_equal(self.probabilities, other.probabilities)
        )

    def __hash__(self) -> int:
        return hash((self.points.tobytes(), self.probabilities.tobytes()))


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    """Return a copy of `values` that is backed by bytes, and so cannot be made writeable again."""
    without_negative_zero = values + 0
    return np.frombuffer(without_negative_zero.tobytes(), values.dtype)
