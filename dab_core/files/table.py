"""The table format: UTF-8 CSV, one header row, one row a mass point."""

import csv
from collections.abc import Iterable
from itertools import islice
from typing import TextIO

from dab_core.limits.ranges import one_of
from dab_core.model.pmf import PMF
from dab_core.model.solution import DESIGNS, Solution

COLUMNS = (
    *("design", "snr_db", "peak_snr_db", "noise_variance", "cardinality", "point", "probability"),
    *("rate_bits", "upper_bound_bits", "gap_bits", "entropy_bits", "converged"),
)
HEADER = ",".join(COLUMNS) + "\n"


def write_table(solutions: Iterable[Solution], file: TextIO) -> None:
    """Write `solutions` to an open text file, each as it arrives. Floats read back exactly."""
    file.write(HEADER)
    file.writelines(map(table_rows, solutions))


def table_rows(solution: Solution) -> str:
    """The lines of the table for one solution."""
    pmf = solution.pmf
    channel = _cells(solution.snr_db, solution.peak_snr_db, solution.noise_variance, len(pmf))
    rates = _cells(solution.rate, solution.upper_bound, solution.gap, pmf.entropy)
    converged = str(solution.converged).lower()
    return "".join(
        f"{solution.design},{channel},{_cells(point, probability)},{rates},{converged}\n"
        for point, probability in zip(pmf.points, pmf.probabilities, strict=True)
    )


def read_table(file: Iterable[str]) -> list[Solution]:
    """The solutions in an open table. The format keeps no iteration counts, so they are 0."""
    reader = csv.DictReader((line.removeprefix("\ufeff") for line in file), restval="")
    solutions = []
    try:
        if missing := [name for name in COLUMNS if name not in (reader.fieldnames or ())]:
            raise ValueError(f"the header lacks {', '.join(missing)}")
        for first in reader:
            solutions.append(_solution([first, *islice(reader, int(first["cardinality"]) - 1)]))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {reader.line_num} of the table: {error}") from error
    return solutions


def _solution(rows: list[dict[str, str]]) -> Solution:
    first = rows[0]
    shared = [name for name in COLUMNS if name not in ("point", "probability")]
    alike = sum(all(row[name] == first[name] for name in shared) for row in rows)
    if alike != int(first["cardinality"]):
        raise ValueError(f"a PMF of {first['cardinality']} points has {alike} rows")
    return Solution(
        design=one_of("design", first["design"], DESIGNS),
        pmf=PMF(*([float(row[name]) for row in rows] for name in ("point", "probability"))),
        noise_variance=float(first["noise_variance"]),
        snr_db=float(first["snr_db"]),
        peak_snr_db=float(first["peak_snr_db"]),
        rate=float(first["rate_bits"]),
        upper_bound=float(first["upper_bound_bits"]),
        converged=one_of("converged", first["converged"].lower(), ("true", "false")) == "true",
    )


def _cells(*numbers: float) -> str:
    return ",".join(repr(float(number)).removesuffix(".0") for number in numbers)
