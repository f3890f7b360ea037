"""Branch and bound for a tree that shows some points to be too few. The checker has the last word.

A node whose best input misses the gap becomes a leaf, with ψ = -ln f of that input. Any other is
cut, in the cell whose mass has the most spread and at that mass's mean.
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

_BATCH = 128
_DENSITIES = 1.5, 4, 12
_FINE = 8  # samples of R to a unit, in floating point
# The least room under the target, in nats, at which so many knots a unit may do.
_KNOTS = {2: 6e-5, 4: 4e-6, 8: 3e-7, 16: 0}


class Search:
    """`margin` is how far the best input found of `count` points misses the gap, in nats."""

    def __init__(self, snr_db: Decimal, max_gap: Decimal, count: int, margin: float) -> None:
        self._count = count
        self._least_room = margin / 4  # a node with less is sooner cut than closed
        self._power = from_db(float(snr_db))
        self._target = math.log(2 * math.pi * math.e * (1 + self._power)) / 2 - float(max_gap) * LN2
        self._reach = math.ceil(math.sqrt(2 * (1 + self._power) * math.log(30 / min(margin, 1e-3))))
        self._exact_power = integrals.from_db(snr_db)
        self._ceiling = capacity(self._exact_power) - nats(max_gap)
        self.entries: dict[Cells, str] = {}

    def tree(self, most_nodes: int, tell: Callable[[int], object]) -> list[str] | None:
        """In the order that the checker reads. None if it takes more nodes, or cannot be cut."""
        work = [ROOT]
        with ctx.workprec(PRECISION), np.errstate(all="ignore"):
            while work:
                if len(self.entries) + len(work) > most_nodes:
                    return None
                tell(len(self.entries))
                batch, work = work[:_BATCH], work[_BATCH:]
                for cells, best in self._open_among(batch):
                    if not (cut := _best_cut(cells, best)):
                        return None
                    work += self._branch(cells, *cut)
        return [*self._in_order(ROOT)]

    def _open_among(self, nodes: list[Cells]) -> Iterator[tuple[Cells, Relaxed]]:
        """The others become leaves. One that should, and does not, is sampled more densely."""
        for density in _DENSITIES:
            relaxed = relax(nodes, self._power, self._reach, self._target, density) if nodes else []
            tried, nodes = nodes, []
            for cells, best in zip(tried, relaxed, strict=True):
                room = self._target - best.entropy - best.doubt
                if room > 0 and (leaf := self._leaf(cells, best, room)):
                    self.entries[cells] = " ".join(map(str, ["leaf", *leaf[:-1], *leaf.rises]))
                elif room > self._least_room and density < _DENSITIES[-1]:
                    nodes.append(cells)
                else:
                    yield cells, best

    def _branch(self, cells: Cells, index: int, cut: int) -> list[Cells]:
        """A symmetric node is cut on both sides, so that some grandchildren mirror others."""
        found = self._cut(cells, index, cut)
        if cells != mirrored(cells):
            return found
        kept: list[Cells] = []
        for child in found:
            for node in self._cut(child, child.index((-cells[index][1], -cells[index][0])), -cut):
                if mirrored(node) in kept:
                    self.entries[node] = "mirror"
                else:
                    kept.append(node)
        return kept

    def _cut(self, cells: Cells, index: int, cut: int) -> list[Cells]:
        self.entries[cells] = f"cut {index} {cut}"
        return children(cells, index, cut, count=self._count)

    def _in_order(self, root: Cells) -> Iterator[str]:
        work = [root]
        while work:
            yield (entry := self.entries[cells := work.pop()])
            if entry.startswith("cut"):
                work += children(cells, *map(int, entry.split()[1:]), count=self._count)[::-1]

    def _leaf(self, cells: Cells, best: Relaxed, room: float) -> Leaf | None:
        allowed = [
            m for m, least in _KNOTS.items() if least < room and 2 * m * self._reach <= MOST_RISES
        ]
        for knots in allowed[:2]:
            leaf = self._dual(cells, best, knots, min(room, 1e-2))
            if is_under(leaf, cells, self._exact_power, self._ceiling):
                return leaf
        return None

    def _dual(self, cells: Cells, best: Relaxed, knots: int, room: float) -> Leaf:
        """ψ at the knots, raised or lowered so that its chords have the local mean of -ln f."""
        y = np.arange(-self._reach * knots - 2, self._reach * knots + 3) / knots
        f = best.p @ np.exp(-0.5 * (best.x[:, None] - y) ** 2) / math.sqrt(2 * math.pi)
        a, b = (round(each * MULTIPLIER_UNIT) for each in (max(best.a, 0), best.b))
        line = a / MULTIPLIER_UNIT * (y * y + 1 / (6 * knots**2)) + best.b * y
        level = self._target - a / MULTIPLIER_UNIT * (1 + self._power + 1 / (6 * knots**2))
        rare = math.log(30 * self._reach / room)  # so far under its usual height, f does not count
        highest = np.maximum(level, self._target - line) + rare
        edge = self._reach - 2
        is_open = cells[0][0] < -edge * UNIT, cells[-1][1] > edge * UNIT
        highest[(y < -edge) & is_open[0] | (y > edge) & is_open[1]] = (
            level - 0.5
        )  # past the samples
        r = np.minimum(-np.log(f + 1e-300) - line, highest + 2)
        r = np.minimum(r[2:-2] - np.diff(r, 2)[1:-1] / 12 + np.diff(r, 4) / 90, highest[2:-2])
        r = self._pressed_down(r, cells, knots, level - 0.6 * room)
        denominator = 10 ** math.ceil(math.log10(3 / room))
        rises = np.diff(np.rint(r * denominator).astype(np.int64)).tolist()
        for end, side in (0, -1), (-1, 1):  # past a closed end, ψ must rise whatever a and b are
            rises[end] = (
                0 if is_open[end] else side * round((1 + abs(best.b)) * denominator / knots)
            )
        return Leaf(knots, denominator, a, b, rises)

    def _pressed_down(self, r: Floats, cells: Cells, knots: int, level: float) -> Floats:
        """R may pass its level between the samples. Lowering r there costs little if f is low."""
        x, blur = _blur(self._reach, knots)
        is_inside = np.searchsorted(np.ravel(cells), x * UNIT) % 2 == 1
        for _ in range(4):
            excess = np.where(is_inside, blur @ r - level, 0)
            if excess.max() <= 0:
                break
            widened = maximum_filter1d(excess.clip(min=0), 3 * _FINE + 1)
            r = r - 1.3 * np.interp(np.linspace(x[0], x[-1], len(r)), x, widened)
        return r


@lru_cache(maxsize=8)
def _blur(reach: int, knots: int) -> tuple[Floats, Floats]:
    """Some x, and the matrix that takes r at the knots to R(x)."""
    x = np.arange(-reach * _FINE, reach * _FINE + 1) / _FINE
    t = x[:, None] - np.arange(-reach * knots, reach * knots + 1) / knots
    ramps = t * ndtr(t) + np.exp(-t * t / 2) / math.sqrt(2 * math.pi)
    return x, np.diff(knots * np.diff(ramps), prepend=-1, append=0)


def _best_cut(cells: Cells, best: Relaxed) -> tuple[int, int] | None:
    owners = best.owners.astype(int)
    mass, first, second = (np.bincount(owners, best.p * best.x**k) for k in range(3))
    means = first / mass
    variances = (second / mass - means**2).clip(min=0)
    index = int((mass * variances).argmax())
    if not variances[index] * UNIT**2 > 4:
        return None
    grain = 2 ** int(math.log2(min(math.sqrt(variances[index]), 1) * UNIT / 2))  # for the cache
    low, high = cells[index]
    cut = round(means[index] * UNIT / grain) * grain
    cut = min(max(cut, low + grain // 2), high - grain // 2)
    return (index, cut) if low < cut < high else None
