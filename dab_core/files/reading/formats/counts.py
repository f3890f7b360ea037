"""What numbers mean only beside others: a separator of thousands, and a total."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats.document import Cell, fault
from dab_core.model import Floats

_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}(?P<mark>[,. '’_])\d{3}(?:(?P=mark)\d{3})*)([.,]\d+)?")
_WHOLE = re.compile(r"[+-]?\d+")


def is_grouped(text: str) -> bool:
    """Return whether `text` may be a number whose thousands are set apart, as 1,250 may."""
    return bool(_GROUPED.fullmatch(text))


def with_thousands(cells: NDArray[Any]) -> tuple[NDArray[Any], str]:
    """Return `cells`, which hold counts, with 1,250 and its like read as thousands.

    A comma or a point groups thousands only if no cell has it as a decimal mark. The second result
    tells of the reading, and is empty if nothing was in doubt.

    Raises:
        InputError: Most cells are whole numbers, and yet a mark stands for both.
    """
    matches = {cell.text: _GROUPED.fullmatch(cell.text) for cell in cells.flat}
    grouped = {text: match for text, match in matches.items() if match}
    doubt = ""
    for mark in ",", ".":
        marked = [cell for cell in cells.flat if mark in cell.text and cell.value is not None]
        unclear = [cell for cell in marked if cell.text in grouped]
        if not unclear:
            continue
        decimal_count = len(marked) - len(unclear)
        if not decimal_count:
            doubt = f"The {mark!r} in {unclear[0].text} was read as a separator of thousands."
            continue
        if sum(bool(_WHOLE.fullmatch(cell.text)) for cell in cells.flat) > 2 * decimal_count:
            raise fault(
                unclear[0].line,
                f"{unclear[0].text!r} may have decimals or thousands, since {mark!r} is a decimal"
                " mark elsewhere. Write the numbers without separators of thousands",
            )
        for cell in unclear:
            grouped.pop(cell.text, None)
    if not grouped:
        return cells, ""
    read = [_in_thousands(c, grouped[c.text]) if c.text in grouped else c for c in cells.flat]
    return np.array(read, object).reshape(cells.shape), doubt


def _in_thousands(cell: Cell, match: re.Match[str]) -> Cell:
    digits = match[1].replace(match["mark"], "")
    decimals = (match[3] or "").replace(",", ".")
    return Cell(float(digits + decimals), cell.text, cell.line)


def is_the_sum(totals: Floats, terms: Floats, rounding: float) -> bool:
    """Return whether each of `totals` is the sum of its row of `terms`.

    Whole numbers must add up exactly. Others may miss by the share `rounding` of the total.
    """
    are_whole = not (np.any(totals % 1) or np.any(terms % 1))
    allowed = 0 if are_whole else rounding * np.abs(terms).sum(axis=1)
    return bool(totals.any() and (np.abs(terms.sum(axis=1) - totals) <= allowed).all())


def are_totals(row: Sequence[Cell], above: Sequence[Sequence[Cell]], rounding: float) -> bool:
    """Return whether each number in `row` is the sum of one of the columns `above` it."""
    columns = [
        np.array([[cell.value.real for cell in column if cell.value is not None]])
        for column in zip(*above, strict=False)
    ]
    totals = [np.array([cell.value.real]) for cell in row if cell.value]
    return all(any(is_the_sum(total, terms, rounding) for terms in columns) for total in totals)
