"""The checks of a transition matrix, which name what is wrong with it and where."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.limits import InputError, argument_error
from dab_core.model.pmf import SUM_TOLERANCE, Floats

_MOST_ROUNDING = 0.02  # four entries rounded to two decimals can miss a sum of 1 by this much


def as_transition_matrix(matrix: ArrayLike) -> tuple[Floats, str]:
    """Return a copy whose rows sum to 1, and a note if they had to be rescaled, or else ""."""
    rows = _checked_entries(matrix)
    note = _note_on_sums(rows)
    rows /= rows.sum(axis=1, keepdims=True)
    return rows, note


def _checked_entries(matrix: Any) -> Floats:
    """Return `matrix` as a 2D array of floats, and refuse a negative or missing entry.

    None, NaN, a masked entry and the end of a short row all count as missing.
    """
    try:
        given = (
            np.ma.filled(matrix.astype(float), np.nan) if np.ma.isMA(matrix) else np.asarray(matrix)
        )
    except ValueError:
        lengths = [len(row) if hasattr(row, "__len__") else 1 for row in matrix]
        short = int(np.argmin(lengths))
        raise InputError(
            f"{_place(short, lengths[short])} is missing: another row has {max(lengths)} entries"
        ) from None
    try:
        if given.dtype.kind not in "biufO":
            raise TypeError(given.dtype)
        rows = np.array(given, float, order="C")
    except (TypeError, ValueError):
        raise TypeError(f"matrix must be rows of real numbers, not {matrix!r:.60}") from None
    if rows.ndim != 2:
        raise argument_error("matrix", f"must have rows and columns, not the shape {rows.shape}")
    for name, count in zip(("rows", "columns"), rows.shape, strict=True):
        limits.MATRIX_SIDE.integer(f"the number of {name}", count)
    is_wrong = ~((rows >= 0) & (rows < 1e300))
    if is_wrong.any():
        row, column = divmod(int(is_wrong.argmax()), rows.shape[1])
        value = rows[row, column]
        what = "missing" if np.isnan(value) else f"{value:g}, and a probability is from 0 to 1"
        raise InputError(f"{_place(row, column)} is {what}")
    return rows


def _place(row: int, column: int) -> str:
    return f"the entry in row {row}, column {column} (counted from 0)"


def _note_on_sums(rows: Floats) -> str:
    """Return "" if the rows sum to 1, or a note if they miss by rounding. Refuse any other miss.

    If the columns sum to 1 far better than the rows do, the matrix is refused as transposed.
    """
    sums = rows.sum(axis=1)
    worst = int(np.abs(sums - 1).argmax())
    miss = abs(sums[worst] - 1)
    if miss <= SUM_TOLERANCE:
        return ""
    worst_sum = f"row {worst} (counted from 0) sums to {sums[worst]:.10g}"
    column_miss = np.abs(rows.sum(axis=0) - 1).max()
    is_rounded = miss <= _MOST_ROUNDING + SUM_TOLERANCE
    if column_miss <= (miss / 10 if is_rounded else _MOST_ROUNDING + SUM_TOLERANCE):
        raise InputError(
            f"the matrix is transposed: its columns sum to 1, and {worst_sum}. A row must be"
            " p(y|x) for one input, so transpose it"
        )
    if not is_rounded:
        raise InputError(
            f"{worst_sum}, and must sum to 1. If it holds counts, percentages or joint"
            " probabilities, divide each row by its sum"
        )
    return f"Rows were rescaled to sum to 1. The furthest off, {worst_sum}."
