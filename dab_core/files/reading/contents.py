"""What a text holds, as it stands: its points, and any probabilities and labels."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.cells import MOST_CELLS, Line, lines_of, number, rows_of, separator_of
from dab_core.files.reading.columns import Column, columns_of
from dab_core.files.reading.decoding import MAX_BYTES, TOO_LARGE
from dab_core.files.reading.dialects import as_python, is_source
from dab_core.files.reading.geometry import lies_on_the_line, points_in
from dab_core.files.reading.headings import role_of
from dab_core.files.reading.labels import commented, joined_bits, looks_like_bits
from dab_core.files.reading.probabilities import probabilities_in, whole_of
from dab_core.files.reading.roles import ADD_A_HEADER, roles_of
from dab_core.files.reading.source import values_in
from dab_core.files.reading.variables import columns_in
from dab_core.model import Floats

_NO_SEPARATOR = "\0"
_BRACKETED_CELL = re.compile(r"(?:^|[,;\t]) ?(\([\d.]+\)) ?(?=$|[,;\t])")
_SETTING = re.compile(r"\s*(dimensions|labels): (\w+)\s*")


@dataclass
class Contents:
    """`notes` has a sentence on everything that was assumed or changed."""

    points: NDArray[Any]
    probabilities: Floats
    labels: Column | None  # not yet checked, since the user may ask for others
    has_no_labels: bool  # by its own word
    order: NDArray[np.intp] | None  # of the rows, where the file was written in another
    span: str
    notes: list[str] = field(default_factory=list)


def contents_of(text: str) -> Contents:
    lines = _lines(text)
    _refuse_bracketed_numbers(lines)
    notes: list[str] = []
    found = (_SETTING.fullmatch(line.text) for line in lines if line.is_comment)
    settings = {match[1]: match[2] for match in found if match}
    columns = _columns(lines, notes, settings)
    _check_one_result(columns, settings)
    roles = roles_of(columns, notes)
    _check_one_decimal_mark([column for role, column in roles.items() if role != "label"])
    first = roles.get("radius") or roles.get("I") or roles["point"]
    if not first.cells:
        raise ValueError(f"no column holds the points; {ADD_A_HEADER}")
    roles = commented(lines, first.lines) | roles

    points = points_in(roles, notes)
    if settings.get("dimensions") == "2":
        points = points.astype(complex)
    elif np.iscomplexobj(points) and lies_on_the_line(points):
        why = "nothing but rounding" if points.imag.any() else "0 throughout"
        notes.append(f"Q is {why}, so the points lie on the line.")
        points = points.real
    if "probability" in roles:
        probabilities = probabilities_in(roles["probability"], notes)
    else:
        probabilities = np.full(len(points), 1 / len(points))
        notes.append("No probabilities were given, so the points are equally likely.")
    labels = roles.get("label")
    is_empty = labels is not None and not any(labels.cells)
    return Contents(
        points=points,
        probabilities=probabilities,
        labels=None if is_empty else labels,
        has_no_labels=is_empty or settings.get("labels") == "none",
        order=roles["row"].numbers.argsort(kind="stable") if "row" in roles else None,
        span=first.span,
        notes=notes,
    )


def _refuse_bracketed_numbers(lines: list[Line]) -> None:
    """A spreadsheet's (1.5) is negative, and Python's is not."""
    for line in lines:
        if not line.is_comment and (found := _BRACKETED_CELL.search(line.text)):
            raise ValueError(
                f"line {line.number}: {found[1]!r} may be a negative number, as accounts write one;"
                " use a minus sign, or drop the brackets"
            )


def label_column_of(text: str, notes: list[str]) -> Column:
    """The labels in a file of their own: one list of them, or a row of bits for each point."""
    lines = _lines(text)
    if all(re.fullmatch(r"[01]+(?:[\s,;]+[01])*[\s;]*", line.text.strip()) for line in lines):
        cells = [re.sub(r"[\s,;]", "", line.text) for line in lines]
        is_transposed = 0 < len(cells) <= 12 and 2 ** len(cells) == len(cells[0])
        if len(cells) > 1 and not is_transposed:
            return Column("bits", cells, [line.number for line in lines])
    columns = _columns(lines, notes, {})
    are_bits = all(np.isin(column.numbers, (0, 1)).all() for column in columns)
    if len(columns) > 1 and are_bits and not any(map(looks_like_bits, columns)):
        return joined_bits(columns)
    named = [c for c in columns if (role_of(c.name) or ("",))[0] == "label"] or columns
    chosen = [column for column in named if looks_like_bits(column)] or named
    if len(chosen) != 1:
        raise ValueError("the labels must be one list, or rows of bits, or a column headed label")
    notes.extend(f"Of the labels' file, {c.title} was ignored." for c in columns if c not in chosen)
    return chosen[0]


def _lines(text: str) -> list[Line]:
    """The sizes are checked before any work is done."""
    if len(text) > MAX_BYTES:
        raise ValueError(f"the text {TOO_LARGE}")
    if len(re.findall(r"[^\s,;|]+", text)) > MOST_CELLS:
        raise ValueError(
            f"there are over {MOST_CELLS:,} cells, and at most 1,024 points a dimension are read,"
            " or 4,096 in the plane"
        )
    return lines_of(text)


def _columns(lines: list[Line], notes: list[str], settings: dict[str, str]) -> list[Column]:
    if is_source(lines):
        return columns_in(values_in(as_python(lines, notes)), notes, settings)
    separator = separator_of(lines)
    if separator == "," and _commas_are_decimal(lines):
        separator = _NO_SEPARATOR
        notes.append("The commas were read as decimal commas, in one column of points.")
    return columns_of(rows_of(lines, separator), notes)


def _commas_are_decimal(lines: list[Line]) -> bool:
    """Whether lines such as "-1,5" are one number each, and not two."""
    texts = [line for line in lines if not line.is_comment]
    data = [line for line in texts if re.match(r"\s*[+-]?[\d.]", line.text)]
    data = [line for line in data if not re.search(r"[^\W\d_eE]", line.text)]
    if len(data) < 2 or any("." in line.text or number(line.text.strip()) is None for line in data):
        return False
    above = [line.text for line in lines if line.number < data[0].number]
    for heading in reversed(above):
        names = heading.split(",")
        if any(map(role_of, names)):
            return len(names) == 1
    pairs = [line.text.strip().split(",") for line in data]
    if any(len(pair) == 1 or not pair[1].isdecimal() for pair in pairs):
        return True
    seconds = np.array([float(pair[1]) for pair in pairs])
    signed = any(pair[0].startswith("-") for pair in pairs)
    if signed and whole_of(seconds) != 100:
        return bool(seconds.max() > 1 or seconds.sum() > 1)  # a Q is seldom never negative
    if seconds.max() <= 1 >= seconds.sum() or {pair[0] for pair in pairs} == {
        pair[1] for pair in pairs
    }:
        return False
    raise ValueError(
        f"line {data[0].number}: {data[0].text.strip()[:40]!r} may be two numbers, or one with a"
        f" decimal comma; {ADD_A_HEADER}, or point alone"
    )


def _check_one_result(columns: list[Column], settings: dict[str, str]) -> None:
    """The product's own tables may hold a whole sweep."""
    named = {column.name.lower(): column for column in columns}
    if {"design", "snr_db", "cardinality"} <= named.keys():
        sizes = named["cardinality"]
        if "q" in named:
            settings["dimensions"] = "2"
        if number(sizes.cells[0]) != len(sizes.cells):
            cases = zip(named["design"].cells, named["snr_db"].cells, sizes.cells, strict=True)
            if (count := len(set(cases))) > 1:
                raise ValueError(f"{sizes.span}: the table holds {count} PMFs; keep one's rows")
            size = sizes.cells[0][:40]
            raise ValueError(f"{sizes.span}: a PMF of {size} points has {len(sizes.cells)} rows")


def _check_one_decimal_mark(columns: list[Column]) -> None:
    """Beside 0.5, the comma of 1,000 may group thousands."""
    cells = [pair for column in columns for pair in zip(column.lines, column.cells, strict=True)]
    for mark, other in (",", "."), (".", ","):
        if any(other in cell and number(cell) is not None for _, cell in cells):
            grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}")
            for line, cell in cells:
                if grouped.fullmatch(cell):
                    raise ValueError(
                        f"line {line}: other numbers have {other!r} as their decimal mark,"
                        f" so {cell!r} is ambiguous"
                    )
