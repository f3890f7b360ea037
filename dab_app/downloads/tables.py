"""The files that the pages offer. None holds any text of a visitor's."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product

import numpy as np
from scipy.io import savemat

from dab_app.figures.style import Figure
from dab_app.studies.paper.claims import Claim
from dab_core import Solution
from dab_core.files.table import COLUMNS, HEADER, table_rows
from dab_core.gaussian.bit_metric import gray_labels, has_labels
from dab_core.problems.excess import Moment


def table_csv(solutions: Iterable[Solution]) -> Iterator[str]:
    """The table, a PMF at a time: the widest is over 100 MB."""
    yield HEADER
    yield from map(table_rows, solutions)


def steps_csv(steps: Sequence[Moment]) -> Iterator[str]:
    """Each step's own columns, then those of the table but `converged`."""
    yield from _csv([["step", "iteration", "action", "description", *COLUMNS[:-1]]])
    for index, step in enumerate(steps):
        own = index, step.solution.iterations, step.action, step.description
        rows = table_rows(step.solution).splitlines()
        yield from _csv([*own, *row.split(",")[:-1]] for row in rows)


def claims_csv(claims: Iterable[Claim]) -> Iterator[str]:
    return _csv(row[:4] for row in [Claim._fields, *claims])


def figure_csv(panels: Sequence[Figure]) -> Iterator[str]:
    """What is drawn, a row a vertex or a marker."""
    yield from _csv([["panel", "series", "x_axis", "x", "y_axis", "y", "probability"]])
    for number, panel in enumerate(panels, 1):
        x_axis, y_axis = (panel["layout"][name]["title"]["text"] for name in ("xaxis", "yaxis"))
        for trace in panel["data"]:
            text, sizes = trace.get("text"), trace.get("marker", {}).get("size")
            series = f"{trace['name']}, {text}" if isinstance(text, str) else trace["name"]
            sizes = sizes if isinstance(sizes, list) else [""] * len(trace["x"])
            rows = zip(trace["x"], trace["y"], sizes, strict=True)
            yield from _csv(
                [number, series, x_axis, x, y_axis, y, p] for x, y, p in rows if y is not None
            )


def qam_csv(solution: Solution) -> Iterator[str]:
    """The square of the PMF, so of twice its power. A label is the bits of I, then those of Q."""
    pmf = solution.pmf
    labels = ["".join(map(str, bits)) for bits in _labels(len(pmf))]
    levels = list(zip(pmf.points.tolist(), pmf.probabilities.tolist(), labels, strict=True))
    rows = ((i, q, p * r, a + b) for (i, p, a), (q, r, b) in product(levels, levels))
    return _csv(chain([("I", "Q", "probability", "label")], rows))


def matlab_file(solution: Solution) -> bytes:
    """Columns of points and probabilities, a row of bits a point, and the channel."""
    file = io.BytesIO()
    variables = {
        "points": solution.pmf.points,
        "probabilities": solution.pmf.probabilities,
        "labels": _labels(len(solution.pmf)).astype(float),
        "snr_db": solution.snr_db,
        "noise_variance": solution.noise_variance,
        "rate_bits": solution.rate,
    }
    savemat(file, variables, oned_as="column")  # type: ignore[arg-type]  # a file will do
    return file.getvalue()


def _labels(count: int) -> np.typing.NDArray[np.int64]:
    """Gray labels, or no bits at all where the points are not a power of two."""
    return gray_labels(count) if has_labels(count) else np.zeros((count, 0), np.int64)


def _csv(rows: Iterable[Iterable[object]]) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(row)
        if text.tell() > 100_000:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    yield text.getvalue()
