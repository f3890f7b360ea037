"""Which column holds what: by its name where that is known, and else by its numbers.

Where two readings are both likely this refuses, and offers each.
"""

import re
from itertools import islice
from typing import Literal

import numpy as np

from dab_core.files.reading.columns import Column, UnclearError, by_array, flattened
from dab_core.files.reading.doubts import check_beside, check_i_and_q, check_is_no_table_of_rings
from dab_core.files.reading.formats.table import is_remark
from dab_core.files.reading.headings import is_headed, role_of, word_of
from dab_core.files.reading.labels import (
    counts_rows,
    is_a_set_of_labels,
    is_one_bit,
    joined_bits,
    looks_like_bits,
    numbers_of,
)
from dab_core.files.reading.probabilities import is_pmf

Roles = dict[str, Column]


def roles_of(columns: list[Column], order: Literal["C", "F"]) -> Roles:
    """The keys are those of the argument `columns`, with "phase" in no unit, and "index"."""
    columns = with_bits_joined(_with_grids_flattened(columns, order))
    check_is_no_table_of_rings(columns)
    roles = _by_name(columns)
    rest = [column for column in columns if column not in roles.values() and has_numbers(column)]
    named = roles.get("radius") or roles.get("i") or roles.get("point")
    candidates = [] if named else _likeliest(rest, roles)
    count = len((named or [*candidates, *columns][0]).cells)
    for column in columns:  # a column of words is a remark, but not one of mistyped numbers
        is_read = column in rest or column in roles.values() or (named and column.name)
        is_words = all(is_remark(cell.text) for cell in column.cells if cell.text)
        if not (is_read or is_words) and len(column.cells) == count:
            column.values()
    rest = [column for column in rest if len(column.cells) == count]
    _take_counting(rest, roles, None if named else candidates)
    candidates = [column for column in candidates if column in rest]
    others = [column for column in rest if column not in candidates]
    group = (named or [*candidates, *columns][0]).array.group
    if likely := next((c for c in others if is_pmf(c) and c.array.group in ("", group)), None):
        roles.setdefault("probability", likely)
    if not named:
        _by_numbers(candidates, roles, columns)
    check_beside([column for column in others if column not in roles.values()], roles)
    return roles


def has_numbers(column: Column) -> bool:
    """Whether at least half of its cells are numbers or labels."""
    cells = [
        cell for cell in column.cells if cell.value is not None and cell.text not in ("I", "J")
    ]
    return 2 * len(cells) >= len(column.cells) or None not in numbers_of(column)


def _with_grids_flattened(columns: list[Column], order: Literal["C", "F"]) -> list[Column]:
    """A matrix of points becomes a list, and so does each of its shape, in the same order."""

    def is_a_grid(parts: list[Column]) -> bool:
        role = (role_of(parts[0].array.name) or [""])[0]
        is_wide = len(parts) > 2
        is_keyed = not (parts[0].is_complex or parts[0].has_both_signs)
        has_roles = any(is_pmf(column) or is_a_set_of_labels(column) for column in parts)
        is_points = sum(c.is_complex for c in parts) > 1 and not is_keyed and not has_roles
        are_labels = role == "label" and all(column.is_whole for column in parts)
        if are_labels and not all(map(is_one_bit, parts)):
            return is_a_set_of_labels(flattened(parts, order))
        return is_points or role in ("probability", "i", "phase") or (role == "q" and is_wide)

    groups = by_array(columns)
    shapes = {parts[0].array.cells.shape for parts in groups if len(parts) > 1 and is_a_grid(parts)}
    return [
        column
        for parts in groups
        for column in ([flattened(parts, order)] if parts[0].array.cells.shape in shapes else parts)
    ]


def with_bits_joined(columns: list[Column]) -> list[Column]:
    """Columns that are one bit each become one column of labels."""
    headed = [c for c in columns if re.fullmatch(r"(?:b|bit|label)\d+", word_of(c.name))]
    runs = [headed] if len(headed) > 1 and all(map(is_one_bit, headed)) else []
    for parts in by_array(columns):
        bits = [column for column in parts if is_one_bit(column)]
        width = len(parts[0].cells).bit_length() - 1
        if len(parts) > 1 and is_headed(parts[0].array.name, "label") and bits == parts:
            runs.append(parts)
        elif 1 < width <= len(bits) and width < len(columns):
            choices = [
                run for run in (bits[:width], bits[-width:]) if is_a_set_of_labels(joined_bits(run))
            ]
            runs += choices[:1] or [bits] * (len(bits) == width and len(parts) > 3)
    unknown = [c for c in columns if c.name and not c.claim[0] and is_one_bit(c)]
    if not runs and len(columns) > len(unknown) > 1 and is_a_set_of_labels(joined_bits(unknown)):
        runs.append(unknown)
    joined = {run[0]: joined_bits(run) for run in runs}
    gone = {column for run in runs for column in run[1:]}
    return [joined.get(column, column) for column in columns if column not in gone]


def _by_name(columns: list[Column]) -> Roles:
    claims: dict[str, list[Column]] = {}
    numeric = [column for column in columns if has_numbers(column) and not is_pmf(column)]
    for column in sorted(columns, key=lambda column: column.claim[1]):
        role, rank = column.claim
        if column.name == "keys" or word_of(column.name) == "symbol":
            others = [other for other in numeric if other is not column]
            role = "label" if others and is_a_set_of_labels(column) else role
        if role == "label" and column.claim[0] == role:
            is_weak = len(word_of(column.name)) == 1 and not is_a_set_of_labels(column)
            are_points = column.is_complex or column.has_both_signs
            role = (
                ""
                if is_weak
                or not has_numbers(column)
                or (are_points and not looks_like_bits(column))
                else role
            )
        is_words = all(is_remark(cell.text) for cell in column.cells)
        if role not in ("", "index") and (has_numbers(column) or not (rank and is_words)):
            claims.setdefault(role, []).append(column)
    claims.get("label", []).sort(key=lambda column: not looks_like_bits(column))
    roles = {role: found[0] for role, found in claims.items()}

    point = roles.get("point")
    matrices = [role_of(c.array.name) for c in columns if not c.name and not looks_like_bits(c)]
    if point and any(claim and claim[0] == "point" and claim < point.claim for claim in matrices):
        del roles["point"]  # a matrix has a surer name
        point = None
    is_polar = "phase" in roles and (point and word_of(point.name) == "amplitude")
    if "i" in roles and "q" in roles:
        unused = ["point", "radius", "phase"]
    elif "phase" in roles and ("radius" in roles or is_polar):
        roles.setdefault("radius", point or roles["phase"])
        unused = ["point", "i", "q"]
    elif "phase" in roles and not (point and point.is_complex):
        other = next((c for c in columns if c not in roles.values() and has_numbers(c)), point)
        readings = [{"radius": other, "phase": roles["phase"]}] if other else []
        raise UnclearError(roles["phase"], "there is a phase but no radius", *readings)
    else:
        unused = (
            ["radius", "phase"]
            + (["i"] if point else [])
            + (["q"] if point and point.is_complex else [])
        )
        if "q" in roles and word_of(roles["q"].name) == "y" and is_pmf(roles["q"]):
            roles.setdefault("probability", roles.pop("q"))
    roles = {role: column for role, column in roles.items() if role not in unused}
    return _of_one_set(roles, claims)


def _of_one_set(roles: Roles, claims: dict[str, list[Column]]) -> Roles:
    """The roles of the struct or sheet that has the points, unless another has as good a claim."""

    def beside(role: str, column: Column) -> Roles:
        groups = column.array.group, ""
        fitting = {
            r: [c for c in claims.get(r, [roles[r]]) if c.array.group in groups] for r in roles
        }
        return {r: found[0] for r, found in fitting.items() if found} | {role: column}

    lead = next((role for role in ("radius", "i", "point") if role in roles), "")
    if lead and roles[lead].array.group:
        roles = beside(lead, roles[lead])
    for role, first in roles.items():
        for other in claims.get(role, []) if role != "label" else []:
            is_apart = other.array.group != first.array.group
            is_rival = (
                role == lead
                if is_apart
                else other.claim == first.claim and not other.repeats(first)
            )
            if other is not first and is_rival:
                cause = f"{first.title} and {other.title} both claim the role {role}"
                raise UnclearError(first, cause, beside(role, first), beside(role, other))
    return roles


def _likeliest(rest: list[Column], roles: Roles) -> list[Column]:
    """No name gives the points. These columns, of one length, are likeliest to hold them."""
    sets: dict[tuple[int, int], list[Column]] = {}
    for column in rest:
        is_a_matrix = not column.name and column.array.cells.squeeze().ndim > 1
        sets.setdefault((len(column.cells), id(column.array) * is_a_matrix), []).append(column)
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
        raise UnclearError(ranked[0][0], cause, *(as_points(found) for found in ranked[:2]))
    return ranked[0] if ranked else []


def as_points(columns: list[Column]) -> Roles:
    """The plainest reading of these columns, to offer."""
    columns = [column for column in columns if not counts_rows(column)] or columns
    if len(columns) > 1 and is_pmf(columns[-1]):
        return as_points(columns[:-1]) | {"probability": columns[-1]}
    if len(columns) == 1 or columns[0].is_complex or columns[1].is_complex:
        return {"point": max(columns, key=lambda column: column.is_complex)}
    return {"i": columns[0], "q": columns[1]}


def _take_counting(rest: list[Column], roles: Roles, candidates: list[Column] | None) -> None:
    """Take out the labels, and a leading column that counts the rows. The points must be left."""
    left = dict.fromkeys(candidates or [])
    for column in [*rest[:1], *rest[:0:-1]]:
        is_index = column.claim[0] == "index"
        if column in left:
            others = [other for other in islice(left, 3) if other is not column]
            is_a_line = len(others) == 1 and (is_pmf(others[0]) or not others[0].numbers.any())
            is_short = len(column.cells) < 3 and len(others) == 1 and not others[0].is_complex
            if not others or (
                (is_a_line or is_short) and not (is_index or looks_like_bits(column))
            ):
                continue
        is_leading = column.places[0] == 1 or column.claim[0] in ("point", "i")
        if counts_rows(column) and "index" not in roles and (is_index or is_leading):
            roles["index"] = column
        elif is_a_set_of_labels(column) or looks_like_bits(column):
            roles.setdefault("label", column)
        else:
            continue
        rest.remove(column)
        left.pop(column, None)


def _by_numbers(found: list[Column], roles: Roles, columns: list[Column]) -> None:
    """No name gives the points."""
    if len(found) == 2 and found[0].array is not found[1].array and found[0].repeats(found[1]):
        found = found[:1]  # as typed, and as a console then printed it
    is_pairs = len(found) == 2 and not found[0].name and is_headed(found[0].array.name, "point")
    if "probability" not in roles and len(found) in (2, 3):
        ends = [found[-1], *(found[:1] if found[-1].has_both_signs or found[-1].is_complex else [])]
        if likely := next(filter(is_pmf, ends), None):
            roles["probability"] = likely
            found = [column for column in found if column is not likely]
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
            [plain | as_points(found) | {"probability": found[-1]}] if found[-1].is_whole else []
        )
        raise UnclearError(found[0], cause, *counts, plain | as_points(found))
    is_split = len(found) == 2 and found[1].is_imaginary and not found[0].is_complex
    if found[1:] and any(column.is_complex for column in found) and not is_split:
        each = [plain | {"point": column} for column in found if column.is_complex]
        raise UnclearError(found[0], "several columns may each be the points", *each[:3])
    if len(found) + ("q" in roles) > 2:
        cause = f"there are {len(found)} columns, and more dimensions than two, such as four,"
        cause += " are not rated"
        raise UnclearError(found[0], cause, plain | as_points(found))
    if len(found) == 2:
        if not (is_pairs and len(columns) > 2):
            check_i_and_q(found[0], found[1], roles)
        roles["i"], roles["q"] = found
        return
    x = found[0].values().real
    is_unsorted = len(x) > 2 and (np.diff(x) <= 0).any()
    if is_unsorted and "probability" not in roles and is_pmf(found[0]) and 0 < x.min() < 1:
        cause = "these sum to 1 as probabilities do, and there are no points beside them"
        raise UnclearError(found[0], cause, {"point": found[0]})
    roles["point"] = found[0]
