"""NumPy's .npy and .npz files. Nothing is unpickled, and each size is checked before it is used."""

import io
import math
import warnings
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats.document import MOST_CELLS, TOO_MANY, Array, array_of
from dab_core.limits import InputError, TooLargeError

_PICKLED = (
    "the file holds pickled Python objects, which are never loaded; save plain arrays, as with"
    " numpy.savez(file, points=points, labels=labels)"
)


def numpy_arrays(name: str, content: bytes) -> list[Array]:
    """The array of one .npy file, or one for each field of its records."""
    try:
        values = checked_npy(io.BytesIO(content), len(content), MOST_CELLS)
    except OverflowError:
        raise TooLargeError(TOO_MANY) from None
    fields = {field: values[field] for field in values.dtype.names or ()} or {name: values}
    return [array_of(*pair) for pair in fields.items()]


def checked_npy(file: IO[bytes], size: int, most: int) -> NDArray[Any]:
    """From a file of `size` bytes. Past `most` elements it raises `OverflowError`."""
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
        raise InputError("the file is a damaged NumPy file") from error
    if dtype.hasobject:
        raise InputError(_PICKLED)
    if math.prod(max(side, 1) for side in shape) > most:
        raise OverflowError
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > size - file.tell():
        raise InputError("the file is a NumPy file that is cut short")
    file.seek(0)
    return np.asarray(np.lib.format.read_array(file, allow_pickle=False))
