"""Steps 1 and 4: starts that are nearly lattices, and the search for the sparsest that will do."""

import numpy as np

from dab_core.capacity.inputs import feasible_input
from dab_core.capacity.support.births import add_far_points
from dab_core.capacity.support.optimum import optimise
from dab_core.capacity.support.solve import Candidate, Solve, gap_of
from dab_core.model import LEAST_COUNTED, LN2

_DENSER_LATTICES = 3  # that are tried before points are added
_POINTS_PER_ERROR = 40  # the first guess of the count errs by about one point for every 40


def sparsest_lattice(solve: Solve) -> Candidate:
    """The fewest points that meet `tol`, or else the least gap."""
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
    """Steps 1 to 3 from `count` points.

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
    for _ in range(6):  # Blahut-Arimoto: p ← p exp(D - λc)
        gains = current.excesses - current.excesses.max()
        masses = np.maximum(current.masses * np.exp(gains), 1e-60)
        current = current.reweighted(masses, spend_all=current.multiplier > 0)
    is_used = current.masses > solve.low_barrier / 10
    if density.cost:
        is_used[current.costs.argsort()[: 3 if density.is_symmetric else 2]] = True
    if not is_used.all():
        current = add_far_points(current.subset(is_used))
    solve.record("start", current, f"Start from {len(current.masses)} points, nearly a lattice.")
    return optimise(solve, current)


def _thin(solve: Solve, best: Candidate, too_few: int) -> Candidate:
    """Try one point fewer, starting from `best`, for as long as that meets `tol`.

    Points merge as they move, so the lattices themselves may have skipped a count.
    """
    while (count := _size(best)[1] - 1) > max(too_few, 1) and count < _POINTS_PER_ERROR:
        if not solve.meets_tol(fewer := optimise(solve, best.current.resampled(count))):
            break
        best = fewer
    return best


def _size(candidate: Candidate) -> tuple[int, int]:
    """The number of points that carry the rate, and the number of all points."""
    masses = candidate.current.masses
    return int((masses >= LEAST_COUNTED).sum()), len(masses)
