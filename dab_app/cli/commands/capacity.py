"""dab capacity poisson --peak 10 --dark-current 1 --mean 3
dab capacity binomial --trials 1:100:1 --plot births.html
dab capacity quantized --peak-snr-db 10 --thresholds -0.5 0 0.5
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from inspect import signature

from dab_app.cli.arguments import add_report, add_tol, number_range
from dab_app.cli.report import report
from dab_core import limits, solve_channel
from dab_core.capacity import Parameter, all_channels
from dab_core.files import table_text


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
        add_tol(subparser)
        add_report(subparser)


def run(options: Namespace) -> int:
    kind = all_channels()[options.channel]
    first, *others = kind.parameters
    fixed = {other.name: _checked(other, getattr(options, other.name)) for other in others}
    values = [_checked(first, value) for value in getattr(options, first.name)]
    tol = limits.TOL.number("--tol", options.tol)
    solutions = (solve_channel(kind(**{first.name: v}, **fixed), tol=tol) for v in values)
    as_csv = partial(table_text, is_summary=options.summary)
    return report(solutions, len(values), options, as_csv)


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
