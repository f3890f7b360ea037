"""Bytes to a `Document`, by the reader of their format. And back to text, for a page's box."""

import codecs
import io
import json
import zipfile
import zlib
from typing import Any

from charset_normalizer import from_bytes

from dab_core.files.reading.formats.document import (
    MAX_BYTES,
    MOST_CELLS,
    TOO_LARGE,
    TOO_MANY,
    Cell,
    Document,
)
from dab_core.files.reading.formats.matlab import is_version_4, matlab_document
from dab_core.files.reading.formats.numpy_files import numpy_arrays
from dab_core.files.reading.formats.text import text_document
from dab_core.files.reading.formats.workbook import workbook_document
from dab_core.limits import InputError, TooLargeError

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
    b"Octave-1-": "in Octave's own binary format; save it again with '-v7', or with '-text'",
    b"%PDF": "a PDF; copy the numbers out of it",
    **{bytes([0x80, protocol]): _PICKLED for protocol in range(2, 6)},
}


def document_of(
    content: bytes | str, name: str = "", width: int = 0, *, keeps_grids: bool = False
) -> Document:
    """`name` is the file's. `width` is the highest column that the user asks for by number."""
    found = content if isinstance(content, str) else _opened(content, name, keeps_grids)
    return text_document(found, width, keeps_grids) if isinstance(found, str) else found


def decode(content: bytes, name: str = "", *, keeps_grids: bool = False) -> str:
    """Text that reads as the file does. A binary file keeps its names, shapes and warnings."""
    found = _opened(content, name, keeps_grids)
    if isinstance(found, str):
        return found
    remarks = [*found.settings.items(), *(("warning", text) for text in found.warnings)]
    lines = [f"# {key}: {' '.join(text.split())}" for key, text in remarks]
    for array in found.arrays:
        path = json.dumps(array.path, ensure_ascii=False).replace('\\"', "'")
        if found.keeps_grids and len(found.arrays) == 1:
            lines += ["\t".join(cell.text for cell in row) for row in array.cells]
        else:
            lines.append(f"{path} = {_literal(array.cells.tolist())}")
    return "\n".join(lines)


def _literal(item: Cell | list[Any]) -> str:
    if isinstance(item, list):
        return f"[{', '.join(map(_literal, item))}]".replace("], ", "],\n  ")
    is_plain = item.value is not None and item.text == Cell.of(item.value).text
    return item.text if is_plain else '"' + item.text.replace('"', "'").replace("\n", " ") + '"'


def _opened(content: bytes, name: str, keeps_grids: bool) -> Document | str:
    if len(content) > MAX_BYTES:
        raise TooLargeError(f"the file {TOO_LARGE}")
    if content.startswith(b"PK\x03\x04"):
        return _archive(content, keeps_grids)
    if content.startswith(b"\x93NUMPY"):
        return Document(numpy_arrays("", content))
    if (content.startswith(b"MATLAB ") and b"MAT-file" in content[:20]) or is_version_4(content):
        return matlab_document(content)
    for start, kind in _NOT_READ.items():
        if content.startswith(start):
            raise InputError(f"the file is {kind}")
    text = _plain_text(content)
    if text is None or "\0" in text:
        raise InputError("the file is neither text nor an .xlsx, .mat, .npy or .npz file")
    if name.lower().endswith(".mod") and "# labels: none" not in text:
        return f"{text.rstrip()}\n# labels: rows\n"  # as AFF3CT takes them
    return text


def _archive(content: bytes, keeps_grids: bool) -> Document:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
            if any(name.endswith(".pkl") for name in names):  # as PyTorch saves
                raise InputError(f"the file is {_PICKLED}")
            are_arrays = all(name.endswith(".npy") for name in names)
            members = archive.infolist()
            if sum(member.file_size for member in members) > MAX_BYTES or len(members) > 1000:
                raise TooLargeError(
                    f"the {'file' if are_arrays else 'workbook'}, unpacked, {TOO_LARGE}"
                )
            if any(
                m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members
            ):
                raise zipfile.BadZipFile  # other methods unpack with no bound
            if not are_arrays:
                return workbook_document(archive, keeps_grids)
            document = Document()
            for name in names:
                document.arrays += numpy_arrays(name.removesuffix(".npy"), archive.read(name))
                if sum(array.cells.size for array in document.arrays) > MOST_CELLS:
                    raise TooLargeError(TOO_MANY)
            return document
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError("the file is a zip archive, but no readable .xlsx or .npz file") from error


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
