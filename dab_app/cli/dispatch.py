"""From the command line to a subcommand, and from its errors to an exit status."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import NoReturn

from threadpoolctl import threadpool_limits

from dab_app.cli import commands
from dab_app.cli.output import say
from dab_app.runtime import RedisDownError


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0; 1 if a solve did not converge; 2 for bad input."""
    threadpool_limits(1)  # the matrices are too small to share out
    try:
        options = _parser().parse_args(arguments)
        status: int = options.run(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as in `dab ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except RedisDownError as error:
        problem = str(error)
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, TypeError) as error:
        problem = str(error)
    say("dab: " + "".join(char if char.isprintable() else " " for char in problem))
    return 2


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        super().__init__(allow_abbrev=False, **options)  # type: ignore[arg-type]
        # Or argparse takes -5:5:1 and -1e1 for options.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _parser() -> _Parser:
    parser = _Parser(
        prog="dab", description="Few points, close to the capacity of an AWGN channel."
    )
    with suppress(PackageNotFoundError):  # as in a clone that was never installed
        parser.add_argument("--version", action="version", version=version("dab-awgn"))
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in commands.NAMES:
        command = import_module(f"{commands.__name__}.{name}")
        subparser = subparsers.add_parser(name, help=command.HELP, description=command.HELP)
        subparser.set_defaults(run=command.run)
        command.add_arguments(subparser)
    return parser
