"""The columns of a file that holds several constellations, set by set.

Sets are told apart by their struct or sheet, by a tag in their names (x1,p1,x2,p2), or by their
order (I,Q,I,Q,p). A column that belongs to none, such as one list of labels, serves each.
"""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats import Order
from dab_core.files.reading.headings import role_and_tag, role_of, word_of, words_of
from dab_core.files.reading.labels import has_numbers, is_a_set_of_labels, looks_like_bits
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles import with_columns_joined

Sets: TypeAlias = list[list[Column]]

_BESIDE_THE_POINTS = "probability", "label", "index"


def sets_in(columns: list[Column], order: Order, *, by_order: bool) -> Sets:
    """Return the columns of each set, without the tags in their names. There may be one set.

    Only with `by_order` are sets also told apart by the order of their columns.
    """
    filled = [column for column in map(Column.trimmed, columns) if has_numbers(column)]
    groups: dict[str, list[Column]] = {}
    for column in with_columns_joined(filled, order):
        groups.setdefault(column.array.group, []).append(column)
    return [
        members
        for group in _completed(groups)
        for members in _by_tag(group) or (_by_order(group) if by_order else []) or [group]
    ]


def _kind(column: Column) -> str:
    """Return a column's role by its name or its numbers. "real" may be points, I or Q."""
    if column.claim[0]:
        return column.claim[0]
    if looks_like_bits(column) or (is_a_set_of_labels(column) and len(column.cells) > 2):
        return "label"
    return "probability" if is_pmf(column) else "point" if column.is_complex else "real"


def _of_the_points(columns: list[Column]) -> list[Column]:
    return [column for column in columns if _kind(column) not in _BESIDE_THE_POINTS]


def _completed(parts: dict[str, list[Column]]) -> Sets:
    """Return each part as a set, with what it lacks taken from the part with no tag.

    That part is a set of its own, and lends nothing, if it has points as long as the others.
    """
    common = parts.get("", [])
    sets = [common] if _of_the_points(common) else []
    for part in (part for tag, part in parts.items() if tag):
        count = len(part[0].cells)
        if _of_the_points(part) and count in [len(c.cells) for c in _of_the_points(common)]:
            sets.append(part)
            continue
        kinds = {*map(_kind, part)}
        whole = part + [c for c in common if _kind(c) not in kinds and len(c.cells) == count]
        if _of_the_points(whole):
            sets.append(sorted(whole, key=lambda column: column.places))
    return sorted(sets, key=lambda members: _of_the_points(members)[0].places)


def _by_tag(columns: list[Column]) -> Sets:
    """Return the sets that tags in the names tell apart, or none.

    One tag must stand on two columns, since x1 and x2 alone may as well be I and Q.
    """
    parts: dict[str, list[Column]] = {}
    for column in columns:
        word, tag = role_and_tag(column.array.name)
        if word and column.name:
            units = [unit for unit in words_of(column.name) if unit in ("deg", "rad", "pi", "db")]
            column = replace(column, name=f"{word} ({' '.join(units)})" if units else word)
        parts.setdefault(tag, []).append(column)
    is_tagged = any(tag and len(part) > 1 for tag, part in parts.items())
    sets = _completed(parts)
    return sets if is_tagged and len(sets) > 1 else []


def _by_order(columns: list[Column]) -> Sets:
    """Return the sets that follow each other, or none.

    A set ends where a column comes that it has no use for.
    """
    names = Counter(word_of(column.name) for column in columns)
    if all(map(role_of, names)) and len({*names.values()}) == 1:  # I,I,Q,Q as well as I,Q,I,Q
        namesakes = ([c for c in columns if word_of(c.name) == name] for name in names)
        return [[*members] for members in zip(*namesakes, strict=True)]
    sets: Sets = [[]]
    for column in columns:
        if sets[-1] and not _has_room(sets[-1], column):
            sets.append([])
        sets[-1].append(column)
    if _kind(lead := columns[0]) == "label":
        for members in sets[1:]:
            if "label" not in map(_kind, members) and len(members[0].cells) == len(lead.cells):
                members.insert(0, lead)
    for before, members in pairwise(sets):
        if not _of_the_points(members):  # x,p,p
            members[:0] = [c for c in before if _kind(c) not in map(_kind, members)]
    if any([*map(_kind, _of_the_points(s))] in (["q"], ["radius"], ["phase"]) for s in sets):
        return []
    are_alike = len({[*map(_kind, members)].count("real") for members in sets}) == 1
    return sets if are_alike or any(column.name for column in columns) else []


def _has_room(members: list[Column], column: Column) -> bool:
    """Return whether a set that has the columns `members` can use `column` too."""
    kind = _kind(column)
    if len(column.cells) != len(members[0].cells):
        return False
    if kind in _BESIDE_THE_POINTS:
        return kind not in map(_kind, members)
    held = [*map(_kind, _of_the_points(members))]
    if held == ["real"]:
        return kind == "real" and _kind(members[-1]) == "real"
    return not held or sorted([*held, kind]) in (["i", "q"], ["point", "q"], ["phase", "radius"])
