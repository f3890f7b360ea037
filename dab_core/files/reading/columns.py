"""A document's arrays as numbered columns, which are what a role is given to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import Part, first_texts
from dab_core.files.reading.formats import Array, Cell, Order
from dab_core.files.reading.headings import role_of
from dab_core.limits import InputError, TooLargeError
from dab_core.model import Floats

_MOST_COLUMNS = 300  # a grid of 256 points a dimension fits


@dataclass(frozen=True, eq=False)
class Column:
    """A list of cells that can take a role.

    `places` are its numbers among the file's columns. It has several if it was joined from them.
    """

    name: str  # empty for a column of a matrix
    cells: list[Cell]
    array: Array
    places: tuple[int, ...] = ()

    @cached_property
    def numbers(self) -> NDArray[Any]:
        """The value of each cell, or NaN. They are complex only if some have an imaginary part."""
        values = np.array([np.nan if cell.value is None else cell.value for cell in self.cells])
        return values if values.imag.any() else values.real

    @cached_property
    def claim(self) -> tuple[str, int]:
        """The role that its name claims, and how surely (0 is surest)."""
        return role_of(self.name) or ("", 0)

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.numbers)

    @property
    def is_imaginary(self) -> bool:
        """Whether it is like the second column of "1.0 +0.5i"."""
        is_signed = all(cell.text[:1] in "+-" for cell in self.cells)
        return self.is_complex and is_signed and not self.numbers.real.any()

    @property
    def is_whole(self) -> bool:
        """Whether it could be counts."""
        x = self.numbers
        return not self.is_complex and bool(
            np.isfinite(x).all() and x.min() >= 0 and not (x % 1).any()
        )

    @property
    def has_both_signs(self) -> bool:
        return bool(self.numbers.real.min() < 0 < self.numbers.real.max())

    @property
    def title(self) -> str:
        """What a sentence calls the column."""
        if not self.places:
            return self.name
        if self.name and self.name == self.array.name:
            return repr(self.array.path[:40])
        first, last = self.places[0], self.places[-1]
        which = f"column {first}" if first == last else f"columns {first} to {last}"
        return (
            f"{which} (in {self.array.path[:40]!r})"
            if self.array.cells.ndim > 1 and self.array.path
            else which
        )

    def part(self, role: str = "", excuse: str = "") -> Part:
        """Return the column's entry in the account of its file."""
        texts = first_texts(cell.text for cell in self.cells)
        return Part(self.title, role, excuse, self.array.path[:40], texts, len(self.cells))

    def fault(self, cause: str, index: int | None = None) -> InputError:
        """Return a refusal that names the lines of the column, or that of the cell `index`."""
        lines = [cell.line for cell in (self.cells if index is None else [self.cells[index]])]
        first, last = min(lines), max(lines)
        if not first:
            return InputError(
                cause if index is None else f"in {self.title}, at {index + 1}: {cause}"
            )
        return InputError(
            f"line {first}: {cause}" if first == last else f"lines {first} to {last}: {cause}"
        )

    def values(self) -> NDArray[Any]:
        """Return the cells as finite numbers, or refuse the first that is none."""
        for index in np.flatnonzero(~np.isfinite(self.numbers))[:1]:
            text = self.cells[index].text
            cause = f"{text[:40]!r} is not a finite number" if text else "a number is missing"
            raise self.fault(cause, int(index))
        return self.numbers

    def reals(self) -> Floats:
        """Return the cells as finite real numbers, or refuse the column."""
        if np.iscomplexobj(self.values()):
            raise self.fault(f"{self.title} must be real, and has complex numbers")
        return self.numbers

    def trimmed(self) -> "Column":
        """Return the column without the empty cells that a longer one beside it leaves."""
        count = max((place for place, cell in enumerate(self.cells, 1) if cell.text), default=1)
        return self if count == len(self.cells) else replace(self, cells=self.cells[:count])

    def repeats(self, other: "Column") -> bool:
        """Return whether this is `other` again, perhaps at another scale or to fewer digits."""
        if len(self.cells) != len(other.cells):
            return False
        with np.errstate(all="ignore"):
            a, b = (x / np.abs(x).max() for x in (self.numbers, other.numbers))
            return bool(np.abs(a - b).max() < 1e-3)


class UnclearError(InputError):
    """The file has more than one likely reading. Each of `readings` gives columns their roles."""

    def __init__(self, column: Column, cause: str, *readings: Mapping[str, Column]) -> None:
        super().__init__(column.fault(cause).reason, "columns")
        self.readings = readings


def columns_of(arrays: Sequence[Array], width: int = 0, most: int = _MOST_COLUMNS) -> list[Column]:
    """Return each list as a column, and each column of a matrix, or each row if they run across.

    `width` is the highest column that the user names. Over `most` columns are refused.
    """
    columns: list[Column] = []
    for array in arrays:
        cells = np.atleast_1d(array.cells.squeeze())
        if cells.ndim == 1:
            parts = [cells] if cells.size > 0 else []
        else:
            cells = cells.reshape(len(cells), -1) if cells.size else cells.reshape(0, 0)
            parts = [*(cells if _runs_across(array, cells, width) else cells.T)]
        for part in parts:
            name = array.name if cells.ndim == 1 else ""
            columns.append(Column(name, part.tolist(), array, (len(columns) + 1,)))
        if len(columns) > most:
            raise TooLargeError(f"there are over {most:,} columns; save the constellation alone")
    return columns


def _runs_across(array: Array, cells: NDArray[Any], width: int) -> bool:
    """Return whether each row of a matrix holds one role, and each column one point.

    `width` is the highest column number that the user has asked for.
    """
    rows, count = cells.shape
    if 2 ** min(rows, 20) == count and all(cell.value in (0, 1) for cell in cells.flat):
        return bool(count > 2)  # a row for each bit of the labels
    if rows < width <= count or rows > 4 or count <= max(rows, 2) or (rows > 2 and count < 5):
        return False
    sums = [Column("", [*part], array).numbers for part in [*cells.T[1:5], *cells]]
    are_pmfs = [bool(x.real.min() > 0 and abs(x.sum() - 1) < 1e-3) for x in sums]
    return count > 4 or any(are_pmfs[-rows:]) or not any(are_pmfs)  # not two rows of I, Q and p


def flattened(columns: Sequence[Column], order: Order) -> Column:
    """Return the columns as one list: a whole matrix in `order`, and any others end to end."""
    array = columns[0].array
    places = tuple(place for column in columns for place in column.places)
    cells = [cell for column in columns for cell in column.cells]
    is_whole = len(cells) == array.cells.size
    return Column(
        array.name, array.cells.ravel(order).tolist() if is_whole else cells, array, places
    )


def by_array(columns: Sequence[Column]) -> list[list[Column]]:
    """Return the columns in groups, one for each array that they were cut from."""
    groups: dict[int, list[Column]] = {}
    for column in columns:
        groups.setdefault(id(column.array), []).append(column)
    return [*groups.values()]
