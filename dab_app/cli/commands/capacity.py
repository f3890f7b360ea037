"""dab capacity poisson --peak 10 --dark-current 1 --mean 3
dab capacity binomial --trials 1:100:1 --plot births.html
dab capacity quantized --peak-snr-db 10 --thresholds -0.5 0 0.5
dab capacity gaussian --peak-snr-db 15 --power 0.3 --cardinality 4
dab capacity matrix channel.csv --costs 0 1 4 --cost-limit 1
"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from functools import partial
from inspect import signature
from pathlib import Path

from dab_app.cli.arguments import add_report, add_tol, number_range, path
from dab_app.cli.output import blaming, refuse_to_overwrite, tell
from dab_app.cli.report import report
from dab_core import Channel, MatrixChannel, limits, solve_channel
from dab_core.capacity import Parameter, all_channels
from dab_core.files import MAX_BYTES, read_matrix, table_text

_MATRIX = "A discrete memoryless channel, from a file of its transition matrix."


def add_arguments(parser: ArgumentParser) -> None:
    subparsers = parser.add_subparsers(required=True, metavar="CHANNEL", dest="channel")
    for name, kind in all_channels().items():
        subparser = subparsers.add_parser(name, help=kind.about, description=kind.about)
        arguments = signature(kind).parameters
        for index, parameter in enumerate(kind.parameters):
            default = arguments[parameter.name].default
            is_required = default is arguments[parameter.name].empty
            text = f"{parameter.label}, {parameter.allowed}"
            subparser.add_argument(
                _flag(parameter),
                type=_numbers if parameter.kind == "list" else float if index else number_range,
                nargs="+" if parameter.kind == "list" else None,
                required=is_required,
                default=None if is_required else default,
                help=text if index else f"{text}, or a range FIRST:LAST:STEP",
            )
        _add_shared(subparser)
    matrix = subparsers.add_parser(MatrixChannel.name, help=_MATRIX, description=_MATRIX)
    formats = "a row is p(y|x); as text, .xlsx, .mat, .npy or .npz; - for standard input"
    matrix.add_argument("file", type=path, metavar="FILE", help=formats)
    matrix.add_argument(
        "--costs", type=_numbers, nargs="+", help="one a row; default: the file's column `cost`"
    )
    matrix.add_argument("--cost-limit", type=float, help="the most that the mean cost may be")
    _add_shared(matrix)


def _add_shared(parser: ArgumentParser) -> None:
    best = "the best input that is found of at most N points"
    parser.add_argument("--cardinality", "--points", type=int, metavar="N", help=best)
    add_tol(parser)
    add_report(parser)


def run(options: Namespace) -> int:
    tol = limits.TOL.number("--tol", options.tol)
    if (most := options.cardinality) is not None:
        limits.CHANNEL_POINTS.integer("--cardinality", most)
    channels = [_matrix(options)] if options.channel == MatrixChannel.name else _sweep(options)
    solutions = (solve_channel(channel, tol=tol, cardinality=most) for channel in channels)
    as_csv = partial(table_text, is_summary=options.summary)
    return report(solutions, len(channels), options, as_csv)


def _sweep(options: Namespace) -> list[Channel]:
    kind = all_channels()[options.channel]
    first, *others = kind.parameters
    fixed = {other.name: _checked(other, getattr(options, other.name)) for other in others}
    values = [_checked(first, value) for value in getattr(options, first.name)]
    return [kind(**{first.name: value}, **fixed) for value in values]


def _matrix(options: Namespace) -> Channel:
    refuse_to_overwrite([options.file], [options.output, options.plot])
    is_piped = options.file == "-"
    with nullcontext(sys.stdin.buffer) if is_piped else Path(options.file).open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    costs = options.costs and [cost for group in options.costs for cost in group]
    with blaming(options.file):
        channel, notes = read_matrix(content, options.file).channel(costs, options.cost_limit)
    tell(notes)
    return channel


def _flag(parameter: Parameter) -> str:
    return "--" + parameter.name.replace("_", "-")


def _numbers(text: str) -> list[float]:
    """Numbers or ranges, between commas or spaces."""
    return [
        number for part in text.replace(",", " ").split() or [""] for number in number_range(part)
    ]


def _checked(parameter: Parameter, value: object) -> object:
    if isinstance(value, list):
        value = [number for numbers in value for number in numbers]
    if parameter.kind == "whole" and isinstance(value, float) and value.is_integer():
        value = int(value)
    return parameter.checked(value, _flag(parameter))
