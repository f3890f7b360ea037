"""The step functions b that lose the most in a hole, in floating point. They are only hints.

The loss Σ wₖ (1 - exp bₖ) is concave, and E b(x + Z) must not be negative at either end of the
hole. So the best b has wₖ exp bₖ = α pₖ + β qₖ, where wₖ is the mass of step k, and pₖ and qₖ are
its masses under the noise about the left end and about the right end. The checker takes only a
valley, so the steps at each end are pooled into one as far as they would rise inward.

Each function treats all bins of one length at once: an array has a row for each bin, and a column
for each step. Positions and lengths are in cells, as in `checker/holes.py`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from dab_core.model import Floats
from dab_core.proofs.checker.holes import CAP, DEPTH, HEIGHT_UNIT

_NEWTON_STEPS = 6  # on ln(α/β), which is then right to far less than the rounding of a height
_SPARE = 1e-6  # of a mean, in units of the heights: far more than the error of floating point


@dataclass(frozen=True)
class Grid:
    """How finely the line is cut, and the normal density w under which holes lose."""

    variance: float  # of w, in σ²
    cells: int  # to one σ
    bins: int  # on each side of 0
    bin_width: int  # in cells
    steps: int  # of a profile

    @property
    def end(self) -> int:
        """The last node. The cell past it is unbounded."""
        return self.bins * self.bin_width

    def tail(self, nodes: Floats) -> Floats:
        """Return the mass of w to the right of each node."""
        return np.asarray(ndtr(-nodes / (self.cells * np.sqrt(self.variance))))

    def step_masses(self, lefts: Floats, length: int) -> Floats:
        """Return the mass under w of each step, for a hole that starts at each of `lefts`."""
        return -np.diff(self.tail(lefts[:, None] + self._step_ends(length)))

    def noise_masses(self, x: int, length: int) -> Floats:
        """Return the probability that x + Z falls on each step of a hole that starts at 0."""
        return np.diff(ndtr((self._step_ends(length) - x) / self.cells))

    def _step_ends(self, length: int) -> Floats:
        return (np.arange(self.steps + 1) * length // self.steps).astype(float)


def best_profiles(grid: Grid, length: int) -> tuple[Floats, Floats]:
    """Return for each bin the heights for a hole of `length` cells, and their least share.

    Where no valley loses anything, as in holes of little more than 2σ, the heights are 0.
    """
    first_lefts = np.arange(grid.bins, dtype=float) * grid.bin_width - length // 2
    masses = grid.step_masses(first_lefts + grid.bin_width / 2, length)
    left, middle, right = (grid.noise_masses(x, length) for x in (0, length // 2, length))
    heights = np.rint(HEIGHT_UNIT * _best_valley(masses, left, right))
    heights[:, 0] += _shortfall(heights @ left, left[0])
    heights[:, -1] += _shortfall(heights @ right, right[-1])
    shares = _least_shares(grid, heights, length, first_lefts)

    slopes = np.diff(heights)
    falls_after_rising = (np.maximum.accumulate(slopes, axis=1) > 0) & (slopes < 0)
    is_useful = (shares > 0) & (heights @ middle < -_SPARE) & ~falls_after_rising.any(axis=1)
    is_useful &= np.abs(heights).max(axis=1) <= 2 * DEPTH * HEIGHT_UNIT  # five digits at most
    return np.where(is_useful[:, None], heights, 0), np.where(is_useful, shares, 0)


def best_caps(grid: Grid) -> tuple[Floats, Floats]:
    """Return for each bin, from left to right, the heights of a cap and their least share."""
    length = CAP * grid.cells
    first_lefts = np.arange(-grid.bins, grid.bins, dtype=float) * grid.bin_width
    masses = grid.step_masses(first_lefts + grid.bin_width / 2, length)
    noise = grid.noise_masses(0, length)
    ratios = noise / masses
    profiles = np.log(_pooled(ratios, masses, _rising_start(ratios, masses)))
    past_the_cap = -DEPTH * ndtr(-CAP)  # what that part adds to the mean at the end
    profiles -= ((profiles @ noise + past_the_cap) / noise.sum())[:, None]
    heights = np.rint(HEIGHT_UNIT * np.minimum.accumulate(profiles.clip(min=-DEPTH), axis=1))
    heights[:, 0] += _shortfall(heights @ noise + HEIGHT_UNIT * past_the_cap, noise[0])
    return heights, _least_shares(grid, heights, length, first_lefts)


def _best_valley(masses: Floats, left: Floats, right: Floats) -> Floats:
    """Return b = ln((α `left` + β `right`) / `masses`), pooled, with a mean of 0 at both ends."""
    left_ratios, right_ratios = left / masses, right / masses
    # Each row starts from the α/β that makes b equal at the two ends.
    log_balance = np.log(right_ratios[:, -1:] / left_ratios[:, :1])
    tilt = left / left.sum() - right / right.sum()
    for _ in range(_NEWTON_STEPS):
        from_left, from_right = np.exp(log_balance) * left_ratios, right_ratios
        ratios = from_left + from_right
        start = _rising_start(ratios, masses)
        end = _rising_start(ratios[:, ::-1], masses[:, ::-1])[:, ::-1]
        from_left, from_right = (
            _pooled(_pooled(part, masses, start), masses, end) for part in (from_left, from_right)
        )
        profiles = np.log(from_left + from_right)
        slopes = (from_left / (from_left + from_right)) @ tilt
        log_balance -= (profiles @ tilt / np.maximum(slopes, 1e-3)).clip(-1, 1)[:, None]
    return np.asarray(profiles - (profiles @ left / left.sum())[:, None])


def _rising_start(values: Floats, masses: Floats) -> Floats:
    """Mark with 1 the first steps of each row, up to where their running mean is highest."""
    means = np.cumsum(values * masses, axis=1) / np.cumsum(masses, axis=1)
    return np.asarray(np.arange(values.shape[1]) <= means.argmax(axis=1)[:, None], dtype=float)


def _pooled(values: Floats, masses: Floats, marks: Floats) -> Floats:
    """Return `values`, with those that are marked in each row replaced by their mean."""
    means = (values * masses * marks).sum(axis=1) / (masses * marks).sum(axis=1)
    return np.where(marks, means[:, None], values)


def _shortfall(means: Floats, weight: float) -> Floats:
    """Return how far one step of that weight must rise, so that each mean is above 0."""
    return np.asarray(np.ceil((_SPARE - means) / weight).clip(min=0))


def _least_shares(grid: Grid, heights: Floats, length: int, first_lefts: Floats) -> Floats:
    """Return the loss over the mass, at whichever end of each bin it is less."""
    losses = -np.expm1(heights / HEIGHT_UNIT)
    shares = []
    for lefts in first_lefts, first_lefts + grid.bin_width:
        masses = grid.step_masses(lefts, length)
        shares.append((losses * masses).sum(axis=1) / masses.sum(axis=1))
    return np.asarray(np.minimum(*shares))
