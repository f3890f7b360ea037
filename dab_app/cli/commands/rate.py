"""dab rate mine.csv --snr-db 12
dab rate points.txt --labels labels.mat --rate 3.2 --metric bit --summary
dab rate wide.csv --columns i=2,q=3,label=4 --snr-db 12
dab rate mine.csv 64qam 64qam:5.5 32apsk --snr-db 0:30:0.5 --fading rayleigh --plot rates.html
dab rate quadrant.txt --mirror --snr-db 0:20:0.5 --plot rates.html
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from dab_app.cli.arguments import add_fading, add_report, add_snrs, checked_snrs, fadings_of, path
from dab_app.cli.comparison import Case, report_comparison
from dab_app.cli.output import blaming, refuse_to_overwrite, say, tell
from dab_app.cli.report import is_for_a_person, report
from dab_core import (
    PMF,
    Constellation,
    Fading,
    Rating,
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
from dab_core.rating import STANDARD_NAMES, solution_of_rating, standard_named

_FILE = (
    "as text, .xlsx, .mat, .npy or .npz; - for standard input; or a standard set, such as 64qam, or"
    " 64qam:5.5 for Maxwell-Boltzmann probabilities with that entropy. Several are compared"
)
_COLUMNS = (
    "what holds what, such as i=2,q=3,label=4 or point=opt.x. The roles are point, i, q, radius,"
    " phase_deg, phase_rad, probability and label"
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="+", type=path, metavar="FILE", help=_FILE)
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
    add_fading(parser)
    add_report(parser)


def run(options: Namespace) -> int:
    if options.metric and options.rate is None:
        raise ValueError("--metric goes with --rate: at a given SNR the MI and the GMI are found")
    flag = "--snr-db" if options.snr_db else "--peak-snr-db"
    snrs = checked_snrs(flag, options.snr_db or options.peak_snr_db or [], limits.SNR_DB)
    inputs = [*options.file, options.labels, *(options.fading or [])]
    refuse_to_overwrite(inputs, [options.output, options.plot])
    name, *others = options.file
    if others or options.fading or not _is_a_file(name):
        return _compare(snrs, options)
    shape, pmf = _read(name, options)
    if options.rate is not None:
        snrs = [_threshold(shape, options.rate, options.metric or "symbol")]
    ratings = (_rating(shape, snr, None, options) for snr in snrs)

    def as_csv(found: Iterable[Rating]) -> Iterable[str]:
        if options.summary or shape.dimensions == 2:
            return table_text(found, is_summary=options.summary)
        if pmf and not options.peak_snr_db:
            return table_text(evaluate(pmf, rating.snr_db) for rating in found)
        return table_text(map(solution_of_rating, found))

    return report(ratings, len(snrs), options, as_csv)


def _compare(snrs: list[float], options: Namespace) -> int:
    """Each constellation on each channel. A square QAM stays in 2D, as in any summary."""
    options.summary = True
    if not any(map(_is_a_file, options.file)) and (
        options.labels or options.columns or options.mirror
    ):
        raise ValueError("--labels, --columns and --mirror are for a file, and none is given")
    shapes = {
        name: _read(name, options)[0] if _is_a_file(name) else _standard(name, options.dimensions)
        for name in dict.fromkeys(options.file)
    }
    channels = dict(zip(options.fading or ["awgn"], fadings_of(options), strict=True))

    def case(name: str, channel: str) -> Case:
        shape, fading = shapes[name], channels[channel]
        at = snrs
        if options.rate is not None:
            with blaming(name):
                metric = options.metric or "symbol"
                at = [threshold_snr_db(shape, options.rate, metric=metric, fading=fading)]
        label = channel if _is_a_file(channel) else str(fading or "awgn")
        return Case(name, label, [_rating(shape, snr, fading, options) for snr in at])

    pairs = [(name, channel) for name in shapes for channel in channels]
    return report_comparison((case(*pair) for pair in pairs), len(pairs), options)


def _is_a_file(name: str) -> bool:
    """A file wins over a standard set of its name. A missing one gets the usual error."""
    return name == "-" or Path(name).exists() or bool(re.search(r"[/\\]|\.[A-Za-z]", name))


def _read(name: str, options: Namespace) -> tuple[Constellation, PMF | None]:
    with blaming(name):
        source = sys.stdin.buffer.read(MAX_BYTES + 1) if name == "-" else name
        reading = read_file(source, options.labels, options.mirror, options.columns)
        shape, pmf, notes = _as_asked(reading, options)
        notes = notes.on_scaling(shape, to_unit_peak=bool(options.peak_snr_db))
    lead = f"{name}: " * (len(options.file) > 1)
    tell(Notes(lead + notes.routine, (*(lead + text for text in notes.warnings),)))
    return shape, pmf


def _standard(name: str, dimensions: int | None) -> Constellation:
    with blaming(name):
        if not (standard := standard_named(name)):
            raise ValueError(f"there is no such file, and the standard sets are {STANDARD_NAMES}")
        shape = standard.make()
        if dimensions == 1 < shape.dimensions:
            raise ValueError("this set is 2D; for one dimension of a square QAM, name its PAM")
    return (
        Constellation(shape.points + 0j, shape.probabilities, shape.labels)
        if dimensions == 2
        else shape
    )


def _rating(shape: Constellation, snr: float, fading: Fading | None, options: Namespace) -> Rating:
    if options.peak_snr_db:
        return rate_constellation(shape, peak_snr_db=snr, fading=fading)
    return rate_constellation(shape, snr, fading=fading)


def _as_asked(reading: Reading, options: Namespace) -> tuple[Constellation, PMF | None, Notes]:
    """What is rated. A 1D constellation, or one dimension of a square QAM, is a PMF as well."""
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
