"""Rules that give a role by a heading or a variable's name."""

import re

from dab_core.files.reading.columns import Column, UnclearError
from dab_core.files.reading.formats.table import is_remark
from dab_core.files.reading.headings import role_of, word_of
from dab_core.files.reading.labels import has_numbers, is_a_set_of_labels, looks_like_bits
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles.draft import Draft, Roles

_MODULATION = re.compile(r"(?i)qam|psk|pam|nuc")


def gather_claims(draft: Draft) -> None:
    """Note each column whose name claims a role, the surest first.

    For example: `Q,I | 1,2 | -1,3 | 2,-3`
    """
    numeric = [column for column in draft.columns if has_numbers(column) and not is_pmf(column)]
    for column in sorted(draft.columns, key=lambda column: column.claim[1]):
        role = _claimed_role(column, is_alone=all(other is column for other in numeric))
        is_words = all(is_remark(cell.text) for cell in column.cells)
        if role not in ("", "index") and (
            has_numbers(column) or not (column.claim[1] and is_words)
        ):
            draft.claims.setdefault(role, []).append(column)


def _claimed_role(column: Column, *, is_alone: bool) -> str:
    """Return the role that a column's name claims, if its cells agree, and else nothing.

    A column `symbol`, or a dict's keys, may be labels unless it `is_alone` in having numbers. A
    column `b` may be no labels.
    """
    role = column.claim[0]
    word = word_of(column.name)
    if column.name == "keys" or word == "symbol":
        return "label" if not is_alone and is_a_set_of_labels(column) else role
    if role != "label":
        return role
    is_weak = len(word) == 1 and not is_a_set_of_labels(column)
    are_points = (column.is_complex or column.has_both_signs) and not looks_like_bits(column)
    return "" if is_weak or are_points or not has_numbers(column) else role


def take_the_surest_claims(draft: Draft) -> None:
    """Give each role to the column whose name claims it most surely.

    Of several columns of labels, strings of bits are the surest: whole numbers may be an index.

    For example: `value,point | 5,-1 | 7,1`
    """
    draft.claims.get("label", []).sort(key=lambda column: not looks_like_bits(column))
    draft.roles = {role: claimants[0] for role, claimants in draft.claims.items()}


def prefer_a_matrix_with_a_surer_name(draft: Draft) -> None:
    """Take the role of points from a list, if a matrix is more surely named for it.

    For example: `points = [1 1; -1 1; 1 -2] | value = [5 6 8 9]`
    """
    point = draft.roles.get("point")
    claims = [role_of(c.array.name) for c in draft.columns if not (c.name or looks_like_bits(c))]
    if point and any(claim and claim[0] == "point" and claim < point.claim for claim in claims):
        del draft.roles["point"]


def give_the_points_in_one_way(draft: Draft) -> None:
    """Keep the roles of one way to give the points, and drop those of the others.

    I and Q come first, then a radius and a phase, and then a column of points.

    For example: `I,Q,radius,phase | 1,0,1,0 | 0,2,2,1.5`
    """
    roles = draft.roles
    point = roles.get("point")
    is_complex = point and point.is_complex
    if "i" in roles and "q" in roles:
        unused = ["point", "radius", "phase"]
    elif "phase" in roles and ("radius" in roles or (point and word_of(point.name) == "amplitude")):
        roles.setdefault("radius", point or roles["phase"])
        unused = ["point", "i", "q"]
    elif "phase" in roles and not is_complex:
        free = (c for c in draft.columns if c not in roles.values() and has_numbers(c))
        other = next(free, point)
        readings = [{"radius": other, "phase": roles["phase"]}] if other else []
        raise UnclearError(roles["phase"], "there is a phase but no radius", *readings)
    else:
        unused = ["radius", "phase", *(["i"] if point else []), *(["q"] if is_complex else [])]
    draft.roles = {role: column for role, column in roles.items() if role not in unused}


def take_a_y_that_sums_to_one_as_probabilities(draft: Draft) -> None:
    """Take a column y for the probabilities, and not for Q, if it sums to 1.

    For example: `x,y | -1,0.3 | 1,0.7`
    """
    y = draft.roles.get("q")
    if y and "i" not in draft.roles and word_of(y.name) == "y" and is_pmf(y):
        draft.roles.setdefault("probability", draft.roles.pop("q"))


def keep_to_the_struct_of_the_points(draft: Draft) -> None:
    """Drop the roles of columns that belong to another struct or sheet than the points.

    For example: `a.x = [-1 1] | b.p = [0.2 0.8]`
    """
    if (points := draft.points) and points.array.group:
        draft.roles, before = _beside(draft, _role_of_points(draft), points), draft.roles
        if "radius" in draft.roles and "phase" not in draft.roles:
            raise UnclearError(points, "the radius and the phase are in different structs", before)


def refuse_rival_claims(draft: Draft) -> None:
    """Refuse a file in which two columns have an equal claim to one role.

    For example: `a.x = [-1 1] | b.x = [-1 2]`
    """
    for role, holder in draft.roles.items():
        for other in draft.columns:
            if other not in draft.roles.values() and _is_a_rival(draft, role, other):
                cause = f"{holder.title} and {other.title} both claim the role {role}"
                readings = (_beside(draft, role, column) for column in (holder, other))
                raise UnclearError(holder, cause, *readings)


def _is_a_rival(draft: Draft, role: str, other: Column) -> bool:
    """Return whether `other` has as good a claim to `role` as the column that holds it.

    A rival has the same name. That of the points may also be in another struct. And a name such as
    qam says which set a list is, so any other set beside it is a rival.
    """
    holder = draft.roles[role]
    if role == "label":
        return False
    if other in draft.claims.get(role, []) and other.array.group != holder.array.group:
        return role == _role_of_points(draft)
    if other.repeats(holder):
        return False
    if other in draft.claims.get(role, []) and other.claim == holder.claim:
        return True
    if role != "point" or "q" in draft.roles or not other.name:
        return False
    if _MODULATION.search(other.name):
        return other.is_complex or other.has_both_signs
    return other.is_complex and bool(_MODULATION.search(holder.name))


def _role_of_points(draft: Draft) -> str:
    return next((role for role in ("radius", "i", "point") if role in draft.roles), "")


def _beside(draft: Draft, role: str, column: Column) -> Roles:
    """Return the roles with `column` in `role`, and the others from its struct or from none."""
    groups = column.array.group, ""
    fitting = {
        name: [c for c in draft.claims.get(name, [held]) if c.array.group in groups]
        for name, held in draft.roles.items()
    }
    return {name: columns[0] for name, columns in fitting.items() if columns} | {role: column}
