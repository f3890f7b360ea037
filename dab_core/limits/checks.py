"""Checks whose errors name the argument, what it was and what is allowed."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from numbers import Integral, Real
from typing import Any, cast

from dab_core.limits.errors import InputError, argument_error

MAX_SWEEP = 2001


@dataclass(frozen=True)
class Interval:
    """The values, both ends included, that an argument may take."""

    low: float
    high: float
    unit: str = ""

    def __str__(self) -> str:
        return f"from {self.low:,.10g} to {self.high:,.10g} {self.unit}".rstrip()

    def number(self, name: str, value: object) -> float:
        """Return `value` as a float, or raise an error that names the argument."""
        return float(self._check(name, value, Real, "a number")) + 0.0  # -0.0 becomes 0.0

    def integer(self, name: str, value: object) -> int:
        """Return `value` as an int, or raise an error that names the argument."""
        return int(self._check(name, value, Integral, "a whole number"))

    def numbers(self, name: str, values: Iterable[object]) -> list[float]:
        """Return each of `values` as a float, or raise an error that names the argument."""
        try:
            return [self.number(f"each of {name}", value) for value in values]
        except InputError as error:
            error.argument = name
            raise

    def _check(self, name: str, value: object, kind: type, noun: str) -> float:
        """Return `value` if it is of the numeric type `kind`, called `noun`, and in range."""
        if getattr(value, "shape", None) == ():
            # NumPy's scalars and 0-d arrays. A float32 would overflow beside a limit of 1e300.
            value = cast("Any", value).item()
        if isinstance(value, Real) and isinstance(value, kind) and not isinstance(value, bool):
            if value <= self.high and not value < self.low:
                return float(value)
            raise argument_error(name, f"must be {noun} {self}, not {value}")
        raise TypeError(f"{name} must be {noun} {self}, not {value!r}")


def one_of(name: str, value: object, allowed: Collection[str]) -> str:
    """Return `value` if it is among `allowed`, or raise an error that lists them."""
    if isinstance(value, str) and value in allowed:
        return value
    raise argument_error(name, f"must be one of {', '.join(allowed)}, not {value!r}")


def sweep(name: str, values: object, allowed: Interval) -> list[float]:
    """Return the SNRs of a sweep as floats, or raise an error that names the first bad one."""
    if not isinstance(values, Iterable) or isinstance(values, str | bytes):
        raise TypeError(f"{name} must be a sequence of numbers {allowed}, not {values!r}")
    snrs = list(islice(values, MAX_SWEEP + 1))
    if len(snrs) > MAX_SWEEP:
        raise argument_error(name, f"must hold at most {MAX_SWEEP:,} SNRs, and holds more")
    return allowed.numbers(name, snrs)
