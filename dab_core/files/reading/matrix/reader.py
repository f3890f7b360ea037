"""From a file's table to a transition matrix and its costs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.chosen import Choice, called, check_apart, parsed_choice, unclear
from dab_core.files.reading.formats import Array, document_of
from dab_core.files.reading.formats.document import fault
from dab_core.files.reading.matrix import margins
from dab_core.files.reading.matrix.grids import (
    COSTS,
    ROUNDING,
    Table,
    joined,
    miss_of,
    real_of,
    tables_in,
    values_of,
)
from dab_core.files.reading.notes import Notes
from dab_core.limits import InputError, TooLargeError, argument_error, in_context
from dab_core.model import Floats, as_transition_matrix

if TYPE_CHECKING:
    from dab_core.capacity import MatrixChannel

_NO_MATRIX = "there is no matrix; write p(y|x) with a row for each input, as 0.9 0.1 above 0.1 0.9"


class MatrixLayout(NamedTuple):
    """What the user says that the file holds. Each is a flag, and a control on the page."""

    counts: bool = False  # each row is divided by its sum
    transpose: bool = False  # a column is an input
    header: bool | None = None  # whether the first row is headings
    columns: str = ""  # such as "matrix=2:5,cost=6"


_UNSAID = MatrixLayout()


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


@np.errstate(all="ignore")  # what is not finite is refused by its place
def read_matrix(
    content: bytes | str, name: str = "", asked: MatrixLayout = _UNSAID
) -> MatrixReading:
    """From a file's bytes and its name, or from text. The rows of the result sum to 1."""
    choice = parsed_choice(asked.columns, ("matrix", "cost"), "matrix=2:5,cost=6")
    try:
        document = document_of(content, name, 2, keeps_grids=True)
        warnings = [*document.warnings]
        table, costs = _table_and_costs(document.arrays, choice, asked.header, warnings)
    except TooLargeError as error:
        remark = ". Give a larger matrix to MatrixChannel as an array"
        raise in_context("", error, remark) from None
    if asked.transpose and table.names and COSTS.match(table.names[-1]):
        table.cells, costs = table.cells[:-1], table.cells[-1]
    matrix, rescaled = as_transition_matrix(_probabilities(table, asked, warnings))
    rows, columns = ("columns", "rows") if asked.transpose else ("rows", "columns")
    routine = f"Read {len(matrix):,} inputs ({rows}) and {matrix.shape[1]:,} outputs ({columns})."
    notes = Notes(routine, (*warnings,)).warning(rescaled)
    if asked.counts:
        notes = notes.adding("The counts of each input were divided by their sum.")
    return MatrixReading(matrix, None if costs is None else _costs(costs), notes)


def _table_and_costs(
    arrays: list[Array], choice: Choice, header: bool | None, warnings: list[str]
) -> tuple[Table, NDArray[Any] | None]:
    tables = tables_in(arrays)
    wide = [table for table in tables if len(table.places) > 1]
    if choice and len(wide) > 1 and (named := [t for t in wide if t.name == choice.get("matrix")]):
        wide = named
    for table in wide:
        margins.take_headings(table, header, warnings)
    if not all(table.cells.size for table in tables):
        raise InputError(_NO_MATRIX)
    columns = [column for table in tables for column in table.columns()]
    cost = next((c for c in columns if COSTS.match(c.array.name.rpartition(".")[2])), None)
    if "cost" in choice:
        cost, *more = called(choice["cost"], columns)
        if more:
            raise argument_error("cost", f"must be one column, and not {len(more) + 1}")
    costs = np.array(cost.cells, object) if cost else None
    if "matrix" in choice and not (len(wide) == 1 and wide[0].name == choice["matrix"]):
        chosen = called(choice["matrix"], columns)
        check_apart([*chosen, *([cost] if cost and "cost" in choice else [])], columns)
        if len({len(column.cells) for column in chosen}) > 1:
            raise InputError("the columns of the matrix are of unequal length")
        cells = np.array([column.cells for column in chosen], object).T
        return Table(
            cells, [column.places[0] for column in chosen]
        ), None if cost in chosen else costs

    for table in tables:
        if cost and cost.places[0] in table.places:
            table.pop(table.places.index(cost.places[0]))
    tables = [table for table in tables if table.places]
    if len(wide) > 1:
        found = ", ".join(f"{t.name[:40] or 'a table'} {t.cells.shape}" for t in wide[:6])
        keys = (t.name if t.name.isidentifier() else f"{t.places[0]}:{t.places[-1]}" for t in wide)
        choices: list[Choice] = [{"matrix": key} for key in keys]
        raise unclear(f"there are several matrices, {found}", choices[:6], columns)
    if wide:
        others = [t.name or "a list" for t in tables if t is not wide[0] and t.name != "keys"]
        others += [array.path or "a number" for array in arrays if array.cells.size == 1]
        if others and not choice:
            warnings.append(f"Beside the matrix, {', '.join(others[:6])[:200]} was left out.")
    elif len(tables) < 2 or len({len(table.cells) for table in tables}) > 1:
        raise InputError(_NO_MATRIX)
    table = wide[0] if wide else joined(tables)
    if listed := margins.from_long_form(table):
        return listed, costs
    count = len(table.cells)
    margins.take_totals(table, warnings)
    margins.take_words(table)
    margins.take_numbers_of_rows(table, warnings)
    return table, costs[: len(table.cells)] if costs is not None and len(costs) == count else costs


def _probabilities(table: Table, asked: MatrixLayout, warnings: list[str]) -> Floats:
    """With a row for each input. A refusal names the flag that would mend it."""
    cells = table.cells
    for (row, column), cell in np.ndenumerate(cells):
        if cell.text and (cell.value is None or cell.value.imag):
            place = f"row {row}, column {column} (counted from 0)"
            hint = ". That row may be headings" if row == 0 else ""
            cause = f"the entry in {place} is {cell.text[:40]!r}, and no real number{hint}"
            raise fault(cell.line, cause, [{"header": True}] if hint else [])
    values = values_of(cells)
    if (is_empty := np.array([[not cell.text for cell in row] for row in cells])).any():
        if miss_of(values) <= ROUNDING or asked.counts:
            warnings.append(f"Empty cells were read as 0: there are {is_empty.sum():,}.")
        else:
            values[is_empty] = np.nan  # which the matrix's own check names as missing
    values = values.T if asked.transpose else values
    sums = values.sum(axis=1)
    if not (np.isfinite(sums).all() and (values >= 0).all()):
        return values
    line = "column" if asked.transpose else "row"
    if asked.counts:
        if not sums.all():
            raise InputError(f"{line} {sums.argmin()} (counted from 0) has no counts; delete it")
        return np.asarray(values / sums[:, None])
    is_wrong = np.abs(sums - 1) > ROUNDING + 1e-9
    worst = int(np.abs(sums - 1).argmax())
    found = f"{line} {worst} (counted from 0) sums to {sums[worst]:.10g}"
    miss, across = abs(sums[worst] - 1), np.abs(values.sum(axis=0) - 1).max()
    if miss > 1e-9 and across <= (ROUNDING if is_wrong.any() else miss / 10):
        cause = f"the matrix is transposed: {found}, and the sums the other way are 1"
        raise fault(0, cause, [{"transpose": not asked.transpose}])
    if is_wrong.any():
        raise in_context(f"{found}, and must sum to 1. ", _way_out(table, values, is_wrong))
    return values


def _way_out(table: Table, values: Floats, is_wrong: NDArray[np.bool_]) -> InputError:
    width = len(table.places)
    for first, last in ((first, width - cut) for cut in range(4) for first in range(4)):
        if last - first > 1 and miss_of(table.values[:, first:last]) <= ROUNDING:
            span = f"{table.places[first]}:{table.places[last - 1]}"
            return unclear("Some columns do", [{"matrix": span}], table.columns())
    if is_wrong.all() or not (values % 1).any():
        return fault(
            0, "It may hold counts, percentages or joint probabilities", [{"counts": True}]
        )
    if is_wrong[0] and is_wrong.sum() == 1 and not table.headings:
        return fault(0, "Mend it, unless it is headings", [{"header": True}])
    return InputError("Others do, so look for a mistyped entry in it")


def _costs(cells: NDArray[Any]) -> Floats:
    for cell in cells:
        if np.isnan(real_of(cell)):
            raise fault(cell.line, f"the cost {cell.text[:40]!r} is no real number")
    return values_of(cells)
