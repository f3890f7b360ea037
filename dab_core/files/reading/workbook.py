"""An .xlsx workbook as tab-separated text, one line a row."""

import io
import re
import warnings
import zipfile

from dab_core.files.reading.cells import is_number

_MOST_SHEETS = 100
# A cell, or a row, that holds a style and no value. One far away stands for millions of empty ones.
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c r=[^<>]*(?:/>|></(?:\w+:)?c>)")
_EMPTY_ROW = re.compile(rb"<(?:\w+:)?row r=[^<>]*(?:/>|></(?:\w+:)?row>)")
_LAST_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]+)(\d+)"')
_ROW = re.compile(rb'<(?:\w+:)?row [^<>]*?\br="(\d+)"')
_MOST_CELLS = 300_000  # in all the sheets, with the empty ones before and between the filled


def workbook_text(archive: zipfile.ZipFile) -> str:
    """The text of the one sheet that has a table. The archive's size must have been checked."""
    from openpyxl import load_workbook  # slow to import, and rarely needed

    trimmed = _trimmed(archive)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = load_workbook(trimmed, read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets[: _MOST_SHEETS + 1]:
                sheet.reset_dimensions()  # the stated ones may be wrong
                if sheet.sheet_state == "visible":
                    sheets[sheet.title] = "\n".join(map(_line, sheet.iter_rows(values_only=True)))
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise ValueError("the file is a zip archive, but no readable .xlsx workbook") from error
    filled = [title for title, text in sheets.items() if _has_a_table(text)]
    if len(filled) > 1:
        titles = ", ".join(filled)[:200]
        raise ValueError(f"the workbook has numbers on several sheets ({titles}); keep one")
    return sheets[filled[0]] if filled else "".join(sheets.values())


def _trimmed(archive: zipfile.ZipFile) -> io.BytesIO:
    """The workbook without its empty cells, once it is known to unfold to few enough."""
    cells = 0
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name.endswith("workbook.xml") and part.count(b"sheetId") > _MOST_SHEETS:
                raise ValueError(f"the workbook has over {_MOST_SHEETS} sheets; keep one")
            part = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", part))
            cells += _unfolded_size(part) * (part.count(b"sheetData") > 0)
            if cells > _MOST_CELLS:
                raise ValueError(
                    f"the workbook, unpacked, spans over {_MOST_CELLS:,} cells, which is the most"
                    " that is read; delete the rows and sheets that are far from the table"
                )
            copy.writestr(name, part)
    return content


def _unfolded_size(sheet: bytes) -> int:
    widths = {}
    for letters, row in _LAST_CELL.findall(sheet):
        widths[row] = sum((byte - 64) * 26**place for place, byte in enumerate(letters[:4][::-1]))
    return sum(widths.values()) + max((int(row[:12]) for row in _ROW.findall(sheet)), default=0)


def _line(row: tuple[object, ...]) -> str:
    return "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row)


def _has_a_table(text: str) -> bool:
    """Whether a sheet has more than notes on it."""
    return sum(map(is_number, filter(None, text.replace("\n", "\t").split("\t")))) > 1
