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
    """Find the columns that may hold the points, if no name has given them.

    For example: `snr = [0 5 10] | s = [-3 -1 1 3]`
    """
    free = [c for c in draft.columns if c not in draft.roles.values() and has_numbers(c)]
    if not draft.points:
        draft.candidates = _likeliest(free, draft.roles)
    draft.rest = [column for column in free if len(column.cells) == len(draft.lead.cells)]


def _likeliest(rest: list[Column], roles: Roles) -> list[Column]:
    """Return the columns of `rest`, all of one length, that most likely hold the points."""
    sets: dict[tuple[int, int], list[Column]] = {}
    for column in rest:
        is_a_matrix = not column.name and column.array.cells.squeeze().ndim > 1
        key = len(column.cells), id(column.array) if is_a_matrix else 0
        sets.setdefault(key, []).append(column)
    lengths = {len(column.cells) for column in roles.values()}

    def merit(columns: list[Column]) -> tuple[bool, ...]:
        """Return the signs that `columns` hold the points, the strongest sign first."""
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
        raise UnclearError(ranked[0][0], cause, *(_as_points(group) for group in ranked[:2]))
    return ranked[0] if ranked else []


def _as_points(columns: list[Column]) -> Roles:
    """Return the plainest reading of these columns as points, for an offer."""
    columns = [column for column in columns if not counts_rows(column)] or columns
    if len(columns) > 1 and is_pmf(columns[-1]):
        return _as_points(columns[:-1]) | {"probability": columns[-1]}
    if len(columns) == 1 or columns[0].is_complex or columns[1].is_complex:
        return {"point": max(columns, key=lambda column: column.is_complex)}
    return {"i": columns[0], "q": columns[1]}


def refuse_mistyped_numbers(draft: Draft) -> None:
    """Refuse a column that is as long as the points, and whose numbers are mistyped.

    A column of words is a remark, and one of mistyped numbers is not.

    For example: `-3 0.1 | -1 0.4x | 1 0.4x | 3 0.1x`
    """
    for column in draft.columns:
        is_read = has_numbers(column) or column in draft.roles.values()
        is_words = all(is_remark(cell.text) for cell in column.cells if cell.text)
        is_passed_over = is_words or (draft.points and column.name)
        if not (is_read or is_passed_over) and len(column.cells) == len(draft.lead.cells):
            column.values()


def take_labels_and_an_index(draft: Draft) -> None:
    """Give their roles to a column that is a set of labels, and to one that counts the rows.

    An index leads, and counts the rows. Neither is taken if the points would then be lost.

    For example: `1 -3 00 | 2 -1 01 | 3 1 11 | 4 3 10`
    """
    first_and_then_from_the_last = [*draft.rest[:1], *reversed(draft.rest[1:])]
    for column in first_and_then_from_the_last:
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
    """Take a column beside the points for the probabilities, if it sums to 1 or 100.

    For example: `x,shaped | -1,0.3 | 1,0.7`
    """
    groups = "", draft.lead.array.group
    if likely := next((c for c in draft.beside if is_pmf(c) and c.array.group in groups), None):
        draft.roles.setdefault("probability", likely)


def drop_an_echo(draft: Draft) -> None:
    """Drop the second of two columns that may hold the points, if it repeats the first.

    A console prints again what was typed.

    For example: `s = [-3 -1 2] | ans = | -3 -1 2`
    """
    candidates = draft.candidates
    if (
        len(candidates) == 2
        and candidates[0].array is not candidates[1].array
        and candidates[0].repeats(candidates[1])
    ):
        draft.rest.remove(candidates.pop())


def take_probabilities_at_an_end(draft: Draft) -> None:
    """Take the last or the first candidate for the probabilities, if it sums to 1 or 100.

    For example: `-1 0.3 | 1 0.7`
    """
    candidates = draft.candidates
    if "probability" not in draft.roles and len(candidates) in (2, 3):
        ends = [
            candidates[-1],
            *(candidates[:1] if candidates[-1].has_both_signs or candidates[-1].is_complex else []),
        ]
        if likely := next(filter(is_pmf, ends), None):
            draft.roles["probability"] = likely
            candidates.remove(likely)


def refuse_too_few_or_too_many(draft: Draft) -> None:
    """Refuse a file whose candidates are neither one list of points nor an I and a Q.

    For example: `1 1 5 | -1 1 7 | 1 -1 2`
    """
    candidates, roles, columns = draft.candidates, draft.roles, draft.columns
    if draft.points:
        return
    if not candidates:
        lone = [{"point": column} for column in columns if has_numbers(column)]
        if not lone:
            columns[0].values()
        raise UnclearError(
            columns[0], "there are no points, by the names of the columns", *lone[:1]
        )
    plain = {role: column for role, column in roles.items() if role != "q"}
    if len(candidates) == 3 and candidates[-1].numbers.real.min() >= 0:
        total = candidates[-1].numbers.real.sum()
        cause = f"there are 3 columns, and as probabilities the last would sum to {total:.6g}"
        counts = (
            [plain | _as_points(candidates) | {"probability": candidates[-1]}]
            if candidates[-1].is_whole
            else []
        )
        raise UnclearError(candidates[0], cause, *counts, plain | _as_points(candidates))
    is_split = len(candidates) == 2 and candidates[1].is_imaginary and not candidates[0].is_complex
    if candidates[1:] and any(column.is_complex for column in candidates) and not is_split:
        readings = [plain | {"point": column} for column in candidates if column.is_complex]
        raise UnclearError(candidates[0], "several columns may each be the points", *readings[:3])
    if len(candidates) + ("q" in roles) > 2:
        cause = f"there are {len(candidates)} columns, and more dimensions than two, such as four,"
        cause += " are not rated"
        raise UnclearError(candidates[0], cause, plain | _as_points(candidates))


def take_the_candidates_as_points(draft: Draft) -> None:
    """Take one candidate for the points, or two for I and Q.

    For example: `-3 -1 1 3`
    """
    names = ["i", "q"] if len(draft.candidates) == 2 else ["point"]
    draft.roles.update(zip(names, draft.candidates, strict=False))
