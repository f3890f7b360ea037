"""dab rate mine.csv --snr-db 12
dab rate points.txt --labels labels.mat --rate 3.2 --metric bit --summary
dab rate wide.csv --columns i=2,q=3,label=4 --snr-db 12
dab rate mine.csv 64qam 64qam:5.5 32apsk --snr-db 0:30:0.5 --fading rayleigh --plot rates.html
dab rate quadrant.txt --mirror --snr-db 0:20:0.5 --plot rates.html
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import suppress

from dab_app.cli.arguments import (
    add_fading,
    add_report,
    add_rows,
    add_snrs,
    checked_snrs,
    fadings_of,
    path,
)
from dab_app.cli.comparison import report_comparison
from dab_app.cli.constellations import is_a_file, standard
from dab_app.cli.output import blaming, refuse_to_overwrite, say, tell, warn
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
    Block,
    Notes,
    Reading,
    read_file,
    results_table,
)
from dab_core.model import rate_unit
from dab_core.rating import (
    Compared,
    solution_of_rating,
    threshold_in_unit,
)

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
    add_rows(parser)
    add("--mirror", action="store_true", help="the file is half a line, or one quadrant")
    add("--dimensions", type=int, choices=(1, 2), help="rate per real use, or per complex use")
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
    if others or options.fading or options.fading_columns or not is_a_file(name):
        return _compare(snrs, options)
    shape, pmf = _told(name, _reading(name, options), options)
    if options.rate is not None:
        snrs = [_threshold(shape, options.rate, options.metric or "symbol")]
    ratings = (_rating(shape, snr, None, options) for snr in snrs)

    def as_table(found: Iterable[Rating]) -> Iterable[Block]:
        if options.summary or shape.dimensions == 2:
            return results_table(found, is_summary=options.summary)
        if pmf and not options.peak_snr_db:
            return results_table(evaluate(pmf, rating.snr_db) for rating in found)
        return results_table(map(solution_of_rating, found))

    return report(ratings, len(snrs), options, as_table)


def _compare(snrs: list[float], options: Namespace) -> int:
    """Each constellation on each channel. A square QAM stays in 2D, as in any summary."""
    would_be_halved = _may_halve(options) and len(options.file) == 1
    options.summary = True
    if not any(map(is_a_file, options.file)) and (
        options.labels or options.columns or options.rows or options.mirror
    ):
        raise ValueError(
            "--labels, --columns, --rows and --mirror are for a file, and none is given"
        )
    shapes = {
        name: _compared(name, options, would_be_halved) for name in dict.fromkeys(options.file)
    }
    channels = dict(zip(options.fading or ["awgn"], fadings_of(options), strict=True))
    if not options.dimensions and len({shape.dimensions for shape in shapes.values()}) > 1:
        lines = ", ".join(name for name, shape in shapes.items() if shape.dimensions == 1)
        warn(
            f"The units are mixed: rates are bits per real use for {lines}, and bits per complex"
            " use for the rest. --dimensions 1 puts every row per real use."
        )

    def case(name: str, channel: str) -> list[Compared]:
        shape, fading, unit = shapes[name], channels[channel], options.dimensions
        at = snrs
        if options.rate is not None:
            with blaming(name):
                metric = options.metric or "symbol"
                at = [threshold_in_unit(shape, options.rate, unit, metric, fading)]
        label = channel if is_a_file(channel) else str(fading or "awgn")
        return [Compared(_rating(shape, snr, fading, options), name, label, unit) for snr in at]

    pairs = [(name, channel) for name in shapes for channel in channels]
    return report_comparison((case(*pair) for pair in pairs), len(pairs), options)


def _compared(name: str, options: Namespace, would_be_halved: bool) -> Constellation:
    """One set of a comparison, with a word on its unit where that may surprise."""
    if not is_a_file(name):
        shape = standard(name)
    else:
        reading = _reading(name, options)
        is_square = _one_dimension(reading) is not None
        # With --dimensions 1, a 2D set stays as it is, and its rates are halved.
        is_kept_in_2d = options.dimensions == 1 and (options.metric == "bit" or not is_square)
        asked = Namespace(**vars(options) | {"dimensions": None}) if is_kept_in_2d else options
        shape, _ = _told(name, reading, asked)
        if would_be_halved and is_square:
            warn(
                "With --fading, a square QAM is rated per complex use, and without it per real"
                " use. --dimensions 1 or 2 fixes the unit."
            )
    if options.dimensions != 2:
        return shape
    if not shape.points.imag.any():
        say(f"{name} lies on a line, so in 2D it is sent on I alone, and Q carries nothing.")
    return Constellation(shape.points + 0j, shape.probabilities, shape.labels)


def _reading(name: str, options: Namespace) -> Reading:
    with blaming(name):
        source = sys.stdin.buffer.read(MAX_BYTES + 1) if name == "-" else name
        return read_file(source, options.labels, options.mirror, options.columns, options.rows)


def _told(name: str, reading: Reading, options: Namespace) -> tuple[Constellation, PMF | None]:
    """What is rated, once the notes on it are told."""
    with blaming(name):
        shape, pmf, notes = _as_asked(reading, options)
        notes = notes.on_scaling(shape, to_unit_peak=bool(options.peak_snr_db))
    tell(notes.warning(reading.rating_warning()), name if len(options.file) > 1 else "")
    return shape, pmf


def _may_halve(options: Namespace) -> bool:
    return not (options.dimensions or options.summary or options.metric == "bit")


def _one_dimension(reading: Reading) -> tuple[PMF, Notes] | None:
    """Of a square QAM. None for any other set."""
    with suppress(ValueError):
        return reading.pmf() if reading.contents.points.imag.any() else None
    return None


def _rating(shape: Constellation, snr: float, fading: Fading | None, options: Namespace) -> Rating:
    if options.peak_snr_db:
        return rate_constellation(shape, peak_snr_db=snr, fading=fading)
    return rate_constellation(shape, snr, fading=fading)


def _as_asked(reading: Reading, options: Namespace) -> tuple[Constellation, PMF | None, Notes]:
    """What is rated. A 1D constellation, or one dimension of a square QAM, is a PMF as well."""
    is_line = reading.contents.points.dtype.kind == "f"
    halved = _one_dimension(reading) if _may_halve(options) else None
    if not is_line and options.dimensions == 1:
        halved = reading.pmf()
    if halved:
        half, notes = halved
        notes = notes.adding("With --dimensions 2 they are per complex use, and labels count.")
        return Constellation(half.points, half.probabilities), half, notes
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
