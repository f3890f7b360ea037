"""MATLAB's .mat files, of versions 4 to 7, as MathWorks's "MAT-File Format" describes them.

SciPy reads version 4. Later versions are read here, since SciPy trusts the sizes in a file, and
takes a struct either whole or not at all.
"""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats.document import Workspace, too_large
from dab_core.limits import InputError

_HEADER_BYTES = 128
_INT8, _MATRIX, _COMPRESSED, _UTF8 = 1, 14, 15, 16  # types of data elements
_STORED_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_STORED_TYPES |= {12: "i8", 13: "u8", 17: "u2", 18: "u4"}
_CELL, _STRUCT, _CHARACTERS = 1, 2, 4  # classes of matrices
_NUMERIC_CLASSES = dict(enumerate(["f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], 6))
_UNREAD_CLASSES = {5: "a sparse matrix", 16: "a function"}
_AN_OBJECT = "an object, such as a string, a datetime or a table"
_IS_COMPLEX = 0x800
_BYTES_A_MATRIX = 100  # what even an empty one is charged, so that their number is bounded too
_PIECE_BYTES = 2**16


class _Unread(NamedTuple):
    kind: str


# An array, a struct's fields, a cell array's elements, or what is not read.
_Value: TypeAlias = "NDArray[Any] | dict[str, _Value] | list[_Value] | _Unread"


def is_matlab(file: BinaryIO, size: int) -> bool:
    """Return whether `file`, which has `size` bytes, is a .mat file of any version."""
    return _has_a_header(file) or _is_version_4(file, size)


def matlab_workspace(file: BinaryIO, most_bytes: int) -> Workspace:
    """Return each matrix by its path, such as opt.x. They may take `most_bytes` in all."""
    file.seek(0)
    if b"7.3" in file.read(12):
        raise InputError("the file is a .mat of version 7.3; in MATLAB, save it again with '-v7'")
    workspace = Workspace(lists_by_columns=True, advice="save plain matrices, with '-v7'")
    try:
        is_version_5 = _has_a_header(file)
        variables = _Version5(file, most_bytes).variables() if is_version_5 else _version_4(file)
        for name, value in variables:
            _add(workspace, name, value)
    except InputError:
        raise
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError("the file is a damaged .mat file") from error
    return workspace


def _has_a_header(file: BinaryIO) -> bool:
    file.seek(0)
    start = file.read(20)
    return start.startswith(b"MATLAB ") and b"MAT-file" in start


def _is_version_4(file: BinaryIO, size: int) -> bool:
    """Return whether the file is headers of full matrices whose sizes add up to `size`.

    Version 4 has no signature, so this is the only way to know it.
    """
    file.seek(0)
    start = file.read(4)
    order = ">" if start[:2] == b"\0\0" != start[2:] else "<"
    position = 0
    while position + 20 <= size:
        file.seek(position)
        kind, rows, columns, is_complex, name_length = struct.unpack(f"{order}5I", file.read(20))
        is_a_full_matrix = kind < 2000 and kind % 1000 <= 51 and kind % 10 <= 1
        if not (is_a_full_matrix and is_complex <= 1 and name_length and max(rows, columns) < size):
            return False
        item_bytes = (8, 4, 4, 2, 2, 1)[kind % 100 // 10]
        position += 20 + name_length + rows * columns * (1 + is_complex) * item_bytes
    return position == size > 0


def _version_4(file: BinaryIO) -> Iterator[tuple[str, _Value]]:
    """Return the name and the matrix of each variable in a file of version 4."""
    from scipy.io import loadmat  # slow to import, and rarely needed

    file.seek(0)
    with warnings.catch_warnings(action="ignore"):
        variables: dict[str, Any] = loadmat(file, chars_as_strings=True)  # type: ignore[arg-type]
    return iter(variables.items())


def _add(workspace: Workspace, path: str, value: _Value) -> None:
    """Add the arrays in `value`. A cell array whose elements are single values is one list."""
    if isinstance(value, _Unread):
        workspace.unread[path] = value.kind
    elif isinstance(value, dict):
        for field, member in value.items():
            _add(workspace, f"{path}.{field}", member)
    elif isinstance(value, np.ndarray):
        workspace.arrays.append((path, value.squeeze()))
    else:
        singles = [item.item() for item in value if isinstance(item, np.ndarray) and item.size == 1]
        if len(singles) == len(value):
            workspace.arrays.append((path, np.array(singles)))
            return
        for number, item in enumerate(value, 1):
            _add(workspace, f"{path}({number})", item)


class _Version5:
    """Reads a file one variable at a time. Each size is charged to a budget before it is used."""

    def __init__(self, file: BinaryIO, most_bytes: int) -> None:
        self._file = file
        self._most_bytes = most_bytes
        self._bytes_unpacked = 0
        self._bytes_in_arrays = 0
        file.seek(0)
        self._order = "<" if file.read(_HEADER_BYTES)[-2:] == b"IM" else ">"

    def variables(self) -> Iterator[tuple[str, _Value]]:
        """Yield the name and the value of each variable."""
        while tag := self._file.read(8):
            kind, size = struct.unpack(f"{self._order}II", tag)
            if kind == _COMPRESSED:
                kind, body = next(self._elements(self._inflated(size)))
            else:
                body = memoryview(self._file.read(min(size, self._most_bytes)))
                if len(body) < size:
                    raise EOFError
            name, value = self._matrix(kind, body)
            del body  # so that it is not held while the next is unpacked
            if name:  # the one without a name holds the innards of objects
                yield name, value

    def _inflated(self, size: int) -> memoryview:
        """Return what the next `size` bytes of the file unpack to, within the limit."""
        inflater, content = zlib.decompressobj(), bytearray()
        for start in range(0, size, _PIECE_BYTES):
            room = self._most_bytes - self._bytes_unpacked - len(content)
            piece = self._file.read(min(_PIECE_BYTES, size - start))
            content += inflater.decompress(piece, room + 1)
            if self._bytes_unpacked + len(content) > self._most_bytes:
                raise too_large("the file, unpacked,", self._most_bytes)
        self._bytes_unpacked += len(content)
        return memoryview(content)

    def _charge(self, size: int) -> None:
        self._bytes_in_arrays += size
        if self._bytes_in_arrays > self._most_bytes:
            raise too_large("the file, unpacked,", self._most_bytes)

    def _elements(self, content: memoryview) -> Iterator[tuple[int, memoryview]]:
        """Yield the type and the bytes of each data element."""
        position = 0
        while position < len(content):
            kind, size = struct.unpack_from(f"{self._order}II", content, position)
            if kind >> 16:  # a small element has its size and its data in the tag
                yield kind & 0xFFFF, content[position + 4 : position + 4 + (kind >> 16)]
                position += 8
                continue
            if position + 8 + size > len(content):
                raise EOFError
            yield kind, content[position + 8 : position + 8 + size]
            position += 8 + size + -size % 8

    def _matrix(self, kind: int, body: memoryview) -> tuple[str, _Value]:
        """Return the name and the value of an element that must be a matrix.

        `kind` is the data type in the element's tag.
        """
        if kind != _MATRIX:
            raise EOFError
        self._charge(_BYTES_A_MATRIX)
        if not body:
            return "", np.zeros(0)
        elements = self._elements(body)
        (flags,) = struct.unpack_from(f"{self._order}I", next(elements)[1])
        matrix_class = flags & 0xFF
        if matrix_class not in (_CELL, _STRUCT, _CHARACTERS, *_NUMERIC_CLASSES):
            texts = (bytes(data) for stored_type, data in elements if stored_type == _INT8)
            unread = _Unread(_UNREAD_CLASSES.get(matrix_class, _AN_OBJECT))
            return next(texts, b"").decode("latin-1"), unread
        shape = np.frombuffer(next(elements)[1], f"{self._order}u4").tolist()
        name = bytes(next(elements)[1]).decode("latin-1")
        if math.prod(max(side, 1) for side in shape) > self._most_bytes:
            raise too_large("the file, unpacked,", self._most_bytes)
        value: _Value
        if matrix_class == _CELL:
            value = [self._matrix(*element)[1] for element in elements]
        elif matrix_class == _STRUCT:
            value = self._struct(elements, math.prod(shape))
        elif matrix_class == _CHARACTERS:
            value = self._texts(*next(elements, (_UTF8, memoryview(b""))), shape)
        else:
            value = self._numbers(elements, flags, math.prod(shape)).reshape(shape, order="F")
        return name, value

    def _struct(self, elements: Iterator[tuple[int, memoryview]], count: int) -> _Value:
        """Return the fields of a struct. In an array of `count` structs, each field is a list."""
        (length,) = struct.unpack_from(f"{self._order}I", next(elements)[1])
        names = bytes(next(elements)[1]).decode("latin-1")
        starts = range(0, len(names), length or 1)
        fields = [names[start : start + length].partition("\0")[0] for start in starts]
        members = [self._matrix(*element)[1] for element in elements]
        if len(members) != count * len(fields):
            raise EOFError
        return {
            field: members[index] if count == 1 else members[index :: len(fields)]
            for index, field in enumerate(fields)
        }

    def _texts(self, stored_type: int, data: memoryview, shape: list[int]) -> NDArray[Any]:
        """Return a string for each row of a matrix of characters, which is stored by columns."""
        self._charge(4 * math.prod(shape))
        if stored_type == _UTF8:
            text = bytes(data).decode(errors="replace")
        else:
            codes = np.frombuffer(data, self._order + _STORED_TYPES[stored_type])
            text = "".join(map(chr, codes.tolist())).encode(errors="replace").decode()
        rows = shape[0] if len(text) == math.prod(shape) > 0 else 1
        return np.array([text[row::rows] for row in range(rows)])

    def _numbers(
        self, elements: Iterator[tuple[int, memoryview]], flags: int, count: int
    ) -> NDArray[Any]:
        """Return `count` numbers in the type of their class. A smaller one may store them."""
        dtype = np.dtype(_NUMERIC_CLASSES[flags & 0xFF])
        parts = [np.frombuffer(data, self._order + _STORED_TYPES[kind]) for kind, data in elements]
        if [len(part) for part in parts] != [count] * (2 if flags & _IS_COMPLEX else 1):
            raise EOFError
        if not flags & _IS_COMPLEX:
            self._charge(count * dtype.itemsize)
            return parts[0].astype(dtype, copy=False)
        dtype = np.result_type(dtype, np.complex64)
        self._charge(count * dtype.itemsize)
        values = np.empty(count, dtype)
        values.real, values.imag = parts
        return values
