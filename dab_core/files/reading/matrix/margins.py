"""What stands around a matrix: headings, the names of the rows, costs and totals.

Words give them away. Where they are numbers, the rows' sums do; and where those cannot, as with
counts, the file is refused with the flag that settles it.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.chosen import Choice, unclear
from dab_core.files.reading.formats import Cell
from dab_core.files.reading.formats.document import MOST_CELLS, TOO_MANY, fault
from dab_core.files.reading.matrix.grids import ROUNDING, Table, miss_of, real_of, values_of
from dab_core.limits import TooLargeError

_INPUT = r"x|in|inputs?|sent|tx|transmitted|true|truth|actual|stimulus|from|source|y_true"
_OUTPUT = r"y|out|outputs?|received|rx|pred\w*|response|to|target|y_pred"
_ENTRY = r"p|prob\w*|p ?\(.*|n|counts?|freq\w*|value"
_ROW_NAMES = re.compile(rf"(?i)|{_INPUT}|rows?|index|name|unnamed: 0|.*[\\/].*|p ?\(y ?\| ?x\)")
_TOTAL = re.compile(r"(?i)(?:(?:row|col\w*|grand)[ _]?)?(?:totals?|sum|all|[Σ∑])")
_MISTYPED = re.compile(r"[\dOol]*[.,]\d\S*")


def take_headings(table: Table, header: bool | None, notes: list[str]) -> None:
    """`header` is the user's word on whether the first row is headings."""
    if header is None:
        header = len(table.cells) > 1 and _are_headings(table.cells[0], table.cells[1:], notes)
    if header:
        table.headings = [cell.text for cell in table.cells[0]]
        table.cells = table.cells[1:]


def _are_headings(row: NDArray[Any], rest: NDArray[Any], notes: list[str]) -> bool:
    has_names = _are_words(rest[:, 0]) or _are_bits(rest[:, 0])
    has_a_corner = not row[0].text and all(cell.text for cell in [*row[1:], *rest[:, 0]])
    if has_a_corner and (
        has_names or _count_up(row[1:]) or not miss_of(values_of(row[None])) < 1e-9
    ):
        return True
    cells, below = (row[1:], rest[:, 1:]) if has_names else (row, rest)
    if _are_words(cells) or _are_bits(cells):
        return True
    values = np.array([*map(real_of, cells)])
    if (
        any(_MISTYPED.fullmatch(c.text) and 0 < real_of(c) < 1 for c in cells)
        and not (values < 0).any()
    ):
        return False
    if np.isnan(values).any():  # such as "sent,0,1" or "0,?,1", or one mistyped entry
        return not any(_MISTYPED.fullmatch(c.text) for c in cells) and _sums_to_one(below)
    if (values < 0).any() or any(cell.text.startswith("+") for cell in cells):
        return len({*values}) == len(values) and bool((np.diff(values) > 0).all())
    if len({*values}) < len(values):
        return False
    if _sums_to_one(below):
        is_typed_alike = any(cell.text in ("0", "1") for cell in below.flat)
        if [c.text for c in cells] == ["0", "1"] and cells[0].line and not is_typed_alike:
            if has_names:
                return bool(_ROW_NAMES.fullmatch(row[0].text)) or _unclear(row)
            return len(rest) > 1 and _unclear(row)
        if values.sum() > 1 + ROUNDING and not _count_up(cells) and (values % 1).any():
            notes.append(f"The first row, from {cells[0].text[:20]}, was taken for headings.")
        return bool(values.sum() > 1 + ROUNDING)
    if has_names and _ROW_NAMES.fullmatch(row[0].text):
        return True
    is_square = len(cells) == len(rest) + 1
    return _count_up(cells) and not is_square and _unclear(row)


def _unclear(row: NDArray[Any]) -> bool:
    text = ",".join(cell.text for cell in row[:6])
    raise fault(
        row[0].line,
        f"{text!r} may be an input, or the numbers of the columns",
        [{"header": True}, {"header": False}],
    )


def _sums_to_one(cells: NDArray[Any]) -> bool:
    """As it is, or without a column at either end."""
    values = values_of(cells)
    parts = values, values[:, 1:], values[:, :-1], values[:, 1:-1]
    return min(map(miss_of, parts)) <= ROUNDING


def _are_words(cells: NDArray[Any]) -> bool:
    texts = [cell.text for cell in cells if cell.text]
    is_a_number = (cell.value is not None and not cell.text.isalpha() for cell in cells)
    is_missing = {text.lower() for text in texts} <= {"nan", "inf"}
    return not (is_missing or any(is_a_number) or any(map(_MISTYPED.fullmatch, texts)))


def _are_bits(cells: NDArray[Any]) -> bool:
    """Such as 00,01,10,11."""
    texts = [cell.text for cell in cells]
    return all(re.fullmatch("[01]{2,}", t) for t in texts) and any(t[0] == "0" for t in texts)


def _count_up(cells: NDArray[Any]) -> bool:
    steps = values_of(cells) - np.arange(len(cells))
    return len(cells) > 1 and steps[0] in (0, 1) and bool((steps == steps[0]).all())


def take_totals(table: Table, notes: list[str]) -> None:
    """A row or column that is named so, or a last one that is the sum of the others."""
    if _TOTAL.fullmatch(table.cells[-1, 0].text) and len(table.cells) > 1:
        table.cells = table.cells[:-1]
    for index in reversed(range(1, len(table.places))):
        if _TOTAL.fullmatch(table.heading(index)):
            table.pop(index)
    values = np.nan_to_num(table.values)
    if values.shape[1] < 3 or miss_of(values) <= ROUNDING:
        return
    for first in 0, 1:
        if np.allclose(values[:, first:-1].sum(axis=1), values[:, -1], 0, ROUNDING) and (
            miss_of(values[:, 1:]) > ROUNDING and values[:, -1].all()
        ):
            table.pop(-1)
            notes.append("The last column is the sum of the others, and was left out.")
            break
    values = np.nan_to_num(table.values)
    if len(values) > 2 and np.allclose(values[:-1].sum(axis=0), values[-1], 0, 1e-9):
        table.cells = table.cells[:-1]
        notes.append("The last row is the sum of the others, and was left out.")


def take_words(table: Table) -> None:
    """Columns of words name the rows. So does a first column under an empty heading."""
    for index in reversed(range(len(table.places))):
        column = table.cells[:, index]
        is_an_index = index == 0 and table.headings and not table.heading(0) and any(table.headings)
        is_named = is_an_index or _are_bits(column) or (_are_words(column) and len(column) > 1)
        if is_named and len(table.places) > 1:
            table.names = [cell.text for cell in table.pop(index)]


def take_numbers_of_rows(table: Table, notes: list[str]) -> None:
    """A first column of numbers may name the rows: 0, 1, 2, or the level or dose of each input."""
    values = table.values
    first, steps = values[:, 0], np.diff(values[:, 0])
    if table.names or len(table.places) < 2 or len({*first}) < len(first):
        return
    with_it, without = miss_of(values), miss_of(values[:, 1:])
    is_in_order = (steps > 0).all() or (steps < 0).all()
    is_headed_so = bool(table.headings and _ROW_NAMES.fullmatch(table.heading(0)))
    if with_it <= ROUNDING:
        are_names = is_in_order and without < with_it and with_it > 1e-12
        if are_names and not (table.headings and without < 1e-12) and not is_headed_so:
            raise _unclear_column(table)
    elif without <= ROUNDING:
        are_names = is_in_order or is_headed_so or not (first % 1).any()
    else:  # counts
        others = {re.sub(r"[-+.\d]+", "#", heading) for heading in table.headings[1:]}
        is_apart = len(others) == 1 < len(table.headings[1:]) and not re.search(
            r"\d", table.heading(0)
        )
        are_names = is_headed_so or is_apart or (first < 0).any()
        is_square = len(first) == len(table.places)
        if not (are_names or is_square) and _count_up(table.cells[:, 0]):
            raise _unclear_column(table)
    if are_names:
        if (first % 1).any() and not is_headed_so:
            which = repr(table.heading(0)[:40]) if table.heading(0) else "The first column"
            notes.append(f"{which} was taken for the names of the rows.")
        table.pop(0)


def _unclear_column(table: Table) -> ValueError:
    choices: list[Choice] = [
        {"matrix": f"{first}:{table.places[-1]}"} for first in table.places[1::-1]
    ]
    return unclear(
        "the first column may be an output, or the names of the rows", choices, table.columns()
    )


def from_long_form(table: Table) -> Table | None:
    """The matrix of a table with a row for each (x, y, p). A pair that is missing gives 0."""
    everywhere = range(len(table.places))
    named = [
        next((at for at in everywhere if re.fullmatch(pattern, table.heading(at), re.I)), -1)
        for pattern in (_INPUT, _OUTPUT, _ENTRY)
    ]
    is_named = -1 not in named[:2]
    order = [at for at in everywhere if table.heading(at) or not table.headings]
    if -1 not in named:
        order = named
    elif is_named:
        order = [*dict.fromkeys([*named[:2], *order])]
    if len(order) != 3:
        return None
    x, y, p = (table.cells[:, at] for at in order)
    entries = {(a.text, b.text): entry for a, b, entry in zip(x, y, p, strict=True)}
    rows, columns = (dict.fromkeys(pair[side] for pair in entries) for side in (0, 1))
    is_listed = len(entries) == len(p) > len(rows) > 1 and miss_of(table.values) > ROUNDING
    if not is_listed:
        return None
    if len(rows) * len(columns) > 10 * MOST_CELLS:
        raise TooLargeError(TOO_MANY)
    cells = np.array([[entries.get((a, b), Cell.of(0)) for b in columns] for a in rows], object)
    is_sure = is_named or cells.size == len(p) or miss_of(values_of(cells)) <= ROUNDING
    return Table(cells, [*range(1, len(columns) + 1)], names=[*rows]) if is_sure else None
