"""NumPy's .npy format. Nothing is unpickled, and each size is checked before it is used."""

import math
import warnings
from typing import IO

import numpy as np
from numpy.lib import format as npy

from dab_core.files.reading.formats.document import Workspace, too_large
from dab_core.limits import InputError

PICKLED = "pickled Python objects, which are never loaded"


def add_npy(workspace: Workspace, name: str, file: IO[bytes], size: int, most_bytes: int) -> None:
    """Add the array of a .npy file of `size` bytes, or one array for each field of its records."""
    file.seek(0)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first = npy.read_magic(file)[0] == 1
            read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, _, dtype = read_header(file)
    except Exception as error:  # a damaged header can raise nearly anything
        raise InputError("the file is a damaged NumPy file") from error
    if dtype.hasobject:
        workspace.unread[name] = PICKLED
        workspace.advice = "save plain arrays, as with numpy.savez(file, points=points)"
        return
    if math.prod(max(side, 1) for side in shape) > most_bytes:
        raise too_large("the file, unpacked,", most_bytes)
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > size - file.tell():
        raise InputError("the file is a NumPy file that is cut short")
    file.seek(0)
    values = np.asarray(npy.read_array(file, allow_pickle=False))
    fields = {field: values[field] for field in values.dtype.names or ()} or {name: values}
    for field, array in fields.items():
        if array.dtype.kind in "biufcSU":
            workspace.arrays.append((field, array))
        else:
            workspace.unread[field] = f"an array of {array.dtype}"
