"""Which column holds probabilities, and their values."""

import numpy as np

from dab_core.files.reading.columns import Column
from dab_core.files.reading.headings import word_of
from dab_core.model import SUM_TOLERANCE, Floats

_ROUNDED = 0.02  # how far from 1 the sum of printed probabilities may be


def whole_of(values: Floats) -> int | None:
    """1 or 100, if `values` are not negative and sum to about that."""
    if not np.isfinite(values).all() or values.min() < 0 or values.max() > 200:
        return None
    return next((whole for whole in (1, 100) if abs(values.sum() / whole - 1) <= _ROUNDED), None)


def is_pmf(column: Column) -> bool:
    whole = None if column.is_complex else whole_of(column.numbers)
    return whole == 1 or (whole == 100 and "%" not in column.cells[0])


def probabilities_in(column: Column, notes: list[str]) -> Floats:
    p = column.reals()
    if p.min() < 0:
        line = column.lines[p.argmin()]
        raise ValueError(f"line {line}: the probability {p.min():g} is negative")
    with np.errstate(over="ignore"):
        total = float(p.sum())
    if abs(total - 1) <= SUM_TOLERANCE / 2:
        return p
    is_weight = word_of(column.name) in ("weight", "count", "frequency") and 0 < total < np.inf
    if not (is_weight or is_pmf(column)):
        raise ValueError(f"{column.span}: the probabilities sum to {total:.6g}, not to 1")
    notes.append(f"The probabilities summed to {total:.10g}, and were rescaled to sum to 1.")
    return p / total
