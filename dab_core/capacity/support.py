"""DAB's outer loop for any channel: maximise the MI, bound capacity, and add points.

1. Start from about as many points as Gaussian noise of the same span needs, nearly a lattice in
   the variance-stabilised coordinate. A few Blahut-Arimoto iterations give their masses.
2. Maximise the MI by Newton's method (`ascent`), under a log barrier too low to matter.
3. Bound capacity (`bound`). If the gap misses `tol` and some point is rare, fit the masses again
   under a high barrier, which trades a little MI for a lower bound. So does `levelling`, for rings.
4. Repeat 1 to 3 for the least count that meets `tol`: in doubling strides, then by bisection.
5. If none meets it, add points at the local maxima of D(x) and fit the masses, until one does.

Under noise with an edge the points never move from where the density or a birth puts them.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dab_core.capacity.ascent import ascend
from dab_core.capacity.bound import Bound, bound_of
from dab_core.capacity.channel import Channel
from dab_core.capacity.few_points import few_point_starts
from dab_core.capacity.inputs import Input, feasible_input
from dab_core.capacity.levelling import levelled
from dab_core.capacity.transition import TransitionDensity
from dab_core.model import LEAST_COUNTED, LN2, PMF, ChannelSolution, Floats, Step

_DENSER_LATTICES = 3  # that are tried before points are added
_FEW_POINTS = 40  # the first guess of a count is good to about one in so many
_LOW_BARRIER = 1e-6  # μ, as a share of the tolerance
_RARE_MASS = 1e-4
_MOST_LEVELLED = 1000  # times the tolerance: a wider gap is not worth the try
_LEVELLING_STEPS = 3
_MOVING_BIRTHS = 4  # the first rounds of births, in which the points may also move
_ALWAYS_MOVED = 16  # points: so few are moved in later rounds too, in case that ends the solve
_MOST_BIRTHS = 40
_MOST_RELEASES = 5
_MOST_AT_EDGES = 800  # points. Each has a panel of its own, so a step costs their cube
_NEARLY_SOLVED = 3  # times the tolerance
_PATIENCE = 8  # rounds of births in a row that may fail to lower the gap by a tenth
# Distances from a local maximum of D to the nearest point, in widths of the noise:
_NEAR = 0.03  # within this it is that point's own
_FAR = 4.0  # beyond this the output density is nearly 0 there, which a very rare point mends


class _Candidate(NamedTuple):
    current: Input
    bound: Bound


def _gap(candidate: _Candidate) -> float:
    return candidate.bound.gap


def _size(candidate: _Candidate) -> tuple[int, int]:
    """The points that carry the rate, and then all."""
    masses = candidate.current.masses
    return int((masses >= LEAST_COUNTED).sum()), len(masses)


@dataclass
class SupportSearch:
    """One solve. `tol` is in nats."""

    channel: Channel
    density: TransitionDensity
    tol: float
    observer: Callable[[Step[ChannelSolution]], object] | None
    iterations: int = 0

    def capacity(self) -> ChannelSolution:
        best = self._lattice_for_edges() if self.density.has_edges else self._best_lattice()
        if not self._meets_tol(best):
            best = self._with_added_points(best)
        if self._meets_tol(best) and (single := best.current.without_twins()) is not best.current:
            fewer = self._best_from(single)
            best = fewer if self._meets_tol(fewer) else best
        return self._solution(best, converged=self._meets_tol(best))

    def best_of(self, cardinality: int, optimum: PMF) -> ChannelSolution:
        """The highest local maximum from a few starts of `cardinality` points.

        The best few points need not be symmetric, so the starts are also tried off the symmetry.
        """
        u = self.density.coordinates(optimum.points)
        self.density = self.density.fresh()
        self.density.is_symmetric = self.density.has_edges = False  # so that every point may move
        whole = feasible_input(self.density, u, optimum.probabilities, _LOW_BARRIER * self.tol)
        maxima = []
        for start in few_point_starts(whole, cardinality):
            self._record("start", start, f"Start from {len(start.masses)} points.")
            maxima.append(self._free_maximum(start))
        highest = max(maxima, key=lambda maximum: round(maximum.rate, 10))
        best, has_ended = self._ascent(highest, move=True, tol=self.tol)
        candidate = _Candidate(best, bound_of(best, math.inf))
        return replace(self._solution(candidate, converged=False), converged=has_ended)

    def _free_maximum(self, start: Input) -> Input:
        """Newton's method leaves a point at an end once it is there, so such points are let go."""
        best = self._ascent(start, move=True, tol=self.tol / 100)[0]
        for _ in range(_MOST_RELEASES):
            freed = self._ascent(best.off_the_ends(), move=True, tol=self.tol / 100)[0]
            if freed.rate < best.rate + self.tol / 1000:
                break
            best = freed
        return best

    def _meets_tol(self, candidate: _Candidate) -> bool:
        return candidate.bound.gap <= self.tol * (1 - 1e-6)

    def _may_go_on(self, best: _Candidate) -> bool:
        self.density.is_nearly_solved = _gap(best) < _NEARLY_SOLVED * self.tol
        return not self.density.is_spent

    def _best_lattice(self) -> _Candidate:
        """Step 4: the fewest points that meet `tol`, or else the least gap."""
        tried: dict[int, _Candidate] = {}

        def is_enough(count: int) -> bool:
            tried[count] = self._from_lattice(count)
            return self._meets_tol(tried[count])

        count = self.density.lattice_count(self.tol / LN2)
        stride = max(count // _FEW_POINTS, 1)
        too_few, enough = 1, count + count // _FEW_POINTS
        while not is_enough(enough):
            if len(tried) > _DENSER_LATTICES or self.density.is_spent:
                return min(tried.values(), key=_gap)
            too_few, enough = enough, enough + stride * max(len(tried) - 1, 1)
        while enough - too_few > 1 and not self.density.is_spent:
            count = max(enough - stride, (too_few + enough) // 2)
            if not is_enough(count):
                too_few = count
            elif stride > 2 and _size(tried[count]) >= _size(tried[enough]):
                break  # the count of the lattice no longer decides that of the optimum
            else:
                enough, stride = count, 2 * stride
        best = min((tried[n] for n in sorted(tried) if self._meets_tol(tried[n])), key=_size)
        return self._thinned(best, _size(tried[too_few])[1] if too_few in tried else 1)

    def _lattice_for_edges(self) -> _Candidate:
        """If the optimum is not discrete, the gap of n points falls as 1/n², which predicts n.

        Where it falls slower than 1/n, as for a density with a pole, no lattice will do.
        """
        best = self._from_lattice(count := 2)
        has_grown = False
        while not self._meets_tol(best) and count < _MOST_AT_EDGES and self._may_go_on(best):
            growth = min(1.1 * math.sqrt(_gap(best) / self.tol), 15)
            more = min(1 + math.ceil((count - 1) * growth), _MOST_AT_EDGES)
            denser = self._from_lattice(more)
            if _gap(denser) * (more - 1) >= _gap(best) * (count - 1):
                best = min(best, denser, key=_gap)
                break
            best, count, has_grown = denser, more, True
        if has_grown:
            logging.getLogger("dab_core").warning(
                "Under this noise, which has an edge, the number of points grows as 1/√tol. It"
                " reflects the tolerance, and is not the count of an optimum."
            )
        return best

    def _thinned(self, best: _Candidate, too_few: int) -> _Candidate:
        """Points of a lattice may merge, so that it skips a count. `best` is a start for that."""
        while (count := _size(best)[1] - 1) > max(too_few, 1) and count < _FEW_POINTS:
            if not self._meets_tol(fewer := self._best_from(best.current.resampled(count))):
                break
            best = fewer
        return best

    def _with_added_points(self, latest: _Candidate) -> _Candidate:
        """Step 5: rounds of births, then the best of them without the points that it can spare.

        Moving the points maximises the MI, and can raise the bound as it does. So only the first
        rounds keep it. Later ones fit the masses alone, a concave problem on a growing support.
        """
        best = latest
        failures = 0
        for births in range(_MOST_BIRTHS):
            current = self._with_new_points(*latest) if self._may_go_on(best) else None
            if current is None:
                return best
            self._record("birth", current, "The gap stayed open, so maxima of D became points.")
            latest = self._with_high_barrier(current)
            is_early = births < _MOVING_BIRTHS
            if (is_early or len(current.masses) <= _ALWAYS_MOVED) and not self.density.has_edges:
                moved = self._best_from(replace(latest.current, barrier=_LOW_BARRIER * self.tol))
                if self._meets_tol(moved) or (is_early and _gap(moved) < _gap(latest)):
                    latest = moved
            failures = 0 if _gap(latest) < 0.9 * _gap(best) else failures + 1
            best = min(best, latest, key=_gap)
            if self._meets_tol(best) or failures > _PATIENCE:
                break
        return self._pruned(best)

    def _pruned(self, best: _Candidate) -> _Candidate:
        """`best` without its rare points, or else its idle ones, if that still meets `tol`."""
        current = best.current
        is_used = current.masses > self.tol
        is_used[current.costs.argmin()] |= bool(self.density.cost)
        for fewer in current.subset(is_used), current.without_idle_points():
            if self._meets_tol(found := self._bounded(self._ascended(fewer, move=False))):
                return found
        return best

    def _solution(self, candidate: _Candidate, *, converged: bool) -> ChannelSolution:
        current, bound = candidate
        if not converged:
            bound = bound_of(current, self._precision)
        x = self.density.inputs(current.coordinates)
        if self.density.is_symmetric and self.density.low == -self.density.high:
            x = (x - x[::-1]) / 2  # to the last digit
        found = self.density.solution(self.channel, PMF(x, current.masses), bound.rate, bound.upper)
        return replace(found, converged=converged, iterations=self.iterations)

    def _from_lattice(self, count: int) -> _Candidate:
        """Steps 1 to 3 from `count` points.

        A tight limit leaves most of the range with negligible masses. Those points are dropped,
        and only as many come back as keep D(x) down there.
        """
        u = self.density.lattice(count, self.tol / LN2)
        if self.density.cost and self.density.costs(u).min() > -0.5:
            u = np.append(u, self.density.cheapest)
        barrier = _LOW_BARRIER * self.tol
        costs = self.density.costs(u)
        masses = np.exp(-np.minimum(costs, 100))
        current = feasible_input(self.density, u, masses, barrier, spend_all=costs.mean() > 0)
        for _ in range(6):  # Blahut-Arimoto: p ← p exp(D - λc)
            gains = current.excesses - current.excesses.max()
            masses = np.maximum(current.masses * np.exp(gains), 1e-60)
            current = current.reweighted(masses, spend_all=current.multiplier > 0)
        is_used = current.masses > barrier / 10
        is_used[current.costs.argsort()[: 2 + self.density.is_symmetric]] |= bool(self.density.cost)
        if not is_used.all():
            current = self._with_far_points(current.subset(is_used))
        self._record(
            "start", current, f"Start from {len(current.masses)} points, nearly a lattice."
        )
        return self._best_from(current)

    def _ascended(self, start: Input, *, move: bool) -> Input:
        return self._ascent(start, move=move, tol=self.tol)[0]

    def _ascent(self, start: Input, *, move: bool, tol: float) -> tuple[Input, bool]:
        def on_step(current: Input) -> None:
            self.iterations += 1
            moved = "point and probability" if move else "probability"
            self._record("newton", current, f"A Newton step moved every {moved}.")

        return ascend(start, tol, on_step, move=move)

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
        if self.density.has_rare_centre and _gap(optimum) < _MOST_LEVELLED * self.tol:
            optimum = min(optimum, self._levelled(optimum), key=_gap)
        if self._meets_tol(optimum) or optimum.current.masses.min() > _RARE_MASS:
            return optimum
        return min(optimum, self._with_high_barrier(optimum.current), key=_gap)

    def _levelled(self, latest: _Candidate) -> _Candidate:
        for _ in range(_LEVELLING_STEPS):
            if self._meets_tol(latest):
                break
            if not (current := levelled(latest.current, latest.bound.maxima, self.tol)):
                break
            latest = self._bounded(current)
        return latest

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
        costs = self.density.costs(coordinates).clip(min=0)
        return np.asarray(current.barrier / (1 + current.multiplier * costs))

    def _with_new_points(self, current: Input, bound: Bound) -> Input | None:
        """With a point at the highest maximum of D that has none, and at others over `tol`/4.

        New points keep apart. Each takes a quarter of its lighter neighbour's mass, unless far.
        None if there would be more than can be solved.
        """
        distances = np.abs(bound.maxima[:, None] - current.coordinates).min(axis=1)
        is_new = distances > _NEAR * self.density.unit
        apart = _FAR / 2 if self.density.is_smooth else 0
        born: list[float] = []
        for maximum, height in zip(bound.maxima[is_new], bound.heights[is_new], strict=True):
            is_apart = all(abs(maximum - other) > apart for other in born)
            if is_apart and (height > self.tol / 4 or not born):
                born.append(maximum)
        if self.density.has_edges and len(born) + len(current.masses) > _MOST_AT_EDGES:
            return None
        coordinates = np.array(born)
        after = current.coordinates.searchsorted(coordinates).clip(max=len(current.coordinates) - 1)
        neighbours = np.minimum(current.masses[after], current.masses[np.maximum(after - 1, 0)])
        is_far = np.abs(coordinates[:, None] - current.coordinates).min(axis=1) > _FAR
        masses = np.where(is_far, self._rare_masses(current, coordinates), neighbours / 4)
        return current.with_points(coordinates, masses)

    def _record(self, action: str, current: Input, description: str) -> None:
        if self.observer:
            candidate = _Candidate(current, bound_of(current, math.inf))
            solution = self._solution(candidate, converged=False)
            self.observer(Step(action=action, description=description, solution=solution))

    @property
    def _precision(self) -> float:
        return self.tol / 6 if self.density.has_edges else max(1e-10, self.tol * 1e-5)
