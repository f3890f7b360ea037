"""The argument `columns`, by which a user says what holds what, and the words that ask for it."""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from dab_core.files.reading.columns import Column, by_array, flattened
from dab_core.files.reading.formats import Cell, Order, Span
from dab_core.files.reading.labels import is_one_bit, joined_bits
from dab_core.limits import InputError, Interval, argument_error

Choice: TypeAlias = dict[str, str | int]

_POINTS = {"point"}, {"i"}, {"i", "q"}, {"radius", "phase_deg"}, {"radius", "phase_rad"}
ROLES = "point", "i", "q", "radius", "phase_deg", "phase_rad", "probability", "label"
_MOST_LISTED = 12
_LINE_NUMBERS = Interval(1, 10**9)


def checked_choice(columns: Mapping[str, str | int] | str | None) -> Choice:
    """Return the argument `columns` of a constellation, which must give the points one way."""
    choice = parsed_choice(columns, ROLES, "i=2,q=3,label=4")
    if choice and {*choice} - {"probability", "label"} not in _POINTS:
        raise argument_error(
            "columns",
            "must give the points in one way: as point, as i and q, or as radius and"
            " phase_deg or phase_rad",
        )
    return choice


def parsed_choice(
    columns: Mapping[str, str | int] | str | None, roles: Sequence[str], example: str
) -> Choice:
    """Return the argument `columns` as a dict whose keys are among `roles`.

    It may be a mapping, or the text that the command takes, such as `example`.
    """
    if isinstance(columns, str):
        columns = re.sub(r"^--[\w-]*columns", "", columns.strip())  # as pasted from a refusal
        parts = [
            part.partition("=") for part in re.split(r",(?= *\w+ *=)", columns) if part.strip()
        ]
        pairs = [(role.strip().lower(), key.strip().strip("'\"")) for role, _, key in parts]
        columns = {
            role: int(key) if key.isdecimal() and len(key) < 9 else key for role, key in pairs
        }
        if len(columns) < len(pairs) or "" in columns.values():
            raise argument_error("columns", f"must give each role one column, as in {example}")
    if not isinstance(columns, Mapping | None):
        raise TypeError(f'columns must be a dict such as {{"i": 2, "q": 3}}, not {columns!r:.60}')
    for role, key in (columns or {}).items():
        if role not in roles:
            raise argument_error(
                "columns", f"has no role {role!r:.40}; the roles are {', '.join(roles)}"
            )
        if isinstance(key, bool) or not isinstance(key, str | numbers.Integral):
            raise TypeError(f"columns must give {role} a name or a number from 1, not {key!r:.60}")
    return {
        role: key if isinstance(key, str) else int(key) for role, key in (columns or {}).items()
    }


def checked_rows(rows: Sequence[int] | str | None) -> Span | None:
    """Return the argument `rows`, which may also be the command's text, such as "2:17"."""
    if rows is None or (isinstance(rows, str) and not rows.strip()):
        return None
    if isinstance(rows, str):
        span = span_of(rows.strip().removeprefix("--rows").strip())
        first, last = span.start, span.stop - 1
    elif isinstance(rows, tuple | list) and len(rows) == 2:
        first, last = (_LINE_NUMBERS.integer("rows", line) for line in rows)
    else:
        raise TypeError(f"rows must be two line numbers, such as (2, 17), not {rows!r:.60}")
    if not 1 <= first <= last:
        raise argument_error(
            "rows", f"must be a first and a last line, counted from 1, as in 2:17, not {rows!r:.40}"
        )
    return first, last


def widest(choice: Choice) -> int:
    """Return the highest column that `choice` names by its number, or 0."""
    return max((span_of(key).stop - 1 for key in choice.values()), default=0)


def span_of(key: str | int) -> range:
    """Return the numbers that a key such as 3 or 2:5 stands for. A name stands for none."""
    match = re.fullmatch(r"([0-9]{1,9})(?: ?: ?([0-9]{1,9}))?", str(key))
    return range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(1, 1)


def chosen_roles(columns: list[Column], choice: Choice, order: Order) -> dict[str, Column]:
    """Return the column of each role in `choice`, joined where a key names several."""
    roles = {}
    for role, key in choice.items():
        named = called(key, columns)
        width = len(named[0].trimmed().cells).bit_length() - 1
        if role == "label" and len(named) == 1 < width and is_one_bit(named[0].trimmed()):
            named = columns[columns.index(named[0]) :][:width]  # the first of a column for each bit
        if role == "label":
            named = [column.trimmed() for column in named]
        if len(named) == 1:
            roles[role] = named[0]
        elif role == "label" and all(map(is_one_bit, named)):
            roles[role] = joined_bits(named)
        elif role != "point" or any(column.is_complex for column in named):
            roles[role] = flattened(named, order)
        elif len(named) == 2:
            roles["i"], roles["q"] = named
        else:
            raise InputError(
                f"{key!r} has {len(named)} columns; give i and q by number. {holdings(columns)}"
            )
    check_apart(roles.values(), columns)
    trimmed = {role: column.trimmed() for role, column in roles.items()}
    return trimmed if len({len(column.cells) for column in trimmed.values()}) == 1 else roles


def check_apart(chosen: Iterable[Column], columns: Sequence[Column]) -> None:
    """Refuse a choice that gives one of the file's columns two roles."""
    places = [place for column in chosen for place in column.places]
    if len({*places}) < len(places):
        raise argument_error("columns", f"gives one column two roles. {holdings(columns)}")


def called(key: str | int, columns: list[Column]) -> list[Column]:
    """Return the columns of the array named `key`, or those of that number or range."""
    if isinstance(key, str):
        for spelling in str, str.lower:
            for part in "path", "name":
                matches = [
                    c for c in columns if key and spelling(getattr(c.array, part)) == spelling(key)
                ]
                if len(by_array(matches)) > 1:
                    raise InputError(
                        f"several columns are called {key[:40]!r}. {holdings(columns)}"
                    )
                if matches:
                    return matches
    places = span_of(key)
    if not (places and 0 < places[0] <= places[-1] <= len(columns)):
        raise InputError(f"there is no column {key!r:.40}. {holdings(columns)}")
    return columns[places[0] - 1 : places[-1]]


def holdings(columns: Sequence[Column]) -> str:
    """Return a sentence that lists the columns by number, with their first values."""

    def entry(column: Column) -> str:
        name = f" {column.array.path[:30]!r}" if column.array.path else ""
        texts = ", ".join(map(_shortened, column.cells[:3]))
        more = ", …" if len(column.cells) > 3 else ""
        return f"{column.places[0]}{name} ({len(column.cells)}: {texts}{more})"

    entries = "; ".join(map(entry, columns[:_MOST_LISTED]))
    more = f"; and {len(columns) - _MOST_LISTED} more" if len(columns) > _MOST_LISTED else ""
    return f"The columns, each with its length and first values, are {entries}{more}"


def _shortened(cell: Cell) -> str:
    """Return a cell in a few characters. A number is rounded, since a cut would change it."""
    if len(cell.text) <= 12:
        return cell.text
    return f"{cell.text[:11]}…" if cell.value is None else f"{cell.value:.4g}"


def key_for(column: Column, columns: Sequence[Column]) -> str | int:
    """Return what names `column` in a choice: its name if that is plain, or else its numbers."""
    path = column.array.path
    namesakes = by_array([other for other in columns if other.array.path == path])
    is_plain = re.fullmatch(r"[A-Za-z_][\w.]*", path, re.ASCII) and len(namesakes) == 1
    if is_plain and column.name and len(column.places) == len(namesakes[0]):
        return path
    first, last = column.places[0], column.places[-1]
    return f"{first}:{last}" if last > first else first


def unclear(cause: str, choices: Iterable[Choice], columns: Sequence[Column]) -> InputError:
    """Return a refusal that lists the file's columns, and offers each of `choices` once."""
    distinct = {tuple(choice.items()): choice for choice in choices}.values()
    offers = [{"columns": choice} for choice in distinct]
    return InputError(f"{cause}. {holdings(columns)}", "columns", offers)
