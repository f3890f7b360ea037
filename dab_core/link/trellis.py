"""The table of an ESS: how many ways each length of block has to reach each weight.

Weights here are `steps`: whole numbers, one for each amplitude, of which the least is 0.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

# A table that would be larger than this keeps only every second row, and sums the others on demand.
WHOLE_TABLE_BYTES = 200e6
# The limit on a table's size with all its rows. With every second row that is under 400 MB.
MOST_TABLE_BYTES = 700e6

_BYTES_OF_AN_EMPTY_ENTRY = 40  # a Python integer's header, and the list's pointer to it
_BITS_PER_BYTE = 13  # of the largest entry: a byte holds 7.5 bits, and the mean is about half of it
_WORKING_BYTES_PER_WEIGHT = 300  # for the rows in the making, and the counts of whole blocks


def table_bytes(block_length: int, heaviest: float, entry_bits: int) -> float:
    """Return about how large a table is, up to the weight `heaviest` and 2^`entry_bits` ways."""
    entry_bytes = _BYTES_OF_AN_EMPTY_ENTRY + entry_bits / _BITS_PER_BYTE
    return heaviest * (block_length * entry_bytes + _WORKING_BYTES_PER_WEIGHT)


def blocks_by_weight(steps: Sequence[int], block_length: int, weight_count: int) -> list[int]:
    """Return how many blocks weigh 0, 1, 2, …, for at most the first `weight_count` weights.

    They are the coefficients of (Σ z^step)^`block_length`.
    """
    from flint import fmpz_poly  # slow to import, and rarely needed

    one_place = fmpz_poly(np.bincount([step for step in steps if step < weight_count]).tolist())
    return [int(count) for count in one_place.pow_trunc(block_length, weight_count).coeffs()]


class Trellis:
    """Ranks, in lexicographic order, the blocks that spend a budget of weight.

    A block must spend its budget exactly, or may leave some of it if `is_budget_a_bound`.
    `rows[i][b]` is the number of ways for i amplitudes to spend the budget b. A row is padded with
    zeros at its end, so that a budget below 0, as a negative index, has no way.
    """

    def __init__(
        self,
        steps: Sequence[int],
        block_length: int,
        most_budget: int,
        *,
        entry_bits: int,
        is_budget_a_bound: bool,
    ) -> None:
        # An amplitude that no budget can pay for needs no more padding than the cheapest such.
        self.steps = [min(step, most_budget + 1) for step in steps]
        self._steps_before = [self.steps[:amplitude] for amplitude in range(len(steps))]
        is_halved = table_bytes(block_length, most_budget, entry_bits) > WHOLE_TABLE_BYTES
        size = most_budget + 1
        padding = [0] * max(self.steps)
        row = np.full(size, int(is_budget_a_bound), object)
        row[0] = 1
        self.rows: list[Any] = []
        for length in range(block_length):
            if is_halved and length % 2:
                self.rows.append(_SummedRow(self.rows[-1], self.steps))
            else:
                self.rows.append([*row, *padding])
            shorter, row = row, np.zeros(size, object)
            for step in self.steps:
                row[step:] += shorter[: size - step]

    def block_at(self, rank: int, budget: int) -> list[int]:
        """Return the block that has `rank` among those that spend `budget`."""
        steps = self.steps
        block = []
        for row in reversed(self.rows):
            amplitude = 0
            while (ways := row[budget - steps[amplitude]]) <= rank:
                rank -= ways
                amplitude += 1
            budget -= steps[amplitude]
            block.append(amplitude)
        return block

    def weight_of(self, block: list[int]) -> int:
        """Return the sum of the steps of the amplitudes in `block`."""
        return sum(map(self.steps.__getitem__, block))

    def rank_of(self, block: list[int], unspent: int) -> int:
        """Return the rank of `block` among those whose budget is its weight plus `unspent`."""
        steps, steps_before = self.steps, self._steps_before
        rank = 0
        budget = unspent
        for row, amplitude in zip(self.rows, reversed(block), strict=True):
            budget += steps[amplitude]
            if amplitude:  # most are 0, and skipping their empty loop is quicker
                for step in steps_before[amplitude]:
                    rank += row[budget - step]
        return rank

    def occurrences(self, length: int, budget: int) -> list[int]:
        """Return how often each amplitude stands in all blocks of `length` that spend `budget`.

        By symmetry that is `length` times how often it stands first.
        """
        return [length * self.rows[length - 1][budget - step] for step in self.steps]

    def occurrences_up_to(self, last_rank: int, budget: int) -> list[int]:
        """Return how often each amplitude stands in the blocks of `budget`, up to `last_rank`.

        Each block before the last shares some start with it, goes on with a smaller amplitude, and
        then ends in any way. So they are counted in groups, by the place and that amplitude.

        These blocks spend exactly `budget`, or at most that if the trellis `is_budget_a_bound`.
        """
        totals = np.zeros(len(self.steps), object)
        in_start = np.zeros(len(self.steps), object)
        last_block = self.block_at(last_rank, budget)
        for left, amplitude in zip(reversed(range(len(self.rows))), last_block, strict=True):
            for smaller, step in enumerate(self._steps_before[amplitude]):
                endings = self.rows[left][budget - step]
                if endings:
                    totals += in_start * endings
                    totals[smaller] += endings
                    totals += np.array(self.occurrences(left, budget - step), object)
            in_start[amplitude] += 1
            budget -= self.steps[amplitude]
        return list(totals + in_start)


class _SummedRow:
    """A row of the table that is not kept: each entry is summed from the row before, when asked."""

    def __init__(self, row_before: Sequence[int], steps: Sequence[int]) -> None:
        self._row_before = row_before
        self._steps = steps

    def __getitem__(self, budget: int) -> int:
        return sum([self._row_before[budget - step] for step in self._steps if step <= budget])
