"""The SNR at which a rate curve reaches a given rate."""

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq

from dab_core import limits
from dab_core.limits import argument_error
from dab_core.model import LN2, to_db


def shannon_snr_db(rate: float) -> float:
    """Return the SNR in dB at which ½ log₂(1 + SNR) is `rate`, which is 2^(2 `rate`) - 1."""
    return to_db(math.expm1(2 * LN2 * rate))


def snr_for_rate(
    rate_at: Callable[[float], float],
    rate: float,
    ceiling: float,
    dimensions: int,
    *,
    margin: float = 1e-6,
    within_db: float = 1e-8,
) -> float:
    """Return the SNR in dB at which the rising curve `rate_at` reaches `rate` bits.

    The root lies above Shannon's limit, and mostly near it. Strides of 1, 2, 4, ... dB from there
    bracket it, and Brent's method finds it. Within `margin` of its `ceiling` the curve is too flat
    to fix an SNR, so such a rate is refused.
    """
    rate = limits.Interval(0, math.inf, "bit").number("rate", rate)
    if not 0 < rate < ceiling - margin:
        raise argument_error(
            "rate",
            f"must be above 0 and below {ceiling:.6g} bits, not {rate:.12g}: these points"
            f" carry no more at any SNR {limits.SNR_DB}",
        )
    rate_at = cache(rate_at)
    lowest, highest = limits.SNR_DB.low, limits.SNR_DB.high
    low = high = min(max(shannon_snr_db(rate / dimensions) - 1e-3, lowest), highest)
    stride = 1.0
    while rate_at(high) < rate and high < highest:
        low = high
        high = min(high + stride, highest)
        stride *= 2
    if not rate_at(low) <= rate <= rate_at(high):
        side = "at least" if rate < rate_at(low) else "at most"
        raise argument_error(
            "rate",
            f"must be {side} {rate_at(high):.6g} bits, which is what these points carry at"
            f" {high:g} dB, not {rate:.12g}: the SNR goes {limits.SNR_DB}",
        )
    return float(brentq(lambda snr_db: rate_at(snr_db) - rate, low, high, xtol=within_db))
