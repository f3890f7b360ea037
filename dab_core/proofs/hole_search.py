"""The hints by which the holes show the most points too few. The checker has the last word.

Lemma 12 of docs/fewest.md bounds the loss of N points by the cheapest path less N times the price.
So each variance and price rule out every N below some real number, here called their *bound*. The
search raises that bound in floating point, on ever finer grids.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from dab_core.model import LN2, Floats, from_db
from dab_core.proofs.checker.holes import CAP, DEPTH, MOST_HOLES, MOST_NODES, SHORTEST
from dab_core.proofs.checker.power_hints import HoleHints
from dab_core.proofs.hole_profiles import Grid, best_caps, best_profiles

_SPARE_LOSS = 1e-8  # more than the checker's rounding takes from a path of 4,096 holes
# The cells to one σ and the steps of a profile, from the coarsest grid to the finest. At a gap of
# 0.01 bit, the cells cost about 3.5/cells dB and the steps about 3.5/steps² dB.
_RESOLUTIONS = (16, 16), (32, 16), (64, 20), (128, 24), (256, 32)
_GAIN_OF_FINER_GRIDS = (
    0.8  # over the cells to one σ: twice the share of the bound seen to be gained
)
# A bin costs about 33/(variance · bins) dB, so these many cost less than the cells do.
_BINS_TIMES_VARIANCE_PER_CELL = 16
_FEWEST_BINS, _MOST_BINS = 8, 64  # more would only fill the file
# The best price is about 6 times the gap over the count at 0.01 bit, and 0.5 times at 1 bit.
_PRICE_FACTORS = 0.1, 50
_PRICE_DRIFT = 1.3  # the factor by which the best price may move from one grid to the next
_MOST_WIDENING = (
    2  # of the variance beyond P + 1, as a share of it, over the square root of the gap
)


class _Trial(NamedTuple):
    """A table with its best price. Together they rule out every count below `bound`."""

    bound: float
    table: "_Table"
    price: float

    @property
    def too_few(self) -> int:
        return math.ceil(self.bound) - 1


class HoleSearch:
    """The search at one SNR and gap, where `enough` points are known to keep the gap."""

    def __init__(
        self, snr_db: float, max_gap: float, enough: int, tell: Callable[[float], object]
    ) -> None:
        """`tell` is given the share of the work that is done, many times a second."""
        self._output_power = 1 + from_db(snr_db)
        self._gap = max_gap * LN2
        self._enough = enough
        self._tell = tell
        self._done = 0.0

    def best(self, known_too_few: int, *, is_thorough: bool) -> tuple[int, HoleHints] | None:
        """Return the most points that are too few and the hints, or None if that is known already.

        The hints are those of the coarsest grid that shows it. The finest takes `is_thorough`.
        """
        (cells, steps), *finer = _RESOLUTIONS if is_thorough else _RESOLUTIONS[:-1]
        with np.errstate(all="ignore"):
            best = trial = self._with_best_variance(cells, steps)
            for index, (cells, steps) in enumerate(finer, 1):
                hope = trial.bound * (1 + _GAIN_OF_FINER_GRIDS / trial.table.grid.cells)
                if max(best.too_few, known_too_few) >= min(math.floor(hope), self._enough - 1):
                    break
                grid = self._grid(trial.table.grid.variance, cells, steps)
                if grid.cells <= trial.table.grid.cells:
                    break
                self._done = index / (len(finer) + 1)
                trial = self._priced(grid, trial.price / _PRICE_DRIFT, trial.price * _PRICE_DRIFT)
                if trial.too_few > best.too_few:
                    best = trial
        if best.too_few <= known_too_few:
            return None
        return best.too_few, best.table.hints(best.price)

    def _with_best_variance(self, cells: int, steps: int) -> _Trial:
        trials = []
        lowest, highest = (factor * self._gap / self._enough for factor in _PRICE_FACTORS)

        def minus_bound(widening: float) -> float:
            variance = self._output_power * (1 + widening * math.sqrt(self._gap))
            grid = self._grid(float(f"{variance:.8g}"), cells, steps)
            trials.append(self._priced(grid, lowest, min(highest, 1)))
            return -trials[-1].bound

        minimize_scalar(minus_bound, bounds=(0, _MOST_WIDENING), options={"xatol": 0.1})
        return max(trials, key=lambda trial: trial.bound)

    def _priced(self, grid: Grid, lowest: float, highest: float) -> _Trial:
        """Return the table of `grid`, with the best price from `lowest` to `highest`."""
        table = _Table(grid, self._report)
        ratio = grid.variance / self._output_power
        needed_loss = -math.expm1(-self._gap - (math.log(ratio) + 1 / ratio - 1) / 2) + _SPARE_LOSS
        trials = []

        def minus_bound(log_price: float) -> float:
            self._report()
            price = float(f"{math.exp(log_price):.5g}")
            trials.append(_Trial((table.cheapest_path(price) - needed_loss) / price, table, price))
            return -trials[-1].bound

        bounds = math.log(lowest), math.log(highest)
        minimize_scalar(minus_bound, bounds=bounds, options={"xatol": 0.02})
        return max(trials, key=lambda trial: trial.bound)

    def _grid(self, variance: float, cells: int, steps: int) -> Grid:
        """Return a grid of so many cells to one σ, or of the most that the checker takes."""
        # The mass past each end is too small to pay for a point, so none is wanted out there.
        half_width = -ndtri(self._gap / (4 * self._enough)) * math.sqrt(variance)
        bins = math.ceil(_BINS_TIMES_VARIANCE_PER_CELL * cells / variance)
        bins = min(max(bins, _FEWEST_BINS), _MOST_BINS)
        while True:
            grid = Grid(variance, cells, bins, math.ceil(half_width * cells / bins), steps)
            lengths = (2 * CAP - SHORTEST) * cells
            if 2 * grid.end <= min(MOST_NODES, MOST_HOLES / lengths):
                return grid
            cells -= 1

    def _report(self) -> None:
        self._tell(self._done)


class _Table:
    """The profiles for one grid, and the cheapest path over them as the checker will find it."""

    def __init__(self, grid: Grid, tell: Callable[[], object]) -> None:
        self.grid = grid
        self._shortest, self._long = SHORTEST * grid.cells, 2 * CAP * grid.cells
        profiles, shares = [], []
        for length in range(self._shortest, self._long):
            tell()
            heights, least_shares = best_profiles(grid, length)
            profiles.append(heights)
            shares.append(least_shares)
        self._profiles = np.concatenate(profiles)
        self._shares = np.array(shares)  # by length and by bin
        self._caps, cap_shares = best_caps(grid)

        nodes = np.arange(-grid.end, grid.end + 1, dtype=float)
        self._tails = grid.tail(nodes)
        beyond = grid.tail(nodes + CAP * grid.cells)
        share_by_node = np.append(cap_shares.repeat(grid.bin_width), cap_shares[-1])
        self._half_lines = share_by_node * (self._tails - beyond) - math.expm1(-DEPTH) * beyond

    def cheapest_path(self, price: float) -> float:
        """Return what `_cheapest_path` of the checker does, for a block of nodes at a time."""
        shortest, long, size = self._shortest, self._long, len(self._tails)
        # `long` nodes that cannot be reached stand before the first, so every window is whole.
        costs = np.full(long + size + 1, np.inf)
        costs[long] = price
        tails, half_lines = (
            np.pad(values, (long, 0)) for values in (self._tails, self._half_lines)
        )
        into_long_hole = 0.0
        for first in range(0, size, shortest):
            rights = np.arange(first, min(first + shortest, size))
            starts = costs[rights] + half_lines[rights] + math.expm1(-DEPTH)
            starts = np.minimum.accumulate(np.minimum(starts, into_long_hole))
            into_long_hole = starts[-1]
            after_long = starts + self._half_lines[size - 1 - rights]

            # Row i has the left ends for rights[i], from the longest tabled hole to the shortest.
            block = slice(first + 1, first + 1 + len(rights))
            left_costs = sliding_window_view(costs, long - shortest)[block]
            masses = sliding_window_view(tails, long - shortest)[block] - self._tails[rights, None]
            after_tabled = (left_costs + self._shares_of_holes(rights) * masses).min(axis=1)
            after_short = sliding_window_view(costs[long - shortest :], shortest)[block].min(axis=1)
            reached = price + np.minimum(after_long, np.minimum(after_tabled, after_short))
            # A short hole may also start in this block.
            reached[1:] = np.minimum(reached[1:], price + np.minimum.accumulate(reached[:-1]))
            costs[long + 1 + rights] = reached
        return float(min(costs[-1], (costs[long:-1] + self._half_lines).min()))

    def _shares_of_holes(self, rights: NDArray[np.int_]) -> Floats:
        lengths = np.arange(self._long - 1, self._shortest - 1, -1)
        doubled_centres = 2 * (rights[:, None] - self.grid.end) - lengths
        bins = np.minimum(np.abs(doubled_centres) // (2 * self.grid.bin_width), self.grid.bins - 1)
        return np.asarray(self._shares[lengths - self._shortest, bins])

    def hints(self, price: float) -> HoleHints:
        """Return the table as the file has it."""
        grid = self.grid
        variance, exact_price = Decimal(repr(grid.variance)), Decimal(repr(price))
        caps, profiles = _texts(self._caps), _texts(self._profiles)
        return HoleHints(variance, exact_price, grid.cells, grid.bin_width, caps, profiles)


def _texts(profiles: Floats) -> list[str]:
    return [" ".join(map(str, row.tolist())) if row.any() else "0" for row in profiles.astype(int)]
