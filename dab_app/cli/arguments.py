"""The flags that several subcommands have."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from decimal import Decimal, DecimalException
from pathlib import Path

from dab_app.cli.output import blaming, tell
from dab_core import Fading, limits
from dab_core.files import read_gains
from dab_core.model import checked_fading

_RANGE_HELP = "one number, or FIRST:LAST:STEP with both ends included, such as 0:33:0.1"
_OUTPUT_HELP = "a .mat, .npz, .json or .xlsx file, or else CSV; default: standard output"


def add_output(parser: ArgumentParser, text: str = _OUTPUT_HELP) -> None:
    parser.add_argument("-o", "--output", type=path, metavar="FILE", help=text)


def add_report(parser: ArgumentParser, **output: str) -> None:
    """Add the flags that say where results go, which `report` reads."""
    add_output(parser, **output)
    parser.add_argument("--summary", action="store_true", help="one row a result, not one a point")
    parser.add_argument("--csv", action="store_true", help="write CSV even to a terminal")
    add_plot(parser)


def add_plot(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--plot", type=path, metavar="FILE", help="also draw it, as .html, .pdf, .svg or .png"
    )


def add_rows(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rows",
        metavar="FIRST:LAST",
        help="the lines of the file to read, counted from 1. The headings above them still count",
    )


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument("--method", choices=limits.METHODS, default="newton")


def add_tol(parser: ArgumentParser) -> None:
    parser.add_argument("--tol", type=float, default=1e-5, help="in bits; default: %(default)s")


def add_fading(parser: ArgumentParser) -> None:
    """Add the flags that choose a fading, by its name or from a file of gains."""
    parser.add_argument(
        "--fading",
        action="append",
        type=path,
        metavar="NAME|FILE",
        help="awgn (default), rayleigh, rician:K with K in dB, nakagami:M, or a file of gains."
        " It may be given more than once",
    )
    parser.add_argument(
        "--fading-columns",
        metavar="ROLE=COLUMN,...",
        help="what a file of gains holds, such as loss_db=2 or amplitude=1:12. The roles are h, re,"
        " im, db, loss_db, power, amplitude and weight",
    )


def fadings_of(options: Namespace) -> list[Fading | None]:
    """Return a channel for each `--fading`, or AWGN alone, where None stands for AWGN.

    A file of gains is read here, and its notes are printed.
    """
    fadings: list[Fading | None] = []
    names = options.fading or ["awgn"]
    files = [name for name in names if Path(name).exists() and not Path(name).is_dir()]
    if options.fading_columns and not files:
        raise ValueError("--fading-columns is for a file of gains, and --fading names none")
    flags = {"columns": "fading_columns"}
    for name in names:
        if name in files:
            with blaming(f"--fading {name}", flags):
                fading, notes = read_gains(name, options.fading_columns or "")
            tell(notes, flags=flags)
            fadings.append(fading)
        else:
            with blaming(f"--fading {name} is no file"):
                fadings.append(checked_fading("it", name))
    return fadings


def add_snrs(add_argument: Callable[..., object], flag: str, *, required: bool = True) -> None:
    """Add a flag for one SNR or a range of them. Its value is a list either way."""
    add_argument(flag, type=number_range, required=required, metavar="DB", help=_RANGE_HELP)


def path(text: str) -> str:
    """Return a file's name without the space that `main` puts before a minus sign."""
    return text[1:] if text.startswith(" -") else text


def checked_snrs(flag: str, snrs: list[float], allowed: limits.Interval) -> list[float]:
    """Return `snrs`, or raise an error that names `flag` and the first that is not allowed."""
    return [allowed.number(flag, snr) for snr in snrs]


def number_range(text: str) -> list[float]:
    """Return the numbers of one value, or of a range FIRST:LAST:STEP.

    They are worked out in decimal, so that 0:33:0.1 holds 15.1 and not 15.100000000000001.
    """
    text = text.strip()
    try:
        numbers = [Decimal(part) for part in text.replace("\u2212", "-").split(":")]
        first, last, step = numbers if len(numbers) > 1 else (numbers[0], numbers[0], Decimal(1))
        steps = (last - first) / step
        if not 0 <= steps < limits.MAX_SWEEP or steps % 1:
            raise ArgumentTypeError(
                f"{text} is FIRST:LAST:STEP, and must reach LAST in a whole number of steps,"
                f" with at most {limits.MAX_SWEEP:,} values"
            )
    except (DecimalException, ValueError):
        raise ArgumentTypeError(f"must be {_RANGE_HELP}, not {text!r}") from None
    return [float(first + index * step) for index in range(int(steps) + 1)]
