"""dab ac"""

from argparse import ArgumentParser, Namespace

from dab_app.cli.arguments import add_method, add_output, add_snrs, checked_snrs
from dab_app.cli.output import write_solutions
from dab_core import limits, sweep_ac

HELP = "the capacity under an amplitude limit, and its PMF"


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    add_snrs(parser, "--peak-snr-db")
    parser.add_argument("--tol", type=float, default=1e-5, help="in bits; default: %(default)s")
    add_method(parser)


def run(options: Namespace) -> int:
    snrs = checked_snrs("--peak-snr-db", options.peak_snr_db, limits.AC_SNR_DB[options.method])
    tol = limits.TOL.number("--tol", options.tol)
    solutions = sweep_ac(snrs, tol=tol, method=options.method)
    return write_solutions(solutions, len(snrs), options.output)
