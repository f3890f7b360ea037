"""Closed forms that the numerical results are set against. All in bits."""

import math

from scipy.special import entr, ndtr

from dab_core.model.pmf import LN2
from dab_core.solvers.channels import linear, shannon_capacity

SHAPING_LOSS = 0.5 * math.log2(math.pi * math.e / 6)  # of a uniform input, at high SNR
THANGARAJ_UP_TO_DB = 6.30  # where it meets McKellips; above, it is no bound


def mckellips_bound(peak_snr_db: float) -> float:
    """McKellips's (2004) upper bound on AC capacity."""
    return min(math.log2(1 + _width(peak_snr_db)), shannon_capacity(peak_snr_db))


def thangaraj_bound(peak_snr_db: float) -> float | None:
    """The upper bound of Thangaraj, Kramer and Böcherer (2015), or None where it does not hold."""
    if peak_snr_db > THANGARAJ_UP_TO_DB:
        return None
    beta = 0.5 - float(ndtr(-2 * math.sqrt(linear(peak_snr_db))))
    return beta * math.log2(_width(peak_snr_db)) + float(entr(beta) + entr(1 - beta)) / LN2


def _width(peak_snr_db: float) -> float:
    return math.sqrt(2 * linear(peak_snr_db) / (math.pi * math.e))
