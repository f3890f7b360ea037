"""Tables that can be read as points, and likely mean something else. Each is refused."""

import re

import numpy as np

from dab_core.files.reading.columns import UnclearError
from dab_core.files.reading.headings import is_headed, word_of
from dab_core.files.reading.labels import is_a_set_of_labels
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.roles.draft import Draft
from dab_core.files.reading.roles.shapes import is_headed_as_bits

_A_COUNT = re.compile(r"(?i)point|symbol|count|num|size|^[nm](?:_?[a-z])?$")
_ANOTHER_AXIS = re.compile(r"[zw]|[iqxy]\d|(?:i|q|re|im|real|imag)[yv]|[yv](?:i|q|re|im|real|imag)")


def refuse_a_table_of_rings(draft: Draft) -> None:
    """Refuse a table in which a row is a whole ring.

    APSK is often given by the radius of each ring, and the number of points on it.

    For example: `radius,phase (deg),points | 1,45,4 | 2.6,15,12`
    """
    for radius in draft.columns:
        is_a_radius = radius.claim[0] == "radius" or re.search("(?i)ring|radi", radius.name)
        if is_a_radius and len({*radius.numbers}) == len(radius.cells) <= 16:
            for count in draft.columns:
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
                        " is a point, choose its columns"
                    )


def refuse_a_table_of_each_axis(draft: Draft) -> None:
    """Refuse a table that gives the levels of I and of Q apart, each with its own bits.

    Standards give a square QAM so. A row is no point of it.

    For example: `b0b1,I,b2b3,Q | 00,-3,00,-3 | 01,-1,01,-1 | 11,1,11,1 | 10,3,10,3`
    """
    i, q = draft.roles.get("i"), draft.roles.get("q")
    labels = [column for column in draft.columns if is_a_set_of_labels(column)]
    if i and q and len(labels) == 2 and all(map(is_headed_as_bits, labels)):
        cause = "this gives I and Q each as a PAM. A square QAM carries twice what that does"
        raise UnclearError(i, cause, {"point": i, "label": labels[0]})


def refuse_an_unlikely_i_and_q(draft: Draft) -> None:
    """Refuse two columns as I and Q, if another reading of them is likely too.

    No name says what two real columns are, and they may as well be something else.

    For example: `-1 0.3 | 1 0.5`
    """
    if len(draft.candidates) != 2:
        return
    (first, second), roles = draft.candidates, draft.roles
    has_own_p = "probability" in roles and roles["probability"].array is first.array
    is_pairs = not (first.name or has_own_p) and is_headed(first.array.name, "point")
    if is_pairs and len(draft.columns) > 2:
        return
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
    """Return whether `second` spans most of a turn, as phases in degrees or radians do.

    It must also have other values than `first`, since the I and Q of a QAM share theirs.
    """
    span = second.max() / 2 - second.min() / 2
    is_a_turn = 130 <= span <= 180 or 2.3 <= span <= np.pi + 1e-3
    return bool(is_a_turn and not np.isin(first, second).all())


def refuse_probabilities_alone(draft: Draft) -> None:
    """Refuse a lone list that looks like probabilities.

    For example: `0.1 0.4 0.4 0.1`
    """
    if len(draft.candidates) != 1 or "probability" in draft.roles:
        return
    (column,) = draft.candidates
    x = column.values().real
    if len(x) > 2 and (np.diff(x) <= 0).any() and is_pmf(column) and 0 < x.min() < 1:
        cause = "these sum to 1 as probabilities do, and there are no points beside them"
        raise UnclearError(column, cause, {"point": column})


def refuse_a_transition_matrix(draft: Draft) -> None:
    """Refuse two points whose rows each sum to 1.

    For example: `0.9 0.1 | 0.1 0.9`
    """
    x, p = draft.lead, draft.roles.get("probability")
    if not (p and _is_1d(draft) and len(p.cells) == len(x.cells) == 2) or x.name:
        return
    if x.numbers.min() >= 0 and np.allclose(x.numbers + p.numbers, 1):
        raise UnclearError(x, "each row sums to 1, as in a transition matrix", draft.roles)


def refuse_a_third_axis(draft: Draft) -> None:
    """Refuse I and Q if a column beside them is named as another axis.

    For example: `x,y,z | 1,1,1 | -1,1,-1 | 1,-1,-1`
    """
    if _is_1d(draft):
        return
    for column in draft.beside:
        is_new = not any(map(column.repeats, draft.roles.values()))
        if _ANOTHER_AXIS.fullmatch(word_of(column.name)) and is_new:
            cause = f"there is {column.title} too, and more than two dimensions are not rated"
            raise UnclearError(column, cause, draft.roles)


def refuse_a_possible_q(draft: Draft) -> None:
    """Refuse 1D points if a column with no role beside them may be their Q.

    For example: `x,other | 1,1 | -1,1 | 1,-1`
    """
    if not _is_1d(draft):
        return
    first, roles = draft.lead, draft.roles
    for column in draft.beside:
        is_unknown = not (column.claim[0] or column.is_complex or column.repeats(first))
        if is_unknown and ("i" in roles or (column.has_both_signs and "probability" not in roles)):
            rest = {role: other for role, other in roles.items() if other is not first}
            pair = rest | {"i": first, "q": column}
            raise UnclearError(column, f"{column.title} may be Q", pair, roles)


def refuse_possible_counts(draft: Draft) -> None:
    """Refuse points with no probabilities, if a column beside them is named as counts.

    For example: `x,hits | -1,30 | 1,55`
    """
    if "probability" in draft.roles:
        return
    for column in draft.beside:
        is_named_so = re.fullmatch(r"n\w?|num\w*|total|hits?", word_of(column.name))
        if column.is_whole and is_named_so and not is_a_set_of_labels(column):
            cause = f"{column.title} may count how often each point is sent"
            raise UnclearError(column, cause, draft.roles | {"probability": column}, draft.roles)


def _is_1d(draft: Draft) -> bool:
    return not ({"q", "radius"} & draft.roles.keys() or draft.lead.is_complex)
