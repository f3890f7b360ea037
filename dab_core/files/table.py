"""The table format: UTF-8 CSV, one header row, one row a mass point."""

import csv
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TextIO

from dab_core import limits
from dab_core.model import DESIGNS, PMF, Solution

TABLE_COLUMNS = (
    "design",
    "snr_db",
    "peak_snr_db",
    "noise_variance",
    "cardinality",
    "point",
    "probability",
    "rate_bits",
    "upper_bound_bits",
    "gap_bits",
    "entropy_bits",
    "converged",
)


def write_table(solutions: Iterable[Solution], file: TextIO) -> None:
    """Write solutions as CSV, with one row a mass point. Floats read back exactly.

    Args:
        solutions: Any number of them, such as a sweep. Each is written as it arrives.
        file: An open text file. The name of each column ends in its unit, if it has one.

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
    file.writelines(table_text(solutions))


def table_text(solutions: Iterable[Solution]) -> Iterator[str]:
    """The table, a PMF at a time: the widest that a page offers is over 100 MB."""
    yield ",".join(TABLE_COLUMNS) + "\n"
    yield from map(table_rows, solutions)


def table_rows(solution: Solution) -> str:
    """The lines of the table for one solution."""
    pmf = solution.pmf
    channel = number_cells(solution.snr_db, solution.peak_snr_db, solution.noise_variance, len(pmf))
    rates = number_cells(solution.rate, solution.upper_bound, solution.gap, pmf.entropy)
    converged = str(solution.converged).lower()
    return "".join(
        f"{solution.design},{channel},{number_cells(point, probability)},{rates},{converged}\n"
        for point, probability in zip(pmf.points, pmf.probabilities, strict=True)
    )


def read_table(file: Iterable[str]) -> list[Solution]:
    """Read a table that `write_table`, the command or a page has written.

    Args:
        file: An open text file, or its lines.

    Returns:
        Each `Solution` in it, in order. The format keeps no iteration counts, so they are 0.

    Raises:
        ValueError: The table is cut short or altered. The message names the line.

    Example:
        >>> import io
        >>> from dab_core import sweep_pc
        >>> file = io.StringIO()
        >>> write_table(sweep_pc([5, 10], 4), file)
        >>> [round(solution.rate, 4) for solution in read_table(file.getvalue().splitlines())]
        [1.0227, 1.6294]
    """
    reader = csv.DictReader((line.removeprefix("\ufeff") for line in file), restval="")
    solutions = []
    try:
        if missing := [name for name in TABLE_COLUMNS if name not in (reader.fieldnames or ())]:
            raise ValueError(f"the header lacks {', '.join(missing)}")
        for first in reader:
            solutions.append(_solution([first, *islice(reader, int(first["cardinality"]) - 1)]))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {reader.line_num} of the table: {error}") from error
    return solutions


def _solution(rows: list[dict[str, str]]) -> Solution:
    first = rows[0]
    shared = [name for name in TABLE_COLUMNS if name not in ("point", "probability")]
    alike = sum(all(row[name] == first[name] for name in shared) for row in rows)
    if alike != int(first["cardinality"]):
        raise ValueError(f"a PMF of {first['cardinality']} points has {alike} rows")
    points = [float(row["point"]) for row in rows]
    probabilities = [float(row["probability"]) for row in rows]
    converged = limits.one_of("converged", first["converged"].lower(), ("true", "false"))
    return Solution(
        design=limits.one_of("design", first["design"], DESIGNS),
        pmf=PMF(points, probabilities),
        noise_variance=float(first["noise_variance"]),
        snr_db=float(first["snr_db"]),
        peak_snr_db=float(first["peak_snr_db"]),
        rate=float(first["rate_bits"]),
        upper_bound=float(first["upper_bound_bits"]),
        converged=converged == "true",
    )


def number_cells(*numbers: float | None) -> str:
    """Cells that read back exactly. None is an empty one."""
    return ",".join("" if x is None else repr(float(x)).removesuffix(".0") for x in numbers)
