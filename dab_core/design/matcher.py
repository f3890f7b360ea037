"""A constant-composition distribution matcher: its counts, and what it costs in rate."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr, xlog1py

from dab_core.limits.ranges import BLOCK_LENGTH
from dab_core.model.pmf import LN2, Floats, as_probabilities


def composition(probabilities: ArrayLike, block_length: int) -> NDArray[np.int64]:
    """The counts c, summing to n = `block_length`, that minimise D(c/n ‖ `probabilities`).

    The divergence is a sum of convex terms, so counts that no single exchange improves are best.

    >>> composition([0.7, 0.2, 0.1], 16)
    array([11,  3,  2])
    """
    p = as_probabilities(probabilities)
    length = BLOCK_LENGTH.integer("block_length", block_length)
    counts: NDArray[np.int64] = np.floor(length * p / p.sum()).astype(np.int64)

    def cost_of_next(held: NDArray[np.int64]) -> Floats:
        """(c + 1) ln(c + 1) - c ln c - ln p, without the cancellation."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.log1p(held) + xlog1py(held, 1 / np.maximum(held, 1)) - np.log(p))

    while True:
        costs = cost_of_next(counts)
        refunds = np.where(counts > 0, cost_of_next(np.maximum(counts - 1, 0)), -np.inf)
        if counts.sum() == length:
            if refunds.max() <= costs.min() + 1e-14:
                return counts
            counts[refunds.argmax()] -= 1
        counts[costs.argmin()] += 1


def input_bits(counts: NDArray[np.int64]) -> int:
    """⌊log₂⌋ of the number of blocks with these counts: the bits that one block carries."""
    return math.prod(map(math.comb, counts.cumsum().tolist(), counts.tolist())).bit_length() - 1


def rate_loss(counts: NDArray[np.int64], bits: int) -> float:
    """H(c/n) - `bits`/n, in bits a symbol."""
    length = int(counts.sum())
    return float(entr(counts / length).sum()) / LN2 - bits / length
