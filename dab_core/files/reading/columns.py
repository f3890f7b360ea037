"""Rows to columns: where the header is, what it calls each column, and where the data begin."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from dab_core.files.reading.cells import COMPLEX, Row, is_number, number
from dab_core.model import Floats

# For each role, the names that claim it, the surest first.
NAMES = {
    "point": "point masspoint signalpoint constellationpoint amplitude level position location x"
    " constellation pam symbol value",
    "probability": "probability probabilitie prob pmf px p pr share mass percent percentage"
    " weight count frequency",
    "I": "i inphase re real",
    "Q": "q quadrature im imag imaginary y",
}
_RANKS = {name: (role, rank) for role in NAMES for rank, name in enumerate(NAMES[role].split())}
_UNITS = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|[\W_]")


@dataclass(frozen=True)
class Column:
    """The cells under one heading, with the line of each."""

    name: str
    cells: list[str]
    lines: list[int]

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of the cells are numbers."""
        return 2 * sum(number(cell) is not None for cell in self.cells) >= len(self.cells)

    def values(self) -> Floats:
        """The cells as finite numbers. An error names the line of the first that is not one."""
        values = np.array([number(cell) for cell in self.cells], dtype=float)
        for index in np.flatnonzero(~np.isfinite(values))[:1]:
            cell = self.cells[index]
            fault = f"{cell[:40]!r} is not a finite number" if cell else "a number is missing"
            raise ValueError(f"line {self.lines[index]}: {fault}")
        return values


def word_of(heading: str) -> str:
    """A heading without its units, case, punctuation or plural."""
    word = _UNITS.sub("", heading[:80].lower())
    return word if word in _RANKS else word.removesuffix("s")


def role_of(heading: str) -> tuple[str, int] | None:
    """What a heading says that its column holds, and how surely (0 is surest)."""
    return _RANKS.get(word_of(heading))


def columns_of(rows: list[Row], notes: list[str]) -> list[Column]:
    """The columns of the table in `rows`, turned upright if it was written across."""
    header, data = _header_and_data(rows, notes)
    if len({sum(map(bool, row.cells)) for row in [*data, *header]}) == 1:  # aligned with tabs
        header = [_squeezed(row) for row in header]
        data = [_squeezed(row) for row in data]
    names = header[0].cells if header else []
    if sum(map(bool, names)) < 2 and _runs_across(data):
        columns = [_across(row) for row in data]
        if len({len(column.cells) for column in columns}) > 1:
            raise ValueError(f"line {data[-1].line}: the rows are of unequal length")
    else:
        columns = _down(names, data)
    return _split_complex(columns[0]) if len(columns) == 1 else columns


def _numbers_in(row: Row) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(row.cells) if is_number(cell))


def _header_and_data(rows: list[Row], notes: list[str]) -> tuple[list[Row], list[Row]]:
    """The header, if there is one, and the rows below it."""
    body = [row for row in rows if not row.is_comment]
    shapes = Counter(_numbers_in(row) for row in reversed(body))
    shape = max(shapes, key=lambda found: len(found) * shapes[found], default=())
    if not shape:
        raise ValueError("there are no numbers in it")
    first = next(row for row in body if _numbers_in(row) == shape)
    above = [row for row in rows if row.line < first.line]
    for row in reversed(above):
        if _is_header(row, first):
            titles = [title for title in above if title.line < row.line and not title.is_comment]
            if not any(_numbers_in(title) == shape for title in titles):
                data = _under(row, [below for below in body if below.line > row.line], notes)
                return [row], _without_total(data, notes)
    start = next(index for index, row in enumerate(body) if not _is_title(row, first))
    if start:
        notes.append(f"Line {body[start - 1].line} was taken for a title, and skipped.")
    return [], _without_total(body[start:], notes)


def _under(header: Row, rows: list[Row], notes: list[str]) -> list[Row]:
    """`rows` without a row of units, or any that has only a remark in some other column."""
    if len(rows) > 1 < len(rows[0].cells) and not re.search(
        r"(?i)\d|nan|inf", "".join(rows[0].cells)
    ):
        notes.append(f"Line {rows.pop(0).line} was taken for units, and skipped.")
    known = {index for index, cell in enumerate(header.cells) if role_of(cell)}
    return [
        row
        for row in rows
        if _numbers_in(row) or any(cell and index in known for index, cell in enumerate(row.cells))
    ]


def _is_header(row: Row, first: Row) -> bool:
    named = sum(role_of(cell) is not None for cell in row.cells)
    words = sum(map(bool, row.cells))
    width = sum(map(bool, first.cells))
    # A title or a remark may well hold the word "point", but not one word for each column.
    fits = words == width or (not row.is_comment and (words == named or words < width))
    return (named > 0 and fits and not _numbers_in(row)) or (named > 1 and not row.is_comment)


def _is_title(row: Row, first: Row) -> bool:
    text = " ".join(row.cells)
    numbers = _numbers_in(row)
    if numbers and len(row.cells) == len(first.cells) and set(numbers) <= set(_numbers_in(first)):
        return False
    if not re.search(r"\d", text):
        return not numbers
    return bool(re.search(r"[^\W\d_]{2}", text)) and not (len(numbers) > 1 and numbers[0] <= 1)


def _without_total(data: list[Row], notes: list[str]) -> list[Row]:
    if len(data) > 1 and word_of(next(filter(None, data[-1].cells))) in ("total", "sum"):
        notes.append(f"The total on line {data[-1].line} was skipped.")
        return data[:-1]
    return data


def _squeezed(row: Row) -> Row:
    return Row(row.line, [cell for cell in row.cells if cell])


def _runs_across(data: list[Row]) -> bool:
    if all(role_of(row.cells[0]) for row in data):
        return len(data) <= 3
    return len(data) == 1 or (len(data) == 2 and all(len(_numbers_in(row)) > 2 for row in data))


def _across(row: Row) -> Column:
    filled = [index for index, cell in enumerate(row.cells) if cell]
    cells = row.cells[filled[0] : filled[-1] + 1]
    name = cells.pop(0) if cells[0][0].isalpha() and number(cells[0]) is None else ""
    return Column(name, cells, [row.line] * len(cells))


def _down(names: list[str], data: list[Row]) -> list[Column]:
    width = len(names) or Counter(len(row.cells) for row in data).most_common(1)[0][0]
    for row in data:
        if any(number(cell) is not None for cell in row.cells[width:]):
            raise ValueError(f"line {row.line}: there are more numbers than the {width} columns")
    if width * len(data) > 2_000_000:
        raise ValueError(f"line {data[0].line}: most of the {width} columns are empty")
    lines = [row.line for row in data]
    table = zip(*((row.cells + [""] * width)[:width] for row in data), strict=True)
    headings = names or [""] * width
    columns = (
        Column(name, list(cells), lines) for name, cells in zip(headings, table, strict=True)
    )
    return [column for column in columns if any(column.cells) or role_of(column.name)]


def _split_complex(column: Column) -> list[Column]:
    parts = [COMPLEX.fullmatch(cell.replace(" ", "")[:80]) for cell in column.cells]
    if not any(parts):
        return [column]
    real = [
        (part[1] or "0") if part else cell for part, cell in zip(parts, column.cells, strict=True)
    ]
    imaginary = [part[2] if part else "0" for part in parts]
    return [Column("I", real, column.lines), Column("Q", imaginary, column.lines)]
