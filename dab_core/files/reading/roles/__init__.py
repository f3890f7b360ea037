"""Which column holds what: by its name where that is known, and else by its numbers.

`RULES` are applied in order to a `Draft`. Each docstring quotes a file that needs the rule,
with | between its lines, and a test checks that the file reads otherwise without it. Where two
readings are both likely, a rule raises `UnclearError` with each.
"""

from collections.abc import Callable, Sequence

from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats import Order
from dab_core.files.reading.roles import by_name, by_numbers, doubts, shapes
from dab_core.files.reading.roles.draft import Draft, Roles, first_of
from dab_core.files.reading.roles.shapes import with_bits_joined

__all__ = ["RULES", "Roles", "first_of", "roles_of", "with_bits_joined", "with_columns_joined"]

RULES: Sequence[Callable[[Draft], None]] = (
    shapes.flatten_grids,
    shapes.join_bits,
    doubts.refuse_a_table_of_rings,
    by_name.gather_claims,
    by_name.take_the_surest_claims,
    by_name.prefer_a_matrix_with_a_surer_name,
    by_name.give_the_points_in_one_way,
    by_name.take_a_y_that_sums_to_one_as_probabilities,
    by_name.keep_to_the_struct_of_the_points,
    by_name.refuse_rival_claims,
    doubts.refuse_a_table_of_each_axis,
    by_numbers.find_candidates,
    by_numbers.refuse_mistyped_numbers,
    by_numbers.take_labels_and_an_index,
    by_numbers.take_probabilities_beside,
    by_numbers.drop_an_echo,
    by_numbers.take_probabilities_at_an_end,
    by_numbers.refuse_too_few_or_too_many,
    doubts.refuse_an_unlikely_i_and_q,
    doubts.refuse_probabilities_alone,
    by_numbers.take_the_candidates_as_points,
    doubts.refuse_a_transition_matrix,
    doubts.refuse_a_third_axis,
    doubts.refuse_a_possible_q,
    doubts.refuse_possible_counts,
)


def with_columns_joined(columns: list[Column], order: Order) -> list[Column]:
    """Return the columns with each grid and each run of bits as one list, as the rules do."""
    shapes.flatten_grids(draft := Draft(columns, order))
    return with_bits_joined(draft.columns)


def roles_of(columns: list[Column], order: Order) -> Roles:
    """Return the column of each role, by applying every rule. A matrix is listed in `order`."""
    draft = Draft(columns, order)
    for rule in RULES:
        rule(draft)
    return draft.roles
