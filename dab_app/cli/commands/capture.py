"""dab capture run.mat
dab capture tx.npy rx.npy --constellation 64qam:5.5 --taps 31 --span 0:29637
dab capture run.npz --columns sent=tx,received=rx_eq --constellation mine.json --plot run.html
dab capture --each power-*.mat -o sweep.csv
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dab_app.cli.arguments import add_output, add_plot, path
from dab_app.cli.constellations import is_a_file, standard
from dab_app.cli.flags import refusal_in_flags
from dab_app.cli.output import (
    blaming,
    progress_bar,
    refuse_to_overwrite,
    table_file,
    tell,
    warn,
    write_files,
)
from dab_app.cli.report import check_outputs, is_for_a_person
from dab_app.figures.capture import capture_panels, series_panels
from dab_app.figures.style import Figure
from dab_app.studies.captures import Captured, captured, meaning_of, readable_lines, span_from
from dab_core import Constellation, InputError
from dab_core.capture import SENT_AS, TAPS, Request
from dab_core.files import Notes, read_file

_FILES_HELP = (
    "one file with what was sent and what was received, or one for each: up to 10 million symbols"
    " and 400 MB as .mat, .npz or .npy, or 2 million rows of CSV"
)
_SOME_REFUSED = 1  # the exit status of a table that lacks some of its files
_BRIEF = "SNR (dB)", "EVM", "MI", "GMI", "NGMI"  # what fits a terminal beside a file's name


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `dab capture`."""
    add = parser.add_argument
    add("files", nargs="+", type=path, metavar="FILE", help=_FILES_HELP)
    add("--each", action="store_true", help="rate each FILE by itself, into one table")
    add("--constellation", type=path, metavar="NAME|FILE", help="default: from what was sent")
    add("--columns", metavar="sent=NAME,received=NAME", help="names, numbers or ranges such as 1:2")
    add(
        "--taps",
        type=int,
        default=0,
        metavar="N",
        help="equalise over N symbols, knowing what was sent",
    )
    add("--span", type=_span, metavar="START:STOP", help="the received samples to rate, from 0")
    add("--sent-as", choices=SENT_AS, default="points", help="what sent holds; default: points")
    add_output(parser)
    add("--csv", action="store_true", help="write CSV even to a terminal")
    add_plot(parser)


def run(options: Namespace) -> int:
    """Rate the capture, or each of several, and return the exit status."""
    if len(options.files) > 2 and not options.each:
        raise InputError(
            f"a capture is one file or two, not {len(options.files)}", offers=[{"each": True}]
        )
    refuse_to_overwrite([*options.files, options.constellation], [options.output, options.plot])
    check_outputs(options)
    named = _constellation(options.constellation) if options.constellation else None
    request = Request(named, TAPS.integer("taps", options.taps), options.span, options.sent_as)
    if options.each:
        return _rate_each(options, request)
    capture = _rated(options.files, options, request)
    tell(Notes(capture.routine, tuple(capture.warnings)))
    table = capture.about, ["", *capture.headings], readable_lines(capture.rows)
    panels = []
    if options.plot:
        picture = capture.constellation, capture.density, capture.reach
        panels = capture_panels(*picture, capture.rows, capture.over_time)
    _report(options, capture.rows, table, panels)
    return 0


def _rate_each(options: Namespace, request: Request) -> int:
    """Rate each file into one table. One that is refused keeps an empty row, and stops no other."""
    rows_by_file: list[tuple[str, list[dict[str, Any]]]] = []
    for name in options.files:
        try:
            capture = _rated([name], options, request)
        except InputError as error:
            warn(refusal_in_flags(error, options))
            rows_by_file.append((name, []))
        except OSError as error:
            warn(f"{name}: {error.strerror}")
            rows_by_file.append((name, []))
        else:
            tell(Notes(capture.routine, tuple(capture.warnings)), name)
            rows_by_file.append((name, capture.rows))
    rated = [rows for _, rows in rows_by_file if rows]
    if not rated:
        raise InputError("none of the files can be rated")
    empty = dict.fromkeys(rated[0][0])
    rows = [row | {"file": name} for name, own in rows_by_file for row in own or [empty]]
    lines = [["File", *(row["file"] for row in rows)]]
    if any(row["polarisation"] == "2" for row in rows):
        lines.append(["Pol.", *(row["polarisation"] or "" for row in rows)])
    lines += [line for line in readable_lines(rows) if line[0] in _BRIEF]
    headings, *cells = map(list, zip(*lines, strict=True))
    _report(options, rows, (meaning_of(rows), headings, cells), series_panels(rows))
    return 0 if len(rated) == len(rows_by_file) else _SOME_REFUSED


def _rated(names: list[str], options: Namespace, request: Request) -> Captured:
    """Return the rating of the one capture in the files `names`, with a bar of progress."""
    with ExitStack() as stack:
        files = [stack.enter_context(Path(name).open("rb")) for name in names]
        advance = stack.enter_context(progress_bar("Reading"))
        with blaming(" and ".join(names)):
            columns = options.columns or ""
            return captured(files, columns, request, lambda done: advance(done, 1, "Rating"))


def _report(
    options: Namespace,
    rows: list[dict[str, Any]],
    table: tuple[str, list[str], list[list[str]]],
    panels: list[Figure],
) -> None:
    """Write `rows`, or show a person `table`: a sentence, headings and lines. Draw `panels`."""
    written = {}
    if options.plot:
        from dab_app.cli.plot import figure_file

        written[options.plot] = figure_file(panels, options.plot)
    if is_for_a_person(options):
        from dab_app.cli.terminal import show_table

        show_table(*table)
    else:
        written |= table_file(rows, options.output)
    write_files(written)


def _span(text: str) -> tuple[int | None, int | None]:
    """Return the ends of a span that is written as a slice is. Either may be left out."""
    span = span_from(text)
    if not span:
        raise ArgumentTypeError(f"must be START:STOP, such as 0:29637, not {text.strip()!r}")
    return span


def _constellation(name: str) -> Constellation:
    """Return the standard set of this name, or the constellation in this file."""
    if not is_a_file(name):
        return standard(name)
    with blaming(name, flags={}):  # this command's flags are for the capture's file
        constellation, notes = read_file(name).constellation()
    tell(notes, flags={})
    return constellation
