"""A file's own labels: in a column, in columns of bits, or in a comment at each point."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats import Cell
from dab_core.files.reading.formats.rows import cell_of

_AT_A_POINT = re.compile(
    r"\s*+(?:(?:label|bits|symbol)\s*+[:=]?\s*+)?(?P<label>[01](?: [01])+|(?:0b)?\d+)?"
    r"(?:\s*+probability=(?P<probability>\S+))?(?:\s*+row=(?P<row>\d+))?\s*",
    re.I,
)


def labels_in(column: Column, count: int) -> tuple[NDArray[np.int64], str]:
    """Return the labels of `count` points, and a remark for the routine line.

    A label that is missing, too wide or repeated is refused by its line.
    """
    given = sum(bool(cell.text) for cell in column.cells)
    if given != count or len(column.cells) != count:
        cause = "too few" if given < count else "too many"
        raise column.fault(f"there are {cause} labels: {given} for {count} points")
    numbers = numbers_of(column)
    is_from_one = {*numbers} == {*range(1, count + 1)}
    seen = set()
    for index, number in enumerate(numbers):
        if number is None:
            cause = "is no whole number and no bits"
        elif number >= count + is_from_one:
            cause = f"is too wide: {count} points have {count.bit_length() - 1} bits"
        else:
            cause = "is repeated" if number in seen else ""
        if cause:
            raise column.fault(f"the label {column.cells[index].text[:40]!r} {cause}", index)
        seen.add(number)
    return np.array(numbers) - is_from_one, (" (counted from 1)" if is_from_one else "")


def numbers_of(column: Column) -> list[int | None]:
    """Return each cell as a label, or None. All are read in one base: 2, 10 or 16."""
    texts = [_plain(cell) for cell in column.cells]
    digits = "".join(texts)
    base = 2 if not digits.strip("01") else 16 if re.search("[a-fx]", digits) else 10
    pattern = r"[0-9]{1,40}|0x[0-9a-f]{1,8}" + (r"|[0-9a-f]{1,3}" if len(texts) > 10 else "")
    return [int(text, base) if re.fullmatch(pattern, text) else None for text in texts]


def _plain(cell: Cell) -> str:
    """Return the bare digits of a label such as 0b01, 2'b01, [0 1], 3.0 or 3.000e+00."""
    text = re.sub(r"^(?:0|\d*')b(?=[01])", "", cell.text.strip("[]() ").lower())
    if re.fullmatch(r"[01](?:[ ,]+[01])+", text) and not isinstance(cell.value, float):
        return re.sub(r"[ ,]", "", text)
    is_dressed = cell.value is not None and not text.isdecimal() and abs(cell.value.real) < 1e15
    if is_dressed and cell.value == (whole := int((cell.value or 0).real)):
        return str(whole)
    return text


def has_numbers(column: Column) -> bool:
    """Return whether at least half of the cells are numbers, or all are labels."""
    cells = [
        cell for cell in column.cells if cell.value is not None and cell.text not in ("I", "J")
    ]
    return 2 * len(cells) >= len(column.cells) or None not in numbers_of(column)


def is_a_set_of_labels(column: Column) -> bool:
    """Return whether the cells are each of 0 to N - 1 once, or of 1 to N, in any base."""
    count = len(column.cells)
    return count > 1 and {*numbers_of(column)} in ({*range(count)}, {*range(1, count + 1)})


def looks_like_bits(column: Column) -> bool:
    """Return whether the cells are strings of bits, of which some begin with 0."""
    texts = [_plain(cell) for cell in column.cells]
    are_bits = all(len(text) > 1 and not text.strip("01") for text in texts)
    return are_bits and any(text[0] == "0" for text in texts)


def counts_rows(column: Column) -> bool:
    """Return whether the column is 0, 1, 2, ... or 1, 2, 3, ..., in decimal."""
    steps = column.numbers - np.arange(len(column.cells))
    return bool(steps[0] in (0, 1) and (steps == steps[0]).all()) and not looks_like_bits(column)


def is_one_bit(column: Column) -> bool:
    """Return whether every cell is a single 0 or 1."""
    return bool(np.isin(column.numbers, (0, 1)).all()) and not looks_like_bits(column)


def joined_bits(columns: Sequence[Column]) -> Column:
    """Return one column of labels, from a column for each bit."""
    rows = zip(*(column.cells for column in columns), strict=False)
    cells = [Cell.of("".join(map(_plain, row)), row[0].line) for row in rows]
    array = columns[0].array
    name = array.name if len(cells) * len(columns) == array.cells.size else ""
    return Column(name, cells, array, tuple(place for c in columns for place in c.places))


def commented(comments: dict[int, str], points: Column) -> dict[str, Column]:
    """Return the "label", "probability" and "row" that a comment at each point gives."""
    lines = [cell.line for cell in points.cells]
    if not comments or any(above >= below for above, below in pairwise(lines)):
        return {}
    matches = []
    for above, line in pairwise([0, *lines]):
        text = next(
            (comments[number] for number in range(line, above, -1) if number in comments), ""
        )
        matches.append(_AT_A_POINT.fullmatch(text[:200]))
    columns = {}
    for name in "label", "probability", "row":
        texts = [match[name] or "" if match else "" for match in matches]
        if sum(map(bool, texts)) >= min(2, len(texts)):
            columns[name] = Column("the comments", [*map(cell_of, texts, lines)], points.array)
    return columns
