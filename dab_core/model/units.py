"""Decibels and power ratios, nats and bits."""

import math

LN2 = math.log(2)  # nats in a bit


def from_db(decibels: float) -> float:
    """The power ratio 10^(`decibels`/10)."""
    return float(10 ** (decibels / 10))


def to_db(ratio: float) -> float:
    """10 log₁₀ of a power ratio."""
    return 10 * math.log10(ratio)


def rate_unit(dimensions: int) -> str:
    return f"bits per {'real' if dimensions == 1 else 'complex'} use"
