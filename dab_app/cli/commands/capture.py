"""dab capture run.mat
dab capture tx.npy rx.npy --constellation 64qam:5.5
dab capture run.npz --columns sent=tx,received=rx_eq --constellation mine.json --plot run.html
"""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path

from dab_app.cli.arguments import add_output, add_plot, path
from dab_app.cli.constellations import is_a_file, standard
from dab_app.cli.output import (
    blaming,
    progress_bar,
    refuse_to_overwrite,
    table_file,
    tell,
    write_files,
)
from dab_app.cli.report import check_outputs, is_for_a_person
from dab_app.studies.captures import Captured, captured
from dab_core import Constellation
from dab_core.files import Notes, read_file


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    limits = "up to 10 million symbols and 400 MB as .mat, .npz or .npy, or 2 million rows of CSV"
    add("file", type=path, metavar="FILE", help=f"what was sent, and what was received: {limits}")
    add("received_file", nargs="?", type=path, metavar="RECEIVED_FILE", help="if that is apart")
    add("--constellation", type=path, metavar="NAME|FILE", help="default: from what was sent")
    add("--columns", metavar="sent=NAME,received=NAME", help="names, numbers or ranges such as 1:2")
    add_output(parser)
    add("--csv", action="store_true", help="write CSV even to a terminal")
    add_plot(parser)


def run(options: Namespace) -> int:
    names = [*filter(None, [options.file, options.received_file])]
    refuse_to_overwrite([*names, options.constellation], [options.output, options.plot])
    check_outputs(options)
    named = _constellation(options.constellation) if options.constellation else None
    with ExitStack() as stack:
        files = [stack.enter_context(Path(name).open("rb")) for name in names]
        advance = stack.enter_context(progress_bar("Reading"))
        with blaming(" and ".join(names)):
            found = captured(files, named, options.columns or "", lambda x: advance(x, 1, "Rating"))
    tell(Notes(found.routine, (*found.warnings,)))
    written = {}
    if options.plot:
        from dab_app.cli.plot import capture_plot

        written[options.plot] = capture_plot(found, options.plot)
    if is_for_a_person(options):
        _show(found)
    else:
        written |= table_file(found.rows, options.output)
    write_files(written)
    return 0


def _constellation(name: str) -> Constellation:
    if not is_a_file(name):
        return standard(name)
    with blaming(name, flags={}):  # this command's flags are for the capture's file
        shape, notes = read_file(name).constellation()
    tell(notes, flags={})
    return shape


def _show(found: Captured) -> None:
    from dab_app.cli.terminal import show_table

    show_table(found.about, ["", *found.headings], found.lines())
