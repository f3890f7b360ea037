"""Takes totals and statistics off the edges of a table, until only the matrix is left.

A column or a row whose name stands on both sides is a class. A total goes only if it is the sum. A
statistic is known by its name, by its fractions among whole counts, or by being the recall. Any
other line at an edge stays, with a warning, or is refused if it is unlike the counts beside it.

Rows and columns follow the same rules, so both are called lines here.
"""

import re
from collections.abc import Sequence

import numpy as np

from dab_core.files.reading.account import TOTAL as THE_SUM
from dab_core.files.reading.formats.counts import is_the_sum
from dab_core.files.reading.matrix.table import ROUNDING, Table, is_balanced, miss_of
from dab_core.files.reading.matrix.words import TOTAL, class_of, shared_classes
from dab_core.limits import Doubt, InputError, Offer
from dab_core.model import Floats

_STATISTIC = re.compile(
    r"(?i)recall|precision|accuracy|sensitivity|specificity|support|(?<![a-z])(?:f1|f.?score)"
)
# Beside names that match, these are statistics too. Elsewhere they may be outputs.
_LIKELY_STATISTIC = re.compile(
    r"(?i)%|percent|correct|score|(?<![a-z])(?:rate|mean|avg|average|tp)\b"
)
_NUMBERING = re.compile(r"\d+|^[^\W\d]$")
_DECIMALS = re.compile(r"[.,]\d\d$|%")
_NO_SUM = "is named as a total, and is not the sum"
_COINCIDENCE = 0.002  # how near a line must come to a sum, if no name says that it is one
_MOST_MARGINS = 8  # lines at each edge


class Side:
    """The columns of a table, or its rows."""

    def __init__(self, table: Table, *, are_columns: bool) -> None:
        self._table = table
        self.are_columns = are_columns

    @property
    def names(self) -> list[str]:
        names = self._table.headings if self.are_columns else self._table.names
        return names or [""] * self._table.cells.shape[self.are_columns]

    @property
    def other(self) -> "Side":
        return Side(self._table, are_columns=not self.are_columns)

    def values(self) -> Floats:
        """Return the table's numbers, turned so that each line of this side is a column."""
        return self._table.values if self.are_columns else self._table.values.T

    def has_decimals(self, index: int) -> bool:
        """Return whether a line is written as 1.00 or 100% are, and the first entry is not."""
        cells = self._table.cells if self.are_columns else self._table.cells.T
        return bool(
            _DECIMALS.search(cells[0, index].text) and not _DECIMALS.search(cells[0, 0].text)
        )

    def title(self, index: int) -> str:
        return self._table.column_title(index) if self.are_columns else self._table.row_title(index)

    def take(self, index: int, excuse: str = "") -> None:
        take = self._table.take_column if self.are_columns else self._table.take_row
        take(index, excuse=excuse)

    def offer(self, first: int, last: int) -> Offer:
        """Return the offer that reads the lines from `first` to `last` as they stand."""
        if self.are_columns:
            return {
                "columns": {"matrix": f"{self._table.places[first]}:{self._table.places[last]}"}
            }
        return {"rows": (self._table.lines[first], self._table.lines[last])}


def take_margins(table: Table, sides: list[Side], doubts: list[Doubt | str]) -> None:
    """Take the margins off `sides`, which are those that the user has not chosen."""
    margins = _Margins(table, doubts)
    for step in margins.take_statistics, margins.take_totals, margins.settle_the_rest:
        for side in sides:
            step(side)


class _Margins:
    def __init__(self, table: Table, doubts: list[Doubt | str]) -> None:
        self._doubts = doubts
        self._classes = shared_classes(table.names, table.headings)

    def take_statistics(self, side: Side) -> None:
        """Leave out each line at an edge that holds no counts."""
        values = side.values()[self._plain_lines(side.other)]
        if side.are_columns and is_balanced(values):
            return
        core = values[:, self._plain_lines(side)] if self._classes else values[:2, :2]
        are_counts = bool(core.size) and not np.any(core % 1) and core.max() > 1
        for index in self._edges(side):
            name = side.names[index]
            is_named_so = _STATISTIC.search(name) or (
                self._classes and _LIKELY_STATISTIC.search(name)
            )
            is_fractional = 2 * np.sum(values[:, index] % 1 > 0) >= len(values)
            has_fractions = are_counts and (is_fractional or side.has_decimals(index))
            if has_fractions and not name:
                raise self._refusal(side, index, "has fractions, unlike the counts beside it")
            if is_named_so or (has_fractions and not TOTAL.fullmatch(name)):
                side.take(index)

    def take_totals(self, side: Side) -> None:
        """Leave out the first line at an edge that is a total, and all that follow it."""
        count = len(side.names)
        if side.are_columns and miss_of(side.values()[self._plain_lines(side.other)]) <= ROUNDING:
            return
        plain = self._plain_lines(side)
        for index in range(max(count - _MOST_MARGINS, 2), count):
            if index < plain[-1] and (self._classes or not TOTAL.fullmatch(side.names[index])):
                continue
            choices_of_terms = range(index), [line for line in plain if line < index]
            if any(self._is_a_total(side, index, terms) for terms in choices_of_terms):
                for later in range(count - 1, index, -1):
                    side.take(later)
                self._take_total(side, index)
                return
        if TOTAL.fullmatch(side.names[0]) and self._is_a_total(side, 0, range(1, count)):
            self._take_total(side, 0)

    def settle_the_rest(self, side: Side) -> None:
        """Keep each other line at an edge whose name is no class, or refuse the table."""
        for index in self._lines_of_classes(side):
            if side.are_columns and TOTAL.fullmatch(name := side.names[index]):
                values = side.values()[self._plain_lines(side.other)]
                if (values[:, index] >= values.max(axis=1)).all():  # as no class's column is
                    raise self._refusal(side, index, _NO_SUM)
                self._doubts.append(f"{name!r} is not the sum of the others, so it is a class.")
        for index in self._edges(side):
            values = side.values()[self._plain_lines(side.other)]
            if side.are_columns and is_balanced(values):
                return
            if TOTAL.fullmatch(side.names[index]):
                raise self._refusal(side, index, _NO_SUM)
            if self._lines_of_classes(side):
                self._settle_beside_classes(side, index)

    def _settle_beside_classes(self, side: Side, index: int) -> None:
        """Leave out, keep or refuse the line `index`, whose name is that of no class.

        It is left out if the classes' counts give it, or if their probabilities sum to 1 without
        it.
        """
        rows, columns = (
            {class_of(lines.names[k]): k for k in self._lines_of_classes(lines)}
            for lines in (side.other, side)
        )
        classes = sorted(rows)
        values = side.values()[[rows[name] for name in classes]]
        core, line = values[:, [columns[name] for name in classes]], values[:, index]
        if _follows_from(core, line) or (side.are_columns and miss_of(core) <= ROUNDING):
            side.take(index)
        elif (
            side.are_columns
            and line.sum() >= np.trace(core)
            and not self._is_in_series(side, index)
        ):
            raise self._refusal(side, index, "names no row, and is unlike the counts beside it")
        else:
            reason = f"No {'row' if side.are_columns else 'column'} has the name of"
            reason += f" {side.title(index)}. It was read as part of the matrix."
            self._doubts.append(Doubt(reason, [self._offer_without(side, index)]))

    def _is_in_series(self, side: Side, index: int) -> bool:
        """Return whether a name differs from those of the classes only in its number or letter."""
        names = [class_of(side.names[index]), *self._classes]
        patterns = {_NUMBERING.sub("#", name) for name in names if not TOTAL.fullmatch(name)}
        return len(patterns) == 1

    def _lines_of_classes(self, side: Side) -> list[int]:
        """Return the first line of each class that the other side still has."""
        firsts = {class_of(name): index for index, name in reversed(list(enumerate(side.names)))}
        classes = self._classes & set(map(class_of, side.other.names)) & firsts.keys()
        return sorted(firsts[name] for name in classes)

    def _plain_lines(self, side: Side) -> list[int]:
        """Return the lines that are surely no margins, and by which the other side is judged."""
        names = side.names
        lines = self._lines_of_classes(side) or range(len(names))
        plain = [
            index
            for index in lines
            if not TOTAL.fullmatch(names[index])
            if self._classes or not _STATISTIC.search(names[index])
        ]
        return plain or list(range(len(names)))

    def _edges(self, side: Side) -> list[int]:
        """Return the lines before the first class and after the last, from the end backwards."""
        count = len(side.names)
        classes = self._lines_of_classes(side)
        inner = self._plain_lines(side) if classes else [0, max(1, count - _MOST_MARGINS)]
        outer = [*range(inner[0]), *range(inner[-1] + 1, count)]
        return sorted(set(outer) - set(classes), reverse=True)

    def _is_a_total(self, side: Side, index: int, terms: Sequence[int]) -> bool:
        """Return whether the line `index` is the sum of the lines `terms`."""
        if len(terms) < 2:
            return False
        name = side.names[index]
        values = side.values()[self._plain_lines(side.other)]
        if TOTAL.fullmatch(name):
            is_the_mean = not side.are_columns and _is_a_mixture(values[:, index], values[:, terms])
            return is_the_mean or is_the_sum(values[:, index], values[:, terms], ROUNDING)
        if index in self._lines_of_classes(
            side
        ):  # as a total of another language is, if both are sums
            corner = side.other.names.index(name) if name in side.other.names else 0
            across = side.other.values()
            if not is_the_sum(across[:, corner], across[:, :corner], _COINCIDENCE):
                return False
        return len(values) > 1 and is_the_sum(values[:, index], values[:, terms], _COINCIDENCE)

    def _take_total(self, side: Side, index: int) -> None:
        """Leave out a total, with a warning if only its numbers say that it is one."""
        name = side.names[index]
        if not TOTAL.fullmatch(name):
            reason = f"{side.title(index)} is the sum of the others, and was left out."
            self._doubts.append(Doubt(reason[0].upper() + reason[1:], [side.offer(0, index)]))
        side.take(index, THE_SUM)

    def _offer_without(self, side: Side, index: int) -> Offer:
        is_at_the_end = index > min(self._lines_of_classes(side), default=0)
        return side.offer(0, index - 1) if is_at_the_end else side.offer(index + 1, -1)

    def _refusal(self, side: Side, index: int, predicate: str) -> InputError:
        """Return the refusal of the line `index`, with an offer without it and one with it."""
        without, with_it = self._offer_without(side, index), side.offer(0, -1)
        if index in self._lines_of_classes(side) and side.names[index] in side.other.names:
            without |= self._offer_without(side.other, side.other.names.index(side.names[index]))
            with_it |= side.other.offer(0, -1)
        offers = [without, with_it]
        cause = f"{side.title(index)} {predicate}. Mend it, leave it out, or keep it"
        return InputError(cause, next(iter(offers[0])), offers)


def _follows_from(core: Floats, line: Floats) -> bool:
    """Return whether `line` is the sum, the errors, the recall or the error rate of each class."""
    sums, right = core.sum(axis=1), core.diagonal()
    percent = 100 * right / sums
    is_a_share = min(np.abs(line - share).max() for share in (percent, 100 - percent)) <= 0.5
    return bool(is_a_share or (line == sums).all() or (line == sums - right).all())


def _is_a_mixture(line: Floats, others: Floats) -> bool:
    """Return whether `line` is a weighted mean of rows of probabilities, as pandas's "All" is."""
    if not (is_balanced(others) and np.isfinite(line).all()):
        return False
    from scipy.optimize import nnls  # slow to import, and rarely needed

    weights, miss = nnls(others, line)
    return bool(max(miss / line.sum(), abs(weights.sum() - 1)) <= ROUNDING)
