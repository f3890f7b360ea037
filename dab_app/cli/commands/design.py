"""dab design --points 64 --snr-db 15 --metric bit -o best.mat
dab design --points 256 --rate 6.4 --shaping geometric --metric bit --effort 8
dab design --start mine.csv --snr-db 12 --peak-limit-db 3
dab design --points 64 --rate 4 --shaping geometric --metric bit --fading awgn --fading rayleigh
"""

import signal
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from statistics import mean

from dab_app.cli.arguments import add_fading, add_report, add_rows, fadings_of, path
from dab_app.cli.output import blaming, progress_bar, refuse_to_overwrite, say, tell, warn
from dab_app.cli.readable import readable
from dab_app.cli.report import check_outputs, report
from dab_core import Constellation, Fading, Rating, limits
from dab_core.files import (
    SUFFIXES,
    Block,
    aff3ct_warning,
    comparison_table,
    constellation_bytes,
    read_file,
    results_table,
)
from dab_core.link import pas_warning
from dab_core.model import fading_title, rate_unit, unspent_power
from dab_core.rating import Compared, rate_of
from dab_core.shaping import (
    Problem,
    Progress,
    at_threshold,
    checked_problem,
    run_search,
    run_search_for_rate,
)

_INTERRUPTED = 130
_STOPPED = "the search was stopped, and its best so far kept"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--points", type=int, help="the cardinality; default: that of --start")
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--snr-db", type=float, metavar="DB", help="in 2D, Es/N0")
    goal.add_argument("--rate", type=float, metavar="BITS", help="reach this at the lowest SNR")
    add("--dimensions", type=int, choices=(1, 2), help="default: those of --start, or 2")
    add("--shaping", choices=limits.SHAPINGS, default="joint", help="default: %(default)s")
    add("--metric", choices=limits.METRICS, default="symbol", help="default: %(default)s")
    add(
        "--peak-limit-db",
        type=float,
        metavar="DB",
        help="the PAPR limit: max |x|² over the power allowed",
    )
    add_fading(parser)
    add("--start", type=path, metavar="FILE", help="a constellation to improve")
    add("--columns", metavar="ROLE=COLUMN,...", help="what holds what in --start, as for dab rate")
    add_rows(parser)
    add("--effort", type=int, default=1, help="rounds of the search; default: 1")
    add("--seed", type=int, default=0, help="of its random moves; default: 0")
    add_report(parser, text="a .mat, .npz, .json or .mod file for a simulator, or else the table")


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """Treat SIGTERM as Ctrl+C within the block, so that the best so far is still written."""

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # `timeout` sends it twice
        raise KeyboardInterrupt

    with ExitStack() as stack:
        with suppress(ValueError):  # only the main thread gets signals
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, interrupt))
        yield


@_sigterm_as_ctrl_c()
def run(options: Namespace) -> int:
    """Search for a constellation, write it, and return the exit status."""
    fading, *others = dict.fromkeys(fadings_of(options))
    if others and options.rate is None:
        raise ValueError("several --fading need --rate, since each channel has its own threshold")
    problem = _problem(options, fading)
    effort = limits.EFFORT.integer("--effort", options.effort)
    refuse_to_overwrite([options.start, *(options.fading or [])], [options.output, options.plot])
    check_outputs(options)
    if options.rate is None:
        best = _best_of(run_search(problem, effort), problem.metric)
    else:
        best = _best_of(run_search_for_rate(problem, options.rate, effort, others), problem.metric)
    ratings = _on_each_channel(problem, others, best, options.rate) if others else [best]
    best = ratings[0]
    say(unspent_power(best))
    say(pas_warning(best.constellation))
    files = {}
    if (suffix := Path(options.output or "").suffix.lower()) in set(SUFFIXES) - {".csv"}:
        files[options.output] = constellation_bytes(best.constellation, suffix)
        if suffix == ".mod" and (warning := aff3ct_warning(best.constellation)):
            warn(warning)
        options.output = None
        options.summary = True
    elif options.output:
        say(readable(best, options).sentence)

    def as_table(first: Iterable[Rating]) -> Iterator[Block]:
        """Return the points on the first channel alone, or a summary row for each channel."""
        if not (others and options.summary):
            return results_table(first, is_summary=options.summary)
        rows = [*first, *ratings[1:]]
        return comparison_table(Compared(row, "design", str(row.fading or "awgn")) for row in rows)

    report([best], 1, options, as_table, lambda _: _STOPPED, files)
    return 0 if best.converged else _INTERRUPTED


def _on_each_channel(
    problem: Problem, others: list[Fading | None], design: Rating, rate: float
) -> list[Rating]:
    """Return the design's rating at its threshold on each channel, and print those SNRs."""
    channels = (replace(problem, fading=fading) for fading in (problem.fading, *others))
    ratings = [at_threshold(channel, design.constellation, rate) for channel in channels]
    thresholds = "; ".join(f"{fading_title(r.fading)}: {r.snr_db:.4f} dB" for r in ratings)
    say(
        f"The mean threshold for {'a GMI' if problem.metric == 'bit' else 'an MI'} of {rate:g}"
        f" {rate_unit(problem.dimensions)}"
        f" is {mean(rating.snr_db for rating in ratings):.4f} dB. {thresholds}."
    )
    return [replace(rating, converged=design.converged) for rating in ratings]


def _problem(options: Namespace, fading: Fading | None) -> Problem:
    """Return the design problem that the flags give, checked."""
    start = _read(options.start, options.columns, options.rows) if options.start else None
    if options.points is None and start is None:
        raise ValueError("--points is needed, unless there is a --start")
    count = len(start) if start and options.points is None else options.points
    if options.peak_limit_db is not None:
        limits.PEAK_LIMIT_DB.number("--peak-limit-db", options.peak_limit_db)
    return checked_problem(
        0 if options.snr_db is None else limits.SNR_DB.number("--snr-db", options.snr_db),
        limits.DESIGNED_POINTS.integer("--points", count),
        options.dimensions or (start.dimensions if start else 2),
        options.shaping,
        options.metric,
        options.peak_limit_db,
        start,
        limits.SEED.integer("--seed", options.seed),
        fading,
    )


def _read(file: str, columns: str | None, rows: str | None) -> Constellation:
    """Return the constellation to start from, and print the notes on its file."""
    flags = {"columns": "columns", "rows": "rows"}
    with blaming(file, flags):
        constellation, notes = read_file(file, columns=columns, rows=rows).constellation()
    tell(notes, flags=flags)
    return constellation


def _best_of(search: Iterator[Progress], metric: str) -> Rating:
    """Return the last result of `search`, or after Ctrl+C its best so far."""
    best = None
    try:
        with progress_bar("Searching") as advance:
            for best, _, share in search:
                advance(share, 1, f"{rate_of(best, metric):.6f} bits at {best.snr_db:.3f} dB")
    except KeyboardInterrupt:
        if best is None:
            raise
    assert best
    return best
