"""A constant-composition distribution matcher (CCDM): its counts, and how many blocks it has."""

from __future__ import annotations  # so that help() does not spell out ArrayLike

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import xlog1py

from dab_core import limits
from dab_core.model import Floats, as_probabilities


def composition(probabilities: ArrayLike, block_length: int) -> NDArray[np.int64]:
    """How often each symbol stands in a block of a distribution matcher (CCDM).

        the whole numbers cᵢ with Σ cᵢ = n that minimise Σ (cᵢ/n) log((cᵢ/n) / pᵢ)

    That divergence is a sum of convex terms, so counts that no single exchange improves are best.

    Args:
        probabilities: The target pᵢ of each symbol, 0 or more and summing to 1.
        block_length: The number of symbols n in a block, from 1 to 10⁹.

    Returns:
        The counts, in the order of `probabilities`.

    Example:
        >>> composition([0.7, 0.2, 0.1], 16)
        array([11,  3,  2])
    """
    p = as_probabilities(probabilities)
    length = limits.BLOCK_LENGTH.integer("block_length", block_length)
    counts: NDArray[np.int64] = np.floor(length * p / p.sum()).astype(np.int64)

    def cost_of_next(c: NDArray[np.int64]) -> Floats:
        """Return what one more of each symbol adds to the divergence, up to shared constants.

        That is (c + 1) ln(c + 1) - c ln c - ln p, computed without the cancellation.
        """
        with np.errstate(divide="ignore"):
            return np.asarray(np.log1p(c) + xlog1py(c, 1 / np.maximum(c, 1)) - np.log(p))

    while True:
        costs = cost_of_next(counts)
        savings = np.where(counts > 0, cost_of_next(np.maximum(counts - 1, 0)), -np.inf)
        if counts.sum() == length:
            if savings.max() <= costs.min() + 1e-14:
                return counts
            counts[savings.argmax()] -= 1
        counts[costs.argmin()] += 1


def blocks_with(counts: Sequence[int]) -> int:
    """Return how many blocks have these `counts`: the multinomial coefficient."""
    return math.prod(map(math.comb, accumulate(counts), counts))
