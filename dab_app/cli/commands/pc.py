"""dab pc"""

from argparse import ArgumentParser, Namespace

from dab_app.cli.arguments import add_method, add_output, add_snrs, checked_snrs
from dab_app.cli.output import write_solutions
from dab_core import limits, sweep_fewest_points, sweep_pc
from dab_core.problems import PC_DESIGNS

HELP = "the best PMF under a power limit, or a textbook one"


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    add_snrs(parser, "--snr-db")
    size = parser.add_mutually_exclusive_group(required=True)
    size.add_argument("--points", type=int, help="the cardinality")
    size.add_argument("--max-gap", type=float, help="use the fewest points within this many bits")
    parser.add_argument(
        "--design", choices=PC_DESIGNS, default="pc", help="default: pc, which is DAB"
    )
    add_method(parser)


def run(options: Namespace) -> int:
    method = options.method
    snrs = checked_snrs("--snr-db", options.snr_db, limits.PC_SNR_DB[method])
    if options.design != "pc" and (options.points is None or method != "newton"):
        raise ValueError(f"--design {options.design} takes --points, and no --max-gap or --method")
    if options.points is None:
        gap = limits.MAX_GAP.number("--max-gap", options.max_gap)
        solutions = sweep_fewest_points(snrs, max_gap=gap, method=method)
    else:
        count = limits.PC_CARDINALITY[method].integer("--points", options.points)
        if options.design == "pc":
            solutions = sweep_pc(snrs, count, method=method)
        else:
            solutions = (PC_DESIGNS[options.design](snr, count) for snr in snrs)
    return write_solutions(solutions, len(snrs), options.output, options.max_gap)
