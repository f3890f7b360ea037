"""Results of `solve_channel` as CSV, for one kind of built-in channel at a time."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, cast

from dab_core.files.table import number_cells
from dab_core.model import ChannelSolution

if TYPE_CHECKING:
    from dab_core.capacity import BuiltInChannel

_RESULT = "rate_bits,upper_bound_bits,gap_bits,entropy_bits,converged"


def channel_table_text(
    solutions: Iterable[ChannelSolution], *, is_summary: bool = False
) -> Iterator[str]:
    """One row a point, or for a summary one row a result. A list is in one cell, with spaces."""
    for index, solution in enumerate(solutions):
        channel = cast("BuiltInChannel", solution.channel)
        pmf = solution.pmf
        if not index:
            own = "" if is_summary else "point,probability,"
            yield f"channel,{','.join(channel.arguments)},cardinality,{own}{_RESULT}\n"
        arguments = (
            number_cells(*value).replace(",", " ")
            if isinstance(value, tuple)
            else number_cells(value)
            for value in channel.arguments.values()
        )
        before = f"{channel.name},{','.join(arguments)},{len(pmf)}"
        rates = number_cells(solution.rate, solution.upper_bound, solution.gap, pmf.entropy)
        after = f"{rates},{str(solution.converged).lower()}\n"
        if is_summary:
            yield f"{before},{after}"
        else:
            points = zip(pmf.points, pmf.probabilities, strict=True)
            yield "".join(f"{before},{number_cells(x, p)},{after}" for x, p in points)
