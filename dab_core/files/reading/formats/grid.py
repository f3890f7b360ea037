"""Rows to one array with its headings left in, since a matrix's own sums tell what they are."""

import re
from collections import Counter

import numpy as np

from dab_core.files.reading.formats.document import MOST_CELLS, Array, Cell, Document, fault
from dab_core.files.reading.formats.rows import Row

_MISTYPED = re.compile(r"[\dOol]*[.,]\d\S*")  # or a decimal that is typed well


def grids_of(name: str, rows: list[Row], document: Document) -> list[Array]:
    """Titles above the table and remarks under it are left out, and so are empty columns."""
    body = [row for row in rows if not row.is_comment]
    if not (numeric := [row for row in body if row.numbers]):
        return []
    if len({len(row.words) for row in numeric}) == 1 < len({len(row.cells) for row in numeric}):
        body = [Row(row.line, [cell for cell in row.cells if cell.text]) for row in body]  # aligned
        numeric = [row for row in body if row.numbers]
    width = Counter(len(row.cells) for row in reversed(numeric)).most_common(1)[0][0]
    if width * len(body) > 10 * MOST_CELLS:
        raise fault(body[0].line, f"most of the {width} columns are empty")
    usual = len(numeric[len(numeric) // 2].numbers)
    wide = [index for index, row in enumerate(body) if _is_of_the_table(row, width, usual)] or [0]
    above = [row for row in rows if row.line < body[wide[0]].line]
    data = body[wide[0] : wide[-1] + 1]
    heading = next((row for row in reversed(above[-3:]) if _is_a_heading(row, data, width)), None)
    for row in [*body[: wide[0]], *body[wide[-1] + 1 :]]:
        if row.numbers and row is not heading:
            document.leave_out(row.line, " ".join(row.words))
    cells = [[*row.cells, *[Cell(None, "", row.line)] * (width - len(row.cells))] for row in data]
    for row in data:
        if any(cell.text for cell in row.cells[width:]):
            raise fault(row.line, f"there are more entries than the {width} columns")
    if heading:  # pandas and R leave no room in it for the names of the rows
        cells.insert(0, [Cell(None, "", heading.line), *heading.cells][-width:])
    grid = np.array([row[:width] for row in cells], object)
    return [Array(name, grid[:, [any(cell.text for cell in column) for column in grid.T]])]


def _is_of_the_table(row: Row, width: int, usual: int) -> bool:
    """A row of numbers, or of mistyped ones. A title has fewer than `usual`, among words."""
    numbers = max(len(row.numbers), sum(bool(_MISTYPED.fullmatch(word)) for word in row.words))
    if len(row.cells) == width - 1 and all(word.lstrip("+-").isdecimal() for word in row.words):
        return False  # the numbers of the columns, over those of the rows
    is_all_numbers = 0 < numbers >= len(row.words) - 1  # but for its name
    if len(row.cells) == width:
        return is_all_numbers or 2 * numbers >= usual
    return is_all_numbers and numbers > 1


def _is_a_heading(row: Row, data: list[Row], width: int) -> bool:
    """One word for each column, or for each but the names of the rows."""
    if row.is_comment:  # which matters only if it names a column that is no output
        return len(row.cells) == width and any(word.lower() == "cost" for word in row.words)
    if len(row.cells) == width:
        return len(row.words) >= width - 1
    names = {other.cells[0].text for other in data}
    are_names = len(names) == len(data) and not any(map(_MISTYPED.fullmatch, names))
    return len(row.words) == len(row.cells) == width - 1 and are_names
