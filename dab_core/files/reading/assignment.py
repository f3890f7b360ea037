"""Gives the columns of a constellation's file their roles, or refuses with offers that work."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from numpy.typing import NDArray

from dab_core.files.reading.chosen import Choice, checked_choice, chosen_roles, unclear
from dab_core.files.reading.columns import Column, UnclearError
from dab_core.files.reading.formats import Document, Span
from dab_core.files.reading.geometry import points_in
from dab_core.files.reading.headings import side_of
from dab_core.files.reading.leftovers import OURS
from dab_core.files.reading.notes import FOR_A_CAPTURE
from dab_core.files.reading.offers import check_is_one_set, offers_of, whole_sets
from dab_core.files.reading.probabilities import as_counts, probabilities_in
from dab_core.files.reading.roles import Roles, first_of, roles_of, with_bits_joined
from dab_core.files.reading.stacks import (
    Seam,
    is_confirmed_as_one,
    parts_several_sets,
    seams_in,
)
from dab_core.limits import Doubt, InputError, Offer, as_input_error

_MOST_OFFERS = 12


class Assignment(NamedTuple):
    roles: Roles
    first: Column  # of the points
    points: NDArray[Any]
    warnings: list[Doubt | str]


def assigned(columns: list[Column], choice: Choice, document: Document) -> Assignment:
    """Return the roles that `choice` gives, or with no choice those that the file itself does.

    Raises:
        InputError: The file is unclear, or holds several sets. Each offer is one whole set.
    """
    assigner = _Assigner(columns, choice, document)
    try:
        assignment = assigner.attempt(columns)
    except ValueError as error:
        raise assigner.refusal(error) from None
    if document.request.rows is None:
        assigner.check_is_one_stack(assignment)
    return assignment


def has_received(columns: Sequence[Column]) -> bool:
    """Return whether any column is named as the received side of a capture."""
    return any(side_of(column.array.path) == "received" for column in columns)


class _Assigner:
    """Reads all of a file's rows or only some of them, so that each offer can be tried first."""

    def __init__(self, columns: list[Column], choice: Choice, document: Document) -> None:
        self._columns = columns
        self._choice = choice
        self._document = document
        self._order = document.order

    def attempt(self, columns: list[Column], choice: Choice | None = None) -> Assignment:
        """Return the reading of `columns` under `choice`, or by default under the user's."""
        choice = choice or self._choice
        if choice:
            roles = chosen_roles(columns, choice, self._order)
        else:
            roles = roles_of(_theirs(columns), self._order)
            check_is_one_set(roles, _theirs(columns), self._order)
        first = roles.get("radius") or roles.get("i") or roles["point"]
        _check_lengths(roles, first)
        warnings: list[Doubt | str] = []
        if "probability" in roles:
            roles["probability"] = as_counts(roles["probability"], warnings)
        return Assignment(roles, first, points_in(roles, warnings), warnings)

    def refusal(self, error: ValueError) -> InputError:
        """Return `error` with an offer for each set, or else for each reading of the one set."""
        cause = as_input_error(error).reason
        is_unclear = isinstance(error, UnclearError)
        if self._choice:
            return unclear(cause, [], self._columns) if is_unclear else as_input_error(error)
        sets = whole_sets(_theirs(self._columns), self._order)
        if tables := self._tables_one_above_another(sets):
            return tables
        readings = sets or getattr(error, "readings", [])
        choices = [choice for reading in readings for choice in offers_of(reading, self._columns)]
        choices = [
            choice for choice in choices[:_MOST_OFFERS] if self._works(self._columns, choice)
        ]
        if parts := self._parts_of_one_table():
            # What seems to name the sets may be a coordinate or a weight of one whole set.
            whole = [choice for choice in choices if len(choice) == len(self._columns)]
            if not whole:
                return parts
            as_one = unclear(cause, whole, self._columns)
            return InputError(as_one.reason, "columns", [*as_one.offers, *parts.offers])
        if not (is_unclear or choices):
            return as_input_error(error)
        remark = f". {FOR_A_CAPTURE}" if has_received(self._columns) else ""
        return unclear(cause + remark, choices, self._columns)

    def check_is_one_stack(self, assignment: Assignment) -> None:
        """Refuse a reading that joins several sets, or that takes one of several tables."""
        roles, first, points, warnings = assignment
        if not self._choice and (tables := self._tables_beside(first)):
            raise tables
        lines = self._document.lines_of(first.cells)
        seams = list(seams_in(self._with_labels(roles), lines, roles))
        is_one = is_confirmed_as_one(roles)
        parting = [] if is_one else [s for s in seams if parts_several_sets(s, roles, points)]
        if parting:
            raise self._several_sets(parting, lines, may_be_one=True)
        for seam in seams:
            if seam.column is None:
                warnings.append(
                    f"{len(seam.starts)} blocks of rows were joined, the second from line"
                    f" {lines[seam.starts[1]]}. If they are different sets, choose the rows of one."
                )

    def _with_labels(self, roles: Roles) -> list[Column]:
        """Return the columns, with the labels as the one column that they were joined into."""
        labels = roles.get("label")
        if labels is None:
            return with_bits_joined(self._columns)
        return [labels, *(c for c in self._columns if c.places[0] not in labels.places)]

    def _tables_beside(self, first: Column) -> InputError | None:
        """Return a refusal if another table, above or below, has the heading of the points."""
        namesakes = [column for column in self._columns if column.name == first.name]
        if len({id(column.array) for column in namesakes}) < 2:
            return None
        return self._tables_one_above_another(whole_sets(_theirs(self._columns), self._order))

    def _tables_one_above_another(self, sets: Sequence[Mapping[str, Column]]) -> InputError | None:
        """Return a refusal that offers the lines of each set, if each has lines of its own."""
        spans = []
        for roles in sets:
            first = first_of(dict(roles))
            lines = self._document.lines_of(first.cells) if first else []
            if len(set(lines)) < max(len(lines), 2):
                return None
            spans.append((lines[0], lines[-1]))
        spans = sorted(set(spans))
        if len(spans) < 2 or any(above[1] >= below[0] for above, below in pairwise(spans)):
            return None
        offers = [offer for span in spans[:_MOST_OFFERS] for offer in self._offers_for(span, [])]
        cause = f"the file holds {len(spans)} sets, one above another"
        return InputError(cause, "rows", offers) if len(offers) > 1 else None

    def _parts_of_one_table(self) -> InputError | None:
        """Return a refusal that offers each run of rows as a set, if every run can be read."""
        if self._document.request.rows is not None:
            return None
        lines = self._document.lines_of(self._columns[0].cells)
        seam = next(seams_in(self._columns, lines, roles={}), None)
        if seam is None or len(seam.starts) < 2:
            return None
        refusal = self._several_sets([seam], lines, may_be_one=False)
        readable_runs = {offer["rows"] for offer in refusal.offers}
        return refusal if len(readable_runs) == min(len(seam.starts), _MOST_OFFERS) else None

    def _several_sets(self, seams: list[Seam], lines: list[int], *, may_be_one: bool) -> InputError:
        """Return the refusal of rows that `seams` part into sets, with an offer for each set.

        If the rows `may_be_one` set, since they can be read together, it also says how to ask for
        that.
        """
        starts = sorted({start for seam in seams for start in seam.starts})
        are_pickable = all(seam.starts for seam in seams) and len(set(lines)) == len(lines)
        if not are_pickable:
            cause = f"the file holds several sets, by {seams[0].sign}. Save each apart"
            return InputError(cause, "rows")
        spans = [(lines[start], lines[stop - 1]) for start, stop in pairwise([*starts, len(lines)])]
        keys = [seam.column for seam in seams if seam.column]
        offers = [offer for span in spans[:_MOST_OFFERS] for offer in self._offers_for(span, keys)]
        cause = f"the file holds {len(spans)} sets, one above another, by {seams[0].sign}"
        if may_be_one:
            cause += f". To rate them as one, choose the rows from {lines[0]} to {lines[-1]}"
        return InputError(cause, "rows", offers)

    def _offers_for(self, span: Span, keys: list[Column]) -> list[Offer]:
        """Return the offer for the lines `span`. It names the columns if `keys` would mislead."""
        columns = within(self._columns, span, self._document)
        if self._works(columns, self._choice):
            return [{"rows": span}]
        key_places = {place for key in keys for place in key.places}
        try:
            roles = self.attempt([c for c in columns if c.places[0] not in key_places]).roles
        except (ValueError, IndexError):
            return []
        choices = [choice for choice in offers_of(roles, columns) if self._works(columns, choice)]
        return [{"rows": span, "columns": choice} for choice in choices]

    def _works(self, columns: list[Column], choice: Choice) -> bool:
        """Return whether `choice` gives points, and probabilities if there are any."""
        try:
            roles = self.attempt(columns, checked_choice(choice)).roles
            if "probability" in roles:
                probabilities_in(roles["probability"], is_asked=bool(choice))
        except ValueError:
            return False
        return True


def within(columns: list[Column], span: Span, document: Document) -> list[Column]:
    """Return the part of each column that stands on the lines `span`, numbered afresh."""
    kept: list[Column] = []
    for column in columns:
        lines = document.lines_of(column.cells)
        cells = [
            c for c, line in zip(column.cells, lines, strict=True) if span[0] <= line <= span[1]
        ]
        if cells:
            kept.append(replace(column, cells=cells, places=(len(kept) + 1,)))
    return kept


def _theirs(columns: list[Column]) -> list[Column]:
    """Return the columns but for the results that our own tables have beside the points."""
    return [column for column in columns if column.name not in OURS] or columns


def _check_lengths(roles: Roles, first: Column) -> None:
    """Refuse lists of unequal length. The count of the labels has an error of its own."""
    for role, column in roles.items():
        if role != "label" and len(column.cells) != len(first.cells):
            rest = {r: c for r, c in roles.items() if len(c.cells) == len(first.cells)}
            cause = (
                f"the lists are of unequal length: {column.title} has {len(column.cells)} values"
                f" for {len(first.cells)} points"
            )
            raise UnclearError(column, cause, *([] if "radius" in rest else [rest]))
