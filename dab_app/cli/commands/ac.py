"""dab ac --peak-snr-db 15
dab ac --peak-snr-db 0:25:0.1 --summary -o capacity.csv --plot tree.html
"""

from argparse import ArgumentParser, Namespace

from dab_app.cli.arguments import add_method, add_report, add_snrs, add_tol, checked_snrs
from dab_app.cli.report import report, solutions_table
from dab_core import limits, sweep_ac


def add_arguments(parser: ArgumentParser) -> None:
    add_report(parser)
    add_snrs(parser.add_argument, "--peak-snr-db")
    add_tol(parser)
    add_method(parser)


def run(options: Namespace) -> int:
    """Solve the amplitude-constrained channel at each peak SNR, and return the exit status."""
    snrs = checked_snrs("--peak-snr-db", options.peak_snr_db, limits.AC_SNR_DB[options.method])
    tol = limits.TOL.number("--tol", options.tol)
    solutions = sweep_ac(snrs, tol=tol, method=options.method)
    return report(solutions, len(snrs), options, solutions_table(options))
