"""The account of a constellation's file, and the doubts about what a choice has passed over."""

from collections.abc import Sequence

from dab_core.files.reading.account import NOT_CHOSEN, WORDS, Account, Part
from dab_core.files.reading.chosen import Choice, key_for
from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats import Array, Document
from dab_core.files.reading.labels import counts_rows, has_numbers, is_a_set_of_labels, numbers_of
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles import Roles, first_of, with_bits_joined
from dab_core.files.table import LINK_COLUMNS, PLANE_COLUMNS, TABLE_COLUMNS
from dab_core.limits import Doubt

# What our own tables have beside a constellation. None of it is ever taken for the points.
OURS = {*TABLE_COLUMNS, *PLANE_COLUMNS, *LINK_COLUMNS, "dimensions", "metric"}
OURS -= {"point", "i", "q", "probability", "label"}
_ROLE_WORDS = {"i": "I", "q": "Q", "phase_deg": "phase in degrees", "phase_rad": "phase in radians"}
_FEWEST_OF_OURS = 4  # such columns, by which a table is known as ours


def account_of(
    columns: Sequence[Column],
    singles: Sequence[Array],
    roles: Roles,
    document: Document,
    *,
    is_chosen: bool = False,
) -> Account:
    """Return what each column, single value and other line of the file was taken for.

    `is_chosen` says that the user named the columns, which excuses any that was left out.
    """
    role_by_place = {place: role for role, column in roles.items() for place in column.places}
    names = {column.name for column in columns} | {array.name for array in singles}
    is_ours = len(names & OURS) >= _FEWEST_OF_OURS

    def is_a_result(name: str) -> bool:
        return name == "dimensions" or (is_ours and name in OURS)

    used_arrays = {id(column.array) for column in roles.values()}
    parts = []
    for column in columns:
        role = role_by_place.get(column.places[0], "result" if is_a_result(column.name) else "")
        excuse = "" if role else NOT_CHOSEN if is_chosen else _excuse_for(column, roles)
        part = column.part(_ROLE_WORDS.get(role, role), excuse)
        is_all_unused = column.array.path and id(column.array) not in used_arrays
        parts.append(part._replace(title=repr(part.heading)) if is_all_unused else part)
    others = []
    for array in singles:
        title = f"{array.path[:40] or 'a number'} = {array.cells.item().text[:20]}"
        role = "result" if is_a_result(array.name) else ""
        others.append(Part(title, role, NOT_CHOSEN if is_chosen else "", texts=[title]))
    return Account(parts, [*others, *document.left_out, *lines_not_chosen(document)])


def lines_not_chosen(document: Document) -> list[Part]:
    """Return the record of the lines outside `rows`, which is empty if all were asked for."""
    if document.request.rows is None:
        return []
    title = "the rows outside {}:{}".format(*document.request.rows)
    return [Part(title, excuse=NOT_CHOSEN, texts=[title])]


def _excuse_for(column: Column, roles: Roles) -> str:
    """Return why nothing is lost without `column`, or nothing if something may be."""
    if not has_numbers(column):
        return WORDS
    if "label" in roles and numbers_of(column) == numbers_of(roles["label"]):
        return "the labels again"
    for role, other in roles.items():
        if role != "label" and column.repeats(other):
            return f"{other.title} again"
    is_constant = len(column.cells) > 1 and len({cell.text for cell in column.cells}) == 1
    return "the same in every row" if is_constant else ""


def on_what_was_passed_over(
    columns: list[Column], choice: Choice, roles: Roles, in_comments: Roles
) -> list[Doubt]:
    """Return a doubt for the probabilities and for the labels, if `choice` seems to lose them."""
    first = first_of(roles) or columns[0]
    used = {place for column in roles.values() for place in column.places}
    beside = [
        column
        for column in with_bits_joined([column.trimmed() for column in columns])
        if len(column.cells) == len(first.cells) > 1 and used.isdisjoint(column.places)
        if column.array.group in ("", first.array.group) and column.name not in OURS
    ]
    alike = {
        "probability": [c for c in beside if is_pmf(c) or c.claim[0] == "probability"],
        "label": [
            column
            for column in beside
            if is_a_set_of_labels(column)
            and (column.claim[0] == "label" or not counts_rows(column))
        ],
    }
    doubts = []
    for role, what in ("probability", "probabilities"), ("label", "labels"):
        column = in_comments.get(role) or next(iter(alike[role]), None)
        if column is None or role in roles:
            continue
        with_it = {"columns": choice | {role: key_for(column, columns)}}
        reason = f"What may be the {what} was left out: {column.title}."
        doubts.append(Doubt(reason, [] if role in in_comments else [with_it]))
    return doubts
