"""A table that `table.py` wrote, as its results again."""

import csv
import os
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from math import log2
from pathlib import Path
from typing import Any

import numpy as np

from dab_core import limits
from dab_core.files.table import OWN_CHANNEL, PLANE_COLUMNS, TABLE_COLUMNS
from dab_core.files.table_loading import csv_lines
from dab_core.limits import InputError
from dab_core.model import (
    DESIGNS,
    PMF,
    ChannelSolution,
    Constellation,
    Fading,
    Rating,
    Solution,
    checked_fading,
    ergodic_capacity,
    from_db,
)
from dab_core.saving import FilePath

_OF_A_POINT = "point", "i", "q", "probability", "label"


def read_table(file: FilePath | Iterable[str]) -> list[Any]:
    """Read a table that `write_table`, the command or a page has written.

    Args:
        file: The path of a table in any of its formats. Or an open CSV file, or its lines.

    Returns:
        Each `Solution`, `Rating` or `ChannelSolution` in it, in order. No table keeps iteration
        counts, so they are 0.

    Raises:
        InputError: The table is cut short or altered, or is a summary. The message names the line.

    Example:
        >>> import io
        >>> from dab_core import sweep_pc, write_table
        >>> file = io.StringIO()
        >>> write_table(sweep_pc([5, 10], 4), file)
        >>> [round(solution.rate, 4) for solution in read_table(file.getvalue().splitlines())]
        [1.0227, 1.6294]
    """
    if isinstance(file, str | os.PathLike):
        file = csv_lines(Path(file).read_bytes())
    reader = csv.DictReader((line.removeprefix("\ufeff") for line in file), restval="")
    results = []
    try:
        header = reader.fieldnames or ()
        needed: tuple[str, ...] = PLANE_COLUMNS if "q" in header else TABLE_COLUMNS
        if "channel" in header and "q" not in header:
            needed = needed[needed.index("cardinality") :]
        if missing := [name for name in needed if name not in header]:
            is_summary = "probability" in missing and "rate_bits" in header
            why = "; a summary has no points to read" if is_summary else ""
            raise InputError(f"the header lacks {', '.join(missing)}{why}")
        for first in reader:
            results.append(_result([first, *islice(reader, int(first["cardinality"]) - 1)]))
    except (ValueError, TypeError, csv.Error) as error:
        raise limits.InputError(f"line {reader.line_num} of the table: {error}", "file") from error
    return results


def has_one_dimension(
    q: Iterable[float], snr_db: float, upper_bound: float, fading: str = ""
) -> bool:
    """Return whether a result in the plane table is 1D.

    The table has no column for that. But in 1D every Q is 0, and the bound is half as large as in
    2D.
    """
    if any(q):
        return False
    faded = _fading(fading)
    in_2d = ergodic_capacity(faded, snr_db) if faded else log2(1 + from_db(min(snr_db, 300)))
    return upper_bound < 0.75 * in_2d


def _fading(name: str) -> Fading | None:
    """Return the fading that a table names, or None for AWGN."""
    if name.startswith("gains:"):
        raise InputError(
            "the table holds results under a list of gains, and does not keep that list"
        )
    return checked_fading("fading", name or None)


def _result(rows: list[dict[str, str]]) -> Solution | Rating | ChannelSolution:
    """Return the result whose points are `rows`, which must agree in their other columns."""
    first = rows[0]
    known = (*TABLE_COLUMNS, *PLANE_COLUMNS)
    shared = [
        name for name in first if name not in _OF_A_POINT and (name in known or "channel" in first)
    ]
    alike = sum(all(row[name] == first[name] for name in shared) for row in rows)
    if alike != int(first["cardinality"]):
        raise InputError(f"a PMF of {first['cardinality']} points has {alike} rows")

    def column(name: str) -> list[float]:
        return [float(row[name]) for row in rows]

    converged = limits.one_of("converged", first["converged"].lower(), ("true", "false"))
    fields: dict[str, Any] = {
        name: float(first[f"{name}_bits"]) for name in ("rate", "upper_bound")
    }
    fields["converged"] = converged == "true"
    if "channel" in first and "design" not in first:
        pmf = PMF(column("point"), column("probability"))
        most = int(text) if (text := first.get("max_cardinality")) else None
        return ChannelSolution(channel=_channel(first), pmf=pmf, max_cardinality=most, **fields)
    fields |= {name: float(first[name]) for name in ("noise_variance", "snr_db", "peak_snr_db")}
    if "q" not in first:
        pmf = PMF(column("point"), column("probability"))
        return Solution(design=limits.one_of("design", first["design"], DESIGNS), pmf=pmf, **fields)
    points = np.column_stack([column("i"), column("q")]).view(complex).ravel()
    fading = first.get("fading", "")
    is_1d = has_one_dimension(points.imag, fields["snr_db"], fields["upper_bound"], fading)
    labels = [int(row["label"], 2) for row in rows] if first["label"] else None
    return Rating(
        design=limits.one_of("design", first["design"], (*DESIGNS, *limits.SHAPINGS)),
        constellation=Constellation(
            points.real if is_1d else points, column("probability"), labels
        ),
        bit_metric_rate=float(gmi) if (gmi := first["bit_metric_rate_bits"]) else None,
        fading=_fading(fading),
        **fields,
    )


@dataclass(frozen=True)
class ChannelByName:
    """All that a table holds of a family or a matrix, so that it can be written again."""

    name: str
    cells: tuple[tuple[str, str], ...]

    @property
    def arguments(self) -> dict[str, str]:
        return dict(self.cells)

    def __repr__(self) -> str:
        known = "".join(f", {name} {text}" for name, text in self.cells if text)
        return f"{self.name} channel from a table{known}"


def _channel(row: dict[str, str]) -> object:
    """Return the channel that a row of the channel table names, with its arguments."""
    from dab_core.capacity import MatrixChannel, all_channels  # slow, and only needed here

    if row["channel"] in (OWN_CHANNEL, MatrixChannel.name):
        cells = ((name, row[name]) for name in ("rows", "columns", "cost_limit") if name in row)
        return ChannelByName(row["channel"], tuple(cells))
    kind = all_channels()[limits.one_of("channel", row["channel"], [*all_channels()])]
    kinds: dict[str, Any] = {
        "number": float,
        "whole": int,
        "list": lambda x: [*map(float, x.split())],
    }
    given = [parameter for parameter in kind.parameters if row.get(parameter.name)]
    return kind(**{p.name: kinds[p.kind](row[p.name]) for p in given})
