"""The argument `columns`, by which a user says what holds what, and the words that ask for it."""

import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from dab_core.files.reading.columns import Column, by_array, flattened
from dab_core.files.reading.labels import is_one_bit, joined_bits

Choice: TypeAlias = dict[str, str | int]

_POINTS = {"point"}, {"i"}, {"i", "q"}, {"radius", "phase_deg"}, {"radius", "phase_rad"}
_ROLES = "point", "i", "q", "radius", "phase_deg", "phase_rad", "probability", "label"
_MOST_LISTED = 12


def checked_choice(columns: Mapping[str, str | int] | str | None) -> Choice:
    """From a mapping, or from the command's text "i=2,q=3"."""
    if isinstance(columns, str):
        columns = columns.strip().removeprefix("--columns")  # as pasted from a refusal
        parts = [
            part.partition("=") for part in re.split(r",(?= *\w+ *=)", columns) if part.strip()
        ]
        pairs = [(role.strip().lower(), key.strip().strip("'\"")) for role, _, key in parts]
        columns = {
            role: int(key) if key.isdecimal() and len(key) < 9 else key for role, key in pairs
        }
        if len(columns) < len(pairs) or "" in columns.values():
            raise ValueError("columns must give each role one column, as in i=2,q=3,label=4")
    if not isinstance(columns, Mapping | None):
        raise TypeError(f'columns must be a dict such as {{"i": 2, "q": 3}}, not {columns!r:.60}')
    for role, key in (columns or {}).items():
        if role not in _ROLES:
            raise ValueError(f"columns has no role {role!r:.40}; the roles are {', '.join(_ROLES)}")
        if isinstance(key, bool) or not isinstance(key, str | numbers.Integral):
            raise TypeError(f"columns must give {role} a name or a number from 1, not {key!r:.60}")
    if columns and {*columns} - {"probability", "label"} not in _POINTS:
        raise ValueError(
            "columns must give the points in one way: as point, as i and q, or as radius and"
            " phase_deg or phase_rad"
        )
    return {
        role: key if isinstance(key, str) else int(key) for role, key in (columns or {}).items()
    }


def widest(choice: Choice) -> int:
    """The highest column that is asked for by its number."""
    return max((key for key in choice.values() if isinstance(key, int)), default=0)


def chosen_roles(
    columns: list[Column], choice: Choice, order: Literal["C", "F"]
) -> dict[str, Column]:
    roles = {}
    for role, key in choice.items():
        found = _called(key, columns)
        width = len(found[0].cells).bit_length() - 1
        if role == "label" and len(found) == 1 < width and is_one_bit(found[0]):
            found = columns[columns.index(found[0]) :][:width]  # the first of a column for each bit
        if len(found) == 1:
            roles[role] = found[0]
        elif role == "label" and all(map(is_one_bit, found)):
            roles[role] = joined_bits(found)
        elif role != "point" or any(column.is_complex for column in found):
            roles[role] = flattened(found, order)
        elif len(found) == 2:
            roles["i"], roles["q"] = found
        else:
            raise ValueError(
                f"{key!r} has {len(found)} columns; give i and q by number. {holdings(columns)}"
            )
    places = [place for column in roles.values() for place in column.places]
    if len({*places}) < len(places):
        raise ValueError(f"columns gives one column two roles. {holdings(columns)}")
    return roles


def _called(key: str | int, columns: list[Column]) -> list[Column]:
    """The column of this number, or the columns of the array of this name."""
    if isinstance(key, str):
        for spelling in str, str.lower:
            for part in "path", "name":
                found = [
                    c for c in columns if key and spelling(getattr(c.array, part)) == spelling(key)
                ]
                if len(by_array(found)) > 1:
                    raise ValueError(
                        f"several columns are called {key[:40]!r}. {holdings(columns)}"
                    )
                if found:
                    return found
    place = int(key) if re.fullmatch(r"[0-9]{1,9}", str(key)) else 0
    if not 0 < place <= len(columns):
        raise ValueError(f"there is no column {key!r:.40}. {holdings(columns)}")
    return [columns[place - 1]]


def holdings(columns: Sequence[Column]) -> str:
    """A sentence that lists the columns by number."""

    def entry(column: Column) -> str:
        name = f" {column.array.path[:30]!r}" if column.array.path else ""
        texts = [cell.text[:12] for cell in column.cells[:3]] + ["…"] * (len(column.cells) > 3)
        return f"{column.places[0]}{name} ({len(column.cells)}: {', '.join(texts)})"

    more = [f"and {len(columns) - _MOST_LISTED} more"] * (len(columns) > _MOST_LISTED)
    entries = [*map(entry, columns[:_MOST_LISTED]), *more]
    return f"The columns, each with its length and first values, are {'; '.join(entries)}"


def flag_for(roles: Mapping[str, Column], columns: Sequence[Column]) -> str:
    """What to type for these roles: names that a shell leaves as they are, or else numbers."""

    def key(column: Column) -> str | int:
        path = column.array.path
        namesakes = by_array([other for other in columns if other.array.path == path])
        is_plain = re.fullmatch(r"[A-Za-z_][\w.]*", path, re.ASCII) and len(namesakes) == 1
        return path if is_plain and column.name else column.places[0]

    renamed = {"phase": "phase_deg", "point": "i" if "q" in roles else "point"}
    named = {renamed.get(role, role): column for role, column in roles.items()}
    return "--columns " + ",".join(f"{role}={key(named[role])}" for role in _ROLES if role in named)
