"""dab rate"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dab_app.cli.arguments import add_output, add_snrs, checked_snrs
from dab_app.cli.output import say, write_solutions
from dab_core import evaluate, limits
from dab_core.files import read_file
from dab_core.model import gray_labelled
from dab_core.plane import scaling_notes

HELP = "the rate of your own constellation, at unit power"


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    parser.add_argument("file", metavar="FILE", help="a constellation, as text or .xlsx")
    add_snrs(parser, "--snr-db")


def run(options: Namespace) -> int:
    snrs = checked_snrs("--snr-db", options.snr_db, limits.SNR_DB)
    if options.output and Path(options.output).resolve() == Path(options.file).resolve():
        raise ValueError("-o names the input file, which would be lost")
    try:
        pmf, notes = read_file(options.file).pmf()
        say("\n".join(notes + scaling_notes(gray_labelled(pmf))))
    except ValueError as error:
        raise ValueError(f"{options.file}: {error}") from error
    return write_solutions((evaluate(pmf, snr) for snr in snrs), len(snrs), options.output)
