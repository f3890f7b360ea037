"""dab capacity poisson --peak 10 --dark-current 1 --mean 3
dab capacity binomial --trials 1:100:1 --plot births.html
dab capacity quantized --peak-snr-db 10 --thresholds -0.5 0 0.5
dab capacity gaussian --peak-snr-db 15 --power 0.1:0.5:0.1 --cardinality 4
dab capacity matrix channel.csv --costs 0 1 4 --cost-limit 1
"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from functools import partial
from inspect import signature
from itertools import product
from pathlib import Path
from typing import Any

from dab_app.cli.arguments import add_report, add_rows, add_tol, number_range, path
from dab_app.cli.output import blaming, refuse_to_overwrite, tell
from dab_app.cli.report import report
from dab_core import Channel, MatrixChannel, limits, solve_channel
from dab_core.capacity import Parameter, all_channels
from dab_core.files import MAX_BYTES, MatrixLayout, read_matrix, results_table

_MATRIX = "A discrete memoryless channel, from a file of its transition matrix."
_OR_A_RANGE = "or a range FIRST:LAST:STEP"


def add_arguments(parser: ArgumentParser) -> None:
    subparsers = parser.add_subparsers(required=True, metavar="CHANNEL", dest="channel")
    for name, kind in all_channels().items():
        subparser = subparsers.add_parser(name, help=kind.about, description=kind.about)
        arguments = signature(kind).parameters
        for parameter in kind.parameters:
            default = arguments[parameter.name].default
            is_required = default is arguments[parameter.name].empty
            text = f"{parameter.label}, {parameter.allowed}"
            subparser.add_argument(
                _flag(parameter),
                type=_numbers if parameter.kind == "list" else number_range,
                nargs="+" if parameter.kind == "list" else None,
                required=is_required,
                default=None if is_required else default,
                help=text if parameter.kind == "list" else f"{text}, {_OR_A_RANGE}",
            )
        _add_shared(subparser)
    matrix = subparsers.add_parser(MatrixChannel.name, help=_MATRIX, description=_MATRIX)
    formats = "a row is p(y|x); as text, .xlsx, .mat, .npy or .npz; - for standard input"
    matrix.add_argument("file", type=path, metavar="FILE", help=formats)
    add = matrix.add_argument
    add("--counts", action="store_true", help="counts or percentages: divide each row by its sum")
    add("--transpose", action="store_true", help="a column is an input")
    add("--header", choices=("yes", "no"), help="whether the first row is headings")
    add("--columns", metavar="ROLE=COLUMNS,...", help="such as matrix=2:5,cost=6 or matrix=P")
    add_rows(matrix)
    matrix.add_argument(
        "--costs", type=_numbers, nargs="+", help="one a row; default: the file's column `cost`"
    )
    matrix.add_argument(
        "--cost-limit", type=number_range, help=f"the most that the mean cost may be, {_OR_A_RANGE}"
    )
    _add_shared(matrix)


def _add_shared(parser: ArgumentParser) -> None:
    """Add the flags that every channel has."""
    best = "the best input that is found of at most N points"
    parser.add_argument("--cardinality", "--points", type=int, metavar="N", help=best)
    add_tol(parser)
    add_report(parser)


def run(options: Namespace) -> int:
    """Solve each channel that the flags give, and return the exit status."""
    tol = limits.TOL.number("--tol", options.tol)
    if (most := options.cardinality) is not None:
        limits.CHANNEL_POINTS.integer("--cardinality", most)
    channels = _matrices(options) if options.channel == MatrixChannel.name else _sweep(options)
    solutions = (solve_channel(channel, tol=tol, cardinality=most) for channel in channels)
    as_table = partial(results_table, is_summary=options.summary)
    return report(solutions, len(channels), options, as_table)


def _sweep(options: Namespace) -> list[Channel]:
    """Return a built-in channel for each value of the one flag that may be a range."""
    kind = all_channels()[options.channel]
    values = {p.name: _values(p, getattr(options, p.name)) for p in kind.parameters}
    ranges = [parameter for parameter in kind.parameters if len(values[parameter.name]) > 1]
    if len(ranges) > 1:
        raise ValueError(f"one argument may be a range, and {' and '.join(map(_flag, ranges))} are")
    options.swept = ranges[0].name if ranges else ""
    return [
        kind(**dict(zip(values, combination, strict=True)))
        for combination in product(*values.values())
    ]


def _matrices(options: Namespace) -> list[Channel]:
    """Return the file's matrix as a channel for each limit on the cost, and print its notes."""
    refuse_to_overwrite([options.file], [options.output, options.plot])
    is_piped = options.file == "-"
    with nullcontext(sys.stdin.buffer) if is_piped else Path(options.file).open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    costs = options.costs and [cost for group in options.costs for cost in group]
    header = None if options.header is None else options.header == "yes"
    layout = MatrixLayout(
        options.counts, options.transpose, header, options.columns or "", options.rows or ""
    )
    with blaming(options.file):
        matrix = read_matrix(content, options.file, layout)
        read = [matrix.channel(costs, limit) for limit in options.cost_limit or [None]]
    tell(read[0][1])
    options.input_names = matrix.input_names  # for the table on a terminal
    return [channel for channel, _ in read]


def _flag(parameter: Parameter) -> str:
    return "--" + parameter.name.replace("_", "-")


def _numbers(text: str) -> list[float]:
    """Return the numbers in a text of numbers and ranges, between commas or spaces."""
    return [
        number for part in text.replace(",", " ").split() or [""] for number in number_range(part)
    ]


def _values(parameter: Parameter, given: Any) -> list[object]:
    """Return each value that a parameter is to take, checked. A list of thresholds is one."""
    if parameter.kind == "list":
        values = [[number for numbers in given for number in numbers]]
    else:
        values = given if isinstance(given, list) else [given]
    return [parameter.checked(_whole(parameter, value), _flag(parameter)) for value in values]


def _whole(parameter: Parameter, value: object) -> object:
    """Return a value such as 3.0 as an int, if the parameter takes whole numbers."""
    if parameter.kind == "whole" and isinstance(value, float) and value.is_integer():
        return int(value)
    return value
