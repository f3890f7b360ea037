"""Tables that can be read as points, and likely mean something else. Each is refused."""

import re

import numpy as np

from dab_core.files.reading.columns import Column, UnclearError
from dab_core.files.reading.headings import word_of
from dab_core.files.reading.labels import is_a_set_of_labels

_A_COUNT = re.compile(r"(?i)point|symbol|count|num|size|^[nm](?:_?[a-z])?$")
_ANOTHER_AXIS = re.compile(r"[zw]|[iqxy]\d|(?:i|q|re|im|real|imag)[yv]|[yv](?:i|q|re|im|real|imag)")


def check_is_no_table_of_rings(columns: list[Column]) -> None:
    """APSK is often given by the radius of each ring, and the number of points on it."""
    for radius in columns:
        is_a_radius = radius.claim[0] == "radius" or re.search("(?i)ring|radi", radius.name)
        if is_a_radius and len({*radius.numbers}) == len(radius.cells) <= 16:
            for count in columns:
                fits = len(count.cells) == len(radius.cells) and _A_COUNT.search(count.name)
                if (
                    fits
                    and count.is_whole
                    and count.numbers.min() > 0
                    and count.numbers.max() > 3
                    and not is_a_set_of_labels(count)
                    and count is not radius
                ):
                    raise count.fault(
                        f"this is a table of rings, with the number of points in {count.title}."
                        " List each point, under the headings radius,phase (deg); or, if each row"
                        " is a point, say so with --columns"
                    )


def check_i_and_q(first: Column, second: Column, roles: dict[str, Column]) -> None:
    """No name says what these two real columns are."""
    i = first.values()
    q = second.values()
    if not q.any() or len(i) < 2 or second.is_complex:
        return
    readings = [roles | {"i": first, "q": second}]
    with np.errstate(over="ignore"):
        total = q.sum()
        steps = [np.diff(x) for x in (np.concatenate([i, q]), np.column_stack([i, q]).ravel())]
    is_one_sided = "probability" not in roles and q.min() >= 0
    if is_one_sided and (first.has_both_signs or (q.max() <= 1 and abs(total - 1) < 0.25)):
        doubt = f"as probabilities, the second column would sum to {total:.6g}, not to 1"
    elif i.min() > 0 and len(np.unique(i)) < len(i) and _goes_round(q, i):
        doubt = "they may be a radius and a phase"
        unit = "phase_deg" if np.abs(q).max() > 7 else "phase_rad"
        readings.append(roles | {"radius": first, unit: second})
    elif any((step > 0).all() or (step < 0).all() for step in steps):
        doubt = "they may be one sorted list, which must then be on one line"
    elif (first.name or second.name) and not (first.has_both_signs and second.has_both_signs):
        doubt = "their names do not say so, and they do not lie around the origin"
    else:
        return
    if is_one_sided and second.is_whole:
        readings.append(roles | {"point": first, "probability": second})
    cause = f"as I and Q these points would be two-dimensional, but {doubt}"
    raise UnclearError(first, cause, *readings, roles | {"point": first})


def _goes_round(second: np.ndarray, first: np.ndarray) -> bool:
    """Whether the values span most of a turn, on another scale or sign than the first column's."""
    span = second.max() / 2 - second.min() / 2
    is_a_turn = 130 <= span <= 180 or 2.3 <= span <= np.pi + 1e-3
    return bool(is_a_turn and not np.isin(first, second).all())


def check_beside(others: list[Column], roles: dict[str, Column]) -> None:
    """`others` are as long as the points and have no role. None may look as if it had one."""
    first = roles.get("radius") or roles.get("i") or roles["point"]
    is_1d = not ({"q", "radius"} & roles.keys() or first.is_complex)
    p = roles.get("probability")
    is_square = is_1d and p and len(p.cells) == len(first.cells) == 2 and not first.name
    if p and is_square and first.numbers.min() >= 0 and np.allclose(first.numbers + p.numbers, 1):
        raise UnclearError(first, "each row sums to 1, as in a transition matrix", roles)
    for column in others:
        word = word_of(column.name)
        if (
            not is_1d
            and _ANOTHER_AXIS.fullmatch(word)
            and not any(map(column.repeats, roles.values()))
        ):
            cause = f"there is {column.title} too, and more than two dimensions are not rated"
            raise UnclearError(column, cause, roles)
        is_unknown = not (column.claim[0] or column.is_complex or column.repeats(first))
        if (
            is_1d
            and is_unknown
            and ("i" in roles or (column.has_both_signs and "probability" not in roles))
        ):
            rest = {role: other for role, other in roles.items() if other is not first}
            raise UnclearError(
                column, f"{column.title} may be Q", rest | {"i": first, "q": column}, roles
            )
        may_count = column.is_whole and re.fullmatch(r"n\w?|num\w*|total|hits?", word)
        if may_count and "probability" not in roles and not is_a_set_of_labels(column):
            cause = f"{column.title} may count how often each point is sent"
            raise UnclearError(column, cause, roles | {"probability": column}, roles)
