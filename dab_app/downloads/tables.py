"""Rows and solutions as CSV, a piece at a time, so that no large file is held whole."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from dab_core import Rating, Solution
from dab_core.files import table_text

_PIECE_SIZE = 100_000


class Download(NamedTuple):
    """A file, with the name that the browser saves it under."""

    name: str
    content: Iterable[str] | bytes
    media_type: str = "text/csv"


def table_download(name: str, solutions: Sequence[Solution]) -> Download | None:
    """Return `solutions` as a file in the table format, or None if there are none."""
    return Download(name, table_text(solutions)) if solutions else None


def ratings_download(
    name: str, what: str, ratings: Sequence[Rating], snr: float
) -> Download | None:
    """Return the "pmf" at the slider's `snr`, or the "table" or "summary" of the sweep."""
    if what == "pmf" and (at_slider := [rating for rating in ratings if rating.snr_db == snr]):
        return Download(f"{name}-pmf-{snr:g}dB.csv", table_text(at_slider))
    if what == "table":
        return Download(f"{name}-table.csv", table_text(ratings))
    if what == "summary":
        return Download(f"{name}-summary.csv", table_text(ratings, is_summary=True))
    return None


def csv_download(name: str, rows: Iterable[Iterable[object]]) -> Download:
    return Download(name, csv_text(rows))


def latex_download(
    name: str, caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]], note: str
) -> Download:
    """Return a `tabular` that needs no package, with `note` under it. All text is LaTeX already."""
    head, *body = (" & ".join(row) + r" \\" for row in [headings, *rows])
    begin = r"\begin{tabular}{" + "r" * len(headings) + "}"
    foot = rf"\multicolumn{{{len(headings)}}}{{p{{20em}}}}{{\footnotesize {note}}}"
    table = begin, r"\hline", head, r"\hline", *body, r"\hline", foot, r"\end{tabular}"
    return Download(name, [f"{line}\n" for line in (f"% {caption}", *table)], "application/x-tex")


def csv_text(rows: Iterable[Iterable[object]]) -> Iterator[str]:
    """Yield the rows as CSV, in pieces of a bounded size."""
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
    """Yield a header, and a row for each vertex or marker that the panels draw."""
    yield "panel", "series", "x_axis", "x", "y_axis", "y", "probability"
    for number, panel in enumerate(panels, 1):
        x_axis = panel["layout"]["xaxis"]["title"]["text"]
        y_axis = panel["layout"]["yaxis"]["title"]["text"]
        for trace in sorted(panel["data"], key=lambda trace: trace.get("zorder", 0)):
            text = trace.get("text")
            series = f"{trace['name']}, {text}" if isinstance(text, str) else trace["name"]
            sizes = trace.get("marker", {}).get("size")
            probabilities = sizes if isinstance(sizes, list) else [""] * len(trace["x"])
            for x, y, probability in zip(trace["x"], trace["y"], probabilities, strict=True):
                if y is not None:
                    yield number, series, x_axis, x, y_axis, y, probability
