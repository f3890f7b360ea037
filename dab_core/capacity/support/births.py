"""Step 5: new points at the local maxima of D(x)."""

import math
from dataclasses import replace

import numpy as np

from dab_core.capacity.bound import bound_of
from dab_core.capacity.inputs import Input
from dab_core.capacity.support.optimum import fit_under_high_barrier, optimise
from dab_core.capacity.support.solve import Candidate, Solve, gap_of
from dab_core.model import Floats

# With edges each point adds a panel, so a step costs the cube of their number.
MOST_POINTS_AT_EDGES = 800
_MOST_ROUNDS = 40
_MOVING_ROUNDS = 4  # in this many first rounds, the points may also move
_ALWAYS_MOVED = 16  # up to this many points move in later rounds too, in case that ends the solve
_PATIENCE = 8  # rounds in a row that may fail to lower the gap by a tenth
# Distances from a local maximum of D to the nearest point, in widths of the noise:
_NEAR = 0.03  # a maximum within this belongs to that point
_FAR = 4.0  # beyond this the output density is nearly 0 there, which a very rare point mends


def add_points(solve: Solve, latest: Candidate) -> Candidate:
    """Return the best candidate after rounds of births from `latest`.

    Spare points are pruned from it, unless the rounds ended because no point could be born. Moving
    the points maximises the MI, but can raise the bound as it does. So a move that only narrows the
    gap is kept in the first rounds alone. Later rounds fit the masses, a concave problem, and keep
    the move of a small support only if that meets the tolerance.
    """
    best = latest
    failures = 0
    for births in range(_MOST_ROUNDS):
        current = _give_birth(solve, latest) if solve.may_go_on(best) else None
        if current is None:
            return best
        solve.record("birth", current, "The gap stayed open, so maxima of D became points.")
        latest = fit_under_high_barrier(solve, current)
        is_early = births < _MOVING_ROUNDS
        if (is_early or len(current.masses) <= _ALWAYS_MOVED) and not solve.density.has_edges:
            moved = optimise(solve, replace(latest.current, barrier=solve.low_barrier))
            if solve.meets_tol(moved) or (is_early and gap_of(moved) < gap_of(latest)):
                latest = moved
        failures = 0 if gap_of(latest) < 0.9 * gap_of(best) else failures + 1
        best = min(best, latest, key=gap_of)
        if solve.meets_tol(best) or failures > _PATIENCE:
            break
    return _prune(solve, best)


def add_far_points(current: Input) -> Input:
    """Return `current` with a very rare point at each high maximum of D that is far from all.

    A maximum is high if it is less than 1 nat below the rate.
    """
    for _ in range(12):  # each round halves the distances that are too long
        bound = bound_of(current, math.inf)
        is_far = _distances(bound.maxima, current) > _FAR
        far = bound.maxima[is_far & (bound.heights > -1)]
        if not len(far):
            break
        current = current.with_points(far, _rare_masses(current, far))
    return current


def _give_birth(solve: Solve, parent: Candidate) -> Input | None:
    """Return `parent` with new points at maxima of D, or None if that makes too many to solve.

    One is born at the highest maximum that has no point, and others at those over `tol`/4. New
    points keep apart. Each gets a quarter of its lighter neighbour's mass, or very little if far
    from all.
    """
    current, bound = parent
    is_new = _distances(bound.maxima, current) > _NEAR * solve.density.unit
    apart = _FAR / 2 if solve.density.is_smooth else 0
    born: list[float] = []
    for maximum, height in zip(bound.maxima[is_new], bound.heights[is_new], strict=True):
        is_apart = all(abs(maximum - other) > apart for other in born)
        if is_apart and (height > solve.tol / 4 or not born):
            born.append(maximum)
    if solve.density.has_edges and len(born) + len(current.masses) > MOST_POINTS_AT_EDGES:
        return None
    coordinates = np.array(born)
    after = current.coordinates.searchsorted(coordinates).clip(max=len(current.coordinates) - 1)
    neighbours = np.minimum(current.masses[after], current.masses[np.maximum(after - 1, 0)])
    is_far = _distances(coordinates, current) > _FAR
    masses = np.where(is_far, _rare_masses(current, coordinates), neighbours / 4)
    return current.with_points(coordinates, masses)


def _prune(solve: Solve, best: Candidate) -> Candidate:
    """Return `best` without its rare points, or else its idle ones, if that still meets `tol`."""
    current = best.current
    is_used = current.masses > solve.tol
    if solve.density.cost:
        is_used[current.costs.argmin()] = True
    for fewer in current.subset(is_used), current.without_idle_points():
        pruned = solve.fit_masses(fewer)
        if solve.meets_tol(pruned):
            return pruned
    return best


def _distances(coordinates: Floats, current: Input) -> Floats:
    """Return the distance from each of `coordinates` to the nearest point of `current`."""
    return np.asarray(np.abs(coordinates[:, None] - current.coordinates).min(axis=1))


def _rare_masses(current: Input, coordinates: Floats) -> Floats:
    """Return μ / (1 + λc) at each coordinate: about the mass that the barrier alone gives."""
    costs = current.density.costs(coordinates).clip(min=0)
    return np.asarray(current.barrier / (1 + current.multiplier * costs))
