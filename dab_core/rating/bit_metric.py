"""The GMI: the rate of a receiver that decodes each bit level on its own."""

from __future__ import annotations  # so that help() does not spell out ArrayLike

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from dab_core import limits
from dab_core.model import (
    LN2,
    PMF,
    Constellation,
    bit_rows,
    gray_code,
    has_labels,
    label_numbers,
)
from dab_core.numerics.quadrature import STEP, NodeWindows
from dab_core.rating.information import mutual_information


def bit_metric_rate(
    pmf: PMF | Constellation, noise_variance: float, labels: ArrayLike | None = None
) -> float:
    """The GMI of a PMF, which is also called its bit-metric rate or BICM capacity.

        max(0, H(X) - Σ H(Bᵢ|Y)),    where Bᵢ is bit i of the label of X

    Args:
        pmf: The input X, of 2, 4, 8, ... points. It may be a 1D `Constellation`. It is not scaled.
        noise_variance: E[Z²], in the square of the points' unit, from 1e-300 to 1e300.
        labels: One label a point, from left to right: whole numbers, or rows of bits with the
            highest first. By default a constellation's own count, and else the reflected Gray code.

    Returns:
        The rate in bits per real channel use. It is never above `mutual_information`.

    Example:
        >>> pmf = PMF([-3, -1, 1, 3], [0.25] * 4)
        >>> round(bit_metric_rate(pmf, 0.5), 4), round(bit_metric_rate(pmf, 0.5, [0, 1, 2, 3]), 4)
        (1.5818, 1.452)
    """
    sigma = math.sqrt(limits.NOISE_VARIANCE.number("noise_variance", noise_variance))
    rate = mutual_information(pmf, noise_variance)
    cardinality = len(pmf)
    if not has_labels(cardinality):
        raise limits.argument_error(
            "pmf", f"must have 2, 4, 8, ... points to carry bit labels, not {cardinality}"
        )
    ascending = np.argsort(pmf.points, kind="stable")
    points, probabilities = pmf.points[ascending], pmf.probabilities[ascending]
    if labels is not None:
        numbers = label_numbers(labels, cardinality)
    elif isinstance(pmf, Constellation) and pmf.labels is not None:
        numbers = pmf.labels[ascending]
    else:
        numbers = gray_code(cardinality)
    windows = NodeWindows(points, sigma)
    equivocation = 0.0
    for level in bit_rows(numbers).T:
        ones = windows.density(probabilities * level)
        zeros = windows.density(probabilities * (1 - level))
        equivocation += STEP * float((entr(ones) + entr(zeros) - entr(ones + zeros)).sum()) / LN2
    return min(max(0.0, pmf.entropy - equivocation), rate)  # rounding must not lift it past the MI
