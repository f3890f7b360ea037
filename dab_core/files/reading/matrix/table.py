"""The table that holds a matrix, as it is cut down to the matrix itself."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import Part, first_texts
from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats import Array, Cell
from dab_core.model import Floats

ROUNDING = 0.02  # by which the sum of a printed row may miss 1
_BLANKS = "", "-", "."  # what people write for no count


@dataclass
class Table:
    """Rows of cells below their headings. What is taken off it goes into its record."""

    cells: NDArray[Any]
    places: list[int]  # the number that each column has in the file
    lines: list[int]  # the number by which `rows` picks each row
    name: str = ""  # of its variable or its sheet
    headings: list[str] = field(default_factory=list)  # of the columns. There may be none
    names: list[str] = field(default_factory=list)  # of the rows. There may be none
    rows_title: str = ""  # what the file says that the rows are, such as "Actual"
    columns_title: str = ""
    taken_columns: dict[int, Part] = field(default_factory=dict)  # by place
    taken_rows: list[Part] = field(default_factory=list)
    is_from_long_form: bool = False  # so that its columns are not those of the file

    @property
    def values(self) -> Floats:
        return values_of(self.cells)

    def heading(self, index: int) -> str:
        return self.headings[index] if self.headings else ""

    def column_title(self, index: int) -> str:
        """Return what a sentence calls a column."""
        heading = self.heading(index)
        return f"the column {heading[:40]!r}" if heading else f"column {self.places[index]}"

    def row_title(self, index: int) -> str:
        """Return what a sentence calls a row."""
        name = self.names[index] if self.names else ""
        return f"the row {name[:40]!r}" if name else f"row {self.lines[index]}"

    def column_part(self, index: int, role: str = "", excuse: str = "") -> Part:
        """Return a column's entry in the account of the file."""
        texts = first_texts(cell.text for cell in self.cells[:, index])
        heading = self.heading(index)[:40]
        return Part(self.column_title(index), role, excuse, heading, texts, len(self.cells))

    def take_column(self, index: int, role: str = "", excuse: str = "") -> NDArray[Any]:
        """Take a column off the table, record what it was taken for, and return its cells."""
        column = self.cells[:, index]
        self.taken_columns[self.places[index]] = self.column_part(index, role, excuse)
        self.cells = np.delete(self.cells, index, axis=1)
        del self.places[index]
        if self.headings:
            del self.headings[index]
        return column

    def take_row(self, index: int, role: str = "", excuse: str = "") -> NDArray[Any]:
        """Take a row off the table, record what it was taken for, and return its cells."""
        row: NDArray[Any] = self.cells[index]
        text = "  ".join([*self.names[index : index + 1], *first_texts(c.text for c in row)])
        self.taken_rows.append(Part(self.row_title(index), role, excuse, texts=[text]))
        self.cells = np.delete(self.cells, index, axis=0)
        del self.lines[index]
        if self.names:
            del self.names[index]
        for place, part in self.taken_columns.items():
            texts = [*part.texts[:index], *part.texts[index + 1 :]]
            self.taken_columns[place] = part._replace(texts=texts, length=len(self.cells))
        return row

    def columns(self) -> list[Column]:
        """Return the columns as `chosen` takes them, to pick by name or by number."""
        whole = Array(self.name, self.cells)
        columns = []
        for index, cells in enumerate(self.cells.T):
            heading = self.heading(index)
            array = Array(heading, cells, self.name) if heading else whole
            columns.append(Column(heading, list(cells), array, (self.places[index],)))
        return columns


def is_blank(cell: Cell) -> bool:
    """Return whether a cell is empty or a dash. One that a short row lacks is not: it is NaN."""
    return cell.value is None and cell.text in _BLANKS


def values_of(cells: NDArray[Any]) -> Floats:
    """Return the cells as real numbers. A blank one is 0, and a word is NaN."""
    values = [0 if is_blank(cell) else real_of(cell) for cell in cells.flat]
    return np.array(values, float).reshape(cells.shape)


def real_of(cell: Cell) -> float:
    """Return the value of a cell, or NaN if that is no real number."""
    return np.nan if cell.value is None or cell.value.imag else cell.value.real


def miss_of(values: Floats) -> float:
    """Return how far the rows are from summing to 1, or the columns if they are nearer."""
    if not values.size or not (values >= 0).all():
        return np.inf
    return float(min(np.abs(values.sum(axis=axis) - 1).max() for axis in (0, 1)))


def is_balanced(values: Floats) -> bool:
    """Return whether the rows or the columns sum to 1 or to 100, but for rounding."""
    are_whole = not np.any(values % 1)
    return miss_of(values) <= ROUNDING or miss_of(values / 100) <= (1e-9 if are_whole else 0.002)


def counts_up(values: Floats) -> bool:
    """Return whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    steps = values - np.arange(len(values))
    return len(values) > 1 and steps[0] in (0, 1) and bool((steps == steps[0]).all())
