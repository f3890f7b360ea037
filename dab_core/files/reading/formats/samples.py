"""Long arrays of numbers, for captures. The other readers keep a cell for each number.

A file is read in the same way at every size. Only source code, JSON and workbooks, which the other
readers take, are limited to their 1 MB.
"""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, zip_longest
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import WORDS, Part, line_left_out
from dab_core.files.reading.formats.binary import ZIP_SIGNATURE, binary_workspace
from dab_core.files.reading.formats.decoding import document_of
from dab_core.files.reading.formats.document import MAX_BYTES, Request, too_large
from dab_core.files.reading.formats.encoding import SAMPLE_BYTES, encoding_of
from dab_core.files.reading.formats.grid import has_source_code
from dab_core.files.reading.formats.octave import is_octave, octave_workspace
from dab_core.files.reading.formats.rows import (
    COMMENT,
    Line,
    separator_of,
    split_line,
    tidied,
    value_of,
)
from dab_core.files.reading.formats.text import TIDY
from dab_core.limits import InputError, TooLargeError

MOST_UNPACKED = 400_000_000  # bytes
_MOST_ROWS = 2_000_000  # of a text
_HEAD = 200  # lines, in which a table must begin
_HEAD_WIDTH = 2_000  # characters of each, by which the separator is found
_BATCH = 20_000  # lines that are turned into numbers at once
_MOST_COLUMNS = 16  # with more, and with fewer rows than that, each row is a list of samples


class Samples(NamedTuple):
    arrays: list[tuple[str, NDArray[Any]]]  # each variable or column, after its name
    left_out: list[Part]


def samples_in(file: BinaryIO, most_bytes: int) -> Samples:
    """Return the arrays of a file that is at most `most_bytes` long, also when unpacked."""
    workspace = binary_workspace(file, most_bytes)
    if workspace is not None:
        return Samples(workspace.arrays, workspace.left_out())
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(SAMPLE_BYTES)
    if start.startswith(ZIP_SIGNATURE):
        return _through_cells(file, size, "a workbook")
    if size > most_bytes // 2:  # its numbers, and the lines they are cut from, take room too
        raise too_large("the text", most_bytes // 2)
    file.seek(0)
    text = io.TextIOWrapper(file, encoding_of(start), "replace")
    try:
        head = [line.translate(TIDY) for line in islice(text, _HEAD)]
        if is_octave("".join(head)):
            workspace = octave_workspace("".join(head) + text.read(), most_bytes)
            return Samples(workspace.arrays, workspace.left_out())
        if not has_source_code(head):
            return _LongTable(head).read(text)
    finally:
        text.detach()
    return _through_cells(file, size, "source code or JSON")


def _through_cells(file: BinaryIO, size: int, kind: str) -> Samples:
    """Return the arrays of a small file of the given `kind`, by the reader of cells."""
    if size > MAX_BYTES:
        raise TooLargeError(f"{kind} is read up to 1 MB. Save the samples as CSV, .npz or .mat")
    file.seek(0)
    document = document_of(file.read(), "", Request(width=2))
    arrays = []
    for array in document.arrays:
        values = _numbers([cell.text for cell in array.cells.flat]).reshape(array.cells.shape)
        if array.cells.ndim == 1:
            values = values[: _filled_length([cell.text for cell in array.cells])]
        arrays.append((array.path, _plainest(values)))
    return Samples(arrays, document.left_out)


class _LongTable:
    """A plain table. Its first lines give the separator and the headings."""

    def __init__(self, head: list[str]) -> None:
        self._head = head
        self._left_out: list[Part] = []
        lines = []
        for number, text in enumerate(head, 1):
            mark = COMMENT.match(text)
            content = text[mark.end() if mark else 0 : _HEAD_WIDTH].strip(" \n")
            if content:
                lines.append(Line(number, content, is_comment=bool(mark)))
        self._lines = tidied(lines)
        self._separator = separator_of(self._lines)
        self._cut = self._quickest_cut([line.text for line in lines if not line.is_comment][-20:])

    def read(self, rest: Iterator[str]) -> Samples:
        """Return the columns. `rest` has the lines that follow the first ones."""
        rows = [(line, split_line(line.text, self._separator)) for line in self._lines]
        data = [(line, cells) for line, cells in rows if not line.is_comment and _count(cells)]
        if not data:
            raise InputError(f"there are no numbers in its first {_HEAD} lines")
        usual = sorted(_count(cells) for _, cells in data)[len(data) // 2]
        if usual > _MOST_COLUMNS > len(data) or len(data) == 1:
            return self._read_across([line.number for line, cells in data if _count(cells) > 1])
        first, cells = next(row for row in data if _count(row[1]) >= usual)
        names = self._names([row for row in rows if row[0].number < first.number], cells)
        lines = chain(self._head[first.number - 1 :], rest)
        columns = self._columns(enumerate(lines, first.number))
        names += [""] * len(columns)
        named = [(name, c) for name, c in zip(names, columns, strict=False) if name or len(c)]
        return Samples(named, self._left_out)

    def _cut_exactly(self, text: str) -> list[str]:
        (line,) = tidied([Line(0, text.translate(TIDY))])[:1]
        return split_line(line.text, self._separator)

    def _quickest_cut(self, examples: list[str]) -> Callable[[str], list[str]]:
        """Return a function that cuts a line into cells, in C if that agrees on the `examples`."""

        def cut_plainly(text: str) -> list[str]:
            return text.split(self._separator.strip(" ") or None)

        agrees = all(
            [cell.strip() for cell in cut_plainly(text)] == self._cut_exactly(text)
            for text in examples
        )
        return cut_plainly if agrees else self._cut_exactly

    def _read_across(self, numbers: list[int]) -> Samples:
        """Return each of the lines `numbers` as a list, under the words that it begins with."""
        arrays = []
        for number in numbers:
            cells = self._cut(self._head[number - 1].strip(" \n"))
            start = next(index for index, cell in enumerate(cells) if _count([cell.strip()]))
            values = _numbers(cells[start : _filled_length(cells)])
            arrays.append((" ".join(cells[:start]).strip(" :="), _plainest(values)))
        return Samples(arrays, self._left_out)

    def _names(self, above: list[tuple[Line, list[str]]], first_row: list[str]) -> list[str]:
        """Return the headings, from the last lines `above` the data that are as wide as it is."""
        width = _filled_length(first_row)
        heading_rows: list[list[str]] = []
        for line, cells in reversed(above):
            numbered = [cell for cell in cells if cell] == [str(k) for k in range(_count(cells))]
            is_as_wide = len(cells) >= width - 1 and _filled_length(cells) <= len(first_row)
            is_as_wide &= len(cells) >= width or not line.is_comment
            is_a_title = sum(map(bool, cells)) < min(width, 2)
            is_next = len(heading_rows) < (1 if self._separator == " " else 2)
            if is_as_wide and 2 * _count(cells) >= width > 2 and not (numbered or line.is_comment):
                raise InputError(f"line {line.number} has a cell that is empty, or is no number")
            if is_as_wide and is_next and not is_a_title and (numbered or not _count(cells)):
                is_an_index = len(cells) == width - 1 and first_row[0] in ("0", "1")
                if len(cells) >= width or is_an_index or self._separator != " ":
                    heading_rows.insert(0, [""] * is_an_index + ([] if numbered else cells))
                    continue
            if not line.is_comment:
                self._left_out.append(line_left_out(line.number, cells, "above the table"))
        return [" ".join(words).strip() for words in zip_longest(*heading_rows, fillvalue="")]

    def _columns(self, lines: Iterator[tuple[int, str]]) -> list[NDArray[Any]]:
        """Return each column, without the empty cells at its end. Any other word in it is NaN."""
        pieces: list[list[NDArray[Any]]] = []
        lengths: list[int] = []
        row_count = 0
        while batch := list(islice(lines, _BATCH)):
            rows = [self._cut(text.strip(" \n")) for _, text in self._rows_of_data(batch)]
            for index, texts in enumerate(zip_longest(*rows, fillvalue="")):
                if index == len(pieces):
                    pieces.append([np.full(row_count, np.nan)])
                    lengths.append(0)
                pieces[index].append(_numbers(list(texts)))
                if filled := _filled_length(texts):
                    lengths[index] = row_count + filled
            row_count += len(rows)
            for column in pieces:  # which every row of this batch may have lacked
                column.append(np.full(row_count - sum(map(len, column)), np.nan))
            if row_count > _MOST_ROWS or len(pieces) > 10 * _MOST_COLUMNS:
                raise TooLargeError(
                    f"a text is read up to {_MOST_ROWS:,} rows and {10 * _MOST_COLUMNS} columns."
                    " Save the samples as .npz or .mat"
                )
        return [_plainest(np.concatenate(p)[:n]) for p, n in zip(pieces, lengths, strict=True)]

    def _rows_of_data(self, batch: list[tuple[int, str]]) -> list[tuple[int, str]]:
        """Return the lines that hold numbers. Any other but a comment is noted."""
        rows = []
        for number, text in batch:
            if text[:1] in "0123456789-+" or _count(self._cut_exactly(text.strip(" \n"))):
                if not COMMENT.match(text):
                    rows.append((number, text))
            elif re.search(r"\w", text) and not COMMENT.match(text):
                self._left_out.append(line_left_out(number, [text], WORDS))
        return rows


def _count(cells: list[str]) -> int:
    """Return how many of the cells are numbers. The letters I and j may be headings."""
    return sum(value_of(cell) is not None and cell.lower() not in ("i", "j") for cell in cells)


def _filled_length(texts: Any) -> int:
    """Return the number of cells up to the last that is not empty."""
    return next((len(texts) - back for back, text in enumerate(reversed(texts)) if text.strip()), 0)


def _numbers(texts: list[str]) -> NDArray[Any]:
    """Return the value of each cell, or NaN. Plain decimals take a quick way through NumPy."""
    try:
        return np.array(texts, float)
    except ValueError:
        joined = "\n".join(texts)
    has_pairs = "(" in joined and "," in joined  # as (1,2), where the comma is no decimal mark
    with suppress(ValueError):
        if not has_pairs:
            plain = joined.replace(",", ".").replace("+-", "-").replace("i", "j")
            return np.array(plain.split("\n"), complex)
    values = (value_of(text.translate(TIDY).strip().strip("\"'")) for text in texts)
    return np.array([np.nan if value is None else value for value in values], complex)


def _plainest(values: NDArray[Any]) -> NDArray[Any]:
    """Return the values as real numbers, if none has an imaginary part."""
    return values if values.imag.any() else np.ascontiguousarray(values.real)
