"""A table's file as lines of CSV, whichever of the formats of `formats.py` it was written in."""

import csv
import io
import json
import math
import warnings
import zipfile
from typing import Any

import numpy as np

from dab_core.files.table import cell
from dab_core.limits import InputError


def csv_lines(content: bytes) -> list[str]:
    """Return the lines of the table as CSV.

    The content tells the format, and the suffix does not: early releases wrote CSV under any name.
    """
    try:
        if content.startswith(b"MATLAB"):
            columns = _columns_of_mat(content)
        elif content.startswith(b"PK"):
            columns = _columns_of_archive(content)
        elif content.lstrip().startswith(b"{"):
            columns = json.loads(content)
        else:
            return io.StringIO(content.decode(), newline="").readlines()
        texts = [[_as_written(name, x) for x in cells] for name, cells in columns.items()]
        lines = io.StringIO(newline="")
        csv.writer(lines).writerows([list(columns), *zip(*texts, strict=True)])
        return io.StringIO(lines.getvalue(), newline="").readlines()
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError(
            "the file is damaged, or is no table in UTF-8 CSV, .mat, .npz, .json or .xlsx", "file"
        ) from error


def _as_written(name: str, value: Any) -> str:
    """Return a cell's text in CSV. Formats differ in truth values, missing numbers and infinity."""
    if isinstance(value, str):
        return value
    if name == "converged":
        return cell(bool(value))
    if value is None:
        return "inf" if name == "upper_bound_bits" else ""
    return "" if math.isnan(value) else cell(value)


def _columns_of_mat(content: bytes) -> dict[str, list[Any]]:
    """Return each variable of a .mat file as a list of numbers or of texts."""
    from scipy.io import loadmat  # slow to import, and rarely needed

    variables = loadmat(io.BytesIO(content))  # type: ignore[arg-type]  # a file will do
    return {
        name: ["".join(x) if isinstance(x, np.ndarray) else x for x in column.ravel().tolist()]
        for name, column in variables.items()
        if not name.startswith("__")
    }


def _columns_of_archive(content: bytes) -> dict[str, list[Any]]:
    """Return the columns of a .npz file, or of the first sheet of a workbook."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        is_npz = all(name.endswith(".npy") for name in archive.namelist())
    if is_npz:
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            return {name: arrays[name].tolist() for name in arrays}

    from openpyxl import load_workbook  # slow to import, and rarely needed

    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        sheet = load_workbook(io.BytesIO(content), data_only=True).worksheets[0]
    return {str(heading): cells for heading, *cells in sheet.iter_cols(values_only=True)}
