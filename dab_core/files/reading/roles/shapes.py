"""Rules that join columns, before any has a role."""

import re

from dab_core.files.reading.columns import Column, by_array, flattened
from dab_core.files.reading.headings import is_headed, role_of, word_of
from dab_core.files.reading.labels import is_a_set_of_labels, is_one_bit, joined_bits
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles.draft import Draft


def flatten_grids(draft: Draft) -> None:
    """Turn each matrix of points, and each matrix of the same size, into one list.

    For example: `x = [1+1i -1+1i; 1-1i -1-1i]`
    """
    order = draft.order

    def is_a_grid(parts: list[Column]) -> bool:
        """Return whether the columns `parts` of one matrix all hold the same thing."""
        role = (role_of(parts[0].array.name) or [""])[0]
        is_wide = len(parts) > 2
        is_keyed = not (parts[0].is_complex or parts[0].has_both_signs)
        has_roles = any(is_pmf(column) or is_a_set_of_labels(column) for column in parts)
        is_points = sum(c.is_complex for c in parts) > 1 and not is_keyed and not has_roles
        are_labels = role == "label" and all(column.is_whole for column in parts)
        if are_labels and not all(map(is_one_bit, parts)):
            return is_a_set_of_labels(flattened(parts, order))
        return is_points or role in ("probability", "i", "phase") or (role == "q" and is_wide)

    groups = by_array(draft.columns)
    shapes = {parts[0].array.cells.shape for parts in groups if len(parts) > 1 and is_a_grid(parts)}
    draft.columns = [
        column
        for parts in groups
        for column in ([flattened(parts, order)] if parts[0].array.cells.shape in shapes else parts)
    ]


def join_bits(draft: Draft) -> None:
    """Join the columns that hold the bits of the labels into one.

    For example: `-3 0 0 | -1 1 0 | 1 1 1 | 3 0 1`
    """
    draft.columns = with_bits_joined(draft.columns)


def is_headed_as_bits(column: Column) -> bool:
    """Return whether a column's heading names some bits, as b0b1 and b3 b2 do."""
    return bool(re.fullmatch(r"(?:b\d+)+", word_of(column.name)))


def with_bits_joined(columns: list[Column]) -> list[Column]:
    """Return the columns, with those that are the bits of one label joined into one."""
    runs = [run for parts in by_array(columns) if (run := _bits_in_a_matrix(parts, len(columns)))]
    if headed := _bits_under_headings(columns):
        runs.append(headed)
    joined = {run[0]: joined_bits(run) for run in runs}
    gone = {column for run in runs for column in run[1:]}
    return [joined.get(column, column) for column in columns if column not in gone]


def _bits_under_headings(columns: list[Column]) -> list[Column]:
    """Return the columns headed b0, b1b2 and so on, or any named ones that make labels."""
    numbered = [c for c in columns if re.fullmatch(r"(?:b|bit|label)\d+", word_of(c.name))]
    parts = [column for column in columns if is_headed_as_bits(column)]
    unknown = [c for c in columns if c.name and not c.claim[0] and is_one_bit(c)]
    for run in parts, unknown:
        is_split = len(columns) > len(run) > 1 and not any(map(is_a_set_of_labels, run))
        if is_split and is_a_set_of_labels(joined_bits(run)):
            return run
    return numbered if len(numbered) > 1 and all(map(is_one_bit, numbered)) else []


def _bits_in_a_matrix(parts: list[Column], column_count: int) -> list[Column]:
    """Return those columns of one matrix that are the bits of its labels, if any are."""
    bits = [column for column in parts if is_one_bit(column)]
    width = len(parts[0].cells).bit_length() - 1
    if len(parts) > 1 and is_headed(parts[0].array.name, "label") and bits == parts:
        return parts
    if not (1 < width <= len(bits) and width < column_count):
        return []
    for run in bits[:width], bits[-width:]:
        if is_a_set_of_labels(joined_bits(run)):
            return run
    return bits if len(bits) == width and len(parts) > 3 else []
