"""What every format is read into, and the limits on its size."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import Part
from dab_core.limits import InputError, Offer, TooLargeError

MAX_BYTES = 1_000_000
MOST_CELLS = 200_000  # a QAM of 256 points a dimension fits
ELIDED = "points are left out here; print them all, as with numpy.set_printoptions(threshold=9999)"

Order: TypeAlias = Literal["C", "F"]
Span: TypeAlias = tuple[int, int]  # the first and the last of some lines, counted from 1


class Request(NamedTuple):
    """What a reader asks of a file."""

    width: int = 0  # the highest column that the user names by its number
    rows: Span | None = None  # the lines that the user chose
    keeps_grids: bool = False  # a table is one array with its headings, for the reader of matrices
    most_bytes: int = MAX_BYTES
    most_cells: int = MOST_CELLS

    def holds(self, line: int) -> bool:
        """Return whether `line` is among those that are asked for."""
        return self.rows is None or self.rows[0] <= line <= self.rows[1]


@dataclass(frozen=True, slots=True)
class Cell:
    """A number or a word. `text` keeps what a value loses, such as the zeros of the label 001."""

    value: complex | None
    text: str
    line: int = 0  # a binary file has none

    @classmethod
    def of(cls, value: complex | str, line: int = 0) -> "Cell":
        """Return the cell of a number, or of a text that is taken for a word."""
        if isinstance(value, str):
            return cls(None, value.strip(), line)
        number = value if isinstance(value, complex) else float(value)
        return cls(number, repr(number).strip("()").removesuffix(".0"), line)


class Array(NamedTuple):
    """A variable, a column under its heading, or a table that has no headings."""

    name: str
    cells: NDArray[Any]  # of `Cell`, in any shape
    group: str = ""  # the struct, dict or sheet that it is in

    @property
    def path(self) -> str:
        return ".".join(filter(None, (self.group, self.name)))


@dataclass
class Workspace:
    """The variables of a file that a program has saved, as NumPy arrays."""

    arrays: list[tuple[str, NDArray[Any]]] = field(default_factory=list)  # each after its path
    unread: dict[str, str] = field(default_factory=dict)  # by path, what each other variable is
    advice: str = "save plain arrays of numbers"  # for a file in which nothing can be read
    lists_by_columns: bool = False  # as MATLAB lists a matrix, where NumPy goes by rows

    def left_out(self) -> list[Part]:
        """Return the record of the variables that cannot be read."""
        return [Part(f"{path[:40]!r}, which is {kind}") for path, kind in self.unread.items()]


@dataclass
class Document:
    """The arrays of a file, before any has a role."""

    request: Request = field(default_factory=Request)
    arrays: list[Array] = field(default_factory=list)
    left_out: list[Part] = field(default_factory=list)  # the lines and variables in no array
    warnings: list[str] = field(default_factory=list)
    comments: dict[int, str] = field(default_factory=dict)  # by line
    settings: dict[str, str] = field(default_factory=dict)  # "# dimensions: 2" and the like

    @property
    def order(self) -> Order:
        """How the program that wrote it lists a matrix: by rows, or by columns as MATLAB does."""
        return "F" if self.settings.get("order") == "columns" else "C"

    def lines_of(self, cells: Iterable[Cell]) -> list[int]:
        """Return the numbers by which `rows` picks the cells of a column.

        These are their lines. A binary file has none, so there the cells are counted from 1.
        """
        is_counted = self.settings.get("rows") == "counted"
        return [place if is_counted else cell.line for place, cell in enumerate(cells, 1)]


def document_from(workspace: Workspace, request: Request) -> Document:
    """Return the variables of `workspace` with a `Cell` for each number."""
    if (
        sum(max(values.size, *values.shape, 1) for _, values in workspace.arrays)
        > request.most_cells
    ):
        raise too_many_cells(request.most_cells)
    arrays = [_array_of(path, values) for path, values in workspace.arrays]
    settings = {"rows": "counted"} | ({"order": "columns"} if workspace.lists_by_columns else {})
    return Document(request, arrays, workspace.left_out(), settings=settings)


def _array_of(path: str, values: NDArray[Any]) -> Array:
    """Return a binary file's array as cells. `path` has a dot after each struct."""
    if values.dtype.kind == "S":
        values = np.strings.decode(values, "latin-1")
    elif values.dtype.kind != "U":
        values = values.astype(complex if values.dtype.kind == "c" else float)
    cells = np.array([Cell.of(value) for value in values.ravel().tolist()], object)
    group, _, name = path.rpartition(".")
    return Array(name, cells.reshape(values.shape), group)


def fault(line: int, cause: str, offers: Iterable[Offer] = ()) -> InputError:
    """Return a refusal that names its line. A binary file has none, and gives 0."""
    return InputError(f"line {line}: {cause}" if line else cause, None, offers)


def too_large(what: str, most_bytes: int) -> TooLargeError:
    """Return the refusal of `what`, such as "the file", for being over `most_bytes`."""
    return TooLargeError(
        f"{what} is over {most_bytes / 1e6:.0f} MB, which is the most that is read"
    )


def too_many_cells(most_cells: int = MOST_CELLS) -> TooLargeError:
    """Return the refusal of a file that holds more than `most_cells` numbers and words."""
    return TooLargeError(f"there are over {most_cells:,} cells, which is the most that is read")
