"""The equivocations of a constellation, averaged over the fading. AWGN is the case of one gain."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import entr

from dab_core.model import (
    LN2,
    Constellation,
    Fading,
    Floats,
    averaging_rule,
    bits_of,
    coordinates,
)
from dab_core.numerics.quadrature import equivocations

_NEGLIGIBLE = 2e-9  # nats that one node of the rule may leave out


def entropies(constellation: Constellation) -> Floats:
    """Return an array of H(X) and then H(Bᵢ) for each bit of the label, in nats."""
    ones = (constellation.probabilities @ bits_of(constellation)).clip(0, 1)
    return np.array([constellation.entropy * LN2, *(entr(ones) + entr(1 - ones))])


def mean_equivocations(
    constellation: Constellation, snr_db: float, fading: Fading | None
) -> Floats:
    """Return an array of H(X|Y,h) and then each H(Bᵢ|Y,h), in nats.

    The constellation's power must be at most 1, so that at each SNR of the averaging rule it
    carries at most ln(1 + SNR). Where the weight makes that negligible, and where the gain is 0,
    nothing is integrated: the equivocations are taken to be the entropies.
    """
    if fading is None:
        return _on_awgn(constellation, snr_db)
    snrs_db, weights = averaging_rule(fading, snr_db)
    is_kept = np.abs(weights) * np.logaddexp(0, snrs_db * math.log(10) / 10) > _NEGLIGIBLE
    curve = _curve_of(constellation)
    total = (1 - weights[is_kept].sum()) * entropies(constellation)
    for node, weight in zip(snrs_db[is_kept].tolist(), weights[is_kept], strict=True):
        if node not in curve:
            curve[node] = _on_awgn(constellation, node)
        total += weight * curve[node]
    return np.asarray(total.clip(min=0))


@lru_cache(maxsize=16)
def _curve_of(constellation: Constellation) -> dict[float, Floats]:
    """Return the constellation's cache of AWGN equivocations by SNR, which the caller fills.

    Every fading and every mean SNR use the same lattice of SNRs, so they share this cache.
    """
    return {}


def _on_awgn(constellation: Constellation, snr_db: float) -> Floats:
    """Return an array of H(X|Y) and then each H(Bᵢ|Y) on AWGN, in nats."""
    sigma = math.sqrt(10 ** (-snr_db / 10) / constellation.dimensions)
    p, bits = constellation.probabilities, bits_of(constellation)
    equivocation = equivocations(coordinates(constellation), sigma, p, bits)
    return np.array([equivocation.symbol, *equivocation.bits])
