"""Step 4 for noise with an edge, where p(y|x) jumps.

The MI then has kinks in the points, so they stay where the lattice or a birth puts them.
"""

import logging
import math

from dab_core.capacity.support.births import MOST_POINTS_AT_EDGES
from dab_core.capacity.support.lattices import optimise_lattice
from dab_core.capacity.support.solve import Candidate, Solve, gap_of


def lattice_for_edges(solve: Solve) -> Candidate:
    """Return the first of ever denser lattices that meets `tol`, or else the best one tried.

    If the optimum is not discrete, the gap of n points falls as 1/n², which predicts the next n.
    Where it falls slower than 1/n, as for a density with a pole, no lattice will do.
    """
    count = 2
    best = optimise_lattice(solve, count)
    has_grown = False
    while not solve.meets_tol(best) and count < MOST_POINTS_AT_EDGES and solve.may_go_on(best):
        growth = min(1.1 * math.sqrt(gap_of(best) / solve.tol), 15)
        more = min(1 + math.ceil((count - 1) * growth), MOST_POINTS_AT_EDGES)
        denser = optimise_lattice(solve, more)
        if gap_of(denser) * (more - 1) >= gap_of(best) * (count - 1):
            best = min(best, denser, key=gap_of)
            break
        best = denser
        count = more
        has_grown = True
    if has_grown:
        logging.getLogger("dab_core").warning(
            "Under this noise, which has an edge, the number of points grows as 1/√tol. It"
            " reflects the tolerance, and is not the count of an optimum."
        )
    return best
