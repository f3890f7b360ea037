"""MATLAB's and NumPy's binary files, as the text of a Python dict. Nothing is ever unpickled.

The text is what a page shows in its box, and takes the same path as any other. Each size is read
from a header, and checked, before an array is made.
"""

import io
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.cells import MOST_CELLS

_PICKLED = (
    "the file holds pickled Python objects, which are never loaded; save plain arrays, as with"
    " numpy.savez(file, points=points, labels=labels)"
)
_TOO_MANY = f"the file, unpacked, holds over {MOST_CELLS:,} numbers, which is the most that is read"
_MATRIX = 14  # the types of a .mat file's elements
_COMPRESSED = 15
_STRUCT = 2  # and the classes of its matrices
_CELL = 1
_CHARACTERS = 4
_NUMERIC = range(6, 16)
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}


def npy_text(content: bytes) -> str:
    return _text({"": _npy(content)})


def npz_text(archive: zipfile.ZipFile) -> str:
    """The archive's size must have been checked."""
    return _text(
        {name.removesuffix(".npy"): _npy(archive.read(name)) for name in archive.namelist()}
    )


def _npy(content: bytes) -> NDArray[Any]:
    file = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first = np.lib.format.read_magic(file)[0] == 1
            read = (
                np.lib.format.read_array_header_1_0
                if is_first
                else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read(file)
    except Exception as error:  # a damaged header can raise nearly anything
        raise ValueError("the file is a damaged NumPy file") from error
    if dtype.hasobject:
        raise ValueError(_PICKLED)
    if math.prod(max(side, 1) for side in shape) > MOST_CELLS:
        raise ValueError(_TOO_MANY)
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > len(content) - file.tell():
        raise ValueError("the file is a NumPy file that is cut short")
    return np.asarray(np.load(io.BytesIO(content), allow_pickle=False))


def mat_text(content: bytes, most_bytes: int) -> str:
    from scipy.io import loadmat  # slow to import, and rarely needed

    if b"7.3" in content[:12]:
        raise ValueError("the file is a .mat of version 7.3; in MATLAB, save it again with '-v7'")
    try:
        plain = _unpacked(content, most_bytes)
        with warnings.catch_warnings(action="ignore"):
            variables = loadmat(io.BytesIO(plain), chars_as_strings=True)  # type: ignore[arg-type]
    except OverflowError:
        raise ValueError(f"{_TOO_MANY}, or 1 MB; save the constellation alone") from None
    except TypeError as error:
        raise ValueError(f"the file holds {error}; save plain matrices, with '-v7'") from None
    except Exception as error:  # a damaged file can raise nearly anything
        raise ValueError("the file is a damaged .mat file") from error
    return _text(dict(_matlab_arrays(variables)))


def _unpacked(content: bytes, most_bytes: int) -> bytes:
    """The file with nothing compressed. SciPy's reader trusts each header, so all are checked."""
    order = "<" if content[126:128] == b"IM" else ">"
    plain = content[:128]
    for kind, body in _elements(content[128:], order):
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, most_bytes + 1)
            if len(plain) + len(inflated) > most_bytes:
                raise OverflowError
            kind, body = next(_elements(inflated, order))
        _check_matrix(kind, body, order)
        plain += struct.pack(f"{order}II", kind, len(body)) + body
    return plain


def _elements(content: bytes, order: str) -> Iterator[tuple[int, bytes]]:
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


def _check_matrix(kind: int, body: bytes, order: str) -> None:
    if kind != _MATRIX:
        raise EOFError
    if not body:
        return
    (_, flags), (_, sides), _, *data = _elements(body, order)
    (word,) = struct.unpack_from(f"{order}I", flags)
    shape = struct.unpack(f"{order}{len(sides) // 4}I", sides)
    if math.prod(max(side, 1) for side in shape) > MOST_CELLS:
        raise OverflowError
    if word & 0xFF in (_STRUCT, _CELL):
        for inner_kind, inner in data[2 if word & 0xFF == _STRUCT else 0 :]:
            _check_matrix(inner_kind, inner, order)
        if math.prod(shape) > max(len(data), 1):
            raise EOFError
    elif word & 0xFF not in (_CHARACTERS, *_NUMERIC):
        raise TypeError("a sparse matrix, a table or an object")
    elif len(data) != 1 + bool(word & 0x800) or any(k not in _NUMBER_TYPES for k, _ in data):
        raise EOFError


def _matlab_arrays(variables: dict[str, Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    """The fields of a struct count as variables. A complex matrix is read as X(:) reads it."""
    for name, value in variables.items():
        if name.startswith("__") or not isinstance(value, np.ndarray):
            continue
        if value.dtype.names and value.size == 1:
            yield from _matlab_arrays({field: value[field].item() for field in value.dtype.names})
        elif value.dtype.hasobject:
            items = [np.asarray(item) for item in value.ravel("F")]
            if any(item.size != 1 or item.dtype.hasobject for item in items):
                raise ValueError(
                    f"the file has {name[:40]}, a cell or struct array; save plain matrices"
                )
            yield name, np.array([item.item() for item in items])
        elif value.size == 1:
            yield name, value.reshape(())
        else:
            yield name, value.ravel("F") if np.iscomplexobj(value) else value


def _text(arrays: dict[str, NDArray[Any]]) -> str:
    if sum(array.size for array in arrays.values()) > MOST_CELLS:
        raise ValueError(_TOO_MANY)
    if any(array.size == 1 and array.ndim == 0 for array in arrays.values()):
        arrays = _with_one_point_kept(arrays)
    entries = []
    for name, array in arrays.items():
        fields = {field: array[field] for field in array.dtype.names or ()} or {name: array}
        entries += [(field, _literal(values)) for field, values in fields.items()]
    if len(entries) == 1 and entries[0][0] in ("", "arr_0"):
        return entries[0][1]
    return "{\n" + "".join(f"{name!r}: {literal},\n" for name, literal in entries) + "}"


def _with_one_point_kept(arrays: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """MATLAB cannot tell a list of one from a scalar."""
    lists = "points", "probabilities"
    return {
        name: np.atleast_1d(array) if name in lists else array for name, array in arrays.items()
    }


def _literal(array: NDArray[Any]) -> str:
    if array.dtype.kind == "S":
        array = np.strings.decode(array, "latin-1")
    elif array.dtype.kind in "fc":
        array = array.astype(complex if array.dtype.kind == "c" else float)
        is_whole = (
            array.dtype.kind == "f" and (np.abs(array) < 1e15).all() and not (array % 1).any()
        )
        array = array.astype(np.int64) if is_whole else array
    elif array.dtype.kind not in "biuU":
        raise ValueError(f"the file holds an array of {array.dtype}, and not of numbers")
    return repr(array.tolist() if array.size else []).replace("],", "],\n")
