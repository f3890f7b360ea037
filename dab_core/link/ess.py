"""Enumerative sphere shaping, in whole numbers, with its two orders of the blocks."""

from __future__ import annotations  # so that help() shows `ArrayLike`, and not what it stands for

import math
from bisect import bisect_right
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.link.matcher import BLOCK_LENGTH, Matcher, whole_numbers
from dab_core.link.trellis import MOST_TABLE_BYTES, Trellis, blocks_by_weight, table_bytes
from dab_core.model.pmf import read_only

_LARGEST_MAX_WEIGHT = 2**53  # it is checked as a float, which holds each whole number up to this


class ESS(Matcher):
    """Enumerative sphere shaping: the inputs of k bits take 2^k blocks of low weight. Immutable.

    A block's weight is the sum of its amplitudes' weights. The bits of an input, most significant
    first, are the number of its block in one of two orders. Both ends of a link must use the same
    one: a block of the other order often decodes with no error, and to wrong bits.

    - By default the blocks are ordered by weight, and those of one weight lexicographically. So the
      inputs take exactly the 2^k lightest blocks, and no matcher has a lower mean weight.
    - With `max_weight`, all blocks of at most that weight are ordered lexicographically. This is
      the published ESS (Willems and Wuijts, 1993), which the package pyrsess implements.

    Args:
        weights: A whole number for each amplitude. With equal spacing they are the energies 1, 9,
            25, 49, …, or 0, 1, 3, 6, …, which rank the blocks alike. Others serve unequal spacing.
        block_length: The amplitudes in a block. The table may take 400 MB, which allows at least
            256 for up to 32 amplitudes of equal spacing, unless they are almost equally likely.
        input_bits: The bits k of one block.
        max_weight: The most that a block may weigh, for the published order. It must leave at
            least 2^k blocks.

    Attributes:
        probabilities: Of each amplitude: the exact mean over all inputs.

    Example:
        >>> matcher = ESS([0, 1, 3, 6], block_length=4, input_bits=4)
        >>> matcher.encode([[0, 0, 0, 0], [1, 1, 1, 1]])
        array([[0, 0, 0, 0],
               [1, 0, 1, 1]])
        >>> matcher.probabilities
        array([0.609375, 0.34375 , 0.046875, 0.      ])
        >>> ESS([1, 9, 25, 49], 4, 4, max_weight=28).encode([1, 1, 1, 1])
        array([1, 1, 0, 0])
    """

    kind = "ess"
    weights: tuple[int, ...]
    max_weight: int | None
    _order: _LightestFirst | _Lexicographic

    def __init__(
        self,
        weights: ArrayLike,
        block_length: int,
        input_bits: int,
        *,
        max_weight: int | None = None,
    ) -> None:
        whole_weights = whole_numbers("weights", weights)
        length = BLOCK_LENGTH.integer("block_length", block_length)
        most_bits = (len(whole_weights) ** length).bit_length() - 1
        allowed_bits = limits.Interval(0, most_bits, "for these amplitudes and this block length")
        bits = allowed_bits.integer("input_bits", input_bits)

        # The least whole numbers that rank the blocks as the weights do keep the table small.
        lightest = min(whole_weights)
        unit = math.gcd(*(weight - lightest for weight in whole_weights)) or 1
        steps = [(weight - lightest) // unit for weight in whole_weights]
        order: _LightestFirst | _Lexicographic
        if max_weight is None:
            order = _LightestFirst(steps, length, bits)
        else:
            max_weight = limits.Interval(0, _LARGEST_MAX_WEIGHT).integer("max_weight", max_weight)
            budget = min((max_weight - length * lightest) // unit, length * max(steps))
            block_count = _count_blocks_within(steps, length, budget)
            if block_count < 2**bits:
                enough = length * lightest + unit * (len(_first_numbers(steps, length, bits)) - 1)
                raise limits.argument_error(
                    "max_weight",
                    f"must be at least {enough:,} to leave 2^{bits} blocks, not {max_weight:,}",
                    [{"max_weight": enough}],
                )
            order = _Lexicographic(steps, length, bits, budget, block_count)
        probabilities = [count / (length * 2**bits) for count in order.occurrences()]
        self._initialise(
            weights=whole_weights,
            block_length=length,
            input_bits=bits,
            max_weight=max_weight,
            probabilities=read_only(np.array(probabilities)),
            _order=order,
        )

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that build this matcher again."""
        arguments = {
            "weights": list(self.weights),
            "block_length": self.block_length,
            "input_bits": self.input_bits,
        }
        if self.max_weight is not None:
            arguments["max_weight"] = self.max_weight
        return arguments

    def _block_of(self, number: int) -> list[int]:
        return self._order.block_of(number)

    def _number_of(self, block: list[int]) -> int | None:
        number = self._order.number_of(block)
        return number if number is not None and number.bit_length() <= self.input_bits else None


class _LightestFirst:
    """Numbers the blocks by their weight, and those of one weight in lexicographic order."""

    def __init__(self, steps: list[int], length: int, bits: int) -> None:
        self._last_number = 2**bits - 1
        self._first_numbers = _first_numbers(steps, length, bits)
        self._heaviest = len(self._first_numbers) - 1
        self._trellis = Trellis(
            steps, length, self._heaviest, entry_bits=bits, is_budget_a_bound=False
        )

    def block_of(self, number: int) -> list[int]:
        """Return the block that has `number`."""
        weight = bisect_right(self._first_numbers, number) - 1
        return self._trellis.block_at(number - self._first_numbers[weight], weight)

    def number_of(self, block: list[int]) -> int | None:
        """Return the number of `block`, or None if it is heavier than any input's."""
        weight = self._trellis.weight_of(block)
        if weight > self._heaviest:
            return None
        return self._first_numbers[weight] + self._trellis.rank_of(block, unspent=0)

    def occurrences(self) -> list[int]:
        """Return how often each amplitude stands in the blocks of all inputs together."""
        trellis, heaviest = self._trellis, self._heaviest
        last_rank = self._last_number - self._first_numbers[heaviest]
        in_heaviest = trellis.occurrences_up_to(last_rank, heaviest)
        # Every lighter block is used, and there an amplitude stands as often in any place as first.
        endings = (trellis.rows[-1][weight] for weight in range(heaviest))
        endings_under = list(accumulate(endings, initial=0))
        return [
            count + len(trellis.rows) * endings_under[max(heaviest - step, 0)]
            for count, step in zip(in_heaviest, trellis.steps, strict=True)
        ]


class _Lexicographic:
    """Numbers all `block_count` blocks that weigh at most `budget`, in lexicographic order.

    A block has `length` amplitudes and carries `bits`. `steps` are the amplitudes' weights, less
    the least of them and divided by their common factor, and `budget` is in that unit.
    """

    def __init__(
        self, steps: list[int], length: int, bits: int, budget: int, block_count: int
    ) -> None:
        self._last_number = 2**bits - 1
        self._budget = budget
        self._trellis = Trellis(
            steps, length, budget, entry_bits=block_count.bit_length(), is_budget_a_bound=True
        )

    def block_of(self, number: int) -> list[int]:
        """Return the block that has `number`."""
        return self._trellis.block_at(number, self._budget)

    def number_of(self, block: list[int]) -> int | None:
        """Return the number of `block`, or None if it weighs more than the budget."""
        unspent = self._budget - self._trellis.weight_of(block)
        return self._trellis.rank_of(block, unspent) if unspent >= 0 else None

    def occurrences(self) -> list[int]:
        """Return how often each amplitude stands in the blocks of all inputs together."""
        return self._trellis.occurrences_up_to(self._last_number, self._budget)


def _first_numbers(steps: list[int], length: int, bits: int) -> list[int]:
    """Return how many blocks are lighter than each weight, up to that of the 2^`bits`-th lightest.

    That weight is not known beforehand, so twice as many weights are counted until it is reached.
    """
    most_weights = int(MOST_TABLE_BYTES / table_bytes(length, 1, bits))
    weight_count = 1
    while weight_count < most_weights:
        weight_count = min(2 * weight_count, most_weights)
        lighter = list(accumulate(blocks_by_weight(steps, length, weight_count), initial=0))
        if lighter[-1] >= 2**bits:
            return [count for count in lighter if count < 2**bits]
    raise _table_too_large()


def _count_blocks_within(steps: list[int], length: int, budget: int) -> int:
    """Return how many blocks weigh at most `budget`, or refuse a table of them as too large."""
    if budget < 0:
        return 0
    if table_bytes(length, budget, entry_bits=0) > MOST_TABLE_BYTES:  # too large even to count
        raise _table_too_large()
    block_count = sum(blocks_by_weight(steps, length, budget + 1))
    if table_bytes(length, budget, block_count.bit_length()) > MOST_TABLE_BYTES:
        raise _table_too_large()
    return block_count


def _table_too_large() -> limits.TooLargeError:
    """Return the error for an ESS whose table would pass the limit."""
    return limits.TooLargeError(
        "the table of this ESS would take over 400 MB; take a shorter block, weights in coarser"
        " steps, or a CCDM"
    )
