"""Closed forms that the numerical results are set against. Rates are in bits."""

import math

from scipy.special import entr, ndtr

from dab_core.model import LN2, Solution, eb_n0_db_of, from_db, gap_db_of

# The bits that a uniform input loses against capacity at high SNR.
SHAPING_LOSS = 0.5 * math.log2(math.pi * math.e / 6)
# Thangaraj's bound meets McKellips's at this peak SNR, and fails above it.
THANGARAJ_UP_TO_DB = 6.30


def shannon_capacity(snr_db: float) -> float:
    """Return the capacity ½ log₂(1 + SNR), in bits per real use."""
    return 0.5 * math.log1p(from_db(snr_db)) / LN2


def gap_db(solution: Solution) -> float:
    """Return how many dB less SNR a Gaussian input would need for the same rate."""
    return gap_db_of(solution.snr_db, solution.rate, 1)


def eb_n0_db(solution: Solution) -> float:
    """Return Eb/N0 in dB, which is SNR / (2 rate)."""
    return eb_n0_db_of(solution.snr_db, solution.rate, 1)


def mckellips_bound(peak_snr_db: float) -> float:
    """Return McKellips's (2004) upper bound on AC capacity, in bits."""
    return min(math.log2(1 + _width_over_noise(peak_snr_db)), shannon_capacity(peak_snr_db))


def thangaraj_bound(peak_snr_db: float) -> float | None:
    """Return the bound on AC capacity of Thangaraj, Kramer and Böcherer (2015), in bits.

    Above `THANGARAJ_UP_TO_DB` it does not hold, and the result is None.
    """
    if peak_snr_db > THANGARAJ_UP_TO_DB:
        return None
    beta = 0.5 - float(ndtr(-2 * math.sqrt(from_db(peak_snr_db))))
    binary_entropy = float(entr(beta) + entr(1 - beta)) / LN2
    return beta * math.log2(_width_over_noise(peak_snr_db)) + binary_entropy


def _width_over_noise(peak_snr_db: float) -> float:
    """Return the length 2 of [-1, 1], divided by the noise's effective width σ√(2πe)."""
    return math.sqrt(2 * from_db(peak_snr_db) / (math.pi * math.e))
