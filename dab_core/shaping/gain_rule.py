"""A few gains that stand for a whole fading distribution in a climb: Gaussian quadrature.

With ρ = |h|² SNR, the rate of a constellation that saturates near the SNR S is a gentle function of

    t = ln(1 + ρ) - ln(1 + ρ/S),

which rises as capacity does and then levels off. The rule of n nodes is exact for polynomials in t
below the degree 2n. Its nodes are the eigenvalues of the Jacobi matrix of t's distribution (Golub
and Welsch), which the Lanczos iteration builds from samples.
"""

from functools import lru_cache

import numpy as np

from dab_core.model import Fading, Floats, from_db, gain_samples
from dab_core.shaping.problem import Problem

_SATURATION = 4  # S is this many times the number of points, or in 1D times its square
_RESOLVED = 1e-7  # a spread of t under this needs no further node


def gain_rule(problem: Problem, count: int) -> tuple[Floats, Floats]:
    """Return at most `count` power gains |h|², and their weights. On AWGN the one gain is 1."""
    saturation = _SATURATION * problem.cardinality ** (2 / problem.dimensions)
    return _rule(problem.fading, from_db(problem.snr_db), saturation, count)


@lru_cache(maxsize=64)
def _rule(
    fading: Fading | None, snr: float, saturation: float, count: int
) -> tuple[Floats, Floats]:
    """Return the gains and weights of the Gaussian rule in t, where S is `saturation`."""
    log_gains, weights = gain_samples(fading)
    gains = np.exp(log_gains)
    outage = 1 - weights.sum()
    if outage > 1e-12:  # the samples leave out a gain of 0
        gains, weights = np.append(gains, 0), np.append(weights, outage)
    if len(gains) <= count:
        return gains, weights
    t = np.log1p(snr * gains) - np.log1p(snr * gains / saturation)
    nodes, weights = _gauss(t, weights, count)
    snrs = np.expm1(nodes) / (1 - np.exp(nodes) / saturation)
    return (snrs / snr).clip(gains.min(), gains.max()), weights


def _gauss(samples: Floats, weights: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the nodes and weights of the Gaussian rule for the weighted `samples`.

    It has `count` nodes, or fewer if those already resolve the distribution.
    """
    basis = np.sqrt(weights)[None]  # rows of orthonormal polynomials, times the root of the weight
    while len(basis) < count:
        row = samples * basis[-1]
        for _ in range(2):  # the second pass removes what rounding left
            row -= (basis @ row) @ basis
        size = np.linalg.norm(row)
        if size < _RESOLVED:
            break
        basis = np.vstack([basis, row / size])
    nodes, vectors = np.linalg.eigh((basis * samples) @ basis.T)
    return nodes, vectors[0] ** 2
