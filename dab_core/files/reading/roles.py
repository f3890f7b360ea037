"""Which column holds what: by its heading where that is known, and else by its numbers.

Every column gets a role or a note. Where two readings are both likely, this refuses.
"""

import re

import numpy as np

from dab_core.files.reading.columns import Column, is_remark
from dab_core.files.reading.headings import role_of, word_of
from dab_core.files.reading.labels import (
    are_names,
    counts_rows,
    is_a_set_of_labels,
    joined_bits,
    looks_like_bits,
)
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.variables import FOUR_DIMENSIONS
from dab_core.files.results import PLANE_COLUMNS
from dab_core.files.table import TABLE_COLUMNS

ADD_A_HEADER = "add a header that names the columns, such as point,probability or I,Q"


def roles_of(columns: list[Column], notes: list[str]) -> dict[str, Column]:
    """The keys are "point", "I" and "Q", or "radius" and "phase"; "probability"; and "label"."""
    columns = _with_bits_joined(columns)
    roles = _by_heading(columns)
    rest = [column for column in columns if column not in roles.values()]
    has_points = bool({"point", "I", "radius"} & roles.keys())
    rest = _without_text(rest, has_points, notes)
    rest = _without_counting(rest, roles, has_points, notes)
    if has_points:
        _beside_named_points(rest, roles, notes)
    else:
        _by_numbers(rest, roles, notes)
    return roles


def _with_bits_joined(columns: list[Column]) -> list[Column]:
    """Columns that are one bit each become one column of labels."""
    bits = [c for c in columns if re.fullmatch(r"(?:b|bit|label)\d+", word_of(c.name))]
    if not bits:
        unclaimed = (column for column in columns if not role_of(column.name))
        bits = [column for column in unclaimed if np.isin(column.numbers, (0, 1)).all()]
        width = len(columns[0].cells).bit_length() - 1
        choices = [bits[:width], bits[-width:]] if 1 < width <= len(bits) else []
        fitting = (choice for choice in choices if is_a_set_of_labels(joined_bits(choice)))
        bits = next(fitting, choices[0] if len(bits) == width > 1 else [])
        if len(columns) - len(bits) < 1 + (
            len(columns) == 3 and not is_a_set_of_labels(joined_bits(bits or columns))
        ):
            bits = []
    return [*(c for c in columns if c not in bits), joined_bits(bits)] if bits else columns


def _by_heading(columns: list[Column]) -> dict[str, Column]:
    roles: dict[str, Column] = {}
    is_sure = any(
        not c.name.endswith("?)") and (role_of(c.name) or "?")[0] in ("point", "I") for c in columns
    )
    named = [c for c in columns if not (is_sure and c.name.endswith("?)"))]
    claims = [(claim, column) for column in named if (claim := role_of(column.name))]
    claims.sort(key=lambda pair: (pair[0], not looks_like_bits(pair[1])))
    for (role, rank), column in claims:
        if role == "label":
            is_doubtful = len(word_of(column.name)) == 1 and not is_a_set_of_labels(column)
            is_better = role not in roles or looks_like_bits(column) > looks_like_bits(roles[role])
            if is_better and not are_names(column) and not is_doubtful:
                roles[role] = column
        elif role in roles and role_of(roles[role].name) == (role, rank) and role != "index":
            first = roles[role].name[:40]
            raise ValueError(
                f"two columns, {first!r} and {column.name[:40]!r}, both say {role}; keep one"
            )
        elif role != "index" and (column.is_numeric or not rank or role == "phase"):
            roles.setdefault(role, column)

    point = roles.get("point")
    others = [c for c in columns if c not in roles.values() and c.is_numeric and not is_pmf(c)]
    if point and word_of(point.name) == "symbol" and others and is_a_set_of_labels(point):
        del roles["point"]  # it is a label, and another column has the points
        point = None
    if "Q" in roles and "I" in roles:
        for role in "point", "radius", "phase":
            roles.pop(role, None)
    elif "phase" in roles and ("radius" in roles or (point and word_of(point.name) == "amplitude")):
        roles.setdefault("radius", roles.pop("point", roles["phase"]))
    elif "Q" in roles and word_of(roles["Q"].name) == "y" and is_pmf(roles["Q"]):
        roles.setdefault("probability", roles.pop("Q"))
    elif "I" in roles and point:  # i is an index here
        del roles["I"]
    if "radius" in roles and "phase" not in roles:
        del roles["radius"]
    if "phase" in roles and "radius" not in roles:
        if not (point and point.is_complex):
            raise ValueError(
                f"{roles['phase'].span}: there is a phase but no radius; head them radius,phase"
                " (deg)"
            )
        del roles["phase"]
    return roles


def _without_text(columns: list[Column], has_points: bool, notes: list[str]) -> list[Column]:
    """A column of words is a remark. One that may hold mistyped numbers is refused."""
    numeric = [column for column in columns if column.is_numeric]
    for column in columns:
        if column not in numeric and any(column.cells):
            is_words = all(is_remark(cell) for cell in column.cells if cell)
            if not ((has_points and column.name) or (is_words and (numeric or has_points))):
                if is_a_set_of_labels(column):
                    numeric.append(column)
                    continue
                column.values()
            if column.name not in TABLE_COLUMNS:
                notes.append(f"{_capital(column.title)} is text, and was ignored.")
    return numeric


def _without_counting(
    columns: list[Column], roles: dict[str, Column], has_points: bool, notes: list[str]
) -> list[Column]:
    """Take out the columns that count the rows, or that are the labels."""
    rest = list(columns)
    for column in [*columns[:1], *columns[:0:-1]]:
        others = [other for other in rest if other is not column]
        is_named = (role_of(column.name) or ("",))[0] == "index" or word_of(column.name) == "symbol"
        if not (has_points or is_named or looks_like_bits(column)):
            is_a_line = len(others) == 1 and (is_pmf(others[0]) or not others[0].numbers.any())
            is_short = len(column.cells) < 3 and len(others) < 2
            if not others or is_a_line or (is_short and not others[0].is_complex):
                continue
        if not (others or has_points) or not (
            is_a_set_of_labels(column) or looks_like_bits(column) or counts_rows(column)
        ):
            continue
        rest.remove(column)
        if counts_rows(column) and word_of(column.name) != "symbol":
            notes.append(f"{_capital(column.title)} only counts the rows, and was ignored.")
        elif "label" in roles:
            notes.append(f"{_capital(column.title)} was ignored: another holds the labels.")
        else:
            roles["label"] = column
            notes.append(f"{_capital(column.title)} was read as the labels.")
    return rest


def _beside_named_points(rest: list[Column], roles: dict[str, Column], notes: list[str]) -> None:
    if "probability" not in roles and (likely := next(filter(is_pmf, rest), None)):
        roles["probability"] = likely
        rest.remove(likely)
        notes.append(f"{_capital(likely.title)} was read as the probabilities.")
    ours = {*TABLE_COLUMNS, *PLANE_COLUMNS}
    if {"design", "rate_bits"} <= ours & {column.name for column in rest} | {"design"}:
        rest = [column for column in rest if column.name not in ours]
    for column in rest:
        word = word_of(column.name)
        if "Q" in roles and re.fullmatch(r"[zw]|[iqxy]\d|[iq]y|y[iq]", word):
            raise ValueError(f"{column.span}: there is {column.title} too; {FOUR_DIMENSIONS}")
        if "I" in roles and "Q" not in roles and not roles["I"].is_complex:
            raise ValueError(f"{column.span}: {column.title} may be Q; head it Q, or remove it")
        notes.append(f"{_capital(column.title)} was ignored.")


def _by_numbers(rest: list[Column], roles: dict[str, Column], notes: list[str]) -> None:
    """No heading names the points."""
    if "probability" not in roles and len(rest) in (2, 3):
        ends = (
            [rest[-1], rest[0]] if len(rest) == 2 and rest[-1].numbers.real.min() < 0 else rest[-1:]
        )
        if likely := next(filter(is_pmf, ends), None):
            roles["probability"] = likely
            rest.remove(likely)
            notes.append(
                f"{_capital(likely.title)} sums to a whole, and was read as the probabilities."
            )
    if not rest or ("Q" in roles and len(rest) > 1):
        raise ValueError(f"no column holds the points, so there are no points; {ADD_A_HEADER}")
    if len(rest) == 3 and rest[-1].numbers.real.min() >= 0:
        total = rest[-1].numbers.real.sum()
        raise ValueError(
            f"{rest[0].span}: there are 3 columns, and as probabilities the last would sum to"
            f" {total:.6g}, not to 1; {ADD_A_HEADER}"
        )
    if len(rest) > 2:
        raise ValueError(f"{rest[0].span}: there are {len(rest)} columns; {FOUR_DIMENSIONS}")
    if len(rest) == 1:
        _check_are_points(rest[0], roles)
        roles["point"] = rest[0]
        return
    if any(column.is_complex for column in rest):
        titles = " and ".join(column.title for column in rest)
        raise ValueError(
            f"{rest[0].span}: {titles} may each be the points; name the right one points"
        )
    _check_are_i_and_q(rest[0], rest[1], roles)
    roles["I"], roles["Q"] = rest
    if rest[1].numbers.any():
        notes.append(f"{_capital(rest[0].title)} was read as I, and {rest[1].title} as Q.")


def _check_are_points(column: Column, roles: dict[str, Column]) -> None:
    x = column.values().real
    is_unsorted = len(x) > 2 and (np.diff(x) <= 0).any()
    if is_unsorted and "probability" not in roles and is_pmf(column) and 0 < x.min() < 1:
        raise ValueError(
            f"{column.span}: these sum to 1 as probabilities do, and there are no points beside"
            " them;"
            " add the points, or head these point"
        )


def _check_are_i_and_q(first: Column, second: Column, roles: dict[str, Column]) -> None:
    i = first.values()
    q = second.values()
    if not q.any() or len(i) < 2:
        return
    with np.errstate(over="ignore"):
        total = q.sum()
        steps = [
            np.diff(order) for order in (np.concatenate([i, q]), np.column_stack([i, q]).ravel())
        ]
    doubt = ""
    is_one_sided = "probability" not in roles and q.min() >= 0
    if is_one_sided and (i.min() < 0 < i.max() or (q.max() <= 1 and abs(total - 1) < 0.25)):
        doubt = f"as probabilities, the second column would sum to {total:.6g}, not to 1"
    elif i.min() > 0 and len(np.unique(i)) < len(i) and _goes_round(q, i):
        doubt = "they may be radius,phase (deg) or radius,phase (rad)"
    elif any((step > 0).all() or (step < 0).all() for step in steps):
        doubt = "they may be one sorted list, on several lines"
    if doubt:
        raise ValueError(
            f"{first.span}: as I and Q these points would be two-dimensional, but {doubt};"
            f" {ADD_A_HEADER}"
        )


def _goes_round(second: np.ndarray, first: np.ndarray) -> bool:
    """Whether the values span most of a turn, on another scale or sign than the first column's."""
    span = second.max() / 2 - second.min() / 2
    is_a_turn = 130 <= span <= 180 or 2.3 <= span <= np.pi + 1e-3
    return bool(is_a_turn and not np.isin(first, second).all())


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
