"""DAB's outer loop for any channel: ascend, bound, and add points where D(x) is too high."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dab_core import limits
from dab_core.capacity.ascent import ascent
from dab_core.capacity.bound import Bound, bound_of
from dab_core.capacity.channel import Channel, law_of
from dab_core.capacity.inputs import Input, costs_at, placed
from dab_core.capacity.law import Law
from dab_core.model import LN2, PMF, ChannelSolution, Floats, Step, check_observer

_MOST_LATTICES = 4  # each way from the first
_FEW = 40  # up to this many points, it is worth a solve to save one
_BARRIER = 1e-6  # of the tolerance
_RARE = 1e-4
_MOVING_BIRTHS = 4
_MOST_BIRTHS = 40
_PATIENCE = 8  # births in a row that may fail to lower the gap
_NEAR = 0.03  # a hill this near a point is that point's own
_FAR = 4.0  # a hill so far from every point lacks output, and a very rare point mends that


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
    law = law_of(channel)
    tol = limits.TOL.number("tol", tol)
    check_observer(observer)
    solve = _Solve(channel, law, tol * LN2, observer)
    best = solve.best_lattice()
    if not solve.is_met(best):
        best = solve.by_births(best)
    return solve.solution(best, converged=solve.is_met(best))


class _Candidate(NamedTuple):
    held: Input
    bound: Bound


def _gap(candidate: _Candidate) -> float:
    return candidate.bound.gap


@dataclass
class _Solve:
    """One solve. `tol` is in nats."""

    channel: Channel
    law: Law
    tol: float
    observer: Callable[[Step[ChannelSolution]], object] | None
    iterations: int = 0

    def is_met(self, candidate: _Candidate) -> bool:
        return candidate.bound.gap <= self.tol * (1 - 1e-6)

    def best_lattice(self) -> _Candidate:
        """The sparsest of a few lattices that ascends to the tolerance, or else the nearest."""
        count = self.law.lattice_count(self.tol / LN2)
        count += count // _FEW
        best = self._from_lattice(count)
        stride = max(count // min(len(best.held.places), _FEW), 1)
        if self.is_met(best):
            for fewer in range(count - stride, 1, -stride)[:_MOST_LATTICES]:
                if len(best.held.places) > _FEW:
                    break
                if not self.is_met(sparser := self._from_lattice(fewer)):
                    break
                best = min(best, sparser, key=lambda found: len(found.held.places))
            return best
        for more in range(1, _MOST_LATTICES if len(best.held.places) <= _FEW else 2):
            denser = self._from_lattice(count + more * stride)
            best = min(best, denser, key=_gap)
            if self.is_met(best) or self.law.is_spent:
                break
        return best

    def by_births(self, latest: _Candidate) -> _Candidate:
        """The highest rate for some points need not have a low bound, so in the end none moves."""
        best = latest
        failures = 0
        for births in range(_MOST_BIRTHS):
            if self.law.is_spent:
                return best
            held = self._with_births(*latest)
            self._record("birth", held, "The gap stayed open, so points were born on hills of D.")
            latest = self._cushioned(held)
            if births < _MOVING_BIRTHS:
                moved = self._best_from(replace(latest.held, barrier=_BARRIER * self.tol))
                latest = moved if self.is_met(moved) else min(latest, moved, key=_gap)
            failures = 0 if _gap(latest) < 0.9 * _gap(best) else failures + 1
            best = min(best, latest, key=_gap)
            if self.is_met(best) or failures > _PATIENCE:
                break
        held = best.held
        is_used = held.masses > self.tol
        is_used[0] |= self.law.mean is not None
        for fewer in (
            held.moved(held.places[is_used], held.masses[is_used]),
            held.without_idle_points(),
        ):
            if self.is_met(found := self._bounded(self._ascended(fewer, move=False))):
                return found
        return best

    def solution(self, candidate: _Candidate, *, converged: bool) -> ChannelSolution:
        held, bound = candidate
        if not converged:
            bound = bound_of(held, self._precision)
        pmf = PMF(self.law.inputs(held.places), held.masses)
        rate = max(bound.rate / LN2, 0.0)
        is_finite = bound.upper < self.law.infinite
        return ChannelSolution(
            channel=self.channel,
            pmf=pmf,
            rate=rate,
            upper_bound=max(bound.upper / LN2, rate) if is_finite else math.inf,
            converged=converged,
            iterations=self.iterations,
        )

    def _from_lattice(self, count: int) -> _Candidate:
        """Blahut-Arimoto gives the masses. Where they are too small to matter, few points stay."""
        places = self.law.lattice(count, self.tol / LN2)
        barrier = _BARRIER * self.tol
        masses = np.exp(-np.minimum(costs_at(self.law, places), 100))
        is_bound = costs_at(self.law, places).mean() > 0
        held = placed(self.law, places, masses, barrier, spend_all=is_bound)
        for _ in range(6):
            gains = held.excesses - held.excesses.max()
            masses = np.maximum(held.masses * np.exp(gains), 1e-60)
            held = held.reweighted(masses, spend_all=held.price > 0)
        is_used = held.masses > barrier / 10
        is_used[:2] |= self.law.mean is not None
        if not is_used.all():
            held = self._with_far_points(held.moved(held.places[is_used], held.masses[is_used]))
        self._record("start", held, f"Start from {len(held.places)} points, nearly a lattice.")
        return self._best_from(held)

    def _ascended(self, start: Input, *, move: bool) -> Input:
        held = start
        for held in ascent(start, self.tol, move=move):
            self.iterations += 1
            moved = "point and probability" if move else "probability"
            self._record("newton", held, f"A Newton step moved every {moved}.")
        return held

    def _settled(self, held: Input) -> Input:
        """At the top, with no point that is idle there."""
        for _ in range(3):
            top = self._ascended(held, move=True)
            if (held := top.without_idle_points()) is top:
                break
        return top

    def _best_from(self, start: Input) -> _Candidate:
        top = self._bounded(self._settled(start))
        if self.is_met(top) or top.held.masses.min() > _RARE:
            return top
        return min(top, self._cushioned(top.held), key=_gap)

    def _cushioned(self, held: Input) -> _Candidate:
        """The best masses under as high a barrier as the tolerance can pay for.

        That gives rare points more than their due, so D sinks around them wherever they lie.
        """
        barrier = self.tol / (3 * len(held.places))
        return self._bounded(self._ascended(replace(held, barrier=barrier), move=False))

    def _bounded(self, held: Input) -> _Candidate:
        return _Candidate(held, bound_of(held, self._precision, hopeless=self.tol))

    def _with_far_points(self, held: Input) -> Input:
        for _ in range(12):  # each round halves the gaps that are too wide
            bound = bound_of(held, math.inf)
            distances = np.abs(bound.hills[:, None] - held.places).min(axis=1)
            if not len(far := bound.hills[(distances > _FAR) & (bound.heights > -1)]):
                break
            held = held.with_points(far, self._rare_masses(held, far))
        return held

    def _rare_masses(self, held: Input, places: Floats) -> Floats:
        return np.asarray(held.barrier / (1 + held.price * costs_at(self.law, places).clip(min=0)))

    def _with_births(self, held: Input, bound: Bound) -> Input:
        """On the highest hill, and on each other that is too high and far from those."""
        distances = np.abs(bound.hills[:, None] - held.places).min(axis=1)
        is_new = distances > _NEAR * min(self.law.span, 1)
        born: list[float] = []
        for hill, height in zip(bound.hills[is_new], bound.heights[is_new], strict=True):
            is_apart = all(abs(hill - other) > _FAR / 2 for other in born)
            if is_apart and (height > self.tol / 4 or not born):
                born.append(hill)
        places = np.array(born)
        after = held.places.searchsorted(places).clip(max=len(held.places) - 1)
        neighbours = np.minimum(held.masses[after], held.masses[np.maximum(after - 1, 0)])
        is_far = np.abs(places[:, None] - held.places).min(axis=1) > _FAR
        masses = np.where(is_far, self._rare_masses(held, places), neighbours / 4)
        return held.with_points(places, masses)

    def _record(self, action: str, held: Input, description: str) -> None:
        if self.observer:
            candidate = _Candidate(held, bound_of(held, math.inf))
            solution = self.solution(candidate, converged=False)
            self.observer(Step(action=action, description=description, solution=solution))

    @property
    def _precision(self) -> float:
        return max(1e-10, self.tol * 1e-5)
