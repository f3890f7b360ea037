"""Columns to a PMF, with a note on everything that was assumed or changed."""

import logging
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dab_core import limits
from dab_core.files.reading.cells import Line, lines_of, number, rows_of, separator_of
from dab_core.files.reading.columns import Column, columns_of, role_of, word_of
from dab_core.files.reading.decoding import MAX_BYTES, TOO_LARGE, decode
from dab_core.files.reading.lists import is_list, rows_of_lists
from dab_core.files.reading.qam import pam_of
from dab_core.model import PMF, SUM_TOLERANCE, Floats

_ROUNDED = 0.02  # how far from 1 the sum of printed probabilities may be
_MOST_CELLS = 200_000  # a QAM of 256 points a dimension fits; counting takes no time
_NO_SEPARATOR = "\0"
_ADD_A_HEADER = "add a header that names the columns, such as point,probability or I,Q"


class Reading(NamedTuple):
    """A PMF as the file gave it, and what the reader did on the way."""

    pmf: PMF
    notes: list[str]


def read_pmf(path: str | os.PathLike[str]) -> PMF:
    """Read a constellation from a file of your own.

    What the reader assumed or changed is logged to the logger `dab_core`, as warnings.

    Args:
        path: A text file or an .xlsx workbook of up to 1 MB. It holds points, with or without
            probabilities, as columns or as a Python or MATLAB list; or the I and Q of a square
            QAM, of which one dimension is read.

    Returns:
        The `PMF`, at the file's own scale.

    Raises:
        ValueError: The file is wrong or ambiguous. The message names the cause and the line.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "shaped.csv")
        ...     _ = path.write_text("point,probability\\n-3,0.15\\n-1,0.35\\n1,0.35\\n3,0.15")
        ...     read_pmf(path).points
        array([-3., -1.,  1.,  3.])
    """
    pmf, notes = read_file(path)
    for note in notes:
        logging.getLogger("dab_core").warning("%s", note)
    return pmf


def read_file(path: str | os.PathLike[str]) -> Reading:
    """`read_pmf`, with its notes returned."""
    with Path(path).open("rb") as file:
        return read_text(decode(file.read(MAX_BYTES + 1)))


def read_text(text: str) -> Reading:
    """The constellation in `text`."""
    if len(text) > MAX_BYTES:
        raise ValueError(f"the text {TOO_LARGE}")
    if len(re.findall(r"[^\s,;|]+", text)) > _MOST_CELLS:
        raise ValueError(f"there are over {_MOST_CELLS:,} cells, and at most 1,024 points are read")
    lines = lines_of(text)
    notes: list[str] = []
    if is_list(lines):
        return _reading(columns_of(rows_of_lists(lines), notes), notes)
    separator = separator_of(lines)
    if separator == "," and _commas_are_decimal(lines):
        separator = _NO_SEPARATOR
        notes.append("The commas were read as decimal commas, in one column of points.")
    return _reading(columns_of(rows_of(lines, separator), notes), notes)


def _commas_are_decimal(lines: list[Line]) -> bool:
    """Whether lines such as "-1,5" are one number each, and not two."""
    texts = [line for line in lines if not line.is_comment]
    data = [line for line in texts if re.match(r"\s*[+-]?[\d.]", line.text)]
    data = [line for line in data if not re.search(r"[^\W\d_eE]", line.text)]
    if len(data) < 2 or any("." in t or number(t.strip()) is None for _, t, _ in data):
        return False
    above = [line.text for line in lines if line.number < data[0].number]
    for heading in reversed(above):
        names = heading.split(",")
        if any(map(role_of, names)):
            return len(names) == 1
    pairs = [line.text.strip().split(",") for line in data]
    if any(len(pair) == 1 or not pair[1].isdigit() for pair in pairs):
        return True
    seconds = np.array([float(pair[1]) for pair in pairs])
    signed = any(pair[0].startswith("-") for pair in pairs)
    if signed and _total(seconds) != 100:
        return bool(seconds.sum() > 1)  # a Q that is never negative, under a signed I, is no QAM
    if seconds.sum() <= 1 or {pair[0] for pair in pairs} == {pair[1] for pair in pairs}:
        return False
    raise ValueError(
        f"line {data[0].number}: {data[0].text.strip()[:40]!r} may be two numbers, or one with a"
        f" decimal comma; {_ADD_A_HEADER}, or point alone"
    )


def _reading(columns: list[Column], notes: list[str]) -> Reading:
    _check_one_pmf(columns)
    roles = _roles(columns, notes)
    _check_one_decimal_mark(list(roles.values()))
    points = roles.get("point", roles.get("I"))
    if points is None or not points.cells:
        raise ValueError(f"no column holds the points; {_ADD_A_HEADER}")
    x = points.values()
    if "probability" in roles:
        p = _probabilities(roles["probability"], notes)
    else:
        p = np.full(len(x), 1 / len(x))
        notes.append("No probabilities were given, so the points are equally likely.")
    if "Q" in roles and (q := roles["Q"].values()).any():
        try:
            x, p = pam_of(x, q, p)
        except ValueError as error:
            raise ValueError(f"{_span(points)}: {error}{_hint(roles['Q'])}") from None
        notes.append(f"This is a square QAM of {len(q)} points. Rates are per real dimension.")
    pmf = PMF(x, p)
    if len(pmf) > limits.CARDINALITY.high:
        raise ValueError(f"there are {len(pmf):,} points a dimension, and at most 1,024 are read")
    if len(pmf) < len(x):
        notes.append(f"Repeated points were merged: {len(x)} became {len(pmf)}.")
    return Reading(pmf, notes)


def _roles(columns: list[Column], notes: list[str]) -> dict[str, Column]:
    """Which column holds what: by its heading where it has a known one, else by its numbers."""
    roles: dict[str, Column] = {}
    claims = [(claim, column) for column in columns if (claim := role_of(column.name))]
    for (role, rank), column in sorted(claims, key=lambda pair: pair[0]):
        if role in roles and role_of(roles[role].name) == (role, rank):
            raise ValueError(f"two columns are both headed {column.name[:40]!r}")
        if column.is_numeric or not rank:
            roles.setdefault(role, column)
    if "Q" in roles and "I" in roles:
        roles.pop("point", None)
    elif "Q" in roles and word_of(roles["Q"].name) == "y" and _is_pmf(roles["Q"]):
        roles.setdefault("probability", roles.pop("Q"))
    elif "I" in roles and "point" in roles:  # i is an index here
        del roles["I"]

    rest = [c for c in columns if c.is_numeric and all(c is not used for used in roles.values())]
    if "point" in roles or "I" in roles:
        if "probability" not in roles and (likely := next(filter(_is_pmf, rest), None)):
            roles["probability"] = likely
            notes.append(f"The column {likely.name[:40]!r} was read as the probabilities.")
        elif "probability" not in roles and rest:
            notes.append(f"The column {rest[0].name[:40]!r} was ignored.")
        return roles
    for column in columns:  # a column that is mostly text is a label, unless it is the only one
        if not column.is_numeric and (not rest or any(number(c) is not None for c in column.cells)):
            column.values()
    if len(rest) + len(roles) > 2 and rest and _is_index(rest[0]):
        rest.pop(0)
        notes.append("The first column only counts the rows, and was ignored.")
    if "probability" not in roles and len(rest) in (2, 3) and _is_pmf(rest[-1]):
        roles["probability"] = rest.pop()
        notes.append("The last column sums to a whole, and was read as the probabilities.")
    if len(rest) > 2:
        raise ValueError(f"{_span(rest[0])}: there are {len(rest)} columns; {_ADD_A_HEADER}")
    return dict(zip(("I", "Q"), rest, strict=False)) | roles


def _probabilities(column: Column, notes: list[str]) -> Floats:
    p = column.values()
    if p.min() < 0:
        raise ValueError(
            f"line {column.lines[p.argmin()]}: the probability {p.min():g} is negative"
        )
    with np.errstate(over="ignore"):
        total = float(p.sum())
    if abs(total - 1) <= SUM_TOLERANCE / 2:
        return p
    is_weight = word_of(column.name) in ("weight", "count", "frequency") and 0 < total < np.inf
    if not (is_weight or _is_pmf(column)):
        raise ValueError(f"{_span(column)}: the probabilities sum to {total:.6g}, not to 1")
    notes.append(f"The probabilities summed to {total:.10g}, and were rescaled to sum to 1.")
    return p / total


def _total(values: Floats) -> int | None:
    """1 or 100, if `values` are not negative and sum to about that."""
    if values.min() < 0 or values.max() > 200:
        return None
    return next((whole for whole in (1, 100) if abs(values.sum() / whole - 1) <= _ROUNDED), None)


def _is_pmf(column: Column) -> bool:
    values = np.array([number(cell) for cell in column.cells], dtype=float)
    total = _total(values) if np.isfinite(values).all() else None
    return total == 1 or (total == 100 and "%" not in column.cells[0])


def _is_index(column: Column) -> bool:
    values = column.values()
    return values[0] in (0, 1) and bool((values == values[0] + np.arange(len(values))).all())


def _check_one_pmf(columns: list[Column]) -> None:
    """The product's own table may hold a whole sweep."""
    named = {column.name.lower(): column for column in columns}
    if {"design", "snr_db", "cardinality"} <= named.keys():
        sizes = named["cardinality"]
        if number(sizes.cells[0]) != len(sizes.cells):
            cases = zip(named["design"].cells, named["snr_db"].cells, sizes.cells, strict=True)
            if (count := len(set(cases))) > 1:
                raise ValueError(f"{_span(sizes)}: the table holds {count} PMFs; keep one's rows")
            size = sizes.cells[0][:40]
            raise ValueError(f"{_span(sizes)}: a PMF of {size} points has {len(sizes.cells)} rows")


def _check_one_decimal_mark(columns: list[Column]) -> None:
    """Beside 0.5, the comma of 1,000 may group thousands."""
    cells = [pair for column in columns for pair in zip(column.lines, column.cells, strict=True)]
    for mark, other in (",", "."), (".", ","):
        if any(other in cell and number(cell) is not None for _, cell in cells):
            for line, cell in cells:
                if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}", cell):
                    raise ValueError(
                        f"line {line}: other numbers have {other!r} as their decimal mark,"
                        f" so {cell!r} is ambiguous"
                    )


def _hint(second: Column) -> str:
    values = second.values()
    if role_of(second.name) or values.min() < 0 or values.max() > 100:
        return ""
    return f"; as probabilities, the second column would sum to {values.sum():.6g}, not to 1"


def _span(column: Column) -> str:
    first = column.lines[0]
    last = column.lines[-1]
    return f"line {first}" if first == last else f"lines {first} to {last}"
