"""Refuses a table that holds several matrices, side by side or one above another."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dab_core.files.reading.chosen import Choice, unclear
from dab_core.files.reading.matrix.table import Table
from dab_core.limits import Doubt, InputError

_MOST_OFFERS = 12


def check_headings_differ(table: Table) -> None:
    """Refuse a table whose headings come again, and offer the columns of each matrix."""
    starts = _starts_of_repeats(table.headings)
    if len(starts) < 2:
        return
    are_entries = [not np.isnan(column).all() for column in table.values.T]
    choices: list[Choice] = []
    for start, stop in pairwise([*starts, len(table.places)]):
        places = [table.places[index] for index in range(start, stop) if are_entries[index]]
        if len(places) > 1:
            choices.append({"matrix": f"{places[0]}:{places[-1]}"})
    cause = f"the heading {table.headings[starts[1]][:40]!r} stands twice, as over two matrices"
    raise unclear(cause, choices[:_MOST_OFFERS], table.columns())


def check_rows_are_one_matrix(table: Table, doubts: list[Doubt | str]) -> None:
    """Refuse matrices that stand one above another, and offer the rows of each.

    Another one begins where the names come again, after a line of words, or after a gap between
    two squares. Any other gap in a table without names is told.
    """
    is_words = [
        all(cell.value is None or not cell.text for cell in row) and any(c.text for c in [*row])
        for row in table.cells
    ]
    starts = _starts_of_repeats(table.names)
    if len(starts) < 2 and any(is_words):
        starts = [0, *(index for index, words in enumerate(is_words) if words)]
    gaps = [k for k, (above, below) in enumerate(pairwise(table.lines), 1) if below > above + 1]
    has_gaps = not table.names and 0 < 2 * len(gaps) < len(table.lines) - 1
    sizes = set(np.diff([0, *gaps, len(table.lines)]))
    is_refused = len(starts) > 1 or (has_gaps and sizes == {len(table.places)})
    if not (is_refused or has_gaps):
        return
    spans = []
    for start, stop in pairwise([*(starts if len(starts) > 1 else [0, *gaps]), len(table.lines)]):
        lines = [table.lines[k] for k in range(start, stop) if not is_words[k]]
        if len(lines) > 1:
            spans.append((lines[0], lines[-1]))
    if len(spans) < 2:
        return  # the words are a mistyped row, which is named later
    offers = [{"rows": span} for span in spans[:_MOST_OFFERS]]
    if is_refused:
        cause = (
            f"the file holds {len(spans)} matrices, one above another. To read them as one, choose"
            f" the rows from {table.lines[0]} to {table.lines[-1]}"
        )
        raise InputError(cause, "rows", offers)
    doubts.append(Doubt(f"{len(gaps) + 1} blocks of rows were joined into one matrix.", offers))


def _starts_of_repeats(names: Sequence[str]) -> list[int]:
    """Return 0, and each index at which a name comes that has come since the last such index."""
    starts = [0]
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            starts.append(index)
            seen = set()
        seen |= {name} - {""}
    are_matrices = all(stop - start > 1 for start, stop in pairwise([*starts, len(names)]))
    return starts if are_matrices else [0]
