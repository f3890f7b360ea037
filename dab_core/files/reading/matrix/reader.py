"""From a file's table to a transition matrix and its costs."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import Account
from dab_core.files.reading.chosen import checked_rows, parsed_choice, unclear
from dab_core.files.reading.formats import Request, Span, document_of
from dab_core.files.reading.formats.counts import is_grouped, with_thousands
from dab_core.files.reading.formats.document import fault
from dab_core.files.reading.leftovers import lines_not_chosen
from dab_core.files.reading.matrix.margins import Side, take_margins
from dab_core.files.reading.matrix.names import (
    check_headings_were_found,
    from_long_form,
    take_names,
)
from dab_core.files.reading.matrix.repeats import check_headings_differ, check_rows_are_one_matrix
from dab_core.files.reading.matrix.selection import NO_MATRIX, Selection, selected
from dab_core.files.reading.matrix.table import (
    ROUNDING,
    Table,
    is_balanced,
    is_blank,
    miss_of,
    real_of,
    values_of,
)
from dab_core.files.reading.matrix.words import COSTS, side_in, side_of_names
from dab_core.files.reading.notes import Notes
from dab_core.limits import Doubt, InputError, TooLargeError, in_context
from dab_core.model import Floats, as_transition_matrix

if TYPE_CHECKING:
    from dab_core.capacity import MatrixChannel


class MatrixLayout(NamedTuple):
    """What the user says that the file holds. Each is a flag, and a control on the page."""

    counts: bool = False  # each row is divided by its sum
    transpose: bool = False  # a column is an input
    header: bool | None = None  # whether the first row is headings
    columns: Mapping[str, str | int] | str = ""  # such as "matrix=2:5,cost=6"
    rows: Span | str = ""  # the lines of the matrix, such as "2:5"


_UNSAID = MatrixLayout()


class MatrixReading(NamedTuple):
    matrix: Floats
    costs: Floats | None
    notes: Notes
    input_names: list[str]  # there may be none
    output_names: list[str]

    def channel(
        self, costs: Sequence[float] | None, cost_limit: float | None
    ) -> tuple["MatrixChannel", Notes]:
        """Return the channel, and the notes on it. `costs` take the place of the file's own."""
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
    """Return the matrix in a text, or in the bytes of the file `name`. Its rows sum to 1."""
    choice = parsed_choice(asked.columns, ("matrix", "cost"), "matrix=2:5,cost=6")
    try:
        document = document_of(
            content, name, Request(2, checked_rows(asked.rows), keeps_grids=True)
        )
    except TooLargeError as error:
        raise in_context("", error, ". Give a larger matrix to MatrixChannel as an array") from None
    doubts: list[Doubt | str] = list(document.warnings)
    selection = selected(document, choice, asked.header, doubts)
    table, cost_cells = _bare_matrix(selection, asked, doubts)
    matrix, rescaled = as_transition_matrix(_probabilities(table, asked, doubts))
    if asked.counts and not selection.are_columns_chosen:
        _check_direction(table, asked.transpose, doubts)
    rows, columns = ("columns", "rows") if asked.transpose else ("rows", "columns")
    routine = f"Read {len(matrix):,} inputs ({rows}) and {matrix.shape[1]:,} outputs ({columns})."
    if asked.counts:
        routine += " The counts of each input were divided by their sum."
    others = [*table.taken_rows, *selection.others, *document.left_out, *lines_not_chosen(document)]
    notes = Notes.of(routine, doubts, _account(table, others, asked.transpose)).warning(rescaled)
    names = [[_as_named(text) for text in side] for side in (table.names, table.headings)]
    inputs, outputs = reversed(names) if asked.transpose else names
    costs = None if cost_cells is None else _costs(cost_cells)
    return MatrixReading(matrix, costs, notes, inputs, outputs)


def _bare_matrix(
    selection: Selection, asked: MatrixLayout, doubts: list[Doubt | str]
) -> tuple[Table, NDArray[Any] | None]:
    """Return the table without its names and margins, and the cells of its costs."""
    table, costs, _, are_columns_chosen = selection
    if not are_columns_chosen:
        table = from_long_form(table) or table
        if not table.names:
            take_names(table, doubts)
        check_headings_were_found(table)
        check_headings_differ(table)
    if not table.cells.size:
        raise InputError(NO_MATRIX)
    if asked.counts and not is_balanced(table.values):
        table.cells, doubt = with_thousands(table.cells)
        doubts += [doubt] if doubt else []
    if not asked.rows:
        check_rows_are_one_matrix(table, doubts)
    if asked.transpose and table.names and COSTS.match(table.names[-1]):
        costs = table.take_row(len(table.names) - 1, "cost")
    sides = [] if are_columns_chosen else [Side(table, are_columns=True)]
    sides += [] if asked.rows else [Side(table, are_columns=False)]
    take_margins(table, sides, doubts)
    if isinstance(costs, dict):
        costs = np.array([costs[line] for line in table.lines if line in costs], object)
    return table, costs


def _check_direction(table: Table, is_transposed: bool, doubts: list[Doubt | str]) -> None:
    """Refuse counts whose rows are headed as outputs, since no sum would show the mistake.

    If the user says that the matrix `is_transposed`, rows that are headed as inputs are refused.
    """
    corner, *above = re.split(r"\s*[\\/]\s*", table.rows_title)  # as in "Actual \ Predicted"
    of_rows = side_in(corner) or side_of_names(table.names)
    of_columns = side_of_names(table.headings) or side_in(" ".join([*above, table.columns_title]))
    rows_are = of_rows or {"input": "output", "output": "input"}.get(of_columns, "")
    if rows_are == "output" and not is_transposed:
        as_it_stands = Side(table, are_columns=True).offer(0, -1)
        cause = (
            "by the table's headings, each row is an output and each column an input. Transpose"
            " it, or choose the columns to read it as it stands"
        )
        raise InputError(cause, "transpose", [{"transpose": True}, as_it_stands])
    if rows_are == "input" and is_transposed:
        reason = "By the table's headings each row is an input, and it was transposed as asked."
        doubts.append(Doubt(reason, [{"transpose": False}]))


def _account(table: Table, others: list[Any], is_transposed: bool) -> Account:
    """Return the record of every column of the file, and of the `others` beside them."""
    parts = dict(table.taken_columns)
    if not table.is_from_long_form:
        role = "input" if is_transposed else "output"
        parts |= {place: table.column_part(k, role) for k, place in enumerate(table.places)}
    return Account([parts[place] for place in sorted(parts)], others)


def _as_named(text: str) -> str:
    """Return a name as it is shown. A workbook's reader has turned 0 and 1 into 0.0 and 1.0."""
    return text[0] if text in ("0.0", "1.0") else text[:60]


def _probabilities(table: Table, asked: MatrixLayout, doubts: list[Doubt | str]) -> Floats:
    """Return the entries with a row for each input. A refusal offers what would mend it."""
    values = _entries(table, asked.counts, doubts)
    values = values.T if asked.transpose else values
    sums = values.sum(axis=1)
    if not (np.isfinite(sums).all() and (values >= 0).all()):
        return values  # which the matrix's own check refuses, by the place of the entry
    line = "column" if asked.transpose else "row"
    if asked.counts:
        if not sums.all():
            raise InputError(f"{line} {sums.argmin()} (counted from 0) has no counts; delete it")
        return np.asarray(values / sums[:, None])
    is_wrong = np.abs(sums - 1) > ROUNDING + 1e-9
    worst = int(np.abs(sums - 1).argmax())
    finding = f"{line} {worst} (counted from 0) sums to {sums[worst]:.10g}"
    miss, miss_across = abs(sums[worst] - 1), np.abs(values.sum(axis=0) - 1).max()
    if miss > 1e-9 and miss_across <= (ROUNDING if is_wrong.any() else miss / 10):
        cause = f"the matrix is transposed: {finding}, and the sums the other way are 1"
        raise InputError(cause, "transpose", [{"transpose": not asked.transpose}])
    if is_wrong.any():
        raise in_context(f"{finding}, and must sum to 1. ", _way_out(table, values, is_wrong))
    return values


def _entries(table: Table, are_counts: bool, doubts: list[Doubt | str]) -> Floats:
    """Return the cells as numbers. A blank one is 0 among counts, or where the sums confirm it."""
    for (row, column), cell in np.ndenumerate(table.cells):
        if cell.text and not is_blank(cell) and (cell.value is None or cell.value.imag):
            place = f"row {row}, column {column} (counted from 0)"
            cause = f"the entry in {place} is {cell.text[:40]!r}, and no real number"
            if is_grouped(cell.text):
                raise fault(cell.line, f"{cause}. It may be a count", [{"counts": True}])
            if row == 0 and not table.headings:
                raise fault(cell.line, f"{cause}. That row may be headings", [{"header": True}])
            raise fault(cell.line, cause)
    values = table.values
    are_blank = np.array([[is_blank(cell) for cell in row] for row in table.cells])
    if are_blank.any():
        if miss_of(values) <= ROUNDING or are_counts:
            doubts.append(f"Empty cells were read as 0: there are {are_blank.sum():,}.")
        else:
            values[are_blank] = np.nan
    return values


def _way_out(table: Table, values: Floats, is_wrong: NDArray[np.bool_]) -> InputError:
    """Return the likeliest cause of rows that do not sum to 1, with its offer."""
    width, entries = len(table.places), table.values
    for first, stop in ((first, width - cut) for cut in range(4) for first in range(4)):
        if stop - first > 1 and miss_of(entries[:, first:stop]) <= ROUNDING:
            span = f"{table.places[first]}:{table.places[stop - 1]}"
            return unclear("Some columns do", [{"matrix": span}], table.columns())
    if is_wrong.all() or not (values % 1).any():
        return fault(
            0, "It may hold counts, percentages or joint probabilities", [{"counts": True}]
        )
    if is_wrong[0] and is_wrong.sum() == 1 and not table.headings:
        return fault(0, "Mend it, unless it is headings", [{"header": True}])
    return InputError("Others do, so look for a mistyped entry in it")


def _costs(cells: NDArray[Any]) -> Floats:
    """Return the cells of the costs as numbers, or refuse the first that is none."""
    for cell in cells:
        if np.isnan(real_of(cell)):
            raise fault(cell.line, f"the cost {cell.text[:40]!r} is no real number")
    return values_of(cells)
