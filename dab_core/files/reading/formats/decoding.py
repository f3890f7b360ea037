"""Bytes to a `Document`, by the reader of their format. And back to text, for a page's box."""

import io
import json
import os
from pathlib import Path
from typing import Any

from dab_core.files.reading.account import Account
from dab_core.files.reading.formats.binary import ZIP_SIGNATURE, binary_workspace, checked_archive
from dab_core.files.reading.formats.document import Array, Cell, Document, Request, document_from
from dab_core.files.reading.formats.encoding import encoding_of
from dab_core.files.reading.formats.text import text_document
from dab_core.files.reading.formats.workbook import workbook_document

_USUAL = Request()


def document_of(content: bytes | str, name: str = "", request: Request = _USUAL) -> Document:
    """Return the arrays in a text, or in the bytes of the file that is called `name`."""
    opened = content if isinstance(content, str) else _opened(content, name, request)
    return text_document(opened, request) if isinstance(opened, str) else opened


def document_at(path: str | os.PathLike[str] | bytes, request: Request = _USUAL) -> Document:
    """Return the arrays in the file at `path`, which may also be the file's bytes."""
    if isinstance(path, bytes):
        return document_of(path, "", request)
    with Path(path).open("rb") as file:
        return document_of(file.read(request.most_bytes + 1), os.fspath(path), request)


def decode(content: bytes, name: str = "", *, keeps_grids: bool = False) -> str:
    """Return text that reads as the file does. A binary file keeps its names and warnings.

    With `keeps_grids`, a workbook's one sheet stays a table of cells, as a matrix needs it.
    """
    document = _opened(content, name, Request(keeps_grids=keeps_grids))
    if isinstance(document, str):
        return document
    is_one_sheet = keeps_grids and len(document.arrays) == 1 and not document.settings
    lines = _sheet_lines(document.arrays[0]) if is_one_sheet else []
    settings = {} if is_one_sheet else document.settings | {"rows": "counted"}
    account = Account(others=document.left_out)
    remarks = [f"{key}: {value}" for key, value in settings.items()]
    remarks += [f"warning: {text}" for text in [*document.warnings, account.warning()] if text]
    lines += [f"# {' '.join(text.split())}" for text in [*remarks, account.remark()] if text]
    if not is_one_sheet:
        for array in document.arrays:
            path = json.dumps(array.path, ensure_ascii=False).replace('\\"', "'")
            lines.append(f"{path} = {_literal(array.cells.tolist())}")
    return "\n".join(lines)


def _sheet_lines(grid: Array) -> list[str]:
    """Return the rows of a sheet between tabs, each on the line that has its number."""
    texts = {row[0].line: "\t".join(cell.text for cell in row) for row in grid.cells}
    return [texts.get(line, "") for line in range(1, max(texts) + 1)]


def _literal(item: Cell | list[Any]) -> str:
    """Return a cell, or nested lists of cells, as source code that reads back the same."""
    if isinstance(item, list):
        return f"[{', '.join(map(_literal, item))}]".replace("], ", "],\n  ")
    is_plain = item.value is not None and item.text == Cell.of(item.value).text
    return item.text if is_plain else '"' + item.text.replace('"', "'").replace("\n", " ") + '"'


def _opened(content: bytes, name: str, request: Request) -> Document | str:
    """Return the document of a binary file, or the text of any other."""
    workspace = binary_workspace(io.BytesIO(content), request.most_bytes)
    if workspace is not None:
        return document_from(workspace, request)
    if content.startswith(ZIP_SIGNATURE):
        with checked_archive(io.BytesIO(content), request.most_bytes) as archive:
            return workbook_document(archive, request)
    text = content.decode(encoding_of(content), "replace")
    if name.lower().endswith(".mod") and "# labels: none" not in text:
        return f"{text.rstrip()}\n# labels: rows\n"  # as AFF3CT takes them
    return text
