"""Rows and solutions as CSV, a piece at a time, so that no large file is held whole."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from dab_core import Solution
from dab_core.files import table_text

_PIECE_SIZE = 100_000


class Download(NamedTuple):
    """A file, with the name that the browser saves it under."""

    name: str
    content: Iterable[str] | bytes
    media_type: str = "text/csv"


def table_download(name: str, solutions: Sequence[Solution]) -> Download | None:
    """`solutions` in the table format, if there are any."""
    return Download(name, table_text(solutions)) if solutions else None


def csv_download(name: str, rows: Iterable[Iterable[object]]) -> Download:
    return Download(name, csv_text(rows))


def csv_text(rows: Iterable[Iterable[object]]) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(row)
        if text.tell() > _PIECE_SIZE:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    yield text.getvalue()


def figure_rows(panels: Sequence[Mapping[str, Any]]) -> Iterator[Sequence[object]]:
    """A header, and a row for each vertex or marker that is drawn."""
    yield "panel", "series", "x_axis", "x", "y_axis", "y", "probability"
    for number, panel in enumerate(panels, 1):
        x_axis = panel["layout"]["xaxis"]["title"]["text"]
        y_axis = panel["layout"]["yaxis"]["title"]["text"]
        for trace in panel["data"]:
            text = trace.get("text")
            series = f"{trace['name']}, {text}" if isinstance(text, str) else trace["name"]
            sizes = trace.get("marker", {}).get("size")
            probabilities = sizes if isinstance(sizes, list) else [""] * len(trace["x"])
            for x, y, probability in zip(trace["x"], trace["y"], probabilities, strict=True):
                if y is not None:
                    yield number, series, x_axis, x, y_axis, y, probability
