"""dab rate mine.csv --snr-db 12
dab rate points.txt --labels labels.mat --rate 3.2 --metric bit --summary
dab rate wide.csv --columns i=2,q=3,label=4 --snr-db 12
dab rate quadrant.txt --mirror --snr-db 0:20:0.5 --plot rates.html
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress

from dab_app.cli.arguments import add_report, add_snrs, checked_snrs, path
from dab_app.cli.output import refuse_to_overwrite, say, tell
from dab_app.cli.report import is_for_a_person, report
from dab_core import (
    PMF,
    Constellation,
    Rating,
    Solution,
    evaluate,
    limits,
    rate_constellation,
    threshold_snr_db,
)
from dab_core.files import (
    MAX_BYTES,
    Notes,
    Reading,
    read_file,
    table_text,
)
from dab_core.model import rate_unit

_COLUMNS = (
    "what holds what, such as i=2,q=3,label=4 or point=opt.x. The roles are point, i, q, radius,"
    " phase_deg, phase_rad, probability and label"
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=path,
        metavar="FILE",
        help="as text, .xlsx, .mat, .npy or .npz; - for standard input",
    )
    where = parser.add_mutually_exclusive_group(required=True)
    add_snrs(where.add_argument, "--snr-db", required=False)
    add_snrs(where.add_argument, "--peak-snr-db", required=False)
    where.add_argument("--rate", type=float, metavar="BITS", help="find the SNR that this takes")
    add(
        "--metric",
        choices=limits.METRICS,
        help="what --rate means: symbol for the MI (default), bit for the GMI",
    )
    add("--labels", type=path, metavar="order|gray|FILE", help="default: the file's own")
    add("--columns", metavar="ROLE=COLUMN,...", help=_COLUMNS)
    add("--mirror", action="store_true", help="the file is half a line, or one quadrant")
    add("--dimensions", type=int, choices=(1, 2), help="2 rates a square QAM per complex use")
    add_report(parser)


def run(options: Namespace) -> int:
    if options.metric and options.rate is None:
        raise ValueError("--metric goes with --rate: at a given SNR the MI and the GMI are found")
    flag = "--snr-db" if options.snr_db else "--peak-snr-db"
    snrs = checked_snrs(flag, options.snr_db or options.peak_snr_db or [], limits.SNR_DB)
    refuse_to_overwrite([options.file, options.labels], [options.output, options.plot])
    is_piped = options.file == "-"
    try:
        source = sys.stdin.buffer.read(MAX_BYTES + 1) if is_piped else options.file
        reading = read_file(source, options.labels, options.mirror, options.columns)
        shape, pmf, notes = _as_asked(reading, options)
        tell(notes.on_scaling(shape, to_unit_peak=bool(options.peak_snr_db)))
    except ValueError as error:
        raise ValueError(f"{'standard input' if is_piped else options.file}: {error}") from error
    if options.rate is not None:
        snrs = [_threshold(shape, options.rate, options.metric or "symbol")]
    ratings = (
        rate_constellation(shape, None, peak_snr_db=snr)
        if options.peak_snr_db
        else rate_constellation(shape, snr)
        for snr in snrs
    )

    def as_csv(found: Iterable[Rating]) -> Iterable[str]:
        if options.summary or shape.dimensions == 2:
            return table_text(found, is_summary=options.summary)
        if pmf and not options.peak_snr_db:
            return table_text(evaluate(pmf, rating.snr_db) for rating in found)
        return table_text(map(_as_solution, found))

    return report(ratings, len(snrs), options, as_csv)


def _as_asked(reading: Reading, options: Namespace) -> tuple[Constellation, PMF | None, Notes]:
    """What is rated. A line, or one dimension of a square QAM, is a PMF as well."""
    points = reading.contents.points
    is_line = points.dtype.kind == "f"
    may_halve = not (options.dimensions or options.summary or options.metric == "bit")
    if not is_line and (options.dimensions == 1 or (may_halve and points.imag.any())):
        try:
            pmf, notes = reading.pmf()
        except ValueError:
            if options.dimensions:
                raise
        else:
            notes = notes.adding("With --dimensions 2 they are per complex use, and labels count.")
            return Constellation(pmf.points, pmf.probabilities), pmf, notes
    shape, notes = reading.constellation()
    if options.dimensions == 2 or not is_line:
        return Constellation(shape.points + 0j, shape.probabilities, shape.labels), None, notes
    with suppress(ValueError):  # too many points for a PMF
        pmf, notes_on_pmf = reading.pmf()
        shows_labels = options.summary or options.metric or is_for_a_person(options)
        return shape, pmf, notes if shows_labels else notes_on_pmf
    return shape, None, notes


def _threshold(shape: Constellation, rate: float, metric: str) -> float:
    """The SNR for `metric`. A note has that of each metric."""
    snr = threshold_snr_db(shape, rate, metric=metric)
    for name, words in ("symbol", "MI"), ("bit", "GMI"):
        with suppress(ValueError):  # no labels, or out of reach
            at = snr if name == metric else threshold_snr_db(shape, rate, metric=name)
            say(f"The {words} is {rate:g} {rate_unit(shape.dimensions)} at {at:z.4f} dB.")
    return snr


def _as_solution(rating: Rating) -> Solution:
    shape = rating.constellation
    shared = "design", "noise_variance", "snr_db", "peak_snr_db", "rate", "upper_bound"
    fields = {name: getattr(rating, name) for name in shared}
    return Solution(pmf=PMF(shape.points, shape.probabilities), **fields)
