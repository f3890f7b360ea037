"""The checks of a transition matrix, which name what is wrong with it and where."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.limits import InputError, argument_error
from dab_core.model.pmf import SUM_TOLERANCE, Floats

_MOST_ROUNDING = 0.02  # of a row's sum, as four entries of two decimals can miss 1 by


def as_transition_matrix(matrix: ArrayLike) -> tuple[Floats, str]:
    """A copy whose rows sum to 1, and a note if they were rounded and had to be rescaled."""
    rows = _checked_entries(matrix)
    note = _note_on_sums(rows)
    rows /= rows.sum(axis=1, keepdims=True)
    return rows, note


def _checked_entries(matrix: Any) -> Floats:
    """A copy, as floats. None and NaN are missing entries."""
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
    if (is_wrong := ~((rows >= 0) & (rows < 1e300))).any():
        row, column = divmod(int(is_wrong.argmax()), rows.shape[1])
        value = rows[row, column]
        what = "missing" if np.isnan(value) else f"{value:g}, and a probability is from 0 to 1"
        raise InputError(f"{_place(row, column)} is {what}")
    return rows


def _place(row: int, column: int) -> str:
    return f"the entry in row {row}, column {column} (counted from 0)"


def _note_on_sums(rows: Floats) -> str:
    """Empty if the rows sum to 1. Columns that come nearer to it than the rows are no rounding."""
    sums = rows.sum(axis=1)
    worst = int(np.abs(sums - 1).argmax())
    miss = abs(sums[worst] - 1)
    if miss <= SUM_TOLERANCE:
        return ""
    found = f"row {worst} (counted from 0) sums to {sums[worst]:.10g}"
    column_miss = np.abs(rows.sum(axis=0) - 1).max()
    is_rounded = miss <= _MOST_ROUNDING + SUM_TOLERANCE
    if column_miss <= (miss / 10 if is_rounded else _MOST_ROUNDING + SUM_TOLERANCE):
        raise InputError(
            f"the matrix is transposed: its columns sum to 1, and {found}. A row must be p(y|x)"
            " for one input, so transpose it"
        )
    if not is_rounded:
        raise InputError(
            f"{found}, and must sum to 1. If it holds counts, percentages or joint probabilities,"
            " divide each row by its sum"
        )
    return f"Rows were rescaled to sum to 1. The furthest off, {found}."
