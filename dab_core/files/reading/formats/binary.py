"""The arrays of a binary file, at any size: .npy, .npz and .mat.

The reader of constellations and that of captures both come here, and differ only in their limit.
"""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from dab_core.files.reading.formats.document import Workspace, too_large
from dab_core.files.reading.formats.matlab import is_matlab, matlab_workspace
from dab_core.files.reading.formats.numpy_files import PICKLED, add_npy
from dab_core.limits import InputError

ZIP_SIGNATURE = b"PK\x03\x04"
_MOST_MEMBERS = 1000  # of an archive


def binary_workspace(file: BinaryIO, most_bytes: int) -> Workspace | None:
    """Return the arrays in `file`, or None if it is in none of these formats.

    Raises:
        TooLargeError: The file, or what it unpacks to, is over `most_bytes`.
    """
    size = file.seek(0, io.SEEK_END)
    if size > most_bytes:
        raise too_large("the file", most_bytes)
    file.seek(0)
    start = file.read(8)
    if start.startswith(b"\x93NUMPY"):
        workspace = Workspace()
        add_npy(workspace, "", file, size, most_bytes)
    elif start.startswith(ZIP_SIGNATURE):
        with checked_archive(file, most_bytes) as archive:
            if not all(name.endswith(".npy") for name in archive.namelist()):
                return None
            workspace = _npz_workspace(archive, most_bytes)
    elif is_matlab(file, size):
        workspace = matlab_workspace(file, most_bytes)
    else:
        return None
    if workspace.unread and not workspace.arrays:
        name, kind = next(iter(workspace.unread.items()))
        raise InputError(f"{repr(name[:40]) if name else 'the file'} is {kind}; {workspace.advice}")
    return workspace


@contextmanager
def checked_archive(file: BinaryIO, most_bytes: int) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive, once it is known to unpack to at most `most_bytes`."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            if any(member.filename.endswith(".pkl") for member in members):  # as PyTorch saves
                raise InputError(f"the file is {PICKLED}; save the arrays with numpy.savez")
            unpacked_size = sum(member.file_size for member in members)
            if unpacked_size > most_bytes or len(members) > _MOST_MEMBERS:
                raise too_large("the file, unpacked,", most_bytes)
            bounded = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED  # others may pass their stated size
            if any(member.compress_type not in bounded for member in members):
                raise zipfile.BadZipFile
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError("the file is a zip archive, but no readable .xlsx or .npz file") from error


def _npz_workspace(archive: zipfile.ZipFile, most_bytes: int) -> Workspace:
    """Return the arrays of an archive whose members are all .npy files."""
    workspace = Workspace()
    for member in archive.infolist():
        with archive.open(member) as part:
            name = member.filename.removesuffix(".npy")
            add_npy(workspace, name, part, member.file_size, most_bytes)
    return workspace
