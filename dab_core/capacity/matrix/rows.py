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

_GAP = 1e-9  # in nats: every fit goes this far, since the last digits cost only an iteration or two
_HUGE = 1e100  # in place of an infinite D
_MOST_RETURNS = 8  # the most times that step 3 brings rows back
_MOST_THINNINGS = 24  # the most fits that step 4 tries
# With more rows than this, each fit of step 4 would take a good part of a second.
_MOST_THINNED = 400
_MOST_EXCHANGE_WORK = 3e9  # multiplications, as `_work_of` counts them
# So many of the most similar rows, and of the most wanted, are tried in place of a row.
_EXCHANGED = 3
_FEW = 1000  # up to this many subsets are all tried, whatever their size
_MOST_ENTRIES = 4e6  # more subsets are tried only if together they have at most this many entries
_LEAST_GAIN = 10 * _GAP  # other rows must gain this much, which a fit's error cannot explain


@dataclass
class RowSearch:
    """One solve of a matrix. `tol` is in nats, and every p has an entry for each row."""

    channel: MatrixChannel
    tol: float
    observer: Callable[[Step[ChannelSolution]], object] | None = None
    iterations: int = 0

    def capacity(self) -> ChannelSolution:
        """Return the capacity and an input of few rows that reaches it, by steps 1 to 4."""
        allowed = self._allowed_rows()
        best, is_used = self._fitted(allowed)
        rows = self._independent(allowed[is_used], best)
        if len(rows) < len(allowed):
            refitted = self._fitted_within_tol(rows, allowed)
            if refitted is not None:
                best = refitted
        solution = self.solution(self._thinned(best))
        return replace(solution, converged=solution.gap * LN2 <= self.tol)

    def best_of(self, cardinality: int, optimum: PMF) -> ChannelSolution:
        """Return the best input found of at most `cardinality` rows, starting from `optimum`.

        Backward elimination is followed by exchanges of one row for another. That is a local
        search. Where there are few subsets, all the others are then solved or ruled out.
        """
        p = self.channel.on_every_row(optimum)
        while (spare := np.count_nonzero(p) - cardinality) > 0:
            rows = np.flatnonzero(p)
            dropped = self._least_missed(p)[: math.ceil(spare / 8)]
            p, _ = self._fitted(np.setdiff1d(rows, dropped))
        p, is_exact = self._try_subsets(cardinality, self._exchanged(p))
        return replace(self.solution(p), exact=is_exact)

    def solution(self, p: Floats) -> ChannelSolution:
        """Return the input `p` as a solution, with its rate and its upper bound in bits."""
        rate = self._rate(p)
        upper = rate + float(self.excesses(p).max())
        rows = np.flatnonzero(p)
        upper = upper / LN2 if upper < _HUGE**0.5 else math.inf
        return checked_solution(
            self.channel, PMF(rows, p[rows]), rate / LN2, upper, iterations=self.iterations
        )

    def excesses(self, p: Floats) -> Floats:
        """Return D - λc - I of every row, at the λ that gives the lowest bound."""
        costs = self.channel.excess_costs
        is_affordable = costs < np.inf
        values = self.channel.row_divergences(p).clip(max=_HUGE)
        net = np.full(len(costs), -np.inf)
        net[is_affordable] = at_best_multiplier(values[is_affordable], costs[is_affordable])
        return np.asarray(net - self._rate(p))

    def _fitted_within_tol(self, rows: Rows, allowed: Rows) -> Floats | None:
        """Return the best p on `rows` and on those of `allowed` that its bound needs: step 3.

        The result is None if the bound still misses the tolerance after `_MOST_RETURNS` fits.
        """
        for _ in range(_MOST_RETURNS):
            rows = self._with_cheapest(rows)
            p, _ = self._fitted(rows)
            excesses = self.excesses(p)[allowed]
            if excesses.max() <= self.tol:
                return p
            rows = np.union1d(rows, self._independent(allowed[excesses > self.tol / 2], p, 1e-3))
        return None

    def _try_subsets(self, count: int, best: Floats) -> tuple[Floats, bool]:
        """Return the best p on any `count` rows, and whether every subset was solved or ruled out.

        Only subsets whose bound beats `best` are fitted, the highest bound first.
        """
        matrix, costs = self.channel.matrix, self.channel.excess_costs
        allowed = self._allowed_rows()
        if math.comb(len(allowed), count) > max(_MOST_ENTRIES / (count * matrix.shape[1]), _FEW):
            return best, False
        subsets = np.array(list(combinations(allowed, count)))
        subsets = subsets[costs[subsets].min(axis=1) <= 0]
        bounds = subset_bounds(self.channel, subsets, self._rate(best))
        fits = max(_MOST_EXCHANGE_WORK / _work_of(count, matrix.shape[1]), _FEW)
        for done, index in enumerate((-bounds).argsort()):
            if bounds[index] <= self._rate(best) + _LEAST_GAIN:
                break
            if done >= fits:
                return best, False
            fitted, _ = self._fitted(subsets[index])
            if self._rate(fitted) > self._rate(best) + _LEAST_GAIN:
                best = fitted
        return best, True

    def _rate(self, p: Floats) -> float:
        """Return the MI of `p` in nats, as H(Y) - H(Y|X)."""
        rows = np.flatnonzero(p)
        output = p[rows] @ self.channel.matrix[rows]
        output = output[output > 0]
        return max(0.0, -float(output @ np.log(output) + p @ self.channel.entropies))

    def _allowed_rows(self) -> Rows:
        """Return the rows that some input can afford. Of equal rows, the first cheapest is kept."""
        costs = self.channel.excess_costs
        by_cost = costs.argsort(kind="stable")
        affordable = by_cost[costs[by_cost] < np.inf]
        firsts = {self.channel.matrix[row].tobytes(): row for row in affordable[::-1]}
        return np.sort(list(firsts.values()))

    def _with_cheapest(self, rows: Rows) -> Rows:
        """Return `rows`, with the cheapest row added if one is over the limit and none under it.

        The interior-point method then needs a row that is under the limit, to start from.
        """
        costs = self.channel.excess_costs
        if costs[rows].min() >= 0 and costs[rows].max() > 0:
            return np.union1d(rows, costs.argmin())
        return rows

    def _fitted(self, rows: Rows) -> tuple[Floats, NDArray[np.bool]]:
        """Return the best p on `rows`, and which of those rows are in use."""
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
                iterate = replace(self.solution(p), converged=False)
                self.observer(Step(action=action, description=words, solution=iterate))
        return p, is_used

    def _independent(self, rows: Rows, p: Floats, least: float = 1e-10) -> Rows:
        """Return a linearly independent set of `rows`, by a pivoted Cholesky factorisation.

        A row is kept if about `least` of its squared norm, or more, is outside the span of those
        kept before.
        """
        gram = self._hessian(rows, p)
        norms = np.sqrt(gram.diagonal())
        wanted = self.excesses(p)[rows].clip(0, 1) + p[rows]
        scales = (1 + wanted / wanted.max()) / norms  # so that the most wanted is the first pivot
        _, pivots, rank, _ = dpstrf(gram * scales * scales[:, None], tol=least)
        return np.sort(rows[pivots[:rank] - 1])

    def _hessian(self, rows: Rows, p: Floats) -> Floats:
        """Return the Hessian of -I at `p`, in the probabilities of `rows`."""
        matrix = self.channel.matrix
        scaled = matrix[rows] / np.sqrt(p @ matrix + 1e-100) + 1e-60
        return np.asarray(scaled @ scaled.T)

    def _thinned(self, p: Floats) -> Floats:
        """Return `p` refitted without the rows that the tolerance can spare: step 4.

        The number of rows that are dropped at once doubles after a success, and halves after a
        failure.
        """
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
        """Return the rows in use, ordered by the rate that is lost without each, least first.

        The loss is pᵢ² / 2(H⁻¹)ᵢᵢ for the Hessian H, as in Optimal Brain Surgeon. If some row is
        over the limit on the cost, the most missed row under it comes last.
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
        """Return `p` after exchanges of one row for another, for as long as they gain.

        Each row in turn is tried against the rows most like it, and those with the highest D - λc.
        """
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
                if costs[trial].min() >= 0 and costs[trial].max() > 0:
                    continue
                trials -= 1
                fitted, _ = self._fitted(trial)
                if self._rate(fitted) > self._rate(p) + _LEAST_GAIN:
                    p = fitted
                    waiting = deque([entering, *rows[rows != leaving]])
        return p


def _work_of(rows: int, columns: int) -> float:
    """Return about the multiplications in a fit: ten iterations, with Python's overhead."""
    return 10 * (rows**2 * columns / 10 + 5e5)
