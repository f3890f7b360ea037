"""Which rows of a matrix to use: the few that reach capacity, or the best of a given number.

1. Of equal rows keep the cheapest, and find the best probabilities on all (`interior_point`).
2. Keep the rows in use, less those that others span to rounding (a pivoted Cholesky factorisation).
   Fit the probabilities again.
3. Compute the bound over every row. While it misses the tolerance, bring back the rows that decide
   it, however rare they are, and fit again.
4. Drop the rows that are least missed, while the tolerance is still met.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpstrf

from dab_core.capacity.bound import at_best_multiplier
from dab_core.capacity.matrix.channel import MatrixChannel
from dab_core.capacity.matrix.interior_point import central_path
from dab_core.capacity.matrix.subsets import subset_bounds
from dab_core.capacity.results import checked_solution
from dab_core.model import LN2, PMF, ChannelSolution, Floats, Step

Rows: TypeAlias = NDArray[np.intp]

_GAP = 1e-9  # nats. The last digits cost an iteration or two, so every solve has them
_HUGE = 1e100  # in place of an infinite D
_MOST_RETURNS = 8
_MOST_THINNINGS = 24
_MOST_THINNED = 400  # rows; with more, each trial would take a good part of a second
_MOST_EXCHANGE_WORK = 3e9  # multiplications, as `_work_of` counts them
_EXCHANGED = 3  # rows that are tried in place of each one
_FEW = 1000  # subsets, which are all tried whatever their size
_MOST_ENTRIES = 4e6  # in all the subsets together, for more than a few


@dataclass
class RowSearch:
    """One solve. `tol` is in nats, and every p has an entry for each row."""

    channel: MatrixChannel
    tol: float
    observer: Callable[[Step[ChannelSolution]], object] | None = None
    iterations: int = 0

    def capacity(self) -> ChannelSolution:
        allowed = self._allowed_rows()
        best, is_used = self._fitted(allowed)
        rows = self._independent(allowed[is_used], best)
        for _ in range(_MOST_RETURNS if len(rows) < len(allowed) else 0):
            p, _ = self._fitted(rows := self._with_cheapest(rows))
            excesses = self.excesses(p)[allowed]
            if excesses.max() <= self.tol:
                best = p
                break
            rows = np.union1d(rows, self._independent(allowed[excesses > self.tol / 2], p, 1e-3))
        found = self.solution(self._thinned(best))
        return replace(found, converged=found.gap * LN2 <= self.tol)

    def best_of(self, cardinality: int, optimum: PMF) -> ChannelSolution:
        """Backward elimination from the rows of `optimum`, then exchanges of one row for another.

        That is a local search. Where there are few subsets, all the others are then ruled out.
        """
        p = self.channel.on_every_row(optimum)
        while (spare := np.count_nonzero(p) - cardinality) > 0:
            rows = np.flatnonzero(p)
            dropped = self._least_missed(p)[: math.ceil(spare / 8)]
            p, _ = self._fitted(np.setdiff1d(rows, dropped))
        p, is_exact = self._try_subsets(cardinality, self._exchanged(p))
        return replace(self.solution(p), exact=is_exact)

    def solution(self, p: Floats) -> ChannelSolution:
        rate = self._rate(p)
        upper = rate + float(self.excesses(p).max())
        rows = np.flatnonzero(p)
        upper = upper / LN2 if upper < _HUGE**0.5 else math.inf
        return checked_solution(
            self.channel, PMF(rows, p[rows]), rate / LN2, upper, iterations=self.iterations
        )

    def excesses(self, p: Floats) -> Floats:
        """D - λc - I of every row, at the λ that gives the lowest bound."""
        costs = self.channel.excess_costs
        is_affordable = costs < np.inf
        values = self.channel.row_divergences(p).clip(max=_HUGE)
        net = np.full(len(costs), -np.inf)
        net[is_affordable] = at_best_multiplier(values[is_affordable], costs[is_affordable])
        return np.asarray(net - self._rate(p))

    def _try_subsets(self, count: int, best: Floats) -> tuple[Floats, bool]:
        """Fit each subset that may beat `best`, likeliest first. True if none was left out."""
        matrix, costs = self.channel.matrix, self.channel.excess_costs
        allowed = self._allowed_rows()
        if math.comb(len(allowed), count) > max(_MOST_ENTRIES / (count * matrix.shape[1]), _FEW):
            return best, False
        subsets = np.array([*combinations(allowed, count)])
        subsets = subsets[costs[subsets].min(axis=1) <= 0]
        bounds = subset_bounds(self.channel, subsets, self._rate(best))
        fits = max(_MOST_EXCHANGE_WORK / _work_of(count, matrix.shape[1]), _FEW)
        for done, index in enumerate((-bounds).argsort()):
            if bounds[index] <= self._rate(best) + 10 * _GAP:
                break
            if done >= fits:
                return best, False
            if self._rate(fitted := self._fitted(subsets[index])[0]) > self._rate(best) + 10 * _GAP:
                best = fitted
        return best, True

    def _rate(self, p: Floats) -> float:
        rows = np.flatnonzero(p)
        output = p[rows] @ self.channel.matrix[rows]
        output = output[output > 0]
        return max(0.0, -float(output @ np.log(output) + p @ self.channel.entropies))

    def _allowed_rows(self) -> Rows:
        """The first of the cheapest among equal rows, of those that some input can afford."""
        costs = self.channel.excess_costs
        by_cost = costs.argsort(kind="stable")
        affordable = by_cost[costs[by_cost] < np.inf]
        firsts = {self.channel.matrix[row].tobytes(): row for row in affordable[::-1]}
        return np.sort([*firsts.values()])

    def _with_cheapest(self, rows: Rows) -> Rows:
        """The interior-point method needs a row that is under the limit, if one is over it."""
        costs = self.channel.excess_costs
        return (
            np.union1d(rows, costs.argmin()) if costs[rows].min() >= 0 < costs[rows].max() else rows
        )

    def _fitted(self, rows: Rows) -> tuple[Floats, NDArray[np.bool]]:
        """The best p on `rows`, and which of them are in use."""
        channel = self.channel
        costs = channel.excess_costs[rows]
        if costs.min() >= 0:  # with no row under the limit, none may be over it
            rows, costs = rows[costs == 0], costs[costs == 0]
        else:
            costs = costs / -costs.min()
        path = central_path(channel.matrix[rows], channel.entropies[rows], costs, _GAP)
        p = np.zeros(len(channel.matrix))
        is_used = np.ones(len(rows), bool)
        for step, (masses, shortfalls) in enumerate(path):
            p[rows] = masses
            is_used = masses >= np.minimum(1e3 * shortfalls, masses.max())
            self.iterations += step > 0
            if self.observer:
                action = "newton" if step else "start"
                words = f"An interior-point iterate on {len(rows):,} rows."
                found = replace(self.solution(p), converged=False)
                self.observer(Step(action=action, description=words, solution=found))
        return p, is_used

    def _independent(self, rows: Rows, p: Floats, least: float = 1e-10) -> Rows:
        """Those of `rows` that have over `least` of their square outside the span of the others."""
        gram = self._hessian(rows, p)
        norms = np.sqrt(gram.diagonal())
        wanted = self.excesses(p)[rows].clip(0, 1) + p[rows]
        scales = (1 + wanted / wanted.max()) / norms  # so that the most wanted is the first pivot
        _, pivots, rank, _ = dpstrf(gram * scales * scales[:, None], tol=least)
        return np.sort(rows[pivots[:rank] - 1])

    def _hessian(self, rows: Rows, p: Floats) -> Floats:
        """Of -I in the probabilities of `rows`."""
        matrix = self.channel.matrix
        scaled = matrix[rows] / np.sqrt(p @ matrix + 1e-100) + 1e-60
        return np.asarray(scaled @ scaled.T)

    def _thinned(self, p: Floats) -> Floats:
        """Step 4, in a stride that doubles when it succeeds and halves when it fails."""
        stride = 1
        for _ in range(_MOST_THINNINGS):
            rows = np.flatnonzero(p)
            if not 0 < stride < len(rows) or len(rows) > _MOST_THINNED:
                break
            fewer, _ = self._fitted(np.sort(self._least_missed(p)[stride:]))
            if self.excesses(fewer).max() <= self.tol:
                p, stride = fewer, min(2 * stride, max((len(rows) - stride) // 4, 1))
            else:
                stride //= 2
        return p

    def _least_missed(self, p: Floats) -> Rows:
        """The rows in use, by the rate that is lost without each, as Optimal Brain Surgeon has it.

        That is pᵢ² / 2(H⁻¹)ᵢᵢ for the Hessian H. The cheapest comes last if the limit needs it.
        """
        rows = np.flatnonzero(p)
        hessian = self._hessian(rows, p)
        hessian += 1e-9 * np.diag(hessian.diagonal())
        losses = p[rows] ** 2 / np.linalg.inv(hessian).diagonal()
        costs = self.channel.excess_costs[rows]
        if costs.max() > 0:
            losses[np.where(costs < 0, losses, -1).argmax()] = np.inf
        return rows[losses.argsort()]

    def _exchanged(self, p: Floats) -> Floats:
        """Each row in turn gives way to its likest rows or the most wanted, while that gains."""
        matrix, costs = self.channel.matrix, self.channel.excess_costs
        allowed = self._allowed_rows()
        roots = np.sqrt(matrix)
        waiting = deque(np.flatnonzero(p))
        trials = _MOST_EXCHANGE_WORK / _work_of(len(waiting), matrix.shape[1])
        while waiting and trials > 0:
            leaving = waiting.popleft()
            rows = np.flatnonzero(p)
            others = np.setdiff1d(allowed, rows)
            likeness = (roots @ roots[leaving])[others]
            scores = likeness, self.excesses(p)[others]
            for entering in np.unique([others[s.argsort()[-_EXCHANGED:]] for s in scores]):
                trial = np.union1d(rows[rows != leaving], entering)
                if costs[trial].min() >= 0 < costs[trial].max():
                    continue
                trials -= 1
                if self._rate(fitted := self._fitted(trial)[0]) > self._rate(p) + 10 * _GAP:
                    p = fitted
                    waiting = deque([entering, *rows[rows != leaving]])
        return p


def _work_of(rows: int, columns: int) -> float:
    """About what one fit costs: ten iterations, each with a Hessian and Python's overhead."""
    return 10 * (rows**2 * columns / 10 + 5e5)
