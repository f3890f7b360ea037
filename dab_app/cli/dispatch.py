"""From the command line to a subcommand, and from its errors to an exit status."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from dab_app.cli import commands
from dab_core import __version__

_EXAMPLES = """
dab serve
dab ac --peak-snr-db 15
dab pc --snr-db 0:33:0.1 --max-gap 0.01 -o fewest.csv
dab rate mine.mat --snr-db 12
dab design --points 64 --snr-db 15 --metric bit -o best.mat
dab capacity poisson --peak 10
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status.

    That is 0; 1 if a solve did not converge; 2 for bad input; or 130 after Ctrl+C.
    """
    given = sys.argv[1:] if arguments is None else arguments
    # A space in front keeps argparse from taking -5:5:1 or -1e1 for an option.
    words = [f" {word}" if re.match(r"-\.?\d", word) else word for word in given]
    try:
        status = _run(_parser(words[:1]).parse_args(words))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as in `dab ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, TypeError) as error:
        problem = str(error)
    line = "".join(character if character.isprintable() else " " for character in problem)
    print(f"dab: {line}", file=sys.stderr)
    return 2


def _run(options: argparse.Namespace) -> int:
    """Run the subcommand. A refusal leaves as a `ValueError` that is worded in flags."""
    from threadpoolctl import threadpool_limits  # here, so that the help waits for none

    from dab_app.cli.flags import refusal_in_flags
    from dab_app.runtime import RedisDownError
    from dab_core.limits import InputError

    threadpool_limits(1)  # the matrices are too small to share out
    try:
        return int(options.run(options))
    except InputError as error:
        raise ValueError(refusal_in_flags(error, options)) from error
    except RedisDownError as error:
        raise ValueError(str(error)) from error


class _Parser(argparse.ArgumentParser):
    def __init__(self, examples: str = "", **options: Any) -> None:
        lines = "".join(f"\n  {line}" for line in examples.strip().splitlines())
        super().__init__(
            allow_abbrev=False,
            epilog=f"examples:{lines}" if lines else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            **options,
        )

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _parser(chosen: Sequence[str]) -> _Parser:
    """Return the parser. Only the `chosen` subcommand is imported, and gets its flags."""
    about = "Few signal points that come close to the capacity of a channel."
    parser = _Parser(_EXAMPLES, prog="dab", description=about)
    parser.add_argument("--version", action="version", version=__version__)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, text in commands.HELP.items():
        if name not in chosen:
            subparsers.add_parser(name, help=text)
            continue
        command = import_module(f"{commands.__name__}.{name}")
        examples = command.__doc__ or ""
        subparser = subparsers.add_parser(name, help=text, description=text, examples=examples)
        subparser.set_defaults(command=name, run=command.run)
        command.add_arguments(subparser)
    return parser
