"""Whether a file is text, and in which encoding. Any other file is named for what it is."""

import codecs
import re

from charset_normalizer import from_bytes

from dab_core.files.reading.formats.numpy_files import PICKLED
from dab_core.limits import InputError

SAMPLE_BYTES = 2**16  # of a file's start, which is all that is looked at
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),  # first: it begins like UTF-16's mark
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WIDE = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
_CONVERT = "convert it, as with numpy.save('rx.npy', numpy.fromfile(FILE, numpy.complex64))"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    b"\x89HDF": "HDF5, as a .mat of version 7.3 is; save it again with '-v7', or as text",
    b"\x1f\x8b\x08": "compressed; unpack it first",
    b"Octave-1-": "in Octave's own binary format; save it again with '-v7', or with '-text'",
    b"%PDF": "a PDF; copy the numbers out of it",
}
_PICKLE_START = re.compile(rb"\x80(?:[\x02\x03][c}\](]|[\x04\x05]\x95)")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_OF_A_TABLE = re.compile(r"[ -~\t\r\n]")


def encoding_of(start: bytes) -> str:
    """Return the encoding of the text that begins with the bytes `start`.

    Raises:
        InputError: It is no text that is read. The message says how to convert it.
    """
    for signature, kind in _NOT_READ.items():
        if start.startswith(signature):
            raise InputError(f"the file is {kind}")
    if _PICKLE_START.match(start):
        raise InputError(f"the file is {PICKLED}; save the arrays with numpy.savez, or as text")
    if b'"core:datatype"' in start or b".sigmf-" in start[:2000]:
        raise InputError(
            "the file is SigMF, which is not read; its .sigmf-data file has raw samples of the type"
            f" in core:datatype, so {_CONVERT} for cf32_le"
        )
    encoding = _likeliest_encoding(start)
    text = start.decode(encoding, "replace")
    is_wide = encoding.startswith(("utf_16", "utf_32", "utf-16", "utf-32"))
    if _CONTROL.search(text) or (is_wide and 2 * len(_OF_A_TABLE.findall(text)) < len(text)):
        raise InputError(
            "the file is neither text nor an .xlsx, .mat, .npy or .npz file. If it holds raw"
            f" samples, {_CONVERT}"
        )
    return encoding


def _likeliest_encoding(start: bytes) -> str:
    """Return the encoding that a byte-order mark gives, or else the one that fits."""
    for encoding, marks in _MARKS.items():
        if start.startswith(marks):
            return encoding
    if b"\0" in start:
        guess = from_bytes(start, cp_isolation=_WIDE, threshold=1).best()
        return guess.encoding if guess else "latin-1"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)  # which may end within a character
    except UnicodeDecodeError:
        # Digits are the same in every code page, and a table has too few words to tell which
        # one it is in. Windows's pages all keep their dashes where this one does.
        return "cp1252"
    return "utf-8-sig"
