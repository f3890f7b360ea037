"""Long arrays of numbers, for captures. The other readers keep a cell for each number."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats.decoding import document_of
from dab_core.files.reading.formats.document import MAX_BYTES
from dab_core.files.reading.formats.matlab import large_matlab_arrays
from dab_core.files.reading.formats.numpy_files import checked_npy
from dab_core.files.reading.formats.rows import Line, rows_of, separator_of
from dab_core.limits import InputError, TooLargeError

Named: TypeAlias = list[tuple[str, NDArray[Any]]]

MOST_SYMBOLS = 10_000_000  # of each polarisation
MOST_UNPACKED = 400_000_000  # bytes
_MOST_ROWS = 2_000_000  # of a text
_TEXT_SHARE = 0.5  # of the bytes that may be text, which takes more room as numbers
_HEAD = 40  # lines, in which a table must begin


class _SpoiltRowError(ValueError):
    """The first row of numbers, which another reader would take for a heading."""


def sample_arrays(file: BinaryIO, most_bytes: int) -> Named:
    """Each array of numbers by its name, or each column. It may unpack to `most_bytes`."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(20)
    file.seek(0)
    try:
        if size > most_bytes:
            raise OverflowError
        if start.startswith(b"\x93NUMPY"):
            return _fields("", checked_npy(file, size, most_bytes))
        if start.startswith(b"MATLAB 5"):
            return _of_matlab(file, most_bytes)
        if start.startswith(b"PK\x03\x04") and (arrays := _of_archive(file, most_bytes)):
            return arrays
        if size > _TEXT_SHARE * most_bytes and start.isascii():
            raise OverflowError
        return _of_text(file, size)
    except OverflowError:
        raise TooLargeError(
            f"the file, unpacked, is over {most_bytes / 1e6:.0f} MB, or as text over half of that"
            f" or {_MOST_ROWS:,} rows, which is the most that is read; save a part of it"
        ) from None


def _fields(name: str, values: NDArray[Any]) -> Named:
    return [(field, values[field]) for field in values.dtype.names or ()] or [(name, values)]


def _of_matlab(file: BinaryIO, most_bytes: int) -> Named:
    try:
        return large_matlab_arrays(file, most_bytes)
    except OverflowError:
        raise
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError("the file is a damaged .mat file") from error


def _of_archive(file: BinaryIO, most_bytes: int) -> Named:
    """None of a workbook."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            if not all(member.filename.endswith(".npy") for member in members):
                return []
            if sum(member.file_size for member in members) > most_bytes or len(members) > 1000:
                raise OverflowError
            arrays = []
            for member in members:
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile  # other methods unpack with no bound
                with archive.open(member) as part:
                    values = checked_npy(part, member.file_size, most_bytes)
                arrays += _fields(member.filename.removesuffix(".npy"), values)
            return arrays
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError("the file is a zip archive, but no readable .npz file") from error


def _of_text(file: BinaryIO, size: int) -> Named:
    """A plain table by NumPy. Anything else, if it is small, as a constellation's file is read."""
    try:
        return _of_table(file)
    except _SpoiltRowError:
        raise
    except ValueError as error:
        file.seek(0)
        if size > MAX_BYTES:
            if b"\0" in (start := file.read(2000)) or start.startswith(b"MATLAB"):
                document_of(start)  # which names the kinds of file that are not read
            raise InputError(f"a text of over 1 MB must be a plain table: {error}") from None
    arrays = document_of(file.read(), width=2).arrays
    number = np.vectorize(lambda cell: np.nan if cell.value is None else cell.value, [complex])
    return [(array.path, _plainest(number(array.cells))) for array in arrays]


def _of_table(file: BinaryIO) -> Named:
    file.seek(0)
    if (
        sum(piece.count(b"\n") for piece in iter(lambda: file.read(2**22), b""))
        > _MOST_ROWS + _HEAD
    ):
        raise OverflowError
    file.seek(0)
    head = [_text(line[:2000]) for line in islice(file, _HEAD)]
    lines = [
        Line(number, text.lstrip("#% "), text[:1] in "#%")
        for number, text in enumerate(head)
        if text
    ]
    rows = rows_of(lines, 2, [])
    numeric = (row for row in rows if len(row.numbers) >= min(len(row.words), 20))
    first = next((row for row in numeric if not row.is_comment), None)
    if not first:
        raise InputError(f"no row of its first {_HEAD} is all numbers")
    for row in rows:
        is_of_it = row.line < first.line and len(row.cells) == len(first.cells) > 1
        if is_of_it and not row.is_comment and 2 * len(row.numbers) >= len(row.cells) > 2:
            raise _SpoiltRowError(f"line {row.line + 1} has a cell that is no number")
    separator = separator_of(lines)
    is_complex = any(
        re.search(r"[\d.][ij]", line.text) for line in lines if line.number >= first.line
    )
    changes = {"i": "j", "−": "-", '"': ""} | ({",": "."} if separator != "," else {})
    swaps = str.maketrans(changes)

    def body() -> Iterator[str]:
        file.seek(0)
        for line in islice(file, first.line, None):
            text = _text(line).translate(swaps).replace("+-", "-")
            if text.strip(separator):
                yield text.replace(" ", "") if separator != " " else text

    kind, delimiter = complex if is_complex else float, separator.strip(" ") or None
    table = np.loadtxt(body(), kind, ["#", "%"], delimiter, ndmin=2)
    above = [row for row in rows if row.line < first.line and not row.numbers]
    names = next((row.cells for row in reversed(above) if len(row.cells) == table.shape[1]), None)
    if not names:
        return [("", _plainest(table))]
    return [(name.text, _plainest(column)) for name, column in zip(names, table.T, strict=True)]


def _text(line: bytes) -> str:
    return line.decode(errors="replace").lstrip("\ufeff").strip()


def _plainest(values: NDArray[Any]) -> NDArray[Any]:
    return values if values.imag.any() else values.real
