"""The different values among the symbols that were sent."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core import limits
from dab_core.capture.arrays import CHUNK

GRAIN = 1e-6  # of the largest symbol: values that differ by less are counted as one
_MOST_VALUES = 4 * int(limits.RATED_POINTS.high)  # since rounding may put a point in four grains
_HASH = 0x61C8864680B583EB  # the multiplier of Fibonacci hashing
_HASH_BITS = 16


class Values(NamedTuple):
    """Different values, and how often each one stands in an array."""

    values: NDArray[np.complex128]
    counts: NDArray[Any]
    numbers: NDArray[np.int16] | None  # each symbol's place in `values`; None if they are a sample


def values_of(symbols: NDArray[Any]) -> Values:
    """Return all the different values of `symbols`, or a sample of them if they are too many."""
    listed = _distinct(symbols)
    if listed is None:
        places = np.random.default_rng(0).permutation(min(len(symbols), 2**20))[:_MOST_VALUES]
        return Values(symbols[places].astype(complex), np.ones(len(places)), None)
    values, numbers = listed
    return Values(values, tally_of(numbers, len(values)), numbers)


def tally_of(numbers: NDArray[np.int16], size: int) -> NDArray[np.int64]:
    """Return how often each of 0 to `size` - 1 stands in `numbers`. A -1 is not counted."""
    tally = np.zeros(size + 1, np.int64)
    for start in range(0, len(numbers), CHUNK):
        tally += np.bincount(numbers[start : start + CHUNK] + 1, minlength=size + 1)
    return tally[1:]


def _distinct(symbols: NDArray[Any]) -> tuple[NDArray[np.complex128], NDArray[np.int16]] | None:
    """Return the different values and each symbol's number among them, or None if too many.

    Sorting millions of symbols would take longer than rating them. So a hash table guesses each
    symbol's number, and only the wrong guesses are searched for.
    """
    starts = range(0, len(symbols), CHUNK)
    peak = max(np.abs(symbols[at : at + CHUNK].astype(complex).view(float)).max() for at in starts)
    grain = GRAIN * peak or 1
    known_keys, values = np.zeros(0, np.int64), np.zeros(0, complex)
    numbers = np.empty(len(symbols), np.int16)
    table = np.zeros(2**_HASH_BITS, np.int16)
    for start in starts:
        piece = symbols[start : start + CHUNK].astype(complex)
        cells = np.rint(piece.view(float) / grain).astype(np.int64)
        keys = (cells[::2] << 32) + cells[1::2]
        slots = (keys * _HASH) >> (64 - _HASH_BITS)
        guesses = table[slots]
        missed = np.flatnonzero(known_keys[guesses] != keys) if start else np.arange(len(keys))
        if len(missed):
            new_keys = np.setdiff1d(keys[missed], known_keys)
            if len(known_keys) + len(new_keys) > _MOST_VALUES:
                return None
            known_keys = np.append(known_keys, new_keys)
            values = np.append(values, np.zeros(len(new_keys)))
            order = known_keys.argsort()
            guesses[missed] = order[known_keys[order].searchsorted(keys[missed])]
            table[slots[missed]] = guesses[missed]
            values[guesses[missed]] = piece[missed]
        numbers[start : start + CHUNK] = guesses
    return values, numbers
