"""The names of a table's rows, and what they show: a table in long form."""

import re
from collections.abc import Sequence

import numpy as np

from dab_core.files.reading.account import WORDS
from dab_core.files.reading.chosen import Choice, unclear
from dab_core.files.reading.formats import Cell
from dab_core.files.reading.formats.document import MOST_CELLS, too_many_cells
from dab_core.files.reading.formats.spaced import is_number
from dab_core.files.reading.matrix.headings import are_names, may_be_classes
from dab_core.files.reading.matrix.table import ROUNDING, Table, counts_up, miss_of, values_of
from dab_core.files.reading.matrix.words import (
    ENTRY,
    INPUT,
    OUTPUT,
    class_of,
    heads_names,
    shared_classes,
    side_in,
)
from dab_core.limits import Doubt, InputError

_NAMES = "name"  # the role of the column
_NAME_COLUMNS = 3  # the names stand in one of so many first columns, or in the last


def take_names(table: Table, doubts: list[Doubt | str]) -> None:
    """Take the names of the rows off the table, and with them any other column of words.

    Columns before the names are no entries either, but such things as an index.
    """
    index = _column_of_names(table, doubts)
    if index is not None:
        table.rows_title = table.rows_title or table.heading(index)
        table.names = [cell.text for cell in table.take_column(index, _NAMES)]
        is_last = index == len(table.places)
        for _ in range(0 if is_last else index):
            _take_leading_column(table)
    for index in reversed(range(len(table.places))):
        column = table.cells[:, index]
        has_no_number = not any(is_number(cell.text) for cell in column)
        if len(table.places) > 1 and has_no_number and are_names(column):
            table.take_column(index, excuse=WORDS)


def check_headings_were_found(table: Table) -> None:
    """Refuse a table that is not square if a line with the names of its rows fits no columns."""
    classes = {class_of(name) for name in table.names}
    if len(table.names) == len(table.places) or shared_classes(table.names, table.headings):
        return
    for line in table.taken_rows:
        words = set(re.split(r"[\s_]+", " ".join(line.texts)))
        if len(classes & words) >= max(2, len(classes) / 2):
            raise InputError(
                f"{line.title} seems to name the columns, and does not fit the"
                f" {len(table.places)} that the rows have. Part the cells with tabs or commas"
            )


def _take_leading_column(table: Table) -> None:
    """Take the first column off the table, as an index, a title or something left out."""
    texts = {cell.text for cell in table.cells[:, 0]} - {""}
    if counts_up(table.values[:, 0]):
        table.take_column(0, "index")
    elif len(texts) == 1 and side_in(title := texts.pop()):  # as in a merged cell beside the names
        table.rows_title = title
        table.take_column(0, "title")
    else:
        table.take_column(0, excuse=WORDS if are_names(table.cells[:, 0]) else "")


def _column_of_names(table: Table, doubts: list[Doubt | str]) -> int | None:
    """Return the index of the column that names the rows, if any does."""
    width = len(table.places)
    leading = range(min(_NAME_COLUMNS, width - 2))
    values = table.values
    matching = _column_like_the_headings(table)
    if matching is not None:
        return matching
    for index in [*reversed(leading), 0, width - 1]:
        if width > 1 and len(table.cells) > 1 and are_names(table.cells[:, index]):
            return index
    if width < 2:
        return None
    has_a_corner = any(table.headings) and not table.heading(0)
    is_among_words = len(table.cells) == 1 or table.headings
    if has_a_corner or (is_among_words and np.isnan(values[:, 0]).any() and _heads_names(table)):
        return 0
    return 0 if _numbers_are_names(table, doubts) else None


def _column_like_the_headings(table: Table) -> int | None:
    """Return the index of the column that has the most headings as its cells, if any has."""
    best, most_matches = None, 1
    for index in range(min(_NAME_COLUMNS, len(table.places) - 2)):
        if is_number(table.heading(index)):  # an output, whose counts may well be 0, 1 and 2
            break
        texts = [cell.text for cell in table.cells[:, index]]
        matches = len(shared_classes(texts, table.headings[index + 1 :]))
        if matches >= most_matches:
            best, most_matches = index, matches
    return best


def _heads_names(table: Table) -> bool:
    return not table.headings or heads_names(table.heading(0))


def _numbers_are_names(table: Table, doubts: list[Doubt | str]) -> bool:
    """Return whether a first column of numbers names the rows, as 0, 1, 2 or as doses do.

    Raises:
        InputError: It may as well be an output.
    """
    values = table.values
    first, rest = values[:, 0], values[:, 1:]
    if len(set(first)) < len(first) or np.isnan(first).any():
        return False
    has_a_total = rest.shape[1] > 2 and np.allclose(rest[:, -1], 1, 0, ROUNDING)
    with_it, without = (miss_of(x[:, :-1] if has_a_total else x) for x in (values, rest))
    is_ascending = bool((np.diff(first) > 0).all())
    is_in_order = is_ascending or bool((np.diff(first) < 0).all())
    is_headed_so = bool(table.headings) and heads_names(table.heading(0))
    is_headed_so &= not _all_name_one_side(table.headings)
    if with_it <= ROUNDING:  # with small doses, the rows sum to 1 either way
        is_named = is_in_order and without < with_it and with_it > 1e-12
        if is_named and not (table.headings and without < 1e-12) and not is_headed_so:
            raise _unclear_column(table)
    elif without <= ROUNDING:
        is_named = is_in_order or is_headed_so or not (first % 1).any()
    else:  # counts
        is_square = len(first) == len(table.places)
        is_headed_apart = is_headed_so or _is_headed_unlike_the_rest(table.headings)
        is_named = (is_headed_apart and (is_ascending or not is_square)) or bool((first < 0).any())
        if not is_named and ((counts_up(first) and not is_square) or may_be_classes(first, rest)):
            raise _unclear_column(table)
    if is_named and not (is_headed_so or counts_up(first)):
        doubts.append(f"The numbers in {table.column_title(0)} were taken for the rows' names.")
    return is_named


def _all_name_one_side(headings: Sequence[str]) -> bool:
    """Return whether the headings are such as "pred a" and "pred b", so that none is a corner."""
    sides = {side_in(heading) for heading in headings[:2]}
    return len(sides) == 1 and "" not in sides


def _is_headed_unlike_the_rest(headings: Sequence[str]) -> bool:
    """Return whether the headings are such as level, y1, y2, y3."""
    patterns = {re.sub(r"[-+.\d]+", "#", heading) for heading in headings[1:]}
    return len(patterns) == 1 < len(headings[1:]) and not re.search(r"\d", headings[0])


def _unclear_column(table: Table) -> InputError:
    """Return the refusal that offers the table without its first column, and with it."""
    last = table.places[-1]
    choices: list[Choice] = [{"matrix": f"{first}:{last}"} for first in table.places[1::-1]]
    cause = "the first column may be an output, or the names of the rows"
    return unclear(cause, choices, table.columns())


def from_long_form(table: Table) -> Table | None:
    """Return the matrix of a table with a row for each (x, y, p), or None for any other table.

    A pair that is missing gives 0.
    """
    indices = range(len(table.places))
    named = [
        next((index for index in indices if pattern.fullmatch(table.heading(index))), -1)
        for pattern in (INPUT, OUTPUT, ENTRY)
    ]
    names_both_sides = -1 not in named[:2]
    order = [index for index in indices if table.heading(index) or not table.headings]
    if -1 not in named:
        order = named
    elif names_both_sides:
        order = list(dict.fromkeys([*named[:2], *order]))
    if (
        miss_of(table.values) <= ROUNDING
        or len(order) < 2
        or _column_like_the_headings(table) is not None
    ):
        return None
    pairs = [(x.text, y.text) for x, y in zip(*table.cells.T[order[:2]], strict=True)]
    inputs, outputs = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
    if not len(pairs) > len(inputs) > 1:
        return None
    if len(order) != 3 or len(set(pairs)) < len(pairs):
        if names_both_sides and len(pairs) >= 2 * len(inputs):
            raise InputError(
                "the rows are pairs of an input and an output, and must give each pair once, with"
                " its count or probability in one more column"
            )
        return None
    if len(inputs) * len(outputs) > 10 * MOST_CELLS:
        raise too_many_cells()
    entries = dict(zip(pairs, table.cells[:, order[2]], strict=True))
    cells = np.array([[entries.get((x, y), Cell.of(0)) for y in outputs] for x in inputs], object)
    is_sure = names_both_sides or cells.size == len(pairs) or miss_of(values_of(cells)) <= ROUNDING
    if not is_sure:
        return None
    roles = dict(zip(order, ("input", "output", "entry"), strict=True))
    return Table(
        cells,
        places=list(range(1, len(outputs) + 1)),
        lines=list(range(1, len(inputs) + 1)),
        headings=outputs,
        names=inputs,
        rows_title=table.heading(order[0]),
        taken_columns=table.taken_columns
        | {
            table.places[k]: table.column_part(k, roles.get(k, "" if table.heading(k) else "index"))
            for k in indices
        },
        taken_rows=table.taken_rows,
        is_from_long_form=True,
    )
