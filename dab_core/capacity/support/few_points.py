"""The best input of a given cardinality, from starts that are made of the capacity's input."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dab_core.capacity.channels import RingChannel
from dab_core.capacity.inputs import Input, feasible_input
from dab_core.capacity.support.solve import Solve
from dab_core.model import PMF, ChannelSolution, Floats

# The shifts of a start's inner quantiles, as shares of the step between two.
_SKEWS = 0.0, -0.3, 0.3
# An optimum with more points is not clustered, since all starts lead to one maximum.
_MOST_MERGED = 200
_MOST_RELEASES = 5  # the most times that points are moved off the ends and climbed again


def best_few_points(solve: Solve, cardinality: int, optimum: PMF) -> ChannelSolution:
    """Return the highest local maximum from a few starts of at most `cardinality` points."""
    u = solve.density.coordinates(optimum.points)
    whole = feasible_input(solve.density, u, optimum.probabilities, solve.low_barrier)
    maxima = []
    for start in _starts(whole, cardinality):
        if start.is_allowed:
            solve.record("start", start, f"Start from {len(start.masses)} points.")
            maxima.append(_ascend_freely(solve, start))
    if not maxima:  # the cheapest input alone is always allowed
        maxima.append(whole.moved(np.array([solve.density.cheapest]), np.ones(1)))
    highest = max(maxima, key=lambda maximum: round(maximum.rate, 10))
    best, has_ended = solve.ascend(highest, move=True)
    converged = has_ended or _is_saturated(solve, best, cardinality)
    return replace(solve.solution(best), converged=converged)


def _is_saturated(solve: Solve, current: Input, cardinality: int) -> bool:
    """Return whether the rate is within the tolerance of ln N, which no N points can pass.

    The points are then all but noiseless, and the MI so flat in them that Newton's method crawls.
    Rings have no such ceiling, since their phase carries information too.
    """
    has_a_ceiling = not isinstance(solve.channel, RingChannel)
    return has_a_ceiling and math.log(cardinality) - current.rate <= solve.tol


def _ascend_freely(solve: Solve, start: Input) -> Input:
    """Return the local maximum above `start`, with no point stuck at an end of the range.

    Newton's method leaves a point at an end once it is there. So such points are moved just inside
    and climbed again, while that gains.
    """
    best, _ = solve.ascend(start, move=True, tol=solve.tol / 100)
    for _ in range(_MOST_RELEASES):
        freed, _ = solve.ascend(best.off_the_ends(), move=True, tol=solve.tol / 100)
        if not freed.is_allowed or freed.rate < best.rate + solve.tol / 1000:
            break
        best = freed
    return best


def _starts(whole: Input, count: int) -> Iterator[Input]:
    """Yield starts of at most `count` points, made from `whole`, the input that reaches capacity.

    They are its quantiles, a resampling, a clustering, and under a cost two with a far point. If
    `whole` is symmetric, so is the first.
    """
    ends = whole.masses.cumsum()
    levels = (ends - ends[0] / 2 - whole.masses / 2) / (1 - ends[0] / 2 - whole.masses[-1] / 2)
    for skew in _SKEWS:
        steps = np.arange(count, dtype=float)
        steps[1:-1] += skew
        u = np.interp(steps / (count - 1), levels, whole.coordinates)
        yield _start(whole, u, np.ones(count))
    middles = (np.arange(count) + 0.5) / count  # of equal shares of the mass, so off the ends
    yield _start(whole, np.interp(middles, levels, whole.coordinates), np.ones(count))
    counted = whole.subset(whole.masses >= np.sort(whole.masses)[-count] / 1000)
    if len(counted.masses) > count:
        resampled = counted.resampled(count)
        yield _start(whole, resampled.coordinates, resampled.masses)
    if len(whole.masses) <= _MOST_MERGED:
        yield _start(whole, *_merged(whole.coordinates, whole.masses, count))
    if whole.density.cost:  # a tight limit is best spent on a rare, far point: flash signalling
        for far in whole.coordinates[[0, -1]]:
            u, masses = _merged(whole.coordinates, whole.masses, count - 1)
            u[np.abs(u - whole.density.cheapest).argmin()] = whole.density.cheapest
            yield _start(whole, np.append(u, far), np.append(masses, 0.1))


def _start(whole: Input, u: Floats, masses: Floats) -> Input:
    """Return the feasible input for `u` and `masses`, on the density of `whole`.

    If there are over two points and all are over the limit, the least costly first moves to the
    cheapest input.
    """
    density = whole.density
    costs = density.costs(u)
    if density.cost and costs.min() > 0 and len(u) > 2:
        u = np.where(np.arange(len(u)) == costs.argmin(), density.cheapest, u)
    return whole.moved(u, masses)


def _merged(u: Floats, masses: Floats, count: int) -> tuple[Floats, Floats]:
    """Return `count` points and their masses, by Ward's clustering of `u`.

    Each step joins the two neighbours whose joining loses the least variance.
    """
    u, masses = u.copy(), masses.copy()
    while len(u) > count:
        sums = masses[1:] + masses[:-1]
        left = int((masses[1:] * masses[:-1] / sums * np.diff(u) ** 2).argmin())
        u[left] += (u[left + 1] - u[left]) * masses[left + 1] / sums[left]
        masses[left] = sums[left]
        u, masses = np.delete(u, left + 1), np.delete(masses, left + 1)
    return u, masses
