"""The constant-composition distribution matcher, in whole numbers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.awgn import blocks_with
from dab_core.link.matcher import Matcher, whole_numbers

CCDM_BLOCK = limits.Interval(1, 20_000)


class CCDM(Matcher):
    """A constant-composition distribution matcher: each block has the same count of each amplitude.

    The T such blocks are ranked in lexicographic order, and the input i of k bits takes the block
    of rank ⌈i T / 2^k⌉. That is arithmetic coding with no rounding (Schulte and Böcherer, 2016).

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

    def __init__(self, counts: ArrayLike, input_bits: int | None = None) -> None:
        self.counts = whole_numbers("counts", counts)
        self.block_length = CCDM_BLOCK.integer("the sum of counts", sum(self.counts))
        self._blocks = blocks_with(self.counts)
        most = self._blocks.bit_length() - 1
        allowed = limits.Interval(0, most, "for these counts")
        self.input_bits = most if input_bits is None else allowed.integer("input_bits", input_bits)
        self.probabilities = np.array(self.counts) / self.block_length

    @property
    def arguments(self) -> dict[str, Any]:
        return {"counts": [*self.counts], "input_bits": self.input_bits}

    def _block(self, number: int) -> list[int]:
        counts, blocks = [*self.counts], self._blocks
        rank = -(-number * blocks >> self.input_bits)
        block = []
        for left in range(self.block_length, 0, -1):
            place = rank * left // blocks  # each amplitude starts counts/left of the blocks
            amplitude = before = 0
            while before + counts[amplitude] <= place:
                before += counts[amplitude]
                amplitude += 1
            rank -= blocks * before // left
            blocks = blocks * counts[amplitude] // left
            counts[amplitude] -= 1
            block.append(amplitude)
        return block

    def _number(self, block: list[int]) -> int | None:
        counts, blocks = [*self.counts], self._blocks
        rank = 0
        for left, amplitude in zip(range(self.block_length, 0, -1), block, strict=True):
            if not counts[amplitude]:
                return None
            rank += blocks * sum(counts[:amplitude]) // left
            blocks = blocks * counts[amplitude] // left
            counts[amplitude] -= 1
        number = (rank << self.input_bits) // self._blocks
        return number if -(-number * self._blocks >> self.input_bits) == rank else None
