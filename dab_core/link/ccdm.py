"""The constant-composition distribution matcher, in whole numbers."""

from __future__ import annotations  # so that help() shows `ArrayLike`, and not what it stands for

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.awgn import blocks_with
from dab_core.link.matcher import BLOCK_LENGTH, Matcher, whole_numbers
from dab_core.model.pmf import read_only


class CCDM(Matcher):
    """A constant-composition distribution matcher: each block has the same count of each amplitude.

    The T such blocks are ranked in lexicographic order, and the input i of k bits takes the block
    of rank ⌈i T / 2^k⌉. That is arithmetic coding with no rounding (Schulte and Böcherer, 2016).
    It is immutable.

    Args:
        counts: How often each amplitude stands in a block. They add up to at most 20,000.
        input_bits: The bits k of one block. By default it is the most, ⌊log₂ T⌋.

    Attributes:
        block_length: The sum of `counts`.
        probabilities: `counts` over `block_length`.

    Example:
        >>> matcher = CCDM([3, 2, 1])
        >>> matcher.input_bits, matcher.encode([1, 0, 1, 1, 0])
        (5, array([1, 1, 0, 0, 0, 2]))
        >>> matcher.decode([1, 1, 0, 0, 0, 2]).tolist()
        [1, 0, 1, 1, 0]
    """

    kind = "ccdm"
    counts: tuple[int, ...]
    _block_count: int  # T

    def __init__(self, counts: ArrayLike, input_bits: int | None = None) -> None:
        whole_counts = whole_numbers("counts", counts)
        block_length = BLOCK_LENGTH.integer("the sum of counts", sum(whole_counts))
        block_count = blocks_with(whole_counts)
        most_bits = block_count.bit_length() - 1
        if input_bits is None:
            input_bits = most_bits
        allowed_bits = limits.Interval(0, most_bits, "for these counts")
        self._initialise(
            counts=whole_counts,
            block_length=block_length,
            input_bits=allowed_bits.integer("input_bits", input_bits),
            probabilities=read_only(np.array(whole_counts) / block_length),
            _block_count=block_count,
        )

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that build this matcher again."""
        return {"counts": list(self.counts), "input_bits": self.input_bits}

    def _rank_of(self, number: int) -> int:
        """Return the lexicographic rank of the block for input `number`: ⌈number T / 2^k⌉."""
        return -((-number * self._block_count) >> self.input_bits)

    def _block_of(self, number: int) -> list[int]:
        """Return the block for input `number`, by choosing one amplitude after another.

        Of the ways to end a block with `left` places, an amplitude starts the share count / `left`.
        """
        rank = self._rank_of(number)
        counts = list(self.counts)
        endings = self._block_count
        block = []
        for left in range(self.block_length, 0, -1):
            place = rank * left // endings  # among the remaining amplitudes, in ascending order
            amplitude = smaller = 0
            while smaller + counts[amplitude] <= place:
                smaller += counts[amplitude]
                amplitude += 1
            rank -= endings * smaller // left
            endings = endings * counts[amplitude] // left
            counts[amplitude] -= 1
            block.append(amplitude)
        return block

    def _number_of(self, block: list[int]) -> int | None:
        """Return the input that gives `block`, or None if its counts or its rank are unused."""
        rank = 0
        counts = list(self.counts)
        endings = self._block_count
        for left, amplitude in zip(range(self.block_length, 0, -1), block, strict=True):
            if not counts[amplitude]:
                return None
            rank += endings * sum(counts[:amplitude]) // left
            endings = endings * counts[amplitude] // left
            counts[amplitude] -= 1
        number = (rank << self.input_bits) // self._block_count
        return number if self._rank_of(number) == rank else None
