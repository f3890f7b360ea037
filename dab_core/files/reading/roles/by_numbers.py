"""Rules that give a role by the numbers in a column, where its name gave it none."""

from itertools import islice

from dab_core.files.reading.columns import Column, UnclearError
from dab_core.files.reading.formats.table import is_remark
from dab_core.files.reading.headings import is_headed
from dab_core.files.reading.labels import (
    counts_rows,
    has_numbers,
    is_a_set_of_labels,
    looks_like_bits,
)
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles.draft import Draft, Roles


def find_candidates(draft: Draft) -> None:
    """`snr = [0 5 10] | s = [-3 -1 1 3]`"""
    free = [c for c in draft.columns if c not in draft.roles.values() and has_numbers(c)]
    if not draft.points:
        draft.candidates = _likeliest(free, draft.roles)
    draft.rest = [column for column in free if len(column.cells) == len(draft.lead.cells)]


def _likeliest(rest: list[Column], roles: Roles) -> list[Column]:
    """No name gives the points. These columns, of one length, are likeliest to hold them."""
    sets: dict[tuple[int, int], list[Column]] = {}
    for column in rest:
        is_a_matrix = not column.name and column.array.cells.squeeze().ndim > 1
        key = len(column.cells), id(column.array) if is_a_matrix else 0
        sets.setdefault(key, []).append(column)
    lengths = {len(column.cells) for column in roles.values()}

    def merit(columns: list[Column]) -> tuple[bool, ...]:
        return (
            not columns[0].name and is_headed(columns[0].array.name, "point"),
            len(columns[0].cells) in lengths,
            any(c.is_complex or (c.has_both_signs and not c.name and columns[1:]) for c in columns),
            any(c.is_complex or c.has_both_signs for c in columns),
            not all(is_pmf(c) or is_a_set_of_labels(c) for c in columns),
        )

    ranked = sorted(sets.values(), key=merit, reverse=True)
    if len(ranked) > 1 and merit(ranked[0]) == merit(ranked[1]):
        cause = f"{ranked[0][0].title} and {ranked[1][0].title} may each hold the points"
        raise UnclearError(ranked[0][0], cause, *(_as_points(found) for found in ranked[:2]))
    return ranked[0] if ranked else []


def _as_points(columns: list[Column]) -> Roles:
    """The plainest reading of these columns, to offer."""
    columns = [column for column in columns if not counts_rows(column)] or columns
    if len(columns) > 1 and is_pmf(columns[-1]):
        return _as_points(columns[:-1]) | {"probability": columns[-1]}
    if len(columns) == 1 or columns[0].is_complex or columns[1].is_complex:
        return {"point": max(columns, key=lambda column: column.is_complex)}
    return {"i": columns[0], "q": columns[1]}


def refuse_mistyped_numbers(draft: Draft) -> None:
    """`-3 0.1 | -1 0.4x | 1 0.4x | 3 0.1x`

    A column of words is a remark, and one of mistyped numbers is not.
    """
    for column in draft.columns:
        is_read = has_numbers(column) or column in draft.roles.values()
        is_words = all(is_remark(cell.text) for cell in column.cells if cell.text)
        is_passed_over = is_words or (draft.points and column.name)
        if not (is_read or is_passed_over) and len(column.cells) == len(draft.lead.cells):
            column.values()


def take_labels_and_an_index(draft: Draft) -> None:
    """`1 -3 00 | 2 -1 01 | 3 1 11 | 4 3 10`

    An index leads, and counts the rows. Neither is taken if the points would then be lost.
    """
    for column in [*draft.rest[:1], *draft.rest[:0:-1]]:
        is_index = column.claim[0] == "index"
        if column in draft.candidates:
            others = [other for other in islice(draft.candidates, 3) if other is not column]
            is_a_line = len(others) == 1 and (is_pmf(others[0]) or not others[0].numbers.any())
            is_short = len(column.cells) < 3 and len(others) == 1 and not others[0].is_complex
            is_sure = is_index or looks_like_bits(column)
            if not others or ((is_a_line or is_short) and not is_sure):
                continue
        is_leading = column.places[0] == 1 or column.claim[0] in ("point", "i")
        if counts_rows(column) and "index" not in draft.roles and (is_index or is_leading):
            draft.roles["index"] = column
        elif is_a_set_of_labels(column) or looks_like_bits(column):
            draft.roles.setdefault("label", column)
        else:
            continue
        draft.rest.remove(column)
        draft.candidates = [other for other in draft.candidates if other is not column]


def take_probabilities_beside(draft: Draft) -> None:
    """`x,shaped | -1,0.3 | 1,0.7`"""
    groups = "", draft.lead.array.group
    if likely := next((c for c in draft.beside if is_pmf(c) and c.array.group in groups), None):
        draft.roles.setdefault("probability", likely)


def drop_an_echo(draft: Draft) -> None:
    """`s = [-3 -1 2] | ans = | -3 -1 2`

    A console prints again what was typed.
    """
    found = draft.candidates
    if len(found) == 2 and found[0].array is not found[1].array and found[0].repeats(found[1]):
        draft.rest.remove(found.pop())


def take_probabilities_at_an_end(draft: Draft) -> None:
    """`-1 0.3 | 1 0.7`"""
    found = draft.candidates
    if "probability" not in draft.roles and len(found) in (2, 3):
        ends = [found[-1], *(found[:1] if found[-1].has_both_signs or found[-1].is_complex else [])]
        if likely := next(filter(is_pmf, ends), None):
            draft.roles["probability"] = likely
            found.remove(likely)


def refuse_too_few_or_too_many(draft: Draft) -> None:
    """`1 1 5 | -1 1 7 | 1 -1 2`"""
    found, roles, columns = draft.candidates, draft.roles, draft.columns
    if draft.points:
        return
    if not found:
        lone = [{"point": column} for column in columns if has_numbers(column)]
        if not lone:
            columns[0].values()
        raise UnclearError(
            columns[0], "there are no points, by the names of the columns", *lone[:1]
        )
    plain = {role: column for role, column in roles.items() if role != "q"}
    if len(found) == 3 and found[-1].numbers.real.min() >= 0:
        total = found[-1].numbers.real.sum()
        cause = f"there are 3 columns, and as probabilities the last would sum to {total:.6g}"
        counts = (
            [plain | _as_points(found) | {"probability": found[-1]}] if found[-1].is_whole else []
        )
        raise UnclearError(found[0], cause, *counts, plain | _as_points(found))
    is_split = len(found) == 2 and found[1].is_imaginary and not found[0].is_complex
    if found[1:] and any(column.is_complex for column in found) and not is_split:
        each = [plain | {"point": column} for column in found if column.is_complex]
        raise UnclearError(found[0], "several columns may each be the points", *each[:3])
    if len(found) + ("q" in roles) > 2:
        cause = f"there are {len(found)} columns, and more dimensions than two, such as four,"
        cause += " are not rated"
        raise UnclearError(found[0], cause, plain | _as_points(found))


def take_the_candidates_as_points(draft: Draft) -> None:
    """`-3 -1 1 3`"""
    names = ["i", "q"] if len(draft.candidates) == 2 else ["point"]
    draft.roles.update(zip(names, draft.candidates, strict=False))
