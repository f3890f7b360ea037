"""Steps 2 and 3: from a start to its local maximum, and the lowest bound near that."""

from dataclasses import replace

from dab_core.capacity.inputs import Input
from dab_core.capacity.support.rings import level
from dab_core.capacity.support.solve import Candidate, Solve, gap_of

_RARE_MASS = 1e-4  # the high barrier is tried only if some point is this rare


def optimise(solve: Solve, start: Input) -> Candidate:
    """Return the local maximum above `start` with its bound, reweighted if that lowers the gap."""
    for _ in range(3):  # ascend again while the maximum has idle points to drop
        maximum, _ = solve.ascend(start, move=True)
        start = maximum.without_idle_points()
        if start is maximum:
            break
    best = solve.bound(maximum)
    if solve.density.has_rare_centre:
        best = level(solve, best)
    if solve.meets_tol(best) or best.current.masses.min() > _RARE_MASS:
        return best
    return min(best, fit_under_high_barrier(solve, best.current), key=gap_of)


def fit_under_high_barrier(solve: Solve, current: Input) -> Candidate:
    """Return the best masses on the same n points, under the log barrier μ = `tol` / 3n.

    At that optimum D(xᵢ) - λcᵢ = I + nμ - μ/pᵢ. So a third of `tol` is given up at the likely
    points, and D falls well below I around each rare one, even if it is badly placed.
    """
    return solve.fit_masses(replace(current, barrier=solve.tol / (3 * len(current.coordinates))))
