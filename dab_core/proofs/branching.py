"""Branch and bound for a tree that shows some points to be too few. The checker has the last word.

A node whose best input misses the gap becomes a leaf, with ψ = -ln f of that input. Any other is
cut, in the cell whose mass has the most spread and at that mass's mean. The terms are those of
Lemmas 2 to 5 of docs/fewest.md. A node's *room* is how far its best h(Y) is under the target.

No constant here can make a proof wrong. A poor one makes the tree larger, or keeps it from closing.
"""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import lru_cache

import numpy as np
from flint import ctx
from scipy.ndimage import maximum_filter1d
from scipy.special import ndtr

from dab_core.model import LN2, Floats, from_db
from dab_core.proofs.checker import integrals
from dab_core.proofs.checker.enough import capacity
from dab_core.proofs.checker.rule import PRECISION, nats
from dab_core.proofs.checker.too_few import (
    MOST_RISES,
    MULTIPLIER_UNIT,
    ROOT,
    UNIT,
    Cells,
    Leaf,
    children,
    is_under,
    mirrored,
)
from dab_core.proofs.relaxation import Relaxed, relax

_BATCH = 128  # nodes that are relaxed at once, which spreads NumPy's overhead
_SAMPLE_DENSITIES = 1.5, 4, 12  # for `relax`. Each is tried on the nodes that the last left unclear
_LEAST_ROOM_SHARE = 0.25  # of the margin. A node with less room is sooner cut than sampled again
# The knots go out to where a Gaussian output has fallen to the margin over `_RARITY`. Likewise, a
# density that is `_RARITY` times too low to use up a leaf's room does not count.
_RARITY = 30
_MOST_MARGIN = 1e-3  # nats. A larger margin does not shorten the knots' reach any further

# For each number of knots to a unit, the least room in nats at which it may do. The error of the
# chords falls as the fourth power of their width.
_LEAST_ROOM_BY_KNOTS = {2: 6e-5, 4: 4e-6, 8: 3e-7, 16: 0}
_KNOT_TRIES = 2  # if the coarsest that may do and the next both fail, the fault lies elsewhere
_MOST_ROOM = 1e-2  # nats. A leaf uses no more, so that its rises keep three digits
_ROOM_FOR_R = 0.6  # the share of the room by which R is kept under its level. The mass has the rest
_GRAINS_IN_THE_ROOM = 3  # r is rounded to a power of ten that is at most a third of the room
_FLAT_END = 2  # σ. Where a cell goes on past the knots, r is constant over this last stretch
_FLAT_END_DROP = 0.5  # nats, by which that constant is under the level, so that R stays under too
_SMOOTHING_HEADROOM = 2  # nats. r is capped this much higher before it is smoothed, than after
_TINY = 1e-300  # keeps the logarithm of a density finite

_SAMPLES_OF_R = 8  # to a unit, in floating point
_MOST_PRESSINGS = 4  # rounds of lowering r where R is too high
_PRESSING_WIDTH = 3  # σ. R is a mean of r over about this width, so all of it is lowered
_OVERPRESSING = 1.3  # r is lowered by more than R's excess, since R follows only in part

_LEAST_SPREAD = 2  # in units of 1/UNIT. A cell whose mass has no more holds one point, and stays


class Search:
    """The search for a tree that shows `count` points too few at one SNR and gap."""

    def __init__(self, snr_db: Decimal, max_gap: Decimal, count: int, margin: float) -> None:
        """`margin` is how far the best input found of `count` points misses the gap, in nats."""
        self._count = count
        self._least_room = margin * _LEAST_ROOM_SHARE
        self._power = from_db(float(snr_db))
        # The h(Y) that just keeps the gap.
        self._target = math.log(2 * math.pi * math.e * (1 + self._power)) / 2 - float(max_gap) * LN2
        fall = math.log(_RARITY / min(margin, _MOST_MARGIN))
        self._reach = math.ceil(math.sqrt(2 * (1 + self._power) * fall))  # of the knots, from 0
        self._exact_power = integrals.from_db(snr_db)
        self._ceiling = capacity(self._exact_power) - nats(max_gap)
        self._entries: dict[Cells, str] = {}

    def tree(self, most_nodes: int, tell: Callable[[int], object]) -> list[str] | None:
        """Return the tree's entries, or None if it takes more nodes, or has one that cannot be cut.

        `tell` is given the number of nodes that are done.
        """
        waiting = [ROOT]
        with ctx.workprec(PRECISION), np.errstate(all="ignore"):
            while waiting:
                if len(self._entries) + len(waiting) > most_nodes:
                    return None
                tell(len(self._entries))
                batch, waiting = waiting[:_BATCH], waiting[_BATCH:]
                for cells, best in self._close_or_yield(batch):
                    cut = _best_cut(cells, best)
                    if cut is None:
                        return None
                    waiting += self._branch(cells, *cut)
        return list(self._entries_depth_first())

    def _close_or_yield(self, nodes: list[Cells]) -> Iterator[tuple[Cells, Relaxed]]:
        """Make a leaf of each node that allows it, and yield every other with its best input.

        A node that has room for a leaf, but whose leaf fails, is tried again with more samples.
        """
        for density in _SAMPLE_DENSITIES:
            if not nodes:
                return
            best_inputs = relax(nodes, self._power, self._reach, self._target, density)
            unclear = []
            for cells, best in zip(nodes, best_inputs, strict=True):
                room = self._target - best.entropy - best.doubt
                leaf = self._accepted_leaf(cells, best, room) if room > 0 else None
                if leaf:
                    numbers = leaf.knots, leaf.denominator, leaf.a, leaf.b, *leaf.rises
                    self._entries[cells] = " ".join(["leaf", *map(str, numbers)])
                elif room > self._least_room and density < _SAMPLE_DENSITIES[-1]:
                    unclear.append(cells)
                else:
                    yield cells, best
            nodes = unclear

    def _branch(self, cells: Cells, index: int, cut: int) -> list[Cells]:
        """Cut the cell `index` at `cut`, and return the new nodes that are still to be closed.

        A symmetric node is cut on both sides, so that some grandchildren mirror others.
        """
        offspring = self._cut(cells, index, cut)
        if cells != mirrored(cells):
            return offspring
        low, high = cells[index]
        kept: list[Cells] = []
        for child in offspring:
            for grandchild in self._cut(child, child.index((-high, -low)), -cut):
                if mirrored(grandchild) in kept:
                    self._entries[grandchild] = "mirror"
                else:
                    kept.append(grandchild)
        return kept

    def _cut(self, cells: Cells, index: int, cut: int) -> list[Cells]:
        """Record the cut as the node's entry, and return its children."""
        self._entries[cells] = f"cut {index} {cut}"
        return children(cells, index, cut, count=self._count)

    def _entries_depth_first(self) -> Iterator[str]:
        """Yield the entries in the order in which the checker reads them."""
        stack = [ROOT]
        while stack:
            cells = stack.pop()
            entry = self._entries[cells]
            yield entry
            if entry.startswith("cut"):
                index, cut = map(int, entry.split()[1:])
                stack += reversed(children(cells, index, cut, count=self._count))

    def _accepted_leaf(self, cells: Cells, best: Relaxed, room: float) -> Leaf | None:
        """Return a leaf with few knots that the checker accepts for the node, or else None."""
        allowed = [
            knots
            for knots, least_room in _LEAST_ROOM_BY_KNOTS.items()
            if least_room < room and 2 * knots * self._reach <= MOST_RISES
        ]
        for knots in allowed[:_KNOT_TRIES]:
            leaf = self._leaf(cells, best, knots, min(room, _MOST_ROOM))
            if is_under(leaf, cells, self._exact_power, self._ceiling):
                return leaf
        return None

    def _leaf(self, cells: Cells, best: Relaxed, knots: int, room: float) -> Leaf:
        """Return ψ = -ln f of the best input in whole numbers, with so many knots to a unit."""
        a = round(max(best.power_multiplier, 0) * MULTIPLIER_UNIT)
        b = round(best.mean_multiplier * MULTIPLIER_UNIT)
        r = self._remainder(cells, best, knots, room, a / MULTIPLIER_UNIT)
        denominator = 10 ** math.ceil(math.log10(_GRAINS_IN_THE_ROOM / room))
        rises = np.diff(np.rint(r * denominator).astype(np.int64)).tolist()
        # Where the cells end, ψ must go on rising whatever a and b are. Elsewhere r must be flat.
        steep_rise = round((1 + abs(best.mean_multiplier)) * denominator / knots)
        goes_on_left, goes_on_right = self._goes_past_the_knots(cells)
        rises[0] = 0 if goes_on_left else -steep_rise
        rises[-1] = 0 if goes_on_right else steep_rise
        return Leaf(knots, denominator, a, b, rises)

    def _remainder(self, cells: Cells, best: Relaxed, knots: int, room: float, a: float) -> Floats:
        """Return r at the knots: -ln f less a q(y) + b y, capped where f is too low to count."""
        # The smoothing below takes two more knots at each end.
        y = np.arange(-self._reach * knots - 2, self._reach * knots + 3) / knots
        bumps = np.exp(-0.5 * (best.points[:, None] - y) ** 2)
        density = best.probabilities @ bumps / math.sqrt(2 * math.pi)
        chord_excess = 1 / (6 * knots**2)  # the mean of q(y) - y²
        parabola = a * (y * y + chord_excess) + best.mean_multiplier * y
        level = self._target - a * (1 + self._power + chord_excess)  # which R must stay under

        cap = np.maximum(level, self._target - parabola) + math.log(_RARITY * self._reach / room)
        flat_from = self._reach - _FLAT_END
        goes_on_left, goes_on_right = self._goes_past_the_knots(cells)
        is_flat = (y < -flat_from) & goes_on_left | (y > flat_from) & goes_on_right
        cap[is_flat] = level - _FLAT_END_DROP

        r = np.minimum(-np.log(density + _TINY) - parabola, cap + _SMOOTHING_HEADROOM)
        r = np.minimum(_with_the_mean_of_its_curve(r), cap[2:-2])
        return self._pressed_down(r, cells, knots, level - _ROOM_FOR_R * room)

    def _goes_past_the_knots(self, cells: Cells) -> tuple[bool, bool]:
        """Return whether the cells reach into the knots' last stretch, on the left and right."""
        flat_from = (self._reach - _FLAT_END) * UNIT
        return cells[0][0] < -flat_from, cells[-1][1] > flat_from

    def _pressed_down(self, r: Floats, cells: Cells, knots: int, level: float) -> Floats:
        """Return `r`, lowered wherever its mean R passes `level` in a cell.

        That happens between the samples of the relaxation. It costs little where f is low.
        """
        x, noise_mean = _noise_mean(self._reach, knots)
        is_in_a_cell = np.searchsorted(np.ravel(cells), x * UNIT) % 2 == 1
        for _ in range(_MOST_PRESSINGS):
            excess = np.where(is_in_a_cell, noise_mean @ r - level, 0)
            if excess.max() <= 0:
                break
            widened = maximum_filter1d(excess.clip(min=0), _PRESSING_WIDTH * _SAMPLES_OF_R + 1)
            r = r - _OVERPRESSING * np.interp(np.linspace(x[0], x[-1], len(r)), x, widened)
        return r


def _with_the_mean_of_its_curve(values: Floats) -> Floats:
    """Return values whose chords have the local mean of the smooth curve through `values`.

    The correction is a series in the differences, to the fourth. It uses up two values at each end.
    """
    return np.asarray(values[2:-2] - np.diff(values, 2)[1:-1] / 12 + np.diff(values, 4) / 90)


@lru_cache(maxsize=8)
def _noise_mean(reach: int, knots: int) -> tuple[Floats, Floats]:
    """Return evenly spaced x, and the matrix that takes r at the knots to R(x) = E r(x + Z)."""
    x = np.arange(-reach * _SAMPLES_OF_R, reach * _SAMPLES_OF_R + 1) / _SAMPLES_OF_R
    t = x[:, None] - np.arange(-reach * knots, reach * knots + 1) / knots
    ramps = t * ndtr(t) + np.exp(-t * t / 2) / math.sqrt(2 * math.pi)  # E max(t + Z, 0)
    return x, np.diff(knots * np.diff(ramps), prepend=-1, append=0)


def _best_cut(cells: Cells, best: Relaxed) -> tuple[int, int] | None:
    """Return the index of the cell whose mass has the most spread, and a cut near that mass's mean.

    The result is None if even that cell is too narrow to cut.
    """
    masses, first_moments, second_moments = (
        np.bincount(best.cell_indices, best.probabilities * best.points**k) for k in range(3)
    )
    means = first_moments / masses
    variances = (second_moments / masses - means**2).clip(min=0)
    index = int((masses * variances).argmax())
    if not variances[index] * UNIT**2 > _LEAST_SPREAD**2:
        return None
    # The cut is rounded to a power of two near half of the spread. Many nodes then share their
    # cells' ends, and the checker finds its sums for those in its cache.
    grain = 2 ** int(math.log2(min(math.sqrt(variances[index]), 1) * UNIT / 2))
    low, high = cells[index]
    cut = round(means[index] * UNIT / grain) * grain
    cut = min(max(cut, low + grain // 2), high - grain // 2)
    return (index, cut) if low < cut < high else None
