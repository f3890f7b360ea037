"""Bit labels, and the rate of a receiver that decodes each bit level on its own."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr

from dab_core.limits.ranges import NOISE_VARIANCE
from dab_core.model.pmf import LN2, PMF
from dab_core.quadrature.windows import STEP, Windows, check_pmf, mutual_information


def has_labels(cardinality: int) -> bool:
    """Whether that many points carry a whole number of bits, and at least one."""
    return cardinality > 1 and cardinality.bit_count() == 1


def gray_labels(cardinality: int) -> NDArray[np.int64]:
    """The reflected Gray code, left to right: one row of bits a point, highest bit first."""
    index = np.arange(cardinality)
    return _bits(index ^ (index >> 1))


def bit_metric_rate(pmf: PMF, noise_variance: float, labels: ArrayLike | None = None) -> float:
    """max(0, H(X) - Σ H(Bᵢ|Y)) in bits: the rate of bit-metric decoding.

    `labels` holds one label a point, left to right: whole numbers, or rows of bits.
    The default is the reflected Gray code. The cardinality must be a power of two.

    >>> pmf = PMF([-3, -1, 1, 3], [0.25] * 4)
    >>> round(bit_metric_rate(pmf, 0.5), 4), round(bit_metric_rate(pmf, 0.5, [0, 1, 2, 3]), 4)
    (1.5818, 1.452)
    """
    sigma = math.sqrt(NOISE_VARIANCE.number("noise_variance", noise_variance))
    count = len(check_pmf(pmf))
    if not has_labels(count):
        raise ValueError(f"pmf must have 2, 4, 8, ... points to carry bit labels, not {count}")
    bits = gray_labels(count) if labels is None else _checked(labels, count)
    windows, p = Windows(pmf.points, sigma), pmf.probabilities
    doubt = 0.0
    for level in bits.T:
        ones, zeros = windows.density(p * level), windows.density(p * (1 - level))
        doubt += STEP * float((entr(ones) + entr(zeros) - entr(ones + zeros)).sum()) / LN2
    # Rounding must not lift it past the symbol rate.
    return min(max(0.0, pmf.entropy - doubt), mutual_information(pmf, noise_variance))


def _bits(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    return numbers[:, None] >> np.arange(len(numbers).bit_length() - 1)[::-1] & 1


def _checked(labels: ArrayLike, count: int) -> NDArray[np.int64]:
    width = count.bit_length() - 1
    given = np.asarray(labels, dtype=object)
    if given.shape == (count, width) and np.isin(given, (0, 1)).all():
        given = given @ 2 ** np.arange(width)[::-1]
    if given.shape != (count,) or set(given) != set(range(count)):
        raise ValueError(
            f"labels must be each of 0 to {count - 1} once, as numbers or as rows of {width} bits,"
            f" not {labels!r:.60}"
        )
    return _bits(given.astype(np.int64))
