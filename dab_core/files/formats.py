"""A table in the format that a file's suffix asks for. Every format has the CSV's columns."""

import io
import json
import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TextIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.files.table import Block, HasTable, cell, csv_pieces, results_table, row_count
from dab_core.limits import Doubt, InputError
from dab_core.model import Fading, Result
from dab_core.saving import FilePath, misleading_suffix, write_whole

_Columns: TypeAlias = dict[str, list[Any]]  # of text, of booleans, or of numbers and None

_MOST_SHEET_ROWS = 1_048_575  # below the headings


def write_table(
    solutions: Iterable[Result | HasTable] | Result | HasTable, file: FilePath | TextIO
) -> None:
    """Write results as a table, with one row a mass point. Floats read back exactly.

    Args:
        solutions: One result, or any number of one kind, such as a sweep. A `Solution` gives the
            table, a `Rating` the plane table, and a `ChannelSolution` the channel table. A
            `PasDesign` and a `CaptureRating` give those of `dab pas` and `dab capture`.
        file: A path, which is written whole or not at all. The suffixes .mat, .npz, .json and
            .xlsx choose those formats, and any other gives CSV. Or an open text file, which gets
            each result as CSV when it arrives.

    Raises:
        TypeError: The results are of several kinds, or of channels with different arguments.

    Example:
        >>> import io
        >>> from dab_core import sweep_ac
        >>> file = io.StringIO()
        >>> write_table(sweep_ac([0]), file)
        >>> for line in file.getvalue().splitlines():
        ...     print(*line.split(",")[:7])
        design snr_db peak_snr_db noise_variance cardinality point probability
        ac 0 0 1 2 -1 0.5
        ac 0 0 1 2 1 0.5
    """
    table = results_table(solutions if isinstance(solutions, Iterable) else [solutions])
    if not isinstance(file, str | os.PathLike):
        file.writelines(csv_pieces(table))
        return
    write_whole(file, table_bytes(table, Path(file).suffix))
    if warning := table_suffix_warning(file):
        Doubt(warning).log()


def table_suffix_warning(path: FilePath) -> str:
    """Return a warning if a table at `path` is CSV under another name, and else an empty string."""
    return "" if Path(path).suffix.lower() in _WRITERS else misleading_suffix(path, ".csv")


def table_bytes(table: Iterable[Block], suffix: str) -> bytes:
    """Return the table as .mat, .npz, .json or .xlsx. Any other suffix gives CSV."""
    if writer := _WRITERS.get(suffix.lower()):
        return writer(_columns(table))
    return "".join(csv_pieces(table)).encode(errors="replace")


def _columns(table: Iterable[Block]) -> _Columns:
    """Return the blocks of a table as one list for each column."""
    columns: _Columns = {}
    for block in table:
        for name, value in block.items():
            cells = value if isinstance(value, list) else [_plain(value)] * row_count(block)
            columns.setdefault(name, []).extend(cells)
    return columns


def _plain(value: object) -> object:
    """Return a value as a plain number, truth value or text."""
    if isinstance(value, tuple | Fading):
        return cell(value)
    if isinstance(value, str):  # a file's name may hold bytes that are no UTF-8
        return value.encode(errors="replace").decode()
    return value.item() if isinstance(value, np.generic) else value


def _array(cells: list[Any]) -> NDArray[Any]:
    """Return a column as a NumPy array, in which a missing number is NaN."""
    is_numeric = not any(isinstance(value, str | bool) for value in cells[:1])
    return np.array(cells, float if is_numeric else None)


def _mat(columns: _Columns) -> bytes:
    """Return a .mat file. A column of text is a cell array, since a matrix would pad it."""
    from scipy.io import savemat  # slow to import, and rarely needed

    arrays = {name: _array(cells) for name, cells in columns.items()}
    variables = {name: a.astype(object) if a.dtype.kind == "U" else a for name, a in arrays.items()}
    file = io.BytesIO()
    savemat(file, variables, oned_as="column", do_compression=True)  # type: ignore[arg-type]
    return file.getvalue()


def _npz(columns: _Columns) -> bytes:
    """Return a .npz file with an array for each column."""
    file = io.BytesIO()
    arrays = {name: _array(cells) for name, cells in columns.items()}
    np.savez_compressed(file, allow_pickle=False, **arrays)
    return file.getvalue()


def _json(columns: _Columns) -> bytes:
    """Return a JSON object of lists. A number that is missing or infinite is null."""

    def finite(cells: list[Any]) -> list[Any]:
        return [None if isinstance(x, float) and not math.isfinite(x) else x for x in cells]

    lines = (
        f"  {json.dumps(name)}: {json.dumps(finite(cells), default=float)}"
        for name, cells in columns.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _xlsx(columns: _Columns) -> bytes:
    """Return a workbook with the table on one sheet."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if (count := max(map(len, columns.values()))) > _MOST_SHEET_ROWS:
        raise InputError(
            f"the table has {count:,} rows, and a sheet holds {_MOST_SHEET_ROWS:,}; use --summary,"
            " or another format"
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet("table")

    def typed(value: Any) -> object:
        """Return a cell of a fixed type, or openpyxl would run text and round to 16 digits."""
        if value is None or value == "" or isinstance(value, bool):
            return None if value == "" else value
        is_number = not isinstance(value, str) and math.isfinite(value)
        text = value if isinstance(value, str) else cell(value)
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text))
        made.data_type = "n" if is_number else "s"
        return made

    sheet.append([*columns])
    for row in zip(*columns.values(), strict=True):
        sheet.append([*map(typed, row)])
    book.save(file := io.BytesIO())
    return file.getvalue()


_WRITERS: dict[str, Callable[[_Columns], bytes]] = {
    ".mat": _mat,
    ".npz": _npz,
    ".json": _json,
    ".xlsx": _xlsx,
}
TABLE_SUFFIXES = tuple(_WRITERS)
