"""Bit labels, as one row of bits a point with the highest bit first."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def has_labels(cardinality: int) -> bool:
    """Whether that many points carry a whole number of bits, and at least one."""
    return cardinality > 1 and cardinality.bit_count() == 1


def gray_labels(cardinality: int) -> NDArray[np.int64]:
    """The reflected Gray code, for the points from left to right."""
    index = np.arange(cardinality)
    return _bits(index ^ (index >> 1))


def label_bits(labels: ArrayLike, cardinality: int) -> NDArray[np.int64]:
    """A user's `labels`, given as whole numbers or as rows of bits, each of them once."""
    width = cardinality.bit_length() - 1
    given = np.asarray(labels, dtype=object)
    if given.shape == (cardinality, width) and np.isin(given, (0, 1)).all():
        given = given @ 2 ** np.arange(width)[::-1]
    if given.shape != (cardinality,) or set(given) != set(range(cardinality)):
        raise ValueError(
            f"labels must be each of 0 to {cardinality - 1} once, as numbers or as rows of"
            f" {width} bits, not {labels!r:.60}"
        )
    return _bits(given.astype(np.int64))


def _bits(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    width = len(numbers).bit_length() - 1
    shifts = np.arange(width)[::-1]
    return (numbers[:, None] >> shifts) & 1
