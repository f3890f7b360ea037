"""Results as UTF-8 CSV. A table is a list of columns, and one writer serves them all."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from operator import attrgetter
from typing import Any, TextIO

import numpy as np

from dab_core.model import (
    PMF,
    ChannelSolution,
    Constellation,
    Fading,
    Rating,
    Result,
    Solution,
    label_texts,
)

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
PLANE_COLUMNS = (
    "design",
    "snr_db",
    "peak_snr_db",
    "noise_variance",
    "cardinality",
    "i",
    "q",
    "probability",
    "label",
    "rate_bits",
    "bit_metric_rate_bits",
    "upper_bound_bits",
    "gap_bits",
    "entropy_bits",
    "converged",
)
SUMMARY_COLUMNS = (
    "design",
    "dimensions",
    "snr_db",
    "peak_snr_db",
    "eb_n0_db",
    "cardinality",
    "rate_bits",
    "bit_metric_rate_bits",
    "upper_bound_bits",
    "gap_bits",
    "gap_db",
    "entropy_bits",
    "converged",
)
OWN_CHANNEL = "custom"  # the name of a channel from `Channel.from_distribution`

# A list has a cell for each point, and anything else is the same in every row.
_OF_THE_INPUT: dict[str, Callable[[Any], object]] = {
    "cardinality": len,
    "dimensions": attrgetter("dimensions"),
    "entropy_bits": attrgetter("entropy"),
    **dict.fromkeys(["point", "i", "I"], lambda x: x.points.real.tolist()),
    **dict.fromkeys(["q", "Q"], lambda x: x.points.imag.tolist()),
    "probability": lambda x: x.probabilities.tolist(),
    "label": lambda x: label_texts(x) or [""] * len(x),
}


def write_table(solutions: Iterable[Result], file: TextIO) -> None:
    """Write results as CSV, with one row a mass point. Floats read back exactly.

    Args:
        solutions: Any number of results of one kind, such as a sweep. Each is written as it
            arrives. A `Solution` gives the table, a `Rating` the plane table, and a
            `ChannelSolution` the channel table.
        file: An open text file. The name of each column ends in its unit, if it has one.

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
    file.writelines(table_text(solutions))


def table_text(results: Iterable[Result], *, is_summary: bool = False) -> Iterator[str]:
    """A result at a time, since the widest table that a page offers is over 100 MB.

    A summary has one row a result, and takes a `Rating` or a `ChannelSolution`.
    """
    header = None
    for result in results:
        names = _columns_of(result, is_summary)
        if header is None:
            yield ",".join(header := names) + "\n"
        elif names != header:
            raise TypeError(
                "solutions must be of one kind, and of one kind of channel, to share a table:"
                f" {result!r} has other columns than the first"
            )
        yield table_rows(result, names)
    if header is None:
        yield ",".join(SUMMARY_COLUMNS if is_summary else TABLE_COLUMNS) + "\n"


def comparison_text(ratings: Iterable[tuple[Rating, str, str]]) -> Iterator[str]:
    """The summary of several constellations or channels. Each rating comes with their two names."""
    names = *SUMMARY_COLUMNS, "name", "fading"
    yield ",".join(names) + "\n"
    for rating, name, fading in ratings:
        yield table_rows(rating, names, name=name, fading=fading)


def _columns_of(result: Result, is_summary: bool) -> Sequence[str]:
    if isinstance(result, ChannelSolution):
        points = [] if is_summary else ["point", "probability"]
        return [*_of_the_channel(result), "cardinality", *points, *TABLE_COLUMNS[-5:]]
    if isinstance(result, Rating):
        columns = SUMMARY_COLUMNS if is_summary else PLANE_COLUMNS
        return (*columns, "fading") if result.fading else columns
    if isinstance(result, Solution):
        return TABLE_COLUMNS
    raise TypeError(
        f"solutions must hold a Solution, Rating or ChannelSolution, not {result!r:.60}"
    )


def _of_the_channel(result: object) -> dict[str, object]:
    if not isinstance(result, ChannelSolution):
        return {}
    channel = result.channel
    most = {"max_cardinality": result.max_cardinality} if result.max_cardinality else {}
    name = getattr(channel, "name", OWN_CHANNEL)
    return {"channel": name, **getattr(channel, "arguments", {}), **most}


def table_rows(
    result: Result | Constellation, names: Sequence[str] = TABLE_COLUMNS, **given_cells: str
) -> str:
    """The lines of one result. A column of neither input nor channel is an attribute."""
    given: PMF | Constellation | Result = getattr(
        result, "pmf", getattr(result, "constellation", result)
    )
    known = _of_the_channel(result) | given_cells

    def column(name: str) -> object:
        if name in known:
            return known[name]
        if name in _OF_THE_INPUT:
            return _OF_THE_INPUT[name](given)
        return getattr(result, name.removesuffix("_bits"))

    values = [*map(column, names)]
    count = max((len(value) for value in values if isinstance(value, list)), default=1)
    cells = [map(cell, x) if isinstance(x, list) else repeat(cell(x), count) for x in values]
    return "".join(",".join(row) + "\n" for row in zip(*cells, strict=True))


def cell(value: Any) -> str:
    """A number reads back exactly, None is empty, and a tuple has spaces between its numbers."""
    if isinstance(value, tuple):
        return " ".join(map(cell, value))
    if isinstance(value, str | Fading | None):
        text = str(value or "")
        return '"' + text.replace('"', '""') + '"' if {*text} & {*',"\r\n'} else text
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0")
