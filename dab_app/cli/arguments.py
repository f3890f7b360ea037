"""The flags that several subcommands have."""

from argparse import ArgumentParser, ArgumentTypeError
from decimal import Decimal, DecimalException

from dab_core import limits

_SNR_HELP = "one SNR, or FIRST:LAST:STEP with both ends included, such as 0:33:0.1"


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument("--method", choices=limits.METHODS, default="newton")


def add_snrs(parser: ArgumentParser, flag: str) -> None:
    """A required flag for one SNR or a range of them, which gives a list either way."""
    parser.add_argument(flag, type=_snrs, required=True, metavar="DB", help=_SNR_HELP)


def checked_snrs(flag: str, snrs: list[float], allowed: limits.Interval) -> list[float]:
    """`snrs`, or an error that names the flag and the first that is not allowed."""
    return [allowed.number(flag, snr) for snr in snrs]


def _snrs(text: str) -> list[float]:
    """In decimal arithmetic, so that 0:33:0.1 holds 15.1 and not 15.100000000000001."""
    try:
        numbers = [Decimal(part) for part in text.replace("\u2212", "-").split(":")]
        first, last, step = numbers if len(numbers) > 1 else (numbers[0], numbers[0], Decimal(1))
        steps = (last - first) / step
        if not 0 <= steps < limits.MAX_SWEEP or steps % 1:
            raise ArgumentTypeError(
                f"{text} is FIRST:LAST:STEP, and must reach LAST in a whole number of steps,"
                f" with at most {limits.MAX_SWEEP:,} SNRs"
            )
    except (DecimalException, ValueError):
        raise ArgumentTypeError(f"must be {_SNR_HELP}, not {text!r}") from None
    return [float(first + index * step) for index in range(int(steps) + 1)]
