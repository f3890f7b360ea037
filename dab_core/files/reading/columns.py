"""Rows to columns: where the header is, what it calls each column, and where the data begin."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.cells import Row, complex_number, is_number, number
from dab_core.files.reading.headings import role_of, word_of
from dab_core.model import Floats, has_labels

LEFT_OUT = (
    "points are left out here; print them all, as with numpy.set_printoptions(threshold=9999)"
)


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one heading, with the line of each. `place` counts from 1."""

    name: str
    cells: list[str]
    lines: list[int]
    place: int = 1

    @cached_property
    def numbers(self) -> NDArray[Any]:
        """NaN where a cell is none. Complex if any cell is."""
        values = [number(cell) for cell in self.cells]
        pairs = zip(values, self.cells, strict=True)
        found = [complex_number(cell) if value is None else value for value, cell in pairs]
        return np.array([np.nan if value is None else value for value in found])

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of the cells are numbers."""
        return 2 * sum(map(is_number, self.cells)) >= len(self.cells)

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.numbers)

    @property
    def title(self) -> str:
        """For a sentence."""
        return f"the column {self.name[:40]!r}" if self.name else f"column {self.place}"

    @property
    def span(self) -> str:
        first = self.lines[0]
        last = self.lines[-1]
        return f"line {first}" if first == last else f"lines {first} to {last}"

    def values(self) -> NDArray[Any]:
        """The cells as finite numbers. An error names the line of the first that is not one."""
        for index in np.flatnonzero(~np.isfinite(self.numbers))[:1]:
            cell = self.cells[index]
            fault = f"{cell[:40]!r} is not a finite number" if cell else "a number is missing"
            raise ValueError(f"line {self.lines[index]}: {fault}")
        return self.numbers

    def reals(self) -> Floats:
        if self.is_complex and self.values().imag.any():
            raise ValueError(f"{self.span}: {self.title} must be real, and has complex numbers")
        return self.values().real


def columns_of(rows: list[Row], notes: list[str]) -> list[Column]:
    """The columns of the table in `rows`, turned upright if it was written across."""
    for row in rows:
        if not row.is_comment and {"...", "..", "…", "⋮"} & set(row.cells):
            raise ValueError(f"line {row.line}: {LEFT_OUT}")
    header, data = _header_and_data(rows, notes)
    if len({sum(map(bool, row.cells)) for row in [*data, *header]}) == 1:  # aligned with tabs
        header = [_squeezed(row) for row in header]
        data = [_squeezed(row) for row in data]
    names = header[0].cells if header else []
    if not header and _is_complex_matrix(data):
        notes.append("The matrix of complex numbers was read row by row.")
        pairs = [(cell, row.line) for row in data for cell in row.cells if cell]
        return [Column("", [cell for cell, _ in pairs], [line for _, line in pairs])]
    if sum(map(bool, names)) < 2 and _runs_across(data):
        columns = [_across(row, place) for place, row in enumerate(data, 1)]
        if len({len(column.cells) for column in columns}) > 1:
            raise ValueError(f"line {data[-1].line}: the rows are of unequal length")
        if len(columns) == 1 and any(names) and not columns[0].name:
            return [Column("".join(names), columns[0].cells, columns[0].lines)]
        return columns
    return _down(names, data, notes)


def _numbers_in(row: Row) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(row.cells) if is_number(cell))


def _header_and_data(rows: list[Row], notes: list[str]) -> tuple[list[Row], list[Row]]:
    """The header, if there is one, and the rows below it."""
    body = [row for row in rows if not row.is_comment]
    if len(body) > 2 and (header := _header_of_pandas(body)):
        notes.append(f"Line {body[0].line} only numbers the columns, as pandas does.")
        return [header], body[1:]
    shapes = Counter(_numbers_in(row) for row in reversed(body))
    shape = max(shapes, key=lambda found: len(found) * shapes[found], default=())
    if not shape:
        raise ValueError("there are no numbers in it")
    first = next(row for row in body if _numbers_in(row) == shape)
    above = [row for row in rows if row.line < first.line][-50:]
    for row in reversed(above):
        if _is_header(row, first):
            titles = [title for title in body if title.line < row.line]
            if not any(_numbers_in(title) == shape for title in titles):
                _note_titles([title for title in titles if _numbers_in(title)], notes)
                data = _under(row, [below for below in body if below.line > row.line], notes)
                return [_over_an_index(row, data)], _without_total(data, notes)
    start = next(index for index, row in enumerate(body) if not _is_title(row, first))
    if start and _names_each_column(body[start - 1], body[start:]):
        _note_titles(body[: start - 1], notes)
        return [_over_an_index(body[start - 1], body[start:])], _without_total(body[start:], notes)
    _note_titles(body[:start], notes)
    return [], _without_total(body[start:], notes)


def _note_titles(titles: list[Row], notes: list[str]) -> None:
    if len(titles) == 1:
        notes.append(f"Line {titles[0].line} was taken for a title, and skipped.")
    elif titles:
        lines = f"{titles[0].line} to {titles[-1].line}"
        notes.append(f"Lines {lines} were taken for a title, and skipped.")


def _header_of_pandas(body: list[Row]) -> Row | None:
    """pandas calls the columns of an array 0, 1, ..., with or without its index before them."""
    line, cells, _ = body[0]
    names = cells[1:] if cells[0] == "" else cells
    width = len(body[1].cells)
    if names != [str(place) for place in range(len(names))] or width - len(names) not in (0, 1):
        return None
    rest = body[1:]
    if width > len(names):
        return Row(line, [""] * width) if _counts_rows(rest) else None
    if len(rest) < 4 or not has_labels(len(rest)):
        return None
    others = [cell for row in rest for cell in row.cells]
    if all("." in cell or "j" in cell for cell in others):
        return Row(line, [""] * width)
    column = Column("", others, [line] * len(others)).numbers.real
    if abs(column.sum()) < 1e-9 and (width > 1 or (np.diff(column) > 0).all()):
        raise ValueError(
            f"line {line}: this may be a point, or the numbers that pandas gives to columns;"
            " delete it, or add a header above it, such as point or I,Q"
        )
    return None


def _counts_rows(rows: list[Row]) -> bool:
    return sorted(row.cells[0] for row in rows) == sorted(map(str, range(len(rows))))


def _over_an_index(header: Row, data: list[Row]) -> Row:
    """pandas and R leave no room in the header for the index."""
    is_short = all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in data)
    firsts = [row.cells[0] for row in data]
    is_index = _counts_rows(data) or firsts == [str(index + 1) for index in range(len(data))]
    return Row(header.line, ["", *header.cells]) if is_short and is_index else header


def _names_each_column(row: Row, data: list[Row]) -> bool:
    """Whether a row of unknown words is a header all the same."""
    names = _over_an_index(row, data).cells
    is_words = not _numbers_in(row) and all(len(name.split()) < 3 for name in names)
    return is_words and len(data) > 2 and len(names) == len(data[0].cells) > 1


def _under(header: Row, rows: list[Row], notes: list[str]) -> list[Row]:
    """`rows` without a row of units, or any that has only a remark in some other column."""
    if len(rows) > 1 < len(rows[0].cells) and not re.search(
        r"(?i)\d|nan|inf", "".join(rows[0].cells)
    ):
        units = rows.pop(0)
        notes.append(f"Line {units.line} was taken for units, and skipped.")
        for index, unit in enumerate(units.cells[: len(header.cells)]):
            header.cells[index] += f" ({unit})" if unit.isalpha() or unit == "°" else ""
    known = {index for index, cell in enumerate(header.cells) if role_of(cell)}
    return [
        row
        for row in rows
        if any(cell and index in known for index, cell in enumerate(row.cells)) or _numbers_in(row)
    ]


def _is_header(row: Row, first: Row) -> bool:
    named = sum(role_of(cell) is not None for cell in row.cells[:100])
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
        return not numbers and not re.fullmatch(r"[+-]?[ij]", text)
    if not numbers and all(re.fullmatch(r"[^\W\d]\w*", cell) for cell in row.cells):
        return len(row.cells) > 1 or not re.fullmatch(r"[lOoej]\d+", text)  # not a mistyped number
    return bool(re.search(r"[^\W\d_]{2}", text)) and not (len(numbers) > 1 and numbers[0] <= 1)


def _without_total(data: list[Row], notes: list[str]) -> list[Row]:
    if len(data) > 1 and word_of(next(filter(None, data[-1].cells))) in ("total", "sum"):
        notes.append(f"The total on line {data[-1].line} was skipped.")
        return data[:-1]
    return data


def _squeezed(row: Row) -> Row:
    return Row(row.line, [cell for cell in row.cells if cell])


def _is_complex_matrix(data: list[Row]) -> bool:
    """Whether points fill several rows and several columns."""
    places = {
        (index, place)
        for index, row in enumerate(data)
        for place, cell in enumerate(row.cells)
        if complex_number(cell) is not None
    }
    is_wide = len({place for _, place in places}) > 1
    return is_wide and len({index for index, _ in places}) > 1


def _runs_across(data: list[Row]) -> bool:
    if all(role_of(row.cells[0]) for row in data):
        return len(data) <= 4
    counts = [len(_numbers_in(row)) for row in data[:13]]
    if 2 ** len(data[:13]) == counts[0] > 2 and {*"01"} >= {c for r in data for c in r.cells}:
        return True  # a row for each bit of the labels
    has_many = min(counts) > (2 if len(data) == 2 else 4)
    return len(data) == 1 or (len(data) <= 3 and has_many)


def _across(row: Row, place: int) -> Column:
    filled = [index for index, cell in enumerate(row.cells) if cell]
    cells = row.cells[filled[0] : filled[-1] + 1]
    is_named = cells[0][0].isalpha() and number(cells[0]) is None and cells[0] != "j"
    name = cells.pop(0) if is_named and len(cells) > 1 else ""
    return Column(name, cells, [row.line] * len(cells), place)


def _down(names: list[str], data: list[Row], notes: list[str]) -> list[Column]:
    width = len(names) or Counter(len(row.cells) for row in data).most_common(1)[0][0]
    for row in data:
        beyond = " ".join(row.cells[width:]).strip()
        if any(map(is_number, row.cells[width:])):
            raise ValueError(f"line {row.line}: there are more numbers than the {width} columns")
        if beyond and not is_remark(beyond):
            raise ValueError(f"line {row.line}: {beyond[:40]!r} is not understood")
    if remarks := [row.line for row in data if any(row.cells[width:])]:
        notes.append(f"Text past the last column, as on line {remarks[0]}, was taken for a remark.")
    if width * len(data) > 2_000_000:
        raise ValueError(f"line {data[0].line}: most of the {width} columns are empty")
    lines = [row.line for row in data]
    table = zip(*((row.cells + [""] * width)[:width] for row in data), strict=True)
    headed = enumerate(zip(names or [""] * width, table, strict=True), 1)
    columns = (Column(name, list(cells), lines, place) for place, (name, cells) in headed)
    return [column for column in columns if any(column.cells) or role_of(column.name)]


def is_remark(text: str) -> bool:
    """Whether `text` is words, and nothing that could be part of a number or a formula."""
    is_mathematics = re.match(r"(?i)(?:[ij]|pi|π|sqrt|exp|deg|rad|db)\b", text)
    return text[:1].isalpha() and not is_mathematics
