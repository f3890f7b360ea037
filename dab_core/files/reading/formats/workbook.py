"""An .xlsx workbook: a table on each sheet. Formulas count by the values stored with them."""

import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import replace
from typing import Any

from dab_core.files.reading.formats.document import Cell, Document, Request
from dab_core.files.reading.formats.grid import grid_of
from dab_core.files.reading.formats.rows import Row, cell_of
from dab_core.files.reading.formats.table import arrays_of_table
from dab_core.limits import InputError, TooLargeError

_MOST_SHEETS = 100
# A cell, or a row, that holds a style and no value. One far away stands for millions of empty ones.
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c r=[^<>]*(?:/>|></(?:\w+:)?c>)")
_EMPTY_ROW = re.compile(rb"<(?:\w+:)?row r=[^<>]*(?:/>|></(?:\w+:)?row>)")
_LAST_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]+)(\d+)"')
_ROW = re.compile(rb'<(?:\w+:)?row [^<>]*?\br="(\d+)"')
_MOST_CELLS = 300_000  # in all the sheets, with the empty ones before and between the filled
_UNEVALUATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) [^<>]*?\bhidden="(?:1|true)"')


def workbook_document(archive: zipfile.ZipFile, request: Request) -> Document:
    """Return the table of each sheet that is shown. The archive's size must be checked."""
    trimmed = _trimmed(archive)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            stored, typed = _sheets(trimmed, values=True), _sheets(trimmed, values=False)
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError("the file is a zip archive, but no readable .xlsx workbook") from error
    document = Document(request)
    is_unevaluated = any(
        _UNEVALUATED.search(archive.read(n))
        for n in archive.namelist()
        if n.endswith("workbook.xml")
    )
    tables = {}
    for (title, is_shown), cells in stored.items():
        if is_shown:
            _check_formulas(title, cells, typed[title, is_shown])
        if is_shown and is_unevaluated:
            document.warnings += _on_zeros(title, cells, typed[title, is_shown])
        rows = [Row(line, [_cell(c.value, line) for c in row]) for line, row in enumerate(cells, 1)]
        count = sum(len(row.numbers) for row in rows)
        if count > 1 and is_shown:
            tables[title] = [row for row in rows if row.words]
        elif count:
            state = "" if is_shown else " is hidden, and"
            document.warnings.append(f"The sheet {title!r}{state} was left out.")
    if not tables and document.warnings:
        raise InputError(f"no sheet shows a table. {document.warnings[0].rstrip('.')}")
    for title, rows in tables.items():
        name = title if len(tables) > 1 else ""
        if request.keeps_grids:
            document.arrays += grid_of(name, _with_decimals(rows))
        else:
            document.arrays += arrays_of_table(name, rows, document)
    parts = map(archive.read, filter(re.compile("worksheets/").search, archive.namelist()))
    for kind in sorted({kind for part in parts for kind in _HIDDEN.findall(part)}):
        hidden = "rows" if kind == b"row" else "columns"
        document.warnings.append(f"The workbook has hidden {hidden}. They are read like the rest.")
    return document


def _with_decimals(rows: list[Row]) -> list[Row]:
    """Return probabilities with 0 and 1 as 0.0 and 1.0, since a sheet stores them like headings."""
    if any(cell.value is not None and abs(cell.value) > 1 for row in rows for cell in row.cells):
        return rows
    for row in rows[1:]:
        row.cells = [
            replace(c, text=f"{c.text}.0") if c.text in ("0", "1") else c for c in row.cells
        ]
    return rows


def _sheets(content: io.BytesIO, *, values: bool) -> dict[tuple[str, bool], list[Any]]:
    """Return the rows of each sheet, by its title and whether it is shown.

    A formula's cell has its stored value if `values` is set, and else the formula.
    """
    from openpyxl import load_workbook  # slow to import, and rarely needed

    sheets = {}
    for sheet in load_workbook(content, read_only=True, data_only=values).worksheets[:_MOST_SHEETS]:
        sheet.reset_dimensions()  # the stated ones may be wrong
        sheets[sheet.title, sheet.sheet_state == "visible"] = list(sheet.iter_rows())
    return sheets


def _check_formulas(title: str, stored: list[Any], typed: list[Any]) -> None:
    """Refuse a sheet in which a formula has no stored value.

    A library that writes a workbook works out no formula. A result that is an empty string has the
    type str, and so is told from none.
    """
    for rows in zip(stored, typed, strict=True):
        for value, formula in zip(*rows, strict=True):
            if formula.data_type == "f" and value.value is None and value.data_type != "str":
                raise InputError(
                    f"the formula in {formula.coordinate} of the sheet {title!r} has no stored"
                    " value; open the workbook in a spreadsheet program, and save it"
                )


def _on_zeros(title: str, stored: list[Any], typed: list[Any]) -> list[str]:
    """Return a warning if a formula is stored as 0 in a workbook that asks to be recalculated.

    XlsxWriter stores 0 for every formula unless it is given the value. So where all the formulas of
    a row, a column or the sheet are 0, none has been worked out, and the sheet is refused.
    """
    formulas = [
        (formula, value.value == 0)
        for rows in zip(stored, typed, strict=True)
        for value, formula in zip(*rows, strict=True)
        if formula.data_type == "f"
    ]
    zeros = [formula for formula, is_zero in formulas if is_zero]
    if not zeros:
        return []
    lines = Counter(line for cell, _ in formulas for line in (cell.row, -cell.column))
    in_zeros = Counter(line for cell in zeros for line in (cell.row, -cell.column))
    where = f"formula in {zeros[0].coordinate} of the sheet {title!r}"
    if len(zeros) == len(formulas) or any(
        lines[line_number] == n > 2 for line_number, n in in_zeros.items()
    ):
        raise InputError(
            f"the {where} has no stored value, but a 0 in its place; open the workbook in a"
            " spreadsheet program, recalculate it, and save it"
        )
    return [f"The {where} is stored as 0, and the workbook asks to be recalculated."]


def _cell(value: object, line: int) -> Cell:
    if isinstance(value, float):
        return Cell.of(value, line)
    return cell_of("" if value is None else " ".join(str(value).split()), line)


def _trimmed(archive: zipfile.ZipFile) -> io.BytesIO:
    """Return the workbook without its empty cells, once it is known to span few enough."""
    cells = 0
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name.endswith("workbook.xml") and part.count(b"sheetId") > _MOST_SHEETS:
                raise InputError(f"the workbook has over {_MOST_SHEETS} sheets; keep one")
            part = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", part))
            cells += _unfolded_size(part) * (part.count(b"sheetData") > 0)
            if cells > _MOST_CELLS:
                raise TooLargeError(
                    f"the workbook, unpacked, spans over {_MOST_CELLS:,} cells, which is the most"
                    " that is read; delete the rows and sheets that are far from the table"
                )
            copy.writestr(name, part)
    return content


def _unfolded_size(sheet: bytes) -> int:
    """Return how many cells a sheet's XML spans, with the empty ones between the filled."""
    widths = {}
    for letters, row in _LAST_CELL.findall(sheet):
        widths[row] = sum((byte - 64) * 26**place for place, byte in enumerate(letters[:4][::-1]))
    return sum(widths.values()) + max((int(row[:12]) for row in _ROW.findall(sheet)), default=0)
