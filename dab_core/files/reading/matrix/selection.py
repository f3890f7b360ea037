"""Picks the one table that holds the matrix, and the costs, among the arrays of a document."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import NOT_CHOSEN, Part
from dab_core.files.reading.chosen import Choice, called, check_apart, unclear
from dab_core.files.reading.formats import Array, Document
from dab_core.files.reading.matrix.headings import are_names, table_in
from dab_core.files.reading.matrix.table import ROUNDING, Table, values_of
from dab_core.files.reading.matrix.words import COSTS
from dab_core.limits import Doubt, InputError, argument_error

NO_MATRIX = "there is no matrix; write p(y|x) with a row for each input, as 0.9 0.1 above 0.1 0.9"
_MOST_OFFERS = 6


class Selection(NamedTuple):
    table: Table
    costs: dict[int, Any] | NDArray[Any] | None  # their cells, by line if they are in the table
    others: list[Part]  # the record of the arrays beside the table
    are_columns_chosen: bool


def selected(
    document: Document, choice: Choice, header: bool | None, doubts: list[Doubt | str]
) -> Selection:
    """Return the table that `choice` names, or else the only one, without its column of costs."""
    tables = _tables_in(document, header, doubts)
    columns = [column for table in tables for column in table.columns()]
    cost = next((c for c in columns if _is_named_cost(c.array, tables)), None)
    if "cost" in choice:
        cost, *more = called(choice["cost"], columns)
        if more:
            raise InputError(f"the costs must be one column, and not {len(more) + 1}", "columns")
    is_a_whole_table = any(t.name == choice.get("matrix") and t.places[1:] for t in tables)
    places: list[int] = []
    if is_a_whole_table:
        holders = [table for table in tables if table.name == choice["matrix"]]
    elif "matrix" in choice:
        chosen = called(choice["matrix"], columns)
        check_apart([*chosen, *([cost] if cost and "cost" in choice else [])], columns)
        places = [column.places[0] for column in chosen]
        holders = [table for table in tables if not set(places).isdisjoint(table.places)]
        cost = None if cost in chosen else cost
    else:
        cost_places = list(cost.places) if cost else []
        holders = _only_table([table for table in tables if table.places != cost_places], columns)
    table = holders[0] if len(holders) == 1 else _joined(holders, doubts, may_turn=not places)
    costs: dict[int, Any] | NDArray[Any] | None = np.array(cost.cells, object) if cost else None
    if cost and any(cost.places[0] in holder.places for holder in holders):
        cells = table.take_column(table.places.index(cost.places[0]), "cost")
        costs = dict(zip(table.lines, cells, strict=True))
    if places:
        _keep_columns(table, places)
    excuse = NOT_CHOSEN if choice else ""
    others = [
        _part_for(other, "cost" if cost and cost.places[0] in other.places else "", excuse)
        for other in tables
        if not any(other is holder for holder in holders)
    ]
    others += [
        Part(f"{array.path[:40] or 'a number'} = {array.cells.item().text[:20]}", excuse=excuse)
        for array in document.arrays
        if array.cells.size == 1
    ]
    return Selection(table, costs, others, bool(places))


def _tables_in(document: Document, header: bool | None, doubts: list[Doubt | str]) -> list[Table]:
    """Return a table for each array, with the columns numbered through. A list is one column."""
    tables = []
    place = 1
    for array in document.arrays:
        cells = array.cells.squeeze()
        if cells.ndim > 2:
            raise InputError(f"the array has the shape {cells.shape}, and is no matrix")
        table = None
        if cells.ndim == 2:
            table = table_in(array._replace(cells=cells), place, header, document, doubts)
        elif cells.size > 1:
            table = Table(cells[:, None], [place], list(range(1, len(cells) + 1)), array.path)
        if table:
            tables.append(table)
            place = table.places[-1] + 1
    if not tables and document.request.rows:
        raise argument_error(
            "rows", "must hold a matrix, and {}:{} holds none".format(*document.request.rows)
        )
    return tables


def _is_named_cost(array: Array, tables: list[Table]) -> bool:
    """Return whether an array or a column is called cost, and no class is."""
    name = array.name.rpartition(".")[2]
    return bool(COSTS.match(name)) and all(
        cell.text != name for table in tables for cell in table.cells[:, :3].flat
    )


def _only_table(tables: list[Table], columns: list[Any]) -> list[Table]:
    """Return the one table of several columns, or else the lists that make one together."""
    wide = [table for table in tables if len(table.places) > 1]
    if len(wide) > 1:
        listed = ", ".join(
            f"{t.name[:40] or 'a table'} {t.cells.shape}" for t in wide[:_MOST_OFFERS]
        )
        choices: list[Choice] = [
            {"matrix": t.name if t.name.isidentifier() else f"{t.places[0]}:{t.places[-1]}"}
            for t in wide[:_MOST_OFFERS]
        ]
        raise unclear(f"there are several matrices, {listed}", choices, columns)
    if not wide and len(tables) < 2:
        raise InputError(NO_MATRIX)
    return wide or tables


def _joined(lists: list[Table], doubts: list[Doubt | str], *, may_turn: bool) -> Table:
    """Return lists of one length as the columns of a table, or as its rows if each sums to 1.

    They become rows only if `may_turn`, which is not so for columns that the user has chosen.
    """
    if len({len(table.cells) for table in lists}) > 1:
        raise InputError(
            NO_MATRIX if may_turn else "the columns of the matrix are of unequal length"
        )
    cells = np.hstack([table.cells for table in lists])
    places = [place for table in lists for place in table.places]
    names = [
        table.heading(index) or table.name.rpartition(".")[2]
        for table in lists
        for index in range(len(table.places))
    ]
    values = values_of(cells)
    as_rows, as_columns = (np.abs(values.sum(axis) - 1).max() <= ROUNDING for axis in (0, 1))
    are_lines = len({table.cells[0, 0].line for table in lists}) > 1 and all(
        len({cell.line for cell in table.cells.flat}) == 1 for table in lists
    )
    if may_turn and as_rows and (are_lines or not as_columns):
        numbers = list(range(1, len(cells) + 1))
        return Table(cells.T, numbers, list(range(1, len(places) + 1)), names=names)
    if may_turn and not as_columns and np.isfinite(values).all():
        reason = f"Each list, such as {names[0][:40]!r}, was taken for a column."
        doubts.append(Doubt(reason, [{"transpose": True}]))
    return Table(cells, places, lists[0].lines, headings=names)


def _keep_columns(table: Table, places: list[int]) -> None:
    """Take off every column but those at `places`. The last one of words before them is names."""
    for index in reversed(range(len(table.places))):
        if table.places[index] in places:
            continue
        is_before = table.places[index] < places[0]
        is_a_corner = index == 0 and any(table.headings) and not table.heading(0)
        if is_before and not table.names and (is_a_corner or are_names(table.cells[:, index])):
            table.names = [cell.text for cell in table.take_column(index, "name")]
        else:
            table.take_column(index, excuse=NOT_CHOSEN)


def _part_for(table: Table, role: str, excuse: str) -> Part:
    title = repr(table.name[:40]) if table.name else "a list"
    return Part(title, "index" if table.name == "keys" else role, excuse)
