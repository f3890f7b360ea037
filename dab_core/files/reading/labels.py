"""A file's own labels: in a column, in columns of bits, or in a comment at each point."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.cells import Line
from dab_core.files.reading.columns import Column

_AT_A_POINT = re.compile(
    r"\s*(?:(?:label|bits|symbol)\s*[:=]?\s*)?(?P<label>[01](?: [01])+|(?:0b)?\d+)?"
    r"(?:\s*probability=(?P<probability>\S+))?(?:\s*row=(?P<row>\d+))?\s*",
    re.I,
)


def labels_in(column: Column, count: int, notes: list[str]) -> NDArray[np.int64]:
    """The labels of `count` points, which is a power of two. Wrong ones are refused by name."""
    texts = [_plain(cell) for cell in column.cells]
    given = sum(map(bool, texts))
    if given != count or len(texts) != count:
        fault = "too few" if given < count else "too many"
        raise ValueError(f"{column.span}: there are {fault} labels: {given} for {count} points")
    width = count.bit_length() - 1
    are_bits = width > 1 and all(not text.strip("01") for text in texts)
    are_bits = are_bits and max(map(len, texts)) > 1
    numbers = []
    for text, line in zip(texts, column.lines, strict=True):
        if not re.fullmatch(r"[0-9]{1,40}|0x[0-9a-f]{1,8}", text):
            raise ValueError(f"line {line}: the label {text[:40]!r} is no whole number and no bits")
        if are_bits and len(text) > width:
            raise ValueError(
                f"line {line}: the label {text} is too wide: {count} points have {width} bits"
            )
        numbers.append(int(text, 2 if are_bits else 16 if "x" in text else 10))
    if not are_bits and sorted(numbers) == list(range(1, count + 1)):
        notes.append("The labels count from 1, as in MATLAB, so 1 was taken from each.")
        numbers = [number - 1 for number in numbers]
    seen: set[int] = set()
    for number, text, line in zip(numbers, texts, column.lines, strict=True):
        if number >= count:
            raise ValueError(
                f"line {line}: the label {text} is too wide: {count} points have {width} bits,"
                f" and labels up to {count - 1}"
            )
        if number in seen:
            is_narrow = are_bits and max(map(len, texts)) < width
            why = f", and too narrow: {count} points have {width} bits" if is_narrow else ""
            raise ValueError(f"line {line}: the label {text} is repeated{why}")
        seen.add(number)
    return np.array(numbers)


def _plain(cell: str) -> str:
    """Without what dresses a label: "0b01", "[0 1]", "3.0" or "3.000e+00"."""
    text = cell.strip("[]() ").lower().removeprefix("0b")
    if re.fullmatch(r"[01](?:[ ,]+[01])+", text):
        return re.sub(r"[ ,]", "", text)
    if re.fullmatch(r"\d+[.,]\d*(?:e\+?\d{1,2})?", text):
        value = float(text.replace(",", "."))
        return str(int(value)) if value.is_integer() else text
    return text


def is_a_set_of_labels(column: Column) -> bool:
    """Whether the cells are each of 0 to N - 1 once, or of 1 to N, as numbers or as bits."""
    with suppress(ValueError):
        return len(labels_in(column, len(column.cells), [])) > 1
    return False


def looks_like_bits(column: Column) -> bool:
    """Whether the cells are strings of bits, which no number would be written as."""
    widths = {len(cell) if not cell.strip("01") else 0 for cell in column.cells}
    return min(widths) > 1 and any(cell[0] == "0" for cell in column.cells)


def are_names(column: Column) -> bool:
    """Whether the cells are words, such as "a" or "s1", and no attempt at bits."""
    return all(cell[0].isalpha() for cell in column.cells if cell) and any(column.cells)


def counts_rows(column: Column) -> bool:
    steps = column.numbers - np.arange(len(column.cells))
    return bool(steps[0] in (0, 1) and (steps == steps[0]).all()) and not looks_like_bits(column)


def joined_bits(columns: list[Column]) -> Column:
    """One column of labels, from a column for each bit."""
    rows = zip(*(column.cells for column in columns), strict=True)
    return Column("bits", ["".join(map(_plain, row)) for row in rows], columns[0].lines)


def commented(lines: list[Line], point_lines: list[int]) -> dict[str, Column]:
    """What a comment before or after each point says: its "label", "probability" or "row"."""
    if len(set(point_lines)) < len(point_lines):
        return {}
    before = {}
    comment = ""
    for line in lines:
        if not line.is_comment:
            before[line.number] = line.remark or comment
        comment = line.text if line.is_comment else ""
    matches = [_AT_A_POINT.fullmatch(before.get(number, "")[:200]) for number in point_lines]
    found = {}
    for name in "label", "probability", "row":
        cells = [match[name] or "" if match else "" for match in matches]
        if sum(map(bool, cells)) >= min(2, len(cells)):
            found[name] = Column(name, cells, point_lines)
    return found
