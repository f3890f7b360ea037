"""Bytes to text. A workbook becomes tab-separated text, one line a row."""

import codecs
import io
import warnings
import zipfile
from collections.abc import Iterable

from charset_normalizer import from_bytes

from dab_core.files.reading.cells import number

MAX_BYTES = 1_000_000
TOO_LARGE = "is larger than 1 MB, which is the most that is read"

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),  # first: it begins like UTF-16's mark
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WIDE = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    b"MATLAB ": "a MATLAB data file; save its points and probabilities with writematrix",
    b"\x93NUMPY": "a NumPy data file; save it with numpy.savetxt",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; copy the numbers out of it",
}


def decode(content: bytes) -> str:
    """The text of a file in any common encoding, or of an .xlsx workbook."""
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file {TOO_LARGE}")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_text(content)
    for start, kind in _NOT_READ.items():
        if content.startswith(start) and (start != b"MATLAB " or b"MAT-file" in content[:20]):
            raise ValueError(f"the file is {kind}")
    text = _plain_text(content)
    if text is None or "\0" in text:
        raise ValueError("the file is neither text nor an .xlsx workbook")
    return text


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


def _workbook_text(content: bytes) -> str:
    from openpyxl import load_workbook  # slow to import, and rarely needed

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise OverflowError
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # the stated ones may be wrong
                if sheet.sheet_state == "visible":
                    sheets[sheet.title] = _sheet_text(sheet.iter_rows(values_only=True))
    except OverflowError:
        raise ValueError(f"the workbook, unpacked, {TOO_LARGE}") from None
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise ValueError("the file is a zip archive, but no readable .xlsx workbook") from error
    filled = [title for title, text in sheets.items() if _has_a_table(text)]
    if len(filled) > 1:
        raise ValueError(
            f"the workbook has numbers on several sheets ({', '.join(filled)}); keep one"
        )
    return sheets[filled[0]] if filled else "".join(sheets.values())


def _sheet_text(rows: Iterable[tuple[object, ...]]) -> str:
    text = io.StringIO()
    for row in rows:
        cells = ("" if cell is None else " ".join(str(cell).split()) for cell in row)
        text.write("\t".join(cells) + "\n")
        if text.tell() > MAX_BYTES:  # one far cell stands for millions of empty ones
            raise OverflowError
    return text.getvalue()


def _has_a_table(text: str) -> bool:
    """Whether a sheet has more than notes on it."""
    cells = text.replace("\n", "\t").split("\t")
    return sum(number(cell) is not None for cell in cells if cell) > 1
