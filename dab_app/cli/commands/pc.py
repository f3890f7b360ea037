"""dab pc --snr-db 15 --points 8
dab pc --snr-db 0:33:0.1 --max-gap 0.01 -o fewest.csv
"""

from argparse import ArgumentParser, Namespace

from dab_app.cli.arguments import add_method, add_report, add_snrs, checked_snrs
from dab_app.cli.report import report, solutions_table
from dab_core import Solution, limits, sweep_fewest_points, sweep_pc
from dab_core.awgn import PC_DESIGNS


def add_arguments(parser: ArgumentParser) -> None:
    add_report(parser)
    add_snrs(parser.add_argument, "--snr-db")
    size = parser.add_mutually_exclusive_group(required=True)
    size.add_argument("--points", type=int, help="the cardinality")
    size.add_argument("--max-gap", type=float, help="use the fewest points within this many bits")
    parser.add_argument(
        "--design", choices=PC_DESIGNS, default="pc", help="default: pc, which is DAB"
    )
    add_method(parser)


def run(options: Namespace) -> int:
    """Solve the power-constrained channel at each SNR, and return the exit status."""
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

    def miss(solution: Solution) -> str:
        if options.max_gap and solution.gap > options.max_gap:
            return f"even {len(solution.pmf):,} points miss the gap"
        return "the solve did not converge"

    return report(solutions, len(snrs), options, solutions_table(options), miss)
