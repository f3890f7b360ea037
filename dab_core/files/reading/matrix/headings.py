"""Finds the rows of numbers in a grid of cells, and the headings above them.

Words give headings away, and so do names that the rows have too. Where the headings are other
numbers, the sums of the rows tell. Where nothing does, the file is refused with both readings.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import WORDS, line_left_out
from dab_core.files.reading.formats import Array, Document
from dab_core.files.reading.formats.document import fault
from dab_core.files.reading.formats.spaced import MISTYPED, is_number
from dab_core.files.reading.matrix.table import (
    ROUNDING,
    Table,
    counts_up,
    miss_of,
    real_of,
    values_of,
)
from dab_core.files.reading.matrix.words import heads_names, shared_classes
from dab_core.limits import Doubt, InputError
from dab_core.model import Floats

_EITHER = [{"header": True}, {"header": False}]
_NAME_COLUMNS = 3  # the names of the rows stand in one of so many first columns


def table_in(
    array: Array,
    first_place: int,
    header: bool | None,
    document: Document,
    doubts: list[Doubt | str],
) -> Table | None:
    """Return the table in a grid, or None if it has no row of numbers that is asked for.

    Its columns are numbered from `first_place`. `header` is the user's word on whether its first
    row is headings. Lines above and below the table go into its record.
    """
    grid = _Grid(array.cells, document)
    if not grid.body:
        return None
    heading_row = None if header is False else grid.heading_row()
    first = grid.body[0]
    if heading_row is None and header is not False and len(grid.body) > 1:
        rest = array.cells[grid.body[1:]]
        heading_row = first if header or _are_headings(array.cells[first], rest, doubts) else None
    body = [index for index in grid.body if index != heading_row]
    if not body:
        return None
    rows = list(range(body[0], body[-1] + 1))
    table = Table(
        cells=array.cells[rows],
        places=list(range(first_place, first_place + array.cells.shape[1])),
        lines=[grid.lines[index] for index in rows],
        name=array.path,
        headings=[] if heading_row is None else grid.texts[heading_row],
    )
    for index, texts in enumerate(grid.texts):
        is_outside = index != heading_row and not body[0] <= index <= body[-1]
        is_between = heading_row is not None and heading_row < index < body[0]
        if is_outside and is_between and not grid.counts[index] and not any(texts[1:]):
            table.rows_title = texts[0]  # where pandas prints the name of the index
        elif is_outside and document.request.holds(grid.lines[index]):
            excuse = "" if any(map(is_number, " ".join(texts).split())) else WORDS
            table.taken_rows.append(line_left_out(grid.lines[index], texts, excuse))
    if len(body) == 1 and any(not part.excuse for part in table.taken_rows):
        raise InputError(f"{table.taken_rows[-1].title} is not understood as a row of the matrix")
    if heading_row:
        table.columns_title = " ".join(grid.texts[heading_row - 1])
    for index in reversed(range(len(table.places))):  # which only a title has filled
        if not (table.heading(index) or any(cell.text for cell in table.cells[:, index])):
            table.take_column(index)
    table.taken_columns.clear()
    return table


class _Grid:
    """The text of each cell, and which rows are those of numbers."""

    def __init__(self, cells: NDArray[Any], document: Document) -> None:
        self._cells = cells
        self.texts = [[cell.text for cell in row] for row in cells]
        self.lines = document.lines_of(cells[:, 0])
        self.counts = [sum(map(_is_an_entry, texts)) for texts in self.texts]
        numeric = sorted(count for count in self.counts if count)
        usual = numeric[len(numeric) // 2] if numeric else 0
        words_above = {text for texts in self.texts[:5] for text in texts[1:] if text}
        self.body = [
            index
            for index, count in enumerate(self.counts)
            if count and document.request.holds(self.lines[index])
            if (count >= min(usual, 2) and 2 * count >= usual)
            or self.texts[index][0] in words_above
        ]

    def heading_row(self) -> int | None:
        """Return the row that its words, or the names of the rows below, show to be headings."""
        first = self.body[0]
        candidates = range(first, -1, -1)
        likeliest = max(candidates, key=self._count_of_names)
        if self._count_of_names(likeliest):
            return likeliest
        numeric = [
            column
            for column in range(len(self.texts[0]))
            if 2 * sum(_is_an_entry(self.texts[row][column]) for row in self.body[:9])
            > len(self.body[:9])
        ]
        for index in candidates:
            texts = self.texts[index]
            filled = [texts[column] for column in numeric if texts[column]]
            fills_the_row = len(filled) >= min(len(numeric), 2) and 2 * len(filled) > len(numeric)
            are_words = 2 * sum(map(_is_a_word, filled)) > len(filled)
            if fills_the_row and (are_words or self._has_an_empty_corner(index)):
                return index
        return None

    def _count_of_names(self, index: int) -> int:
        """Return how many cells of the row stand in a column below it too, as names do."""
        texts = self.texts[index]
        below = [self.texts[row] for row in self.body if row > index]
        counts = [0]
        for column in range(min(_NAME_COLUMNS, len(texts) - 2)):
            headings = [text for text in texts[column + 1 :] if text]
            is_a_corner = not is_number(texts[column])  # which a symmetric matrix lacks
            if is_a_corner and len(set(headings)) == len(headings):
                counts.append(len(shared_classes([row[column] for row in below], headings)))
        return max(counts)

    def _has_an_empty_corner(self, index: int) -> bool:
        """Return whether the row lacks only its first cell, and is no row of probabilities."""
        corner, *headings = self.texts[index]
        names = [self.texts[row][0] for row in self.body if row > index]
        if corner or not (names and all(names) and all(headings)):
            return False
        values = values_of(self._cells[index, 1:])
        return counts_up(values) or any(map(_is_a_word, names)) or not abs(values.sum() - 1) < 1e-9


def _are_headings(row: NDArray[Any], rest: NDArray[Any], doubts: list[Doubt | str]) -> bool:
    """Return whether a first row that holds numbers is headings all the same.

    Raises:
        InputError: It may as well be an input.
    """
    has_names = are_names(rest[:, 0])
    cells, below = (row[1:], rest[:, 1:]) if has_names else (row, rest)
    texts = [cell.text for cell in cells]
    values = np.array([real_of(cell) for cell in cells])
    if are_bits(texts):
        return True
    has_thousands = any(cell.value is None and is_number(cell.text) for cell in cells)
    if len(set(texts)) < len(texts) or not all(texts) or has_thousands:
        return False
    if any(text.startswith(("+", "-")) for text in texts):  # levels, such as -3, -1, +1, +3
        return bool((np.diff(values) > 0).all())
    if any(MISTYPED.fullmatch(text) for text in texts) and not (values >= 1).all():
        return False
    if np.isnan(values).any():  # such as "sent,0,1" or "0,?,1"
        return not np.isnan(values_of(below)[:, np.isnan(values)]).all(axis=0).any()
    is_under_a_corner = has_names and heads_names(row[0].text)
    if _sums_to_one(below):
        is_typed_alike = any(cell.text in ("0", "1") for cell in below.flat)
        if texts == ["0", "1"] and cells[0].line and not is_typed_alike:  # as pandas numbers two
            if not is_under_a_corner and (has_names or len(rest) > 1):
                raise _unclear(row)
            return is_under_a_corner
        sums_to_more = bool(values.sum() > 1 + ROUNDING)
        if sums_to_more and ((values % 1).any() or (np.diff(values) < 0).any()):
            doubts.append(f"The first row, from {texts[0][:20]}, was taken for headings.")
        return sums_to_more
    if is_under_a_corner:
        return True
    is_square_with_it = len(cells) == len(rest) + 1
    if (counts_up(values) and not is_square_with_it) or may_be_classes(values, values_of(below)):
        raise _unclear(row)
    return False


def may_be_classes(values: Floats, rest: Floats) -> bool:
    """Return whether ascending `values` stand beside what is a confusion matrix without them."""
    is_square = rest.shape == (len(values), len(values))
    has_a_diagonal = is_square and (rest.argmax(axis=1) == np.arange(len(values))).all()
    return bool(has_a_diagonal and (np.diff(values) > 0).all())


def _unclear(row: NDArray[Any]) -> InputError:
    text = ",".join(cell.text for cell in row[:6])
    return fault(row[0].line, f"{text!r} may be an input, or the names of the columns", _EITHER)


def _sums_to_one(cells: NDArray[Any]) -> bool:
    """Return whether the rows do so as they are, or as fractions without a column at either end.

    Small counts may sum to 1 without a column by chance, so whole numbers show nothing there.
    """
    values = values_of(cells)
    trimmed = values[:, 1:], values[:, :-1], values[:, 1:-1]
    fractions = [part for part in trimmed if (part % 1 > 0).any()]
    return min(map(miss_of, [values, *fractions])) <= ROUNDING


def are_names(cells: NDArray[Any]) -> bool:
    """Return whether a column is mostly words, or is strings of bits."""
    texts = [cell.text for cell in cells if cell.text not in ("", "-", ".")]
    return 2 * sum(map(_is_a_word, texts)) > len(texts) or are_bits(texts)


def are_bits(texts: list[str]) -> bool:
    """Return whether the texts are such as 00, 01, 10 and 11, which no count is written as."""
    return all(re.fullmatch("[01]{2,}", t) for t in texts) and any(t[0] == "0" for t in texts)


def _is_an_entry(text: str) -> bool:
    """Return whether `text` is a number, or is meant as one."""
    return is_number(text) or bool(MISTYPED.fullmatch(text)) or text.lower() in ("nan", "inf")


def _is_a_word(text: str) -> bool:
    return not _is_an_entry(text)
