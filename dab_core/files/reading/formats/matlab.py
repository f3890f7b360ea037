"""MATLAB's .mat files, of versions 4 to 7. Each size is checked before it is used."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats.document import MAX_BYTES, MOST_CELLS, Document, array_of
from dab_core.limits import InputError, TooLargeError

_MATRIX = 14  # the types of a .mat file's elements
_COMPRESSED = 15
_NAME = 1
_STRUCT = 2  # and the classes of its matrices
_CELL = 1
_CHARACTERS = 4
_SINGLE = 7
_NUMERIC = range(6, 16)
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_NO_MATRIX = "a sparse matrix, a table, a function or an object"


def matlab_document(content: bytes) -> Document:
    from scipy.io import loadmat  # slow to import, and rarely needed

    if b"7.3" in content[:12]:
        raise InputError("the file is a .mat of version 7.3; in MATLAB, save it again with '-v7'")
    left_out: list[str] = []
    try:
        plain = content if is_version_4(content) else _unpacked(content, left_out)
        with warnings.catch_warnings(action="ignore"):
            variables = loadmat(io.BytesIO(plain), chars_as_strings=True)  # type: ignore[arg-type]
        arrays = [*_variables("", variables)]
        if sum(values.size for _, values in arrays) > MOST_CELLS:
            raise OverflowError
    except OverflowError:
        raise TooLargeError(
            f"the file, unpacked, holds over {MOST_CELLS:,} numbers or 1 MB, which is the most that"
            " is read; save the constellation alone"
        ) from None
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError("the file is a damaged .mat file") from error
    if left_out and not arrays:
        raise InputError(f"the file holds {_NO_MATRIX}; save plain matrices, with '-v7'")
    notes = [f"{name[:40]!r}, which holds {_NO_MATRIX}, was left out." for name in left_out]
    return Document([array_of(*pair) for pair in arrays], notes, settings={"order": "columns"})


def is_version_4(content: bytes) -> bool:
    """It has no signature: only headers of full matrices, whose sizes add up to the file's."""
    order = ">" if content[:2] == b"\0\0" != content[2:4] else "<"
    at = 0
    while at + 20 <= len(content):
        kind, rows, columns, is_complex, name = struct.unpack_from(f"{order}5I", content, at)
        if kind % 1000 > 51 or kind % 10 > 1 or is_complex > 1 or max(rows, columns) > MOST_CELLS:
            return False
        at += 20 + name + rows * columns * (1 + is_complex) * (8, 4, 4, 2, 2, 1)[kind % 100 // 10]
    return at == len(content) > 0


def _unpacked(content: bytes, left_out: list[str]) -> bytes:
    """The file with nothing compressed. SciPy's reader trusts each header, so all are checked."""
    order = "<" if content[126:128] == b"IM" else ">"
    plain, size = content[:128], 128
    for kind, body in _elements(content[128:], order):
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, MAX_BYTES + 1)
            if size + len(inflated) > MAX_BYTES:
                raise OverflowError
            kind, body = next(_elements(inflated, order))
        size += len(body)
        try:
            _check_matrix(kind, body, order)
        except TypeError:
            left_out.append(_name_of(body, order))
        else:
            plain += struct.pack(f"{order}II", kind, len(body)) + body
    return plain


def _name_of(body: Any, order: str) -> str:
    names = (text for tag, text in _elements(body, order) if tag == _NAME)
    return bytes(next(names, b"")).decode("latin-1")


def large_matlab_arrays(file: BinaryIO, most_bytes: int) -> list[tuple[str, NDArray[Any]]]:
    """Of a file too large to hold twice. Past `most_bytes` it raises `OverflowError`.

    Each variable states its size, so all are measured before any is unpacked. Then each is checked
    and dropped in turn, and SciPy reads the sound ones.
    """
    from scipy.io import loadmat

    order = "<" if file.read(128)[126:] == b"IM" else ">"
    places = []
    while tag := file.read(8):
        kind, stored = struct.unpack(f"{order}II", tag)
        start = file.tell()
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(file.read(min(stored, 2**12)), 8)
        places.append((start, stored, kind == _COMPRESSED, *struct.unpack(f"{order}II", tag)))
        if sum(place[-1] for place in places) > most_bytes or len(places) > 1000:
            raise OverflowError
        file.seek(start + stored)
    names = []
    for start, stored, is_compressed, kind, size in places:
        file.seek(start)
        body = (
            _inflated(file, stored, size + 8)[8:] if is_compressed else memoryview(file.read(size))
        )
        with suppress(TypeError):
            most_bytes -= _check_matrix(kind, body, order, most_bytes)
            names.append(_name_of(body, order))
        del body
    if most_bytes < 0:
        raise OverflowError
    file.seek(0)
    with warnings.catch_warnings(action="ignore"):
        return [*_variables("", loadmat(file, variable_names=names))]  # type: ignore[arg-type]


def _inflated(file: BinaryIO, stored: int, size: int) -> memoryview:
    inflater, content = zlib.decompressobj(), bytearray()
    for start in range(0, stored, 2**16):
        content += inflater.decompress(
            file.read(min(2**16, stored - start)), size + 1 - len(content)
        )
        if len(content) > size:
            raise EOFError
    return memoryview(content)


def _elements(content: Any, order: str) -> Iterator[tuple[int, Any]]:
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:  # a small element has its size and its data in the tag
            yield kind & 0xFFFF, content[at + 4 : at + 4 + (kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(content):
            raise EOFError
        yield kind, content[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_matrix(kind: int, body: Any, order: str, most: int = MOST_CELLS) -> int:
    """The bytes that it will take as arrays, none of which may have over `most` elements."""
    if kind != _MATRIX:
        raise EOFError
    if not body:
        return 0
    (_, flags), (_, sides), _, *data = _elements(body, order)
    (word,) = struct.unpack_from(f"{order}I", flags)
    if word & 0xFF not in (_STRUCT, _CELL, _CHARACTERS, *_NUMERIC):
        raise TypeError(_NO_MATRIX)
    shape = struct.unpack(f"{order}{len(sides) // 4}I", sides)
    if math.prod(max(side, 1) for side in shape) > most:
        raise OverflowError
    if word & 0xFF in (_STRUCT, _CELL):
        if math.prod(shape) > max(len(data), 1):
            raise EOFError
        members = data[2 if word & 0xFF == _STRUCT else 0 :]
        return sum(200 + _check_matrix(*member, order, most) for member in members)
    if len(data) != 1 + bool(word & 0x800) or any(k not in _NUMBER_TYPES for k, _ in data):
        raise EOFError
    return int(math.prod(shape)) * len(data) * (4 if word & 0xFF == _SINGLE else 8)


def _variables(group: str, variables: dict[str, Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    """Each matrix by its path. A cell or struct array is a list, if its elements are single."""
    for name, value in variables.items():
        if name.startswith("__") or not isinstance(value, np.ndarray):
            continue
        if value.dtype.names:
            fields = {
                f: value[f].item() if value.size == 1 else value[f] for f in value.dtype.names
            }
            yield from _variables(f"{group}{name}.", fields)
        elif not value.dtype.hasobject:
            yield group + name, value.squeeze()
        elif all(item.size == 1 and not item.dtype.hasobject for item in value.flat):
            yield group + name, np.array([item.item() for item in value.ravel("F")])
        else:
            items = enumerate(value.ravel("F"), 1)
            yield from _variables(group, {f"{name}({index})": item for index, item in items})
