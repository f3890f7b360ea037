"""The `dab` command."""

import argparse
import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal, DecimalException
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NoReturn, TextIO

from threadpoolctl import threadpool_limits

import dab_core
from dab_app.runtime.environment import settings
from dab_app.runtime.redis_link import DOWN, RedisDownError, require_extra
from dab_core import Solution
from dab_core.design.required import SOLVERS
from dab_core.design.reweighting import scaling_notes
from dab_core.files.reading.reader import read_file
from dab_core.limits import ranges as limits

_SNR_HELP = "one SNR, or FIRST:LAST:STEP with both ends included, such as 0:33:0.1"


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0; 1 if a solve did not converge; 2 for bad input."""
    threadpool_limits(1)  # the matrices are too small to share out
    try:
        options = _parser().parse_args(arguments)
        status: int | None = options.run(options)
        sys.stdout.flush()
        return status or 0
    except BrokenPipeError:  # as in `dab ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except RedisDownError:
        problem = DOWN
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, TypeError) as error:
        problem = str(error)
    _say("dab: " + "".join(char if char.isprintable() else " " for char in problem))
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
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[[argparse.Namespace], int | None], *, writes: bool = True) -> _Parser:
        added = commands.add_parser(run.__name__[1:], help=run.__doc__, description=run.__doc__)
        added.set_defaults(run=run)
        if writes:
            added.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
        return added

    serve = command(_serve, writes=False)
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    ac = command(_ac)
    ac.add_argument("--peak-snr-db", type=_snrs, required=True, metavar="DB", help=_SNR_HELP)
    ac.add_argument("--tol", type=float, default=1e-5, help="in bits; default: %(default)s")
    pc = command(_pc)
    pc.add_argument("--snr-db", type=_snrs, required=True, metavar="DB", help=_SNR_HELP)
    size = pc.add_mutually_exclusive_group(required=True)
    size.add_argument("--points", type=int, help="the cardinality")
    size.add_argument("--max-gap", type=float, help="use the fewest points within this many bits")
    pc.add_argument("--design", choices=SOLVERS, default="pc", help="default: pc, which is DAB")
    for solver in ac, pc:
        solver.add_argument("--method", choices=limits.METHODS, default="newton")
    rate = command(_rate)
    rate.add_argument("file", metavar="FILE", help="a constellation, as text or .xlsx")
    rate.add_argument("--snr-db", type=_snrs, required=True, metavar="DB", help=_SNR_HELP)
    command(_claims)
    command(_worker, writes=False)
    return parser


def _snrs(text: str) -> list[float]:
    """In decimal arithmetic, so that 0:33:0.1 holds 15.1 and not 15.100000000000001."""
    try:
        numbers = [Decimal(part) for part in text.replace("\u2212", "-").split(":")]
        first, last, step = numbers if len(numbers) > 1 else (numbers[0], numbers[0], Decimal(1))
        steps = (last - first) / step
        if not 0 <= steps < limits.MAX_SWEEP or steps % 1:
            raise argparse.ArgumentTypeError(
                f"{text} is FIRST:LAST:STEP, and must reach LAST in a whole number of steps,"
                f" with at most {limits.MAX_SWEEP:,} SNRs"
            )
    except (DecimalException, ValueError):
        raise argparse.ArgumentTypeError(f"must be {_SNR_HELP}, not {text!r}") from None
    return [float(first + index * step) for index in range(int(steps) + 1)]


def _checked(flag: str, snrs: list[float], allowed: limits.Interval) -> list[float]:
    return limits.sweep(flag, [allowed.number(flag, snr) for snr in snrs], allowed)


def _serve(options: argparse.Namespace) -> None:
    """serve the dashboard"""
    from dab_app.web.servers import serve

    serve(options.host, limits.Interval(1, 65535).integer("--port", options.port))


def _ac(options: argparse.Namespace) -> int:
    """the capacity under an amplitude limit, and its PMF"""
    snrs = _checked("--peak-snr-db", options.peak_snr_db, limits.AC_SNR_DB[options.method])
    tol = limits.TOL.number("--tol", options.tol)
    return _table(
        dab_core.sweep_ac(snrs, tol=tol, method=options.method), len(snrs), options.output
    )


def _pc(options: argparse.Namespace) -> int:
    """the best PMF under a power limit, or a textbook one"""
    method = options.method
    snrs = _checked("--snr-db", options.snr_db, limits.PC_SNR_DB[method])
    if options.design != "pc" and (options.points is None or method != "newton"):
        raise ValueError(f"--design {options.design} takes --points, and no --max-gap or --method")
    if options.points is None:
        gap = limits.MAX_GAP.number("--max-gap", options.max_gap)
        solutions = dab_core.sweep_fewest_points(snrs, max_gap=gap, method=method)
    else:
        count = limits.PC_CARDINALITY[method].integer("--points", options.points)
        if options.design == "pc":
            solutions = dab_core.sweep_pc(snrs, count, method=method)
        else:
            solutions = (SOLVERS[options.design](snr, count) for snr in snrs)
    return _table(solutions, len(snrs), options.output, options.max_gap)


def _rate(options: argparse.Namespace) -> int:
    """the rate of your own constellation, at unit power"""
    snrs = _checked("--snr-db", options.snr_db, limits.SNR_DB)
    if options.output and Path(options.output).resolve() == Path(options.file).resolve():
        raise ValueError("-o names the input file, which would be lost")
    try:
        pmf, notes = read_file(options.file)
        _say("\n".join(notes + scaling_notes(pmf)))
    except ValueError as error:
        raise ValueError(f"{options.file}: {error}") from error
    return _table((dab_core.evaluate(pmf, snr) for snr in snrs), len(snrs), options.output)


def _claims(options: argparse.Namespace) -> None:
    """the paper's claims, recomputed"""
    from dab_app.downloads.tables import claims_csv
    from dab_app.studies import solve_study
    from dab_app.studies.paper.claims import claims
    from dab_app.studies.paper.study import PaperStudy

    require_extra()
    with _output(options.output) as file:
        study = solve_study(lambda counts: _progress(*counts), {"study": "paper", "values": {}})
        _progress(1, 1)
        assert isinstance(study, PaperStudy)
        file.writelines(claims_csv(claims(study)))


def _worker(options: argparse.Namespace) -> None:
    """solve for the dashboards that share DAB_REDIS_URL"""
    if not settings().redis_url:
        raise ValueError("a worker needs DAB_REDIS_URL, such as redis://localhost:6379")
    require_extra()
    from dab_app.jobs.worker import work_forever

    work_forever()


def _table(
    solutions: Iterable[Solution], total: int, output: str | None, max_gap: float | None = None
) -> int:
    missed = []

    def watched() -> Iterator[Solution]:
        for done, solution in enumerate(solutions, 1):
            _progress(done, total)
            missed.extend([] if solution.converged else [solution])
            yield solution

    with _output(output) as file:
        dab_core.write_table(watched(), file)
    if missed:
        too_few = f"even {len(missed[-1].pmf):,} points miss the gap"
        cause = too_few if max_gap and missed[-1].gap > max_gap else "the solve did not converge"
        _say(f"dab: at {len(missed)} of {total} SNRs {cause}; see the column `converged`")
    return int(bool(missed))


@contextmanager
def _output(path: str | None) -> Iterator[TextIO]:
    """A file is overwritten only once all of its new content is there."""
    if path is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        yield sys.stdout
        return
    with Path(path).open("a"):  # fails now, and not after the solves
        yield (text := io.StringIO())
        Path(path).write_text(text.getvalue(), encoding="utf-8", newline="\n")


def _progress(done: int, total: int) -> None:
    """On a terminal only. The cursor goes back, so the next line of a table covers the count."""
    if sys.stderr.isatty():
        print(
            f"\r{done:,} of {total:,}\r" if done < total else f"\r{'':20}\r",
            end="",
            file=sys.stderr,
        )


def _say(text: str) -> None:
    if text:
        print(text, file=sys.stderr)
