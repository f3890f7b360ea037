"""I/Q pairs to the PAM that they are the square of."""

import numpy as np

from dab_core.limits import InputError
from dab_core.model import Floats


def pam_of(i: Floats, q: Floats, probabilities: Floats) -> tuple[Floats, Floats]:
    """Return the points and probabilities of the PAM that both I and Q are, or refuse."""
    both = np.concatenate([i, q])
    for blur in 0, 1e-9, 1e-5:  # exact values first, then ones that differ by their rounding
        values = np.unique(both)
        starts = np.concatenate([[True], np.diff(values / 2) > blur * np.abs(values).max() / 2])
        levels = values[starts]
        row, column = np.split(levels.searchsorted(both, "right") - 1, 2)
        if len(levels) ** 2 == len(i) == len(np.unique(row * len(levels) + column)):
            break
    else:
        raise InputError(
            f"as I and Q these {len(i)} points are two-dimensional, and not a square QAM:"
            " they are not the product of one PAM with itself"
        )
    marginal = np.bincount(row, probabilities).astype(float)
    mismatch = np.abs(probabilities - marginal[row] * marginal[column])
    if mismatch.max() > 0.01 * probabilities.max():
        raise InputError(
            "the points form a square QAM, but their probabilities are not the product of"
            " one PAM's with itself"
        )
    return levels, marginal
