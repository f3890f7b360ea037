"""Whether a column could be probabilities, and their values."""

import re
from dataclasses import replace

import numpy as np

from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats.counts import with_thousands
from dab_core.limits import Doubt
from dab_core.model import SUM_TOLERANCE, Floats

_ROUNDED = 0.02  # how far from 1 the sum of printed probabilities may be


def is_pmf(column: Column) -> bool:
    """Return whether the column's numbers are not negative, and sum to about 1 or 100."""
    p = column.numbers
    if column.is_complex or not (p.min() >= 0 and p.max() <= 200):
        return False
    wholes = (1,) if "%" in column.cells[0].text else (1, 100)
    return any(abs(p.sum() / whole - 1) <= _ROUNDED for whole in wholes)


def as_counts(column: Column, warnings: list[Doubt | str]) -> Column:
    """Return a column of weights with 1,250 read as thousands, unless it is a PMF as it stands."""
    if is_pmf(column):
        return column
    cells, doubt = with_thousands(np.array(column.cells, object))
    if doubt:
        warnings.append(doubt)
    return replace(column, cells=list(cells))


def probabilities_in(column: Column, *, is_asked: bool) -> tuple[Floats, str]:
    """Return the column as probabilities, and a remark for the routine line.

    Weights and counts may have any sum. So may whole numbers, if the user `is_asked` for this
    column.
    """
    is_weight = re.search("weight|count|freq|occurrence", column.name.lower())
    p = column.reals()
    if "logit" in column.name.lower():
        weights = np.exp(p.clip(-1e300, 1e300) - min(p.max(), 1e300))
        return weights / weights.sum(), " (through the softmax)"
    if p.min() < 0:
        raise column.fault(f"the probability {p.min():g} is negative", int(p.argmin()))
    with np.errstate(over="ignore"):
        total = float(p.sum())
    if abs(total - 1) <= SUM_TOLERANCE / 2:
        return p, ""
    if not (
        is_pmf(column) or (0 < total < np.inf and (is_weight or (is_asked and column.is_whole)))
    ):
        raise column.fault(f"the probabilities sum to {total:.6g}, not to 1")
    return p / total, f" (which summed to {total:.10g})"
