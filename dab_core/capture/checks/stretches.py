"""A capture, cut into the stretches over which its gain, its offset and its noise are steady."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.arrays import middle_of
from dab_core.capture.pairs import Fit, Pairs
from dab_core.model import Floats

_MOST_RUNS = 192
_MOST_SUMMED = 2**18  # symbols at once, which bounds the memory
_LEAST_RUN = 48  # symbols
_CUT_BY_CHANCE = 22  # the log-likelihood that a cut must gain, which chance does not
_CUT_THAT_MATTERS = 0.002  # and that gain for each symbol, which a step of about 0.5 dB gives
# In white noise, real or complex, 85% of the cuts between two runs gain less than this.
_USUAL_SHARE, _USUAL_GAIN = 0.85, {1: 2.8, 2: 4.2}


@dataclass(frozen=True)
class Sums:
    """Sums over runs of symbols, of the points x and the residuals e of one fit to them all.

    The last axis of `table` has the count, Σx, Σe, Σ|x|², Σ x* e and Σ|e|². Each property has a
    value for each run, from a fit to that run alone.
    """

    table: NDArray[np.complex128]

    @property
    def count(self) -> Floats:
        """The symbols that are no pilots."""
        return np.asarray(np.maximum(self.table[..., 0].real, 1))

    @property
    def spread(self) -> Floats:
        """Σ |x - mean x|²."""
        spread = self.table[..., 3].real - np.abs(self.table[..., 1]) ** 2 / self.count
        return np.asarray(np.maximum(spread, 1e-6))

    @property
    def gain(self) -> NDArray[np.complex128]:
        """The gain, as a multiple of that of the fit to all runs."""
        sum_x, sum_e, sum_xe = (self.table[..., column] for column in (1, 2, 4))
        return np.asarray(1 + (sum_xe - sum_x.conj() * sum_e / self.count) / self.spread)

    @property
    def offset(self) -> NDArray[np.complex128]:
        """The offset, in the units of the points."""
        return np.asarray((self.table[..., 2] - (self.gain - 1) * self.table[..., 1]) / self.count)

    @property
    def noise(self) -> Floats:
        """The mean square of what the run's own gain and offset leave. It is never quite 0."""
        total = self.table[..., 5].real
        explained = np.abs(self.table[..., 2]) ** 2 / self.count
        explained += np.abs(self.gain - 1) ** 2 * self.spread
        return np.asarray(np.maximum(total - explained, 1e-12 * total + 1e-40) / self.count)

    @property
    def snr(self) -> Floats:
        """The power of the points after the gain, over the noise."""
        return np.asarray(np.abs(self.gain) ** 2 / self.noise * (1 - 2 / self.count.clip(min=3)))


class Runs:
    """The pairs of a capture in short runs, with the sums of each run."""

    def __init__(self, pairs: Pairs, fit: Fit) -> None:
        self.pairs = pairs
        self.fit = fit
        self.parts = 2 if np.iscomplexobj(pairs.samples) else 1
        count = min(_MOST_RUNS, max(len(pairs) // _LEAST_RUN, 1))
        self.bounds: list[int] = (np.arange(count + 1) * len(pairs) // count).tolist()
        rows = [self._row(pairs.part(start, stop)) for start, stop in pairwise(self.bounds)]
        self.sums = Sums(np.array(rows, complex))
        self._before = np.vstack([np.zeros(6), self.sums.table.cumsum(axis=0)])

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def _row(self, run: Pairs) -> tuple[Any, ...]:
        """Return the row of `Sums` for one run."""
        numbers, samples = next(run.chunks(len(run)))
        x = run.points[numbers]
        e = (samples - self.fit.offset) * (1 / self.fit.gain) - x
        return len(x), x.sum(), e.sum(), np.vdot(x, x), np.vdot(x, e), np.vdot(e, e)

    def of_symbols(self, start: int, stop: int) -> Sums:
        """Return the sums over some symbols, or over the middle ones if they are many."""
        first, last = middle_of(stop - start, _MOST_SUMMED)
        return Sums(np.array(self._row(self.pairs.part(start + first, start + last)), complex))

    def between(self, start: Any, stop: Any) -> Sums:
        """Return the sums over the runs from `start` to before `stop`, which may be arrays."""
        return Sums(self._before[stop] - self._before[start])

    def cuts(self) -> NDArray[np.intp]:
        """Return the runs at which a steady stretch starts, and then the number of runs.

        These are the cuts of the greatest likelihood under Gaussian noise, less a price for each.
        """
        starts, stops = np.triu_indices(len(self) + 1, 1)
        stretches = self.between(starts, stops)
        costs = np.zeros((len(self) + 1, len(self) + 1))
        costs[starts, stops] = self.parts / 2 * stretches.count * np.log(stretches.noise)
        price = self._price_of_a_cut(costs)
        least, previous = np.zeros(len(self) + 1), np.zeros(len(self) + 1, int)
        for stop in range(1, len(self) + 1):
            totals = least[:stop] + costs[:stop, stop] + price
            previous[stop] = totals.argmin()
            least[stop] = totals.min()
        cuts = [len(self)]
        while cuts[-1]:
            cuts.append(previous[cuts[-1]])
        return np.array(cuts[::-1])

    def _price_of_a_cut(self, costs: Floats) -> float:
        """Return what a cut must gain. That is more in noise that is bursty all along."""
        single, double = np.diagonal(costs, 1), np.diagonal(costs, 2)
        gains = double - single[:-1] - single[1:]
        unrest = (
            np.quantile(gains, _USUAL_SHARE) / _USUAL_GAIN[self.parts] if len(gains) > 24 else 1
        )
        that_matters = _CUT_THAT_MATTERS * self.parts / 2 * len(self.pairs)
        that_matters *= 3 / max(self.fit.noise, 3)  # a weak signal moves the likelihood less
        # Under a fast drift every cut gains much, and that must not make cuts dear.
        most = len(self.pairs) / len(self) + _CUT_BY_CHANCE
        return float(max(min(_CUT_BY_CHANCE * max(unrest, 1), 4 * most), that_matters))

    def exact_cut(self, start: int, cut: int, stop: int) -> int:
        """Return the symbol near the run `cut` at which one stretch gives way to the next."""
        first, last = self.bounds[max(cut - 2, start)], self.bounds[min(cut + 2, stop)]
        near = self.pairs.part(first, last)
        x = near.points[near.numbers]
        y = (near.samples.astype(complex) - self.fit.offset) / self.fit.gain

        def misfits(stretch: Sums) -> Floats:
            squares = np.abs(y - stretch.gain * x - stretch.offset) ** 2
            return np.asarray(
                (squares / stretch.noise + np.log(stretch.noise)) * (near.numbers >= 0)
            )

        excess = misfits(self.between(start, cut)) - misfits(self.between(cut, stop))
        # A sample that is far off would drown the others in the rounding of the sum.
        return first + int(np.argmin(np.cumsum(np.append(0, excess.clip(-1e6, 1e6)))))
