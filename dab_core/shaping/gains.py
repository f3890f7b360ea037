"""What a design saves over the usual choices, in dB at its own rate and under its own limits."""

import math
from dataclasses import replace

from dab_core.model import Rating
from dab_core.rating import has_qam
from dab_core.shaping.design import run_search
from dab_core.shaping.problem import Problem
from dab_core.shaping.starts import plain
from dab_core.shaping.target import at_lowest_snr, threshold_db


def gain_over_plain_db(problem: Problem, design: Rating) -> float | None:
    """Return the dB of SNR that `design` saves over the QAM or PAM of its size.

    The result is None if there is no such QAM, or if no SNR gives it the design's rate.
    """
    if problem.dimensions == 2 and not has_qam(problem.cardinality):
        return None
    try:
        return threshold_db(problem, plain(problem), problem.score(design)) - design.snr_db
    except ValueError:
        return None


def gain_over_product_db(problem: Problem, design: Rating) -> float | None:
    """Return the dB of SNR that `design` saves over the best product constellation (1D-NUC).

    The result is None unless the design is 2D, its cardinality is a square, and the product reaches
    its rate.
    """
    side = math.isqrt(problem.cardinality)
    if problem.dimensions == 1 or side**2 != problem.cardinality:
        return None
    in_1d = replace(problem, cardinality=side, dimensions=1, start=None)
    *_, last = run_search(in_1d, 1)
    rate = problem.score(design) / 2
    try:
        factor = at_lowest_snr([in_1d], last.best.constellation, rate)
        return threshold_db(in_1d, factor, rate) - design.snr_db
    except ValueError:
        return None
