"""Rules that join columns, before any has a role."""

import re

from dab_core.files.reading.columns import Column, by_array, flattened
from dab_core.files.reading.headings import is_headed, role_of, word_of
from dab_core.files.reading.labels import is_a_set_of_labels, is_one_bit, joined_bits
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles.draft import Draft


def flatten_grids(draft: Draft) -> None:
    """`x = [1+1i -1+1i; 1-1i -1-1i]`

    A matrix of points becomes a list, and so does each of its shape, in the same order.
    """
    order = draft.order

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

    groups = by_array(draft.columns)
    shapes = {parts[0].array.cells.shape for parts in groups if len(parts) > 1 and is_a_grid(parts)}
    draft.columns = [
        column
        for parts in groups
        for column in ([flattened(parts, order)] if parts[0].array.cells.shape in shapes else parts)
    ]


def join_bits(draft: Draft) -> None:
    """`-3 0 0 | -1 1 0 | 1 1 1 | 3 0 1`"""
    draft.columns = with_bits_joined(draft.columns)


def join_the_bits_of_i_and_q(draft: Draft) -> None:
    """`b0,I,b1b2,Q | 0,-1,00,-3 | 0,-1,01,-1 | 0,-1,11,1 | 0,-1,10,3 | 1,1,00,-3 | 1,1,01,-1 |
    1,1,11,1 | 1,1,10,3`
    """
    parts = [column for column in draft.columns if is_headed_as_bits(column)]
    if len(parts) > 1 and not any(map(is_a_set_of_labels, parts)):
        joined = joined_bits(parts)
        if is_a_set_of_labels(joined):
            kept = [column for column in draft.columns if column not in parts]
            draft.columns = [*kept, joined]


def is_headed_as_bits(column: Column) -> bool:
    """As in b0b1, or b3 b2."""
    return bool(re.fullmatch(r"(?:b\d+)+", word_of(column.name)))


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
            runs += choices[:1] or ([bits] if len(bits) == width and len(parts) > 3 else [])
    unknown = [c for c in columns if c.name and not c.claim[0] and is_one_bit(c)]
    if not runs and len(columns) > len(unknown) > 1 and is_a_set_of_labels(joined_bits(unknown)):
        runs.append(unknown)
    joined = {run[0]: joined_bits(run) for run in runs}
    gone = {column for run in runs for column in run[1:]}
    return [joined.get(column, column) for column in columns if column not in gone]
