"""Results as a table, and a table as UTF-8 CSV."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import repeat
from operator import attrgetter
from typing import Any, Protocol, TypeAlias, runtime_checkable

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
from dab_core.rating import Compared

# Some rows of a table, by column. A list has a cell for each row, and anything else is in all.
Block: TypeAlias = Mapping[str, Any]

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
LINK_COLUMNS = (  # of a design for PAS, which the reader passes over in silence
    "rate_bits",
    "qam_rate_bits",
    "cardinality",
    "code_rate",
    "snr_db",
    "gain_db",
    "rate_loss_bits",
    "matcher",
    "block_length",
    "input_bits",
    "carried_rate_bits",
    "gap_db",
    "matcher_count_or_weight",
)
OWN_CHANNEL = "custom"  # the name of a channel from `Channel.from_distribution`

_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.e+-]*$))")  # as a spreadsheet reads it; no number

_OF_THE_INPUT: dict[str, Callable[[Any], object]] = {
    "cardinality": len,
    "dimensions": attrgetter("dimensions"),
    "entropy_bits": attrgetter("entropy"),
    **dict.fromkeys(["point", "i", "I"], lambda x: x.points.real.tolist()),
    **dict.fromkeys(["q", "Q"], lambda x: x.points.imag.tolist()),
    "probability": lambda x: x.probabilities.tolist(),
    "label": lambda x: label_texts(x) or [""] * len(x),
}


@runtime_checkable
class HasTable(Protocol):
    """A result with a table of its own, as a `PasDesign` and a `CaptureRating` are."""

    def _table_rows(self) -> Iterator[Block]: ...


def table_text(results: Iterable[Result | HasTable], *, is_summary: bool = False) -> Iterator[str]:
    return csv_pieces(results_table(results, is_summary=is_summary))


def results_table(
    results: Iterable[Result | HasTable], *, is_summary: bool = False
) -> Iterator[Block]:
    """Yield the rows of one result at a time, since a table may be over 100 MB.

    A summary has one row for each result, and takes a `Rating` or a `ChannelSolution`.
    """
    header = None
    for result in results:
        if isinstance(result, HasTable):
            blocks: Iterable[Block] = result._table_rows()
        else:
            blocks = [_block(result, _columns_of(result, is_summary))]
        for block in blocks:
            header = header or list(block)
            if list(block) != header:
                raise TypeError(
                    "solutions must be of one kind, and of one kind of channel, to share a table:"
                    f" {result!r} has other columns than the first"
                )
            yield block
    if header is None:
        yield {name: [] for name in (SUMMARY_COLUMNS if is_summary else TABLE_COLUMNS)}


def comparison_table(rows: Iterable[Compared]) -> Iterator[Block]:
    """Yield a summary row for each constellation and channel, in the unit of `dimensions`."""
    for row in rows:
        block = _block(row.rating, SUMMARY_COLUMNS)
        for name, bits in block.items():
            if name.endswith("_bits") and bits is not None:
                block[name] = row.in_unit(bits)
        yield block | {"dimensions": row.dimensions, "name": row.name, "fading": row.channel}


def csv_pieces(table: Iterable[Block]) -> Iterator[str]:
    """Yield the header, and then the lines of each block, as CSV."""
    for index, block in enumerate(table):
        if not index:
            yield ",".join(block) + "\n"
        yield _lines(block)


def row_count(block: Block) -> int:
    return max((len(value) for value in block.values() if isinstance(value, list)), default=1)


def _columns_of(result: Result, is_summary: bool) -> Sequence[str]:
    """Return the names of the columns in the table, or the summary, of this kind of result."""
    if isinstance(result, ChannelSolution):
        points = [] if is_summary else ["point", "probability"]
        return [*_of_the_channel(result), "cardinality", *points, *TABLE_COLUMNS[-5:]]
    if isinstance(result, Rating):
        columns = SUMMARY_COLUMNS if is_summary else PLANE_COLUMNS
        return (*columns, "fading") if result.fading else columns
    if isinstance(result, Solution):
        return TABLE_COLUMNS
    raise TypeError(
        "solutions must hold a Solution, Rating, ChannelSolution, PasDesign or CaptureRating, not"
        f" {result!r:.60}"
    )


def _of_the_channel(result: object) -> dict[str, object]:
    """Return the columns that say which channel a result is of. Only some results have any."""
    if not isinstance(result, ChannelSolution):
        return {}
    channel = result.channel
    most = {"max_cardinality": result.max_cardinality} if result.max_cardinality else {}
    name = getattr(channel, "name", OWN_CHANNEL)
    return {"channel": name, **getattr(channel, "arguments", {}), **most}


def table_rows(result: Result | Constellation, names: Sequence[str] = TABLE_COLUMNS) -> str:
    """Return the lines of CSV for one result, with no header."""
    return _lines(_block(result, names))


def _block(result: Result | Constellation, names: Sequence[str]) -> dict[str, Any]:
    """Return the columns `names` of one result.

    A column that belongs to neither the input nor the channel is an attribute of the result.
    """
    given: PMF | Constellation | Result = getattr(
        result, "pmf", getattr(result, "constellation", result)
    )
    of_the_channel = _of_the_channel(result)

    def column(name: str) -> object:
        if name in of_the_channel:
            return of_the_channel[name]
        if name in _OF_THE_INPUT:
            return _OF_THE_INPUT[name](given)
        return getattr(result, name.removesuffix("_bits"))

    return {name: column(name) for name in names}


def _lines(block: Block) -> str:
    """Return the rows of a block as lines of CSV."""
    count = row_count(block)
    cells = [
        map(cell, x) if isinstance(x, list) else repeat(cell(x), count) for x in block.values()
    ]
    return "".join(",".join(row) + "\n" for row in zip(*cells, strict=True))


def cell(value: Any) -> str:
    """Return a value as a cell of CSV, from which a number reads back exactly.

    None is empty, and a tuple has spaces between its numbers. Text that a spreadsheet would run as
    a formula gets an apostrophe before it.
    """
    if isinstance(value, tuple):
        return " ".join(map(cell, value))
    if isinstance(value, str | Fading | None):
        text = str(value or "")
        text = f"'{text}" if _FORMULA.match(text) else text
        return '"' + text.replace('"', '""') + '"' if {*text} & {*',"\r\n'} else text
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0")
