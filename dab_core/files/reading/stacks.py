"""Sets that stand one above another in a table, and would otherwise be rated as one.

Three things mark where a set may end: a column that keeps one value for each set, such as `name`;
a column of labels or indices that starts again; and a gap between the rows. Each of them may also
mark the rings or the quadrants of a single set. So the parts are joined only where the labels, the
probabilities or the geometry confirm that.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.columns import Column
from dab_core.files.reading.labels import is_a_set_of_labels, numbers_of
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles import Roles

_NAMES_A_SET = re.compile(
    r"(?i)name|rate|snr|n0|design|mod(?!ul[eu]s)|scheme|format|constel|cardinal|epoch|^(?:set|m)$"
)
_NAMES_A_PART = re.compile(r"(?i)ring|radi|quadrant|subset|coset|energy|power|bit|^b\d|[lm]sb")
_FEWEST_POINTS = 4  # of a set, unless a name says that it is one
_OFF_CENTRE = 0.1  # of the root mean square: a part whose mean is further from 0 is no whole set


class Seam(NamedTuple):
    """A sign that the table may hold several sets."""

    column: Column | None  # which shows it. A gap has none
    starts: list[int]  # the index of each part's first row, and none if the parts are interleaved

    @property
    def sign(self) -> str:
        """What marks the parts, for a sentence."""
        return self.column.title if self.column else "the gaps between the rows"


def seams_in(columns: Sequence[Column], lines: list[int], roles: Roles) -> Iterator[Seam]:
    """Yield each sign of several sets among the rows that stand on `lines`."""
    taken = {p for role, c in roles.items() if role not in ("label", "index") for p in c.places}
    for column in columns:
        if (
            len(column.cells) != len(lines)
            or column.places[0] in taken
            or not _may_be_a_key(column)
        ):
            continue
        if starts := _starts_of_runs(column) or _restarts(column):
            yield Seam(column, starts)
        elif _names_a_set(column) and 1 < len({c.text for c in column.cells}) <= len(lines) / 4:
            yield Seam(column, [])
    gaps = [index for index, (above, below) in enumerate(pairwise(lines), 1) if below > above + 1]
    if 0 < 2 * len(gaps) < len(lines) - 1:  # a comment at every point sets none apart
        yield Seam(None, [0, *gaps])


def is_confirmed_as_one(roles: Roles) -> bool:
    """Return whether the labels or the probabilities are those of one whole set."""
    labels, probabilities = roles.get("label"), roles.get("probability")
    return bool(
        (labels and is_a_set_of_labels(labels)) or (probabilities and is_pmf(probabilities))
    )


def parts_several_sets(seam: Seam, roles: Roles, points: NDArray[Any]) -> bool:
    """Return whether the parts are sets of their own, and no rings or sectors of one set."""
    if seam.column and (_names_a_set(seam.column) or seam.column is roles.get("label")):
        return True
    parts = np.split(points, seam.starts[1:])
    pairs = list(combinations(parts[:20], 2))
    are_rings = all(_are_apart(np.abs(one), np.abs(other)) for one, other in pairs)
    are_sectors = all(
        _are_apart(one.real, other.real) or _are_apart(one.imag, other.imag) for one, other in pairs
    )
    if are_rings or are_sectors or (seam.column and _NAMES_A_PART.search(seam.column.name)):
        return False
    is_keyed = bool(seam.column and _starts_of_runs(seam.column))
    return all(len(part) >= _FEWEST_POINTS and (is_keyed or _is_centred(part)) for part in parts)


def _may_be_a_key(column: Column) -> bool:
    """Return whether a column is no coordinate, as the I of a sorted QAM is, which has runs too."""
    is_a_coordinate = column.claim[0] in ("i", "q", "radius") or column.has_both_signs
    return _names_a_set(column) or not is_a_coordinate


def _names_a_set(column: Column) -> bool:
    return bool(_NAMES_A_SET.search(column.name))


def _starts_of_runs(column: Column) -> list[int]:
    """Return where a new value begins, if each holds for a run of rows and never comes back.

    An empty cell continues the run, as under a merged cell of a spreadsheet.
    """
    starts: list[int] = []
    values: list[str] = []
    for index, cell in enumerate(column.cells):
        if cell.text and values[-1:] != [cell.text]:
            starts.append(index)
            values.append(cell.text)
    if len(starts) < 2 or starts[0] or len(set(values)) < len(values):
        return []
    return starts if np.diff([*starts, len(column.cells)]).min() > 1 else []


def _restarts(column: Column) -> list[int]:
    """Return where a new set of labels begins, if the column is several whole sets of them."""
    starts = [0]
    labels = numbers_of(column)
    seen: set[int | None] = set()
    for index, label in enumerate(labels):
        if label in seen:
            starts.append(index)
            seen = set()
        seen.add(label)
    for start, stop in pairwise([*starts, len(labels)]):
        count = stop - start
        is_whole = set(labels[start:stop]) in (set(range(count)), set(range(1, count + 1)))
        if not is_whole or count < _FEWEST_POINTS:
            return []
    return starts if len(starts) > 1 else []


def _are_apart(one: NDArray[Any], other: NDArray[Any]) -> bool:
    """Return whether the ranges of two lists are apart by more than the rounding of a table."""
    margin = 1e-2 * max(np.abs(one).max(), np.abs(other).max())
    return bool(one.max() + margin < other.min() or other.max() + margin < one.min())


def _is_centred(points: NDArray[Any]) -> bool:
    return bool(abs(points.mean()) <= _OFF_CENTRE * np.sqrt(np.mean(np.abs(points) ** 2)))
