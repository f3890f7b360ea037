"""The table that holds the matrix, among a file's arrays."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats import Array, Cell
from dab_core.limits import InputError
from dab_core.model import Floats

COSTS = re.compile(r"costs?\b", re.IGNORECASE)
ROUNDING = 0.02  # of a row's sum


@dataclass
class Table:
    """`places` are the numbers that its columns have in the file."""

    cells: NDArray[Any]
    places: list[int]
    headings: list[str] = field(default_factory=list)
    name: str = ""
    names: list[str] = field(default_factory=list)  # of the rows

    @property
    def values(self) -> Floats:
        return values_of(self.cells)

    def heading(self, index: int) -> str:
        return self.headings[index].strip() if self.headings else ""

    def pop(self, index: int) -> NDArray[Any]:
        """Take a column out."""
        column = self.cells[:, index]
        self.cells = np.delete(self.cells, index, axis=1)
        del self.places[index]
        if self.headings:
            del self.headings[index]
        return column

    def columns(self) -> list[Column]:
        whole = Array(self.name, self.cells)
        return [
            Column(name, [*cells], Array(name, cells, self.name) if name else whole, (place,))
            for name, cells, place in zip(
                map(self.heading, range(len(self.places))), self.cells.T, self.places, strict=True
            )
        ]


def values_of(cells: NDArray[Any]) -> Floats:
    """An empty cell is 0, and a word is NaN."""
    values = [real_of(cell) if cell.text else 0 for cell in cells.flat]
    return np.array(values, float).reshape(cells.shape)


def real_of(cell: Cell) -> float:
    return np.nan if cell.value is None or cell.value.imag else cell.value.real


def miss_of(values: Floats) -> float:
    """How far the rows are from summing to 1, or the columns if they are nearer."""
    if not values.size or not (values >= 0).all():
        return np.inf
    return float(min(np.abs(values.sum(axis=axis) - 1).max() for axis in (0, 1)))


def tables_in(arrays: list[Array]) -> list[Table]:
    """One for each array, with the columns numbered through. A list is one column."""
    tables = []
    first = 1
    for array in (array for array in arrays if array.cells.size > 1):
        cells = array.cells.squeeze()
        if cells.ndim > 2:
            raise InputError(f"the array has the shape {cells.shape}, and is no matrix")
        cells = cells.reshape(len(cells), -1)
        tables.append(Table(cells, [*range(first, first + cells.shape[1])], name=array.path))
        first += cells.shape[1]
    return tables


def joined(lists: list[Table]) -> Table:
    """Lists of one length are the columns of a table, or its rows if each of them sums to 1."""
    cells = np.hstack([each.cells for each in lists])
    values = values_of(cells)
    as_rows, as_columns = (np.abs(values.sum(axis) - 1).max() <= ROUNDING for axis in (0, 1))
    are_lines = len({each.cells[0, 0].line for each in lists}) > 1 and all(
        len({cell.line for cell in each.cells.flat}) == 1 for each in lists
    )
    if as_rows if as_rows != as_columns else are_lines and as_rows:
        return Table(cells.T, [*range(1, len(cells) + 1)])
    headings = [each.name.rpartition(".")[2] for each in lists]
    return Table(cells, [each.places[0] for each in lists], headings)
