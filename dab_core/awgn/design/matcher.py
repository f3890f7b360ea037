"""A constant-composition distribution matcher (CCDM): its counts, and what it costs in rate."""

from __future__ import annotations  # so that help() does not spell out ArrayLike

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr, xlog1py

from dab_core import limits
from dab_core.model import LN2, PMF, Floats, as_probabilities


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
        """(c + 1) ln(c + 1) - c ln c - ln p, without the cancellation."""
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
    """The multinomial coefficient."""
    return math.prod(map(math.comb, accumulate(counts), counts))


class Matcher(NamedTuple):
    """A block holds each of `amplitudes` as often as `counts` says."""

    amplitudes: Floats
    counts: NDArray[np.int64]
    input_bits: int  # ⌊log₂⌋ of the number of such blocks
    rate_loss: float  # H(counts / n) - input_bits / n, in bits a symbol


def amplitude_matcher(pmf: PMF, block_length: int) -> Matcher:
    """The CCDM for the amplitudes of a symmetric `pmf`. The signs are left to the code."""
    upper = pmf.points >= 0
    amplitudes = pmf.points[upper]
    signs = np.where(amplitudes > 0, 2, 1)
    counts = composition(signs * pmf.probabilities[upper], block_length)
    input_bits = blocks_with(counts.tolist()).bit_length() - 1
    entropy = float(entr(counts / block_length).sum()) / LN2
    return Matcher(amplitudes, counts, input_bits, entropy - input_bits / block_length)
