"""Bytes to text. A workbook becomes a table, and a file of arrays a Python dict."""

import codecs
import io
import zipfile
import zlib

from charset_normalizer import from_bytes

from dab_core.files.reading.arrays import mat_text, npy_text, npz_text
from dab_core.files.reading.workbook import workbook_text

MAX_BYTES = 1_000_000
TOO_LARGE = "is larger than 1 MB, which is the most that is read"

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),  # first: it begins like UTF-16's mark
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WIDE = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
_PICKLED = "pickled, and is never loaded; save the arrays with numpy.savez, or as text"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    b"\x89HDF": "HDF5, as a .mat of version 7.3 is; save it again with '-v7', or as text",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; copy the numbers out of it",
    **{bytes([0x80, protocol]): _PICKLED for protocol in range(2, 6)},
}


def decode(content: bytes) -> str:
    """The text of a file in any common encoding, or of an .xlsx, .mat, .npy or .npz file."""
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file {TOO_LARGE}")
    if content.startswith(b"PK\x03\x04"):
        return _archive_text(content)
    if content.startswith(b"\x93NUMPY"):
        return npy_text(content)
    if content.startswith(b"MATLAB ") and b"MAT-file" in content[:20]:
        return mat_text(content, MAX_BYTES)
    for start, kind in _NOT_READ.items():
        if content.startswith(start):
            raise ValueError(f"the file is {kind}")
    text = _plain_text(content)
    if text is None or "\0" in text:
        raise ValueError("the file is neither text nor an .xlsx, .mat, .npy or .npz file")
    return text


def _archive_text(content: bytes) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
            if any(name.endswith(".pkl") for name in names):  # as PyTorch saves
                raise ValueError(f"the file is {_PICKLED}")
            are_arrays = all(name.endswith(".npy") for name in names)
            members = archive.infolist()
            if sum(member.file_size for member in members) > MAX_BYTES or len(members) > 1000:
                raise ValueError(
                    f"the {'file' if are_arrays else 'workbook'}, unpacked, {TOO_LARGE}"
                )
            if any(
                m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members
            ):
                raise zipfile.BadZipFile  # other methods unpack with no bound
            return npz_text(archive) if are_arrays else workbook_text(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise ValueError("the file is a zip archive, but no readable .xlsx or .npz file") from error


def _plain_text(content: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if content.startswith(marks):
            return content.decode(encoding, "replace")
    if b"\0" in content:
        guess = from_bytes(content, cp_isolation=_WIDE, threshold=1).best()
        return str(guess) if guess else None
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Digits are the same in every code page, and a table has too few words to tell which
        # one it is in. Windows's pages all keep their dashes where this one does.
        return content.decode("cp1252", "replace")
