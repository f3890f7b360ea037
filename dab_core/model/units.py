"""Decibels and power ratios, nats and bits, and numbers in words."""

import math

LN2 = math.log(2)  # nats in a bit


def from_db(decibels: float) -> float:
    """Return the power ratio 10^(`decibels`/10)."""
    return float(10 ** (decibels / 10))


def to_db(ratio: float) -> float:
    """Return a power ratio in dB: 10 log₁₀ `ratio`."""
    return 10 * math.log10(ratio)


def rate_unit(dimensions: int) -> str:
    return f"bits per {'real' if dimensions == 1 else 'complex'} use"


def counted(count: int, noun: str) -> str:
    """Return the count with its noun, such as "1 point" or "1,024 points"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def digits_for(tol: float) -> int:
    """Return how many decimals to show of a rate that is known to within `tol`."""
    return math.ceil(-math.log10(tol) - 1e-9)


def counts_reach(tol: float) -> str:
    """Return the note that a count of points is the one needed for a gap of `tol` bits."""
    return f"The count of points reaches the tolerance, {tol:g} bit".replace("e-0", "e-")
