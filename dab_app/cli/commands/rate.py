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
from itertools import product
from typing import NamedTuple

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


class _Rated(NamedTuple):
    """What is rated of a file. A 1D set, or one dimension of a square QAM, is a PMF as well."""

    constellation: Constellation
    pmf: PMF | None
    notes: Notes


def run(options: Namespace) -> int:
    """Rate one file, or compare several sets or channels, and return the exit status."""
    if options.metric and options.rate is None:
        raise ValueError("--metric goes with --rate: at a given SNR the MI and the GMI are found")
    flag = "--snr-db" if options.snr_db else "--peak-snr-db"
    snrs = checked_snrs(flag, options.snr_db or options.peak_snr_db or [], limits.SNR_DB)
    inputs = [*options.file, options.labels, *(options.fading or [])]
    refuse_to_overwrite(inputs, [options.output, options.plot])
    name, *others = options.file
    if others or options.fading or options.fading_columns or not is_a_file(name):
        return _compare(snrs, options)
    return _rate_one_file(name, snrs, options)


def _rate_one_file(name: str, snrs: list[float], options: Namespace) -> int:
    """Rate a file on AWGN, at `snrs` or at its threshold, and return the exit status."""
    constellation, pmf, _ = _rated_and_told(name, _reading(name, options), options)
    if options.rate is not None:
        snrs = [_threshold(constellation, options.rate, options.metric or "symbol")]

    def as_table(ratings: Iterable[Rating]) -> Iterable[Block]:
        """Return a summary or the plane table, or for a 1D set the table of the paper."""
        if options.summary or constellation.dimensions == 2:
            return results_table(ratings, is_summary=options.summary)
        if pmf and not options.peak_snr_db:
            return results_table(evaluate(pmf, rating.snr_db) for rating in ratings)
        return results_table(map(solution_of_rating, ratings))

    ratings = (_rating(constellation, snr, None, options) for snr in snrs)
    return report(ratings, len(snrs), options, as_table)


def _compare(snrs: list[float], options: Namespace) -> int:
    """Write a summary of each constellation on each channel, and return the exit status."""
    would_be_halved = _may_halve(options) and len(options.file) == 1
    options.summary = True  # in which a square QAM stays in 2D
    is_any_for_a_file = options.labels or options.columns or options.rows or options.mirror
    if is_any_for_a_file and not any(map(is_a_file, options.file)):
        raise ValueError(
            "--labels, --columns, --rows and --mirror are for a file, and none is given"
        )
    constellations = {
        name: _compared(name, options, would_be_halved) for name in dict.fromkeys(options.file)
    }
    channels = dict(zip(options.fading or ["awgn"], fadings_of(options), strict=True))
    if not options.dimensions:
        _warn_of_mixed_units(constellations)

    def case(name: str, channel: str) -> list[Compared]:
        """Return the rows of one constellation on one channel."""
        constellation, fading = constellations[name], channels[channel]
        own_snrs = snrs
        if options.rate is not None:
            with blaming(name):
                goal = options.rate, options.dimensions, options.metric or "symbol"
                own_snrs = [threshold_in_unit(constellation, *goal, fading)]
        label = channel if is_a_file(channel) else str(fading or "awgn")
        ratings = (_rating(constellation, snr, fading, options) for snr in own_snrs)
        return [Compared(rating, name, label, options.dimensions) for rating in ratings]

    pairs = list(product(constellations, channels))
    return report_comparison((case(*pair) for pair in pairs), len(pairs), options)


def _warn_of_mixed_units(constellations: dict[str, Constellation]) -> None:
    """Warn if some of the sets are 1D and some 2D, since their rates then differ in unit."""
    in_1d = [name for name, points in constellations.items() if points.dimensions == 1]
    if 0 < len(in_1d) < len(constellations):
        warn(
            f"The units are mixed: rates are bits per real use for {', '.join(in_1d)}, and bits per"
            " complex use for the rest. --dimensions 1 puts every row per real use."
        )


def _compared(name: str, options: Namespace, would_be_halved: bool) -> Constellation:
    """Return one set of a comparison: a standard one, or that of a file.

    If a square QAM `would_be_halved` to one dimension without `--fading`, the user is warned that
    its unit is another here.
    """
    if is_a_file(name):
        reading = _reading(name, options)
        is_square = _one_dimension(reading) is not None
        # With --dimensions 1, a 2D set stays as it is, and its rates are halved.
        is_kept_in_2d = options.dimensions == 1 and (options.metric == "bit" or not is_square)
        asked = Namespace(**vars(options) | {"dimensions": None}) if is_kept_in_2d else options
        constellation = _rated_and_told(name, reading, asked).constellation
        if would_be_halved and is_square:
            warn(
                "With --fading, a square QAM is rated per complex use, and without it per real"
                " use. --dimensions 1 or 2 fixes the unit."
            )
    else:
        constellation = standard(name)
    if options.dimensions != 2:
        return constellation
    if not constellation.points.imag.any():
        say(f"{name} lies on a line, so in 2D it is sent on I alone, and Q carries nothing.")
    return _in_2d(constellation)


def _in_2d(constellation: Constellation) -> Constellation:
    return Constellation(
        constellation.points + 0j, constellation.probabilities, constellation.labels
    )


def _reading(name: str, options: Namespace) -> Reading:
    """Return what the file `name` holds. The name - stands for standard input."""
    with blaming(name):
        source = sys.stdin.buffer.read(MAX_BYTES + 1) if name == "-" else name
        return read_file(source, options.labels, options.mirror, options.columns, options.rows)


def _rated_and_told(name: str, reading: Reading, options: Namespace) -> _Rated:
    """Return what is rated of the file `name`, and print the notes on it."""
    with blaming(name):
        rated = _as_asked(reading, options)
        notes = rated.notes.on_scaling(rated.constellation, to_unit_peak=bool(options.peak_snr_db))
    tell(notes.warning(reading.rating_warning()), name if len(options.file) > 1 else "")
    return rated


def _may_halve(options: Namespace) -> bool:
    """Return whether a square QAM is rated by one of its dimensions, as no flag says otherwise."""
    return not (options.dimensions or options.summary or options.metric == "bit")


def _one_dimension(reading: Reading) -> tuple[PMF, Notes] | None:
    """Return the PAM of a square QAM with its notes, or None for any other set."""
    with suppress(ValueError):
        return reading.pmf() if reading.contents.points.imag.any() else None
    return None


def _rating(
    constellation: Constellation, snr: float, fading: Fading | None, options: Namespace
) -> Rating:
    """Return the rating at `snr`, which is the peak SNR if the user gave that."""
    if options.peak_snr_db:
        return rate_constellation(constellation, peak_snr_db=snr, fading=fading)
    return rate_constellation(constellation, snr, fading=fading)


def _as_asked(reading: Reading, options: Namespace) -> _Rated:
    """Return the file's set in the number of dimensions that the flags ask for."""
    is_1d = reading.contents.points.dtype.kind == "f"
    halved = _one_dimension(reading) if _may_halve(options) else None
    if not is_1d and options.dimensions == 1:
        halved = reading.pmf()
    if halved:
        pam, notes = halved
        notes = notes.adding("With --dimensions 2 they are per complex use, and labels count.")
        return _Rated(Constellation(pam.points, pam.probabilities), pam, notes)
    constellation, notes = reading.constellation()
    if options.dimensions == 2 or not is_1d:
        return _Rated(_in_2d(constellation), None, notes)
    with suppress(ValueError):  # too many points for a PMF
        pmf, notes_without_labels = reading.pmf()
        shows_labels = options.summary or options.metric or is_for_a_person(options)
        return _Rated(constellation, pmf, notes if shows_labels else notes_without_labels)
    return _Rated(constellation, None, notes)


def _threshold(constellation: Constellation, rate: float, metric: str) -> float:
    """Return the SNR at which `metric` is `rate`, and print that of both the MI and the GMI."""
    snr_db = threshold_snr_db(constellation, rate, metric=metric)
    unit = rate_unit(constellation.dimensions)
    for name, words in ("symbol", "MI"), ("bit", "GMI"):
        with suppress(ValueError):  # there are no labels, or the rate is out of reach
            needed = (
                snr_db if name == metric else threshold_snr_db(constellation, rate, metric=name)
            )
            say(f"The {words} is {rate:g} {unit} at {needed:z.4f} dB.")
    return snr_db
