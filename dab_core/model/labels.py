"""Bit labels: as numbers, or as one row of bits a point with the highest bit first."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core.limits import argument_error


def has_labels(cardinality: int) -> bool:
    """Return whether that many points carry a whole number of bits: 2, 4, 8, ... points do."""
    return cardinality > 1 and cardinality.bit_count() == 1


def gray_code(cardinality: int) -> NDArray[np.int64]:
    """Return the reflected Gray code, as a label for each point from left to right."""
    index = np.arange(cardinality, dtype=np.int64)
    return index ^ (index >> 1)


def bit_rows(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return a row of bits, highest first, for each of a full set of 2^m labels."""
    width = len(numbers).bit_length() - 1
    return (numbers[:, None] >> np.arange(width)[::-1]) & 1


def label_numbers(labels: ArrayLike, cardinality: int) -> NDArray[np.int64]:
    """Return a user's `labels` as numbers, after checking that each label occurs once.

    They may be given as whole numbers, as strings of bits or as rows of bits.
    """
    if not has_labels(cardinality):
        raise argument_error("labels", f"need 2, 4, 8, ... points, not {cardinality}")
    width = cardinality.bit_length() - 1
    if isinstance(labels, np.ndarray | list) and _is_permutation(labels, cardinality):
        return np.array(labels, np.int64)
    given = np.asarray(labels, dtype=object)
    if given.shape == (cardinality, width) and np.isin(given, (0, 1)).all():
        given = given @ 2 ** np.arange(width)[::-1]
    numbers = [_number(label, width) for label in given] if given.ndim == 1 else []
    if fault := _fault(numbers, cardinality):
        raise argument_error(
            "labels",
            f"must be each of 0 to {cardinality - 1} once, as numbers, or as strings or rows"
            f" of {width} bits, but {fault}: {labels!r:.60}",
        )
    return np.array(numbers).astype(np.int64)


def _is_permutation(labels: NDArray[Any] | list[Any], cardinality: int) -> bool:
    """Return whether `labels` are the integers below `cardinality`, each once and in any order.

    That is the usual case, and this test is quicker than the full one.
    """
    numbers = labels if isinstance(labels, list) else np.atleast_1d(labels).tolist()
    return set(map(type, numbers)) == {int} and sorted(numbers) == list(range(cardinality))


def _number(label: object, width: int) -> object:
    """Return the value of a string of `width` bits. Any other `label` is returned unchanged."""
    is_bits = isinstance(label, str) and len(label) == width and not label.strip("01")
    return int(str(label), 2) if is_bits else label


def _fault(numbers: list[object], cardinality: int) -> str:
    """Return why `numbers` are not each of 0 to `cardinality` - 1 once, or "" if they are."""
    if not numbers:
        return "they have another shape"
    if len(numbers) != cardinality:
        return f"there are too {'few' if len(numbers) < cardinality else 'many'}"
    unused: set[object] = set(range(cardinality))
    for number in numbers:
        if not np.isscalar(number) or number not in range(cardinality):
            return f"{number!r:.20} is none of these"
        if number not in unused:
            return f"{number!s} is repeated"
        unused.remove(number)
    return ""
