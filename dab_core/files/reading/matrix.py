"""A transition matrix from a user's file, on the arrays that `formats` gives.

The matrix is the one array that has rows and columns, or else the lists of a table put together
again. An array or a column that is called cost holds the costs, and names of rows are left out.
"""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats import Array, Cell, decode, document_of
from dab_core.files.reading.formats.document import MOST_CELLS, TOO_MANY, fault
from dab_core.files.reading.notes import Notes
from dab_core.model import Floats, as_transition_matrix

if TYPE_CHECKING:
    from dab_core.capacity import MatrixChannel

_COSTS = re.compile(r"costs?\b", re.IGNORECASE)
_ROW_NAMES = re.compile(
    r"|x|inputs?|rows?|index|unnamed: 0|x ?[\\/] ?y|p ?\(y ?\| ?x\)", re.IGNORECASE
)
_FRACTION = re.compile(r"0?\.\d+|\d+/\d+")


class MatrixReading(NamedTuple):
    matrix: Floats
    costs: Floats | None
    notes: Notes

    def channel(
        self, costs: Sequence[float] | None, cost_limit: float | None
    ) -> tuple["MatrixChannel", Notes]:
        """`costs` take the place of the file's own."""
        from dab_core.capacity import MatrixChannel  # slow, and only needed here

        if costs is not None or self.costs is None:
            notes = self.notes.warning(
                "The file's own costs were left out." if self.costs is not None else ""
            )
            return MatrixChannel(self.matrix, costs=costs, cost_limit=cost_limit), notes
        if cost_limit is None:
            unused = "The file's costs were left out, as no limit on them was given."
            return MatrixChannel(self.matrix), self.notes.warning(unused)
        return MatrixChannel(self.matrix, costs=self.costs, cost_limit=cost_limit), self.notes


def read_matrix(content: bytes | str, name: str = "") -> MatrixReading:
    """From a file's bytes and its name, or from text. The rows of the result sum to 1."""
    try:
        document = document_of(content, name)
    except ValueError as error:
        if str(error) != TOO_MANY:
            raise
        raise ValueError(
            f"there are over {MOST_CELLS:,} entries, which is the most that is read from a file;"
            " give a larger matrix to MatrixChannel as an array"
        ) from None
    warnings = [*document.warnings]
    costs = next((array for array in document.arrays if _COSTS.match(array.name)), None)
    cells = _matrix_among([array for array in document.arrays if array is not costs], warnings)
    cells = _without_names(cells, warnings)
    if cells[0, 0].line:
        lines = (decode(content, name) if isinstance(content, bytes) else content).splitlines()
        _check_line_above(lines, cells, warnings)
    matrix, rescaled = as_transition_matrix(_numbers(cells))
    notes = Notes(
        "Read {:,} inputs (rows) and {:,} outputs (columns).".format(*matrix.shape), (*warnings,)
    )
    return MatrixReading(matrix, costs and _costs(costs), notes.warning(rescaled))


def _matrix_among(arrays: list[Array], warnings: list[str]) -> NDArray[Any]:
    tables = [array for array in arrays if array.cells.ndim > 1 and min(array.cells.shape) > 1]
    if len(tables) > 1:
        found = ", ".join(f"{a.path or 'a table'} {a.cells.shape}" for a in tables[:6])
        raise ValueError(f"there are several matrices, {found}; keep one")
    if tables:
        if tables[0].cells.ndim > 2:
            raise ValueError(f"the array has the shape {tables[0].cells.shape}, and is no matrix")
        if others := [array.path or "a list" for array in arrays if array is not tables[0]]:
            warnings.append(f"Beside the matrix, {', '.join(others[:6])[:200]} was left out.")
        return tables[0].cells
    lists = [array.cells.ravel() for array in arrays]
    if len(lists) < 2 or len({*map(len, lists)}) > 1:
        raise ValueError(
            "there is no matrix; write p(y|x) with a row for each input, as 0.9 0.1 above 0.1 0.9"
        )
    if (
        all(len({cell.line for cell in cells}) == 1 for cells in lists)
        and lists[0][0].line != lists[1][0].line
    ):
        return np.array(lists)  # each is a line, with its name at the side
    has_names = _ROW_NAMES.fullmatch(arrays[0].name.strip())
    return np.array(lists[bool(has_names) :]).T


def _without_names(cells: NDArray[Any], warnings: list[str]) -> NDArray[Any]:
    """Without names: words, or a first row or column that counts up as no probabilities do."""

    def are_names(line: NDArray[Any], least_last: int) -> bool:
        values = [cell.value for cell in line if cell.text]
        is_a_count = any(values == [*range(first, first + len(values))] for first in (0, 1))
        are_words = all(value is None for value in values)
        return bool(values) and (are_words or (is_a_count and values[-1] >= least_last))

    if len(cells) > 1 and are_names(cells[0], 2 if cells[0, 0].text else 1):
        cells = cells[1:]
    is_whole_without = abs(sum(cell.value or 0 for cell in cells[-1, 1:]) - 1) < 0.1
    if cells.shape[1] > 1 and are_names(cells[:, 0], 1 if is_whole_without else 2):
        cells = cells[:, 1:]
    are_words = np.array([all(c.text and c.value is None for c in column) for column in cells.T])
    if len(cells) > 1 and not are_words.all():
        cells = cells[:, ~are_words]
    if [cell.text for cell in cells[0]] == ["0", "1"] and all(
        "." in c.text for c in cells[1:].flat
    ):
        warnings.append(
            "The first row, 0 and 1, was read as an input. If it names the columns, delete it."
        )
    return cells


def _check_line_above(lines: list[str], cells: NDArray[Any], warnings: list[str]) -> None:
    """The first stage may take a first row for headings or a title, above all a mistyped one."""
    number = cells[0, 0].line - 1
    above = lines[number - 1][:2000] if 0 < number <= len(lines) else ""
    fields = re.split(r"[\s,;]+", above.strip())
    fractions = sum(bool(_FRACTION.fullmatch(field)) for field in fields)
    is_a_title = above.lstrip()[:1] in "#%" or len(fields) > cells.shape[1] + 2
    if 2 * fractions >= max(cells.shape[1] - 1, 1) and not is_a_title:
        raise fault(
            number,
            f"{above.strip()[:40]!r} may be a row or the headings; write each entry as in the rows"
            " below, or delete it",
        )
    if fields == ["0", "1"] and above[0] == "0":
        warnings.append(
            f"Line {number}, 0 and 1, was taken for the names of the columns. If it is an input,"
            " write it as 0.0 and 1.0."
        )


def _numbers(cells: NDArray[Any]) -> Floats:
    """An empty cell is NaN, which the matrix's own check names as missing."""
    for (row, column), cell in np.ndenumerate(cells):
        if cell.text and not _is_real(cell):
            place = f"row {row}, column {column} (counted from 0)"
            raise fault(
                cell.line, f"the entry in {place} is {cell.text[:40]!r}, and no real number"
            )
    return np.array([[c.value.real if c.text else np.nan for c in row] for row in cells])


def _costs(array: Array) -> Floats:
    for cell in array.cells.flat:
        if not _is_real(cell):
            raise fault(cell.line, f"the cost {cell.text[:40]!r} is no real number")
    return np.array([cell.value.real for cell in array.cells.flat])


def _is_real(cell: Cell) -> bool:
    return cell.value is not None and not cell.value.imag
