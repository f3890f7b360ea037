"""Enumerative sphere shaping, in whole numbers."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.link.matcher import Matcher, whole_numbers

_BLOCK = limits.Interval(1, 20_000)
_WHOLE_TABLE_BYTES = 200e6  # a larger table keeps only every second row
_MOST_BYTES = 700e6  # before that


class ESS(Matcher):
    """Enumerative sphere shaping: the inputs of k bits take the 2^k lightest blocks.

    A block's weight is the sum of its amplitudes' weights. The blocks are numbered by weight, and
    those of one weight in lexicographic order, through a table of how many ways each length has to
    reach each weight (Willems and Wuijts, 1993).

    Args:
        weights: A whole number for each amplitude. With equal spacing they are 0, 1, 3, 6, …,
            which is the energy. Any others serve unequal spacing.
        block_length: The amplitudes in a block. The table may take 400 MB, which allows at least
            256 for up to 32 amplitudes of equal spacing, unless they are almost equally likely.
        input_bits: The bits k of one block.

    Attributes:
        probabilities: Of each amplitude: the exact mean over all inputs.

    Example:
        >>> matcher = ESS([0, 1, 3, 6], block_length=4, input_bits=4)
        >>> matcher.encode([[0, 0, 0, 0], [1, 1, 1, 1]])
        array([[0, 0, 0, 0],
               [1, 0, 1, 1]])
        >>> matcher.probabilities
        array([0.609375, 0.34375 , 0.046875, 0.      ])
    """

    kind = "ess"

    def __init__(self, weights: ArrayLike, block_length: int, input_bits: int) -> None:
        self.weights = whole_numbers("weights", weights)
        self.block_length = _BLOCK.integer("block_length", block_length)
        most = (len(self.weights) ** self.block_length).bit_length() - 1
        allowed = limits.Interval(0, most, "for these amplitudes and this block length")
        self.input_bits = allowed.integer("input_bits", input_bits)
        steps = [weight - min(self.weights) for weight in self.weights]
        unit = math.gcd(*steps) or 1
        self._steps = [step // unit for step in steps]  # which order the blocks as `weights` do
        self._firsts = self._first_numbers()
        self._limit = len(self._firsts) - 2
        self._steps = [min(step, self._limit + 1) for step in self._steps]
        self._rows = self._table()
        whole = self.block_length << self.input_bits
        self.probabilities = np.array([count / whole for count in self._occurrences()])

    @property
    def arguments(self) -> dict[str, Any]:
        sizes = {"block_length": self.block_length, "input_bits": self.input_bits}
        return {"weights": [*self.weights]} | sizes

    def _bytes(self, limit: int) -> float:
        """About what the whole table takes, up to the weight `limit`."""
        return self.block_length * limit * (40 + self.input_bits / 13) + 300 * limit

    def _first_numbers(self) -> list[int]:
        """The number of the first block of each weight, up to the first that no input reaches."""
        from flint import fmpz_poly  # slow to import, and rarely needed

        most = int(_MOST_BYTES / self._bytes(1))
        size = 16
        while True:
            size = min(2 * size, most)
            ways = np.bincount([step for step in self._steps if step < size]).tolist()
            ways = fmpz_poly(ways).pow_trunc(self.block_length, size).coeffs()
            firsts = [*accumulate(map(int, ways), initial=0)]
            if firsts[-1] >> self.input_bits:
                return firsts[: bisect_right(firsts, 2**self.input_bits - 1) + 1]
            if size == most:
                raise ValueError(
                    "the table of this ESS would take over 400 MB; take a shorter block, weights"
                    " in coarser steps, or a CCDM"
                )

    def _table(self) -> list[Any]:
        """Entry e of row i is how many blocks of i amplitudes weigh e. An e below 0 gives 0."""
        is_halved = self._bytes(self._limit) > _WHOLE_TABLE_BYTES
        size = self._limit + 1
        row = np.zeros(size, object)
        row[0] = 1
        rows: list[Any] = []
        for length in range(self.block_length):
            is_derived = is_halved and length % 2
            padded = [*row, *[0] * max(self._steps)]
            rows.append(_NextRow(rows[-1], self._steps) if is_derived else padded)
            row, before = np.zeros(size, object), row
            for step in self._steps:
                row[step:] += before[: size - step]
        return rows

    def _block(self, number: int) -> list[int]:
        weight = bisect_right(self._firsts, number) - 1
        number -= self._firsts[weight]
        steps = self._steps
        block = []
        for row in reversed(self._rows):
            amplitude = 0
            while (ways := row[weight - steps[amplitude]]) <= number:
                number -= ways
                amplitude += 1
            weight -= steps[amplitude]
            block.append(amplitude)
        return block

    def _number(self, block: list[int]) -> int | None:
        steps = self._steps
        if sum(map(steps.__getitem__, block)) > self._limit:
            return None
        number = weight = 0
        earlier = [steps[:amplitude] for amplitude in range(len(steps))]
        for row, amplitude in zip(self._rows, reversed(block), strict=True):
            if amplitude:
                weight += steps[amplitude]
                for step in earlier[amplitude]:
                    number += row[weight - step]
            else:
                weight += steps[0]
        number += self._firsts[weight]
        return None if number >> self.input_bits else number

    def _occurrences(self) -> list[int]:
        """How often each amplitude stands in all 2^k blocks together."""
        rows, steps = self._rows, self._steps

        def among_all(length: int, weight: int) -> list[int]:
            """In all blocks of that length and weight. Each place has the same share."""
            return [length * rows[length - 1][weight - step] for step in steps]

        lighter = [0, *accumulate(rows[-1][weight] for weight in range(self._limit))]
        counts = [self.block_length * lighter[max(self._limit - step, 0)] for step in steps]
        # Of the heaviest weight: the last block, and each run that branches off before it.
        last = self._block(2**self.input_bits - 1)
        so_far = [0] * len(steps)
        weight = self._limit
        for length, amplitude in zip(reversed(range(self.block_length)), last, strict=True):
            for earlier, step in enumerate(steps[:amplitude]):
                if ways := rows[length][weight - step]:
                    counts[earlier] += ways
                    rest = among_all(length, weight - step)
                    counts = [
                        a + ways * b + c for a, b, c in zip(counts, so_far, rest, strict=True)
                    ]
            so_far[amplitude] += 1
            weight -= steps[amplitude]
        return [a + b for a, b in zip(counts, so_far, strict=True)]


class _NextRow:
    """A row of the table that is not kept, but summed from the one before."""

    def __init__(self, before: Sequence[int], steps: Sequence[int]) -> None:
        self._before = before
        self._steps = steps

    def __getitem__(self, weight: int) -> int:
        return sum([self._before[weight - step] for step in self._steps if step <= weight])
