"""What every format is read into, and the limits on its size."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.limits import InputError, Offer

MAX_BYTES = 1_000_000
MOST_CELLS = 200_000  # a QAM of 256 points a dimension fits
TOO_LARGE = "is larger than 1 MB, which is the most that is read"
TOO_MANY = f"there are over {MOST_CELLS:,} cells, which is the most that is read"
ELIDED = "points are left out here; print them all, as with numpy.set_printoptions(threshold=9999)"

Order: TypeAlias = Literal["C", "F"]


@dataclass(frozen=True, slots=True)
class Cell:
    """A number or a word. `text` keeps what a value loses, such as the zeros of the label 001."""

    value: complex | None
    text: str
    line: int = 0  # a binary file has none

    @classmethod
    def of(cls, value: complex | str, line: int = 0) -> "Cell":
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
class Document:
    arrays: list[Array] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    comments: dict[int, str] = field(default_factory=dict)  # by line
    settings: dict[str, str] = field(default_factory=dict)  # "# dimensions: 2" and the like
    keeps_grids: bool = False  # a table is one array with its headings, for the reader of matrices

    @property
    def order(self) -> Order:
        """How the program that wrote it lists a matrix: by rows, or by columns as MATLAB does."""
        return "F" if self.settings.get("order") == "columns" else "C"

    def leave_out(self, line: int, text: str) -> None:
        self.warnings.append(f"Line {line}, {text.strip()[:40]!r}, was left out.")


def array_of(path: str, values: NDArray[Any]) -> Array:
    """The array of a binary file. `path` has a dot after each struct."""
    if values.dtype.kind == "S":
        values = np.strings.decode(values, "latin-1")
    elif values.dtype.kind in "biufc":
        values = values.astype(complex if values.dtype.kind == "c" else float)
    elif values.dtype.kind != "U":
        raise InputError(f"the file holds an array of {values.dtype}, and not of numbers")
    cells = np.array([Cell.of(value) for value in values.ravel().tolist()], object)
    group, _, name = path.rpartition(".")
    return Array(name, cells.reshape(values.shape), group)


def fault(line: int, cause: str, offers: Iterable[Offer] = ()) -> InputError:
    """Return a refusal that names its line. A binary file has none, and gives 0."""
    return InputError(f"line {line}: {cause}" if line else cause, None, offers)
