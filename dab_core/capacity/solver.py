"""DAB's outer loop for any channel: maximise the MI, bound capacity, and add points.

1. Start from about as many points as Gaussian noise of the same span needs, nearly a lattice in
   the variance-stabilised coordinate. A few Blahut-Arimoto iterations give their masses.
2. Maximise the MI by Newton's method (`ascent`), under a log barrier too low to matter.
3. Bound capacity (`bound`). If the gap misses `tol` and some point is rare, fit the masses again
   under a high barrier, which trades a little MI for a lower bound.
4. Repeat 1 to 3 with sparser lattices while they meet `tol`, or denser ones while they miss it.
5. If none meets it, add points at the local maxima of D(x) and fit the masses, until one does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dab_core import limits
from dab_core.capacity.ascent import ascend
from dab_core.capacity.bound import Bound, bound_of
from dab_core.capacity.channel import Channel, density_of
from dab_core.capacity.inputs import Input, costs_at, feasible_input
from dab_core.capacity.transition import TransitionDensity
from dab_core.model import LN2, PMF, ChannelSolution, Floats, Step, check_observer

_MOST_LATTICES = 4  # each way from the first
_FEW_POINTS = 40  # up to this many points, it is worth a solve to save one
_LOW_BARRIER = 1e-6  # μ, as a share of the tolerance
_RARE_MASS = 1e-4
_MOVING_BIRTHS = 4  # the first rounds of births, in which the points may also move
_MOST_BIRTHS = 40
_PATIENCE = 8  # rounds of births in a row that may fail to lower the gap by a tenth
# Distances from a local maximum of D to the nearest point, in widths of the noise:
_NEAR = 0.03  # within this it is that point's own
_FAR = 4.0  # beyond this the output density is nearly 0 there, which a very rare point mends


def solve_channel(
    channel: Channel,
    *,
    tol: float = 1e-5,
    observer: Callable[[Step[ChannelSolution]], object] | None = None,
) -> ChannelSolution:
    """The capacity of a channel with a bounded input, and a PMF of few points that reaches it.

        I(X; Y) ≤ C ≤ min over λ ≥ 0 of max over x of D(x) - λ(x - mean)

    D(x) is the divergence of p(y|x) from the output of the PMF, as `divergence` gives it. Without
    a limit on the mean, λ is 0. Points are added until the two sides are within `tol`.

    Args:
        channel: A built-in channel such as `PoissonChannel`, or `Channel.from_distribution`.
        tol: The largest gap to accept between the two sides, in bits, from 1e-7 to 1e-2.
        observer: A function that is called with a `Step` after each thing that the solver does.

    Returns:
        An immutable result with `channel`, `pmf`, `rate`, `upper_bound`, `gap` and `converged`.
        Capacity lies between `rate` and `upper_bound`, in bits per channel use. If their gap could
        not be brought within `tol`, `converged` is False, and both still hold.

    Raises:
        ValueError, TypeError: An argument is outside its limits, or a family of your own is no
            distribution at some x. The message names it.

    Example:
        >>> from dab_core import PoissonChannel
        >>> solution = solve_channel(PoissonChannel(10))
        >>> round(solution.rate, 6), solution.gap <= 1e-5
        (1.321287, True)
        >>> solution.pmf.points.round(1)
        array([ 0. ,  2.5,  3.6, 10. ])
    """
    density = density_of(channel)
    tol = limits.TOL.number("tol", tol)
    check_observer(observer)
    solve = _Solve(channel, density, tol * LN2, observer)
    best = solve.best_lattice()
    if not solve.meets_tol(best):
        best = solve.with_added_points(best)
    return solve.solution(best, converged=solve.meets_tol(best))


class _Candidate(NamedTuple):
    current: Input
    bound: Bound


def _gap(candidate: _Candidate) -> float:
    return candidate.bound.gap


@dataclass
class _Solve:
    """One solve. `tol` is in nats."""

    channel: Channel
    density: TransitionDensity
    tol: float
    observer: Callable[[Step[ChannelSolution]], object] | None
    iterations: int = 0

    def meets_tol(self, candidate: _Candidate) -> bool:
        return candidate.bound.gap <= self.tol * (1 - 1e-6)

    def best_lattice(self) -> _Candidate:
        """Step 4: the sparsest of a few lattices that meets `tol`, or else the least gap."""
        count = self.density.lattice_count(self.tol / LN2)
        count += count // _FEW_POINTS
        best = self._from_lattice(count)
        stride = max(count // min(len(best.current.coordinates), _FEW_POINTS), 1)
        if self.meets_tol(best):
            for fewer in range(count - stride, 1, -stride)[:_MOST_LATTICES]:
                if len(best.current.coordinates) > _FEW_POINTS:
                    break
                if not self.meets_tol(sparser := self._from_lattice(fewer)):
                    break
                best = min(best, sparser, key=lambda found: len(found.current.coordinates))
            return best
        for more in range(1, _MOST_LATTICES if len(best.current.coordinates) <= _FEW_POINTS else 2):
            denser = self._from_lattice(count + more * stride)
            best = min(best, denser, key=_gap)
            if self.meets_tol(best) or self.density.is_spent:
                break
        return best

    def with_added_points(self, latest: _Candidate) -> _Candidate:
        """Step 5: rounds of births, then the best of them without the points that it can spare.

        Moving the points maximises the MI, and can raise the bound as it does. So only the first
        rounds try it. Later ones fit the masses alone, a concave problem on a growing support.
        """
        best = latest
        failures = 0
        for births in range(_MOST_BIRTHS):
            if self.density.is_spent:
                return best
            current = self._with_new_points(*latest)
            self._record("birth", current, "The gap stayed open, so maxima of D became points.")
            latest = self._with_high_barrier(current)
            if births < _MOVING_BIRTHS:
                moved = self._best_from(replace(latest.current, barrier=_LOW_BARRIER * self.tol))
                latest = moved if self.meets_tol(moved) else min(latest, moved, key=_gap)
            failures = 0 if _gap(latest) < 0.9 * _gap(best) else failures + 1
            best = min(best, latest, key=_gap)
            if self.meets_tol(best) or failures > _PATIENCE:
                break
        return self._pruned(best)

    def _pruned(self, best: _Candidate) -> _Candidate:
        """`best` without its rare points, or else its idle ones, if that still meets `tol`."""
        current = best.current
        is_used = current.masses > self.tol
        is_used[0] |= self.density.mean is not None
        for fewer in current.subset(is_used), current.without_idle_points():
            if self.meets_tol(found := self._bounded(self._ascended(fewer, move=False))):
                return found
        return best

    def solution(self, candidate: _Candidate, *, converged: bool) -> ChannelSolution:
        current, bound = candidate
        if not converged:
            bound = bound_of(current, self._precision)
        pmf = PMF(self.density.inputs(current.coordinates), current.masses)
        rate = max(bound.rate / LN2, 0.0)
        is_finite = bound.upper < self.density.infinite
        return ChannelSolution(
            channel=self.channel,
            pmf=pmf,
            rate=rate,
            upper_bound=max(bound.upper / LN2, rate) if is_finite else math.inf,
            converged=converged,
            iterations=self.iterations,
        )

    def _from_lattice(self, count: int) -> _Candidate:
        """Steps 1 to 3 from `count` points.

        A tight mean leaves most of the range with negligible masses. Those points are dropped,
        and only as many come back as keep D(x) down there.
        """
        u = self.density.lattice(count, self.tol / LN2)
        barrier = _LOW_BARRIER * self.tol
        costs = costs_at(self.density, u)
        masses = np.exp(-np.minimum(costs, 100))
        current = feasible_input(self.density, u, masses, barrier, spend_all=costs.mean() > 0)
        for _ in range(6):  # Blahut-Arimoto: p ← p exp(D - λc)
            gains = current.excesses - current.excesses.max()
            masses = np.maximum(current.masses * np.exp(gains), 1e-60)
            current = current.reweighted(masses, spend_all=current.multiplier > 0)
        is_used = current.masses > barrier / 10
        is_used[:2] |= self.density.mean is not None
        if not is_used.all():
            current = self._with_far_points(current.subset(is_used))
        self._record(
            "start", current, f"Start from {len(current.masses)} points, nearly a lattice."
        )
        return self._best_from(current)

    def _ascended(self, start: Input, *, move: bool) -> Input:
        def on_step(current: Input) -> None:
            self.iterations += 1
            moved = "point and probability" if move else "probability"
            self._record("newton", current, f"A Newton step moved every {moved}.")

        return ascend(start, self.tol, on_step, move=move)

    def _ascended_and_pruned(self, current: Input) -> Input:
        """Step 2, repeated while the optimum has idle points to drop."""
        for _ in range(3):
            optimum = self._ascended(current, move=True)
            if (current := optimum.without_idle_points()) is optimum:
                break
        return optimum

    def _best_from(self, start: Input) -> _Candidate:
        """Steps 2 and 3."""
        optimum = self._bounded(self._ascended_and_pruned(start))
        if self.meets_tol(optimum) or optimum.current.masses.min() > _RARE_MASS:
            return optimum
        return min(optimum, self._with_high_barrier(optimum.current), key=_gap)

    def _with_high_barrier(self, current: Input) -> _Candidate:
        """The best masses on the same n points, under the log barrier μ = `tol` / 3n.

        At that optimum D(xᵢ) - λcᵢ = I + nμ - μ/pᵢ. So a third of `tol` is given up at the likely
        points, and D falls well below I around each rare one, even if it is badly placed.
        """
        barrier = self.tol / (3 * len(current.coordinates))
        return self._bounded(self._ascended(replace(current, barrier=barrier), move=False))

    def _bounded(self, current: Input) -> _Candidate:
        return _Candidate(current, bound_of(current, self._precision, rough_above=self.tol))

    def _with_far_points(self, current: Input) -> Input:
        """With a very rare point at each maximum of D that is far from all and not far below I."""
        for _ in range(12):  # each round halves the distances that are too long
            bound = bound_of(current, math.inf)
            distances = np.abs(bound.maxima[:, None] - current.coordinates).min(axis=1)
            if not len(far := bound.maxima[(distances > _FAR) & (bound.heights > -1)]):
                break
            current = current.with_points(far, self._rare_masses(current, far))
        return current

    def _rare_masses(self, current: Input, coordinates: Floats) -> Floats:
        """μ / (1 + λc): about what the barrier alone gives a point of cost c."""
        costs = costs_at(self.density, coordinates).clip(min=0)
        return np.asarray(current.barrier / (1 + current.multiplier * costs))

    def _with_new_points(self, current: Input, bound: Bound) -> Input:
        """With a point at the highest maximum of D that has none, and at others over `tol`/4.

        New points keep apart. Each takes a quarter of its lighter neighbour's mass, unless far.
        """
        distances = np.abs(bound.maxima[:, None] - current.coordinates).min(axis=1)
        is_new = distances > _NEAR * min(self.density.span, 1)
        born: list[float] = []
        for maximum, height in zip(bound.maxima[is_new], bound.heights[is_new], strict=True):
            is_apart = all(abs(maximum - other) > _FAR / 2 for other in born)
            if is_apart and (height > self.tol / 4 or not born):
                born.append(maximum)
        coordinates = np.array(born)
        after = current.coordinates.searchsorted(coordinates).clip(max=len(current.coordinates) - 1)
        neighbours = np.minimum(current.masses[after], current.masses[np.maximum(after - 1, 0)])
        is_far = np.abs(coordinates[:, None] - current.coordinates).min(axis=1) > _FAR
        masses = np.where(is_far, self._rare_masses(current, coordinates), neighbours / 4)
        return current.with_points(coordinates, masses)

    def _record(self, action: str, current: Input, description: str) -> None:
        if self.observer:
            candidate = _Candidate(current, bound_of(current, math.inf))
            solution = self.solution(candidate, converged=False)
            self.observer(Step(action=action, description=description, solution=solution))

    @property
    def _precision(self) -> float:
        return max(1e-10, self.tol * 1e-5)
