"""Steps 1 and 4: starts that are nearly lattices, and the search for the sparsest that will do."""

import numpy as np

from dab_core.capacity.inputs import Input, feasible_input
from dab_core.capacity.support.births import add_far_points
from dab_core.capacity.support.optimum import optimise
from dab_core.capacity.support.solve import Candidate, Solve, gap_of
from dab_core.model import LEAST_COUNTED, LN2

_DENSER_LATTICES = 3  # so many denser lattices are tried before points are added one by one
_POINTS_PER_ERROR = 40  # the first guess of the count errs by about one point for every 40


def sparsest_lattice(solve: Solve) -> Candidate:
    """Return the optimised lattice of the fewest points that meets `tol`, or else the least gap."""
    tried: dict[int, Candidate] = {}

    def is_enough(count: int) -> bool:
        tried[count] = optimise_lattice(solve, count)
        return solve.meets_tol(tried[count])

    count = solve.density.lattice_count(solve.tol / LN2)
    stride = max(count // _POINTS_PER_ERROR, 1)
    too_few, enough = 1, count + count // _POINTS_PER_ERROR
    while not is_enough(enough):
        if len(tried) > _DENSER_LATTICES or solve.budget.is_spent:
            return min(tried.values(), key=gap_of)
        too_few, enough = enough, enough + stride * max(len(tried) - 1, 1)
    while enough - too_few > 1 and not solve.budget.is_spent:
        count = max(enough - stride, (too_few + enough) // 2)
        if not is_enough(count):
            too_few = count
        elif stride > 2 and _size(tried[count]) >= _size(tried[enough]):
            break  # the count of the lattice no longer decides that of the optimum
        else:
            enough, stride = count, 2 * stride
    best = min((tried[n] for n in sorted(tried) if solve.meets_tol(tried[n])), key=_size)
    return _thin(solve, best, _size(tried[too_few])[1] if too_few in tried else 1)


def optimise_lattice(solve: Solve, count: int) -> Candidate:
    """Return the candidate that steps 1 to 3 make of a lattice of `count` points.

    A tight limit leaves most of the range with negligible masses. Those points are dropped,
    and only as many come back as keep D(x) down there.
    """
    density = solve.density
    u = density.lattice(count, solve.tol / LN2)
    if density.cost and density.costs(u).min() > -0.5:
        u = np.append(u, density.cheapest)
    costs = density.costs(u)
    masses = np.exp(-np.minimum(costs, 100))
    current = feasible_input(density, u, masses, solve.low_barrier, spend_all=costs.mean() > 0)
    current = _after_blahut_arimoto(current)
    is_used = current.masses > solve.low_barrier / 10
    if density.cost:
        is_used[current.costs.argsort()[: 3 if density.is_symmetric else 2]] = True
    if not is_used.all():
        current = add_far_points(current.subset(is_used))
    solve.record("start", current, f"Start from {len(current.masses)} points, nearly a lattice.")
    return optimise(solve, current)


def _after_blahut_arimoto(current: Input) -> Input:
    """Return `current` after six Blahut-Arimoto iterations, p ← p exp(D - λc)."""
    for _ in range(6):
        gains = current.excesses - current.excesses.max()
        masses = np.maximum(current.masses * np.exp(gains), 1e-60)
        current = current.reweighted(masses, spend_all=current.multiplier > 0)
    return current


def _thin(solve: Solve, best: Candidate, too_few: int) -> Candidate:
    """Return `best` resampled to one point fewer, again and again while that meets `tol`.

    `too_few` is a count that is known to miss.

    Points merge as they move, so the lattices themselves may have skipped a count.
    """
    while True:
        count = _size(best)[1] - 1
        if not max(too_few, 1) < count < _POINTS_PER_ERROR:
            break
        fewer = optimise(solve, best.current.resampled(count))
        if not solve.meets_tol(fewer):
            break
        best = fewer
    return best


def _size(candidate: Candidate) -> tuple[int, int]:
    """Return the number of points that carry the rate, and the number of all points."""
    masses = candidate.current.masses
    return int((masses >= LEAST_COUNTED).sum()), len(masses)
