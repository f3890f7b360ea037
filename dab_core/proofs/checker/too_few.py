"""No input of so few points comes within the gap: Lemmas 2 to 5 of docs/fewest.md.

All is in nats and in σ, but for the ends of cells, which are whole numbers of 1/`UNIT`.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from flint import arb, arb_mat, fmpq

from dab_core.proofs.checker import require
from dab_core.proofs.checker.enough import capacity
from dab_core.proofs.checker.integrals import square

Cells: TypeAlias = tuple[tuple[int, int], ...]  # closed intervals, from left to right

UNIT = 4096
INFINITY = 10**9  # no bound is used at a cell's end that lies past the knots, so this stands for ∞
ROOT: Cells = (-INFINITY, 0), (0, INFINITY)
MULTIPLIER_UNIT = 10**9
MOST_RISES = 1024
MOST_CELLS = 16
_MOST_OPEN = 4000  # nodes, so that no file can take much memory
_SETTLED = 6  # this far past the last rise, R is its end value but for G(-6)
_WIDEST, _NARROWEST = UNIT // 2, UNIT // 512  # of the parts into which a cell is halved
_MOST_HALVINGS = 500  # in one cell, so that no leaf can take long
_ENTRY = re.compile(r"[a-z]+(?: -?[0-9]{1,15})*")


class Leaf(NamedTuple):
    """ψ(y) = a q(y) + b y + r(y). All are linear between the knots, which lie evenly about 0."""

    knots: int  # m, to a unit
    denominator: int  # of `rises`
    a: int  # over `MULTIPLIER_UNIT`
    b: int
    rises: Sequence[int]  # of r, from each knot to the next. The first and the last go on for ever


def check_too_few(
    count: int, tree: Sequence[str], power: arb, gap: arb, tell: Callable[[float], object]
) -> None:
    """Every input of at most `count` points has an MI under capacity less `gap`."""
    ceiling = capacity(power) - gap
    if not count or arb(count).log() < ceiling:  # I ≤ H(X) ≤ ln count
        return
    require(ceiling > 0, "one point is not shown to be too few")
    require(count <= MOST_CELLS, f"a tree is read for {MOST_CELLS} points at most")
    entries = iter(enumerate(tree))
    closed: set[Cells] = set()
    work = [(ROOT, False)]  # a node comes up again, once all of its children are closed
    while work:
        cells, is_closed = work.pop()
        if is_closed:
            closed.add(cells)
            continue
        index, entry = next(entries, (len(tree), ""))
        tell(index / (len(tree) + 1))
        kind, numbers = _parsed(entry)
        where = f"entry {index} of the tree"
        if kind == "cut" and len(numbers) == 2:
            require(len(work) < _MOST_OPEN, "the tree is too deep")
            work.append((cells, True))
            work += [(child, False) for child in reversed(children(cells, *numbers, count=count))]
        elif kind == "mirror":
            require(mirrored(cells) in closed, f"{where} mirrors no node that is closed")
        else:
            require(
                kind == "leaf" and len(numbers) > 4, f"{where} is missing, or is no cut or leaf"
            )
            knots, denominator, a, b, *rises = numbers
            leaf = Leaf(knots, denominator, a, b, rises)
            require(is_under(leaf, cells, power, ceiling), f"the bound of {where} is too high")
            closed.add(cells)
    require(next(entries, None) is None, "the tree has entries past its end")


def _parsed(entry: str) -> tuple[str, list[int]]:
    if len(entry) > 20 * MOST_RISES or not _ENTRY.fullmatch(entry):
        return "", []
    kind, *numbers = entry.split()
    return kind, [*map(int, numbers)]


def children(cells: Cells, index: int, cut: int, *, count: int) -> list[Cells]:
    """The points of a cell lie left of the cut, right of it, or on both sides (Lemma 2)."""
    require(0 <= index < len(cells), "a cut is in no cell")
    low, high = cells[index]
    require(low < cut < high, "a cut is not inside its cell")
    left, right = (low, cut), (cut, high)
    parts: list[Cells] = [(left,), (right,), (left, right)]
    found = (cells[:index] + part + cells[index + 1 :] for part in parts)
    return [child for child in found if len(child) <= count]


def mirrored(cells: Cells) -> Cells:
    return tuple((-high, -low) for low, high in reversed(cells))


def is_under(leaf: Leaf, cells: Cells, power: arb, ceiling: arb) -> bool:
    """Whether ψ shows that each input on the cells has an MI under `ceiling` (Lemma 3)."""
    m, size = leaf.knots, len(leaf.rises)
    require(m in (1, 2, 4, 8, 16), "a leaf's step is not allowed")
    require(size % 2 == 0 and size <= MOST_RISES and leaf.denominator > 0, "a leaf is malformed")
    a = fmpq(leaf.a, MULTIPLIER_UNIT)
    require(a >= 0, "a leaf's multiplier of the power is negative")
    ripple = (1 + (-2 * square(arb.pi() * m)).exp()) / (6 * m * m)  # E q(x + Z) - x² - 1, at most
    noise = (2 * arb.pi() * arb(1).exp()).log() / 2
    level = ceiling + noise - a * (power + 1 + ripple) - _mass(leaf).log()
    return all(_stays_under(leaf, cell, level * leaf.denominator) for cell in cells)


def _mass(leaf: Leaf) -> arb:
    """An upper bound on ∫ exp(-ψ): Simpson's rule between the knots, and two tails (Lemma 4)."""
    m, last = leaf.knots, len(leaf.rises) // 2
    scale = -2 * MULTIPLIER_UNIT * m * m * leaf.denominator
    roots = [  # exp(-ψ/2), at y = k/m
        (
            arb((leaf.a * k + leaf.b * m) * k * leaf.denominator + r * MULTIPLIER_UNIT * m * m)
            / scale
        ).exp()
        for k, r in enumerate(accumulate(leaf.rises, initial=0), -last)
    ]
    inner = sum((u * (u + 4 * v) + v * v for u, v in pairwise(roots)), arb(0)) / (6 * m)
    slopes = [  # of ψ, outward, at least
        fmpq(2 * leaf.a * last + side * leaf.b * m, MULTIPLIER_UNIT * m)
        + fmpq(side * m * rise, leaf.denominator)
        for side, rise in ((-1, leaf.rises[0]), (1, leaf.rises[-1]))
    ]
    if not all(slope > 0 for slope in slopes):
        return arb("inf")
    return inner + square(roots[0]) / slopes[0] + square(roots[-1]) / slopes[1]


def _stays_under(leaf: Leaf, cell: tuple[int, int], level: arb) -> bool:
    """Whether R(x) = E r(x + Z), times the denominator, is under `level` on the cell (Lemma 5).

    False may mean only that the search gave up, and disproves nothing.
    """
    m, size = leaf.knots, len(leaf.rises)
    steepest = m * max(map(abs, leaf.rises))
    moving = [k - size // 2 for k, rise in enumerate(leaf.rises) if rise] or [0]
    first = moving[0] * (UNIT // m) - _SETTLED * UNIT
    last = (moving[-1] + 1) * (UNIT // m) + _SETTLED * UNIT
    unsettled = steepest * _ramp(-_SETTLED * UNIT)[0]
    if cell[0] < first and not (leaf.rises[0] == 0 and unsettled < level):
        return False
    if cell[1] > last and not (leaf.rises[-1] == 0 and sum(leaf.rises) + unsettled < level):
        return False
    low, high = (min(max(end, first), last) for end in cell)
    rises = arb_mat(size, 1, leaf.rises)
    fourth = steepest * arb(6).sqrt()  # |R⁗|, at most

    def sample(x: int) -> tuple[int, arb, arb]:
        value, curvature = (_kernel(x, m, size) * rises).entries()
        return x, level - value, curvature

    ends = [low, *range(low - low % _WIDEST + _WIDEST, high, _WIDEST), high]
    parts = [*pairwise(map(sample, ends))]
    halvings = 0
    while parts:
        left, right = part = parts.pop()
        squared = arb(fmpq((right[0] - left[0]) ** 2, UNIT**2))
        rest, bend = fourth * square(squared) / 64, squared / 6
        if all(room > rest and room + bend * curvature > rest for _, room, curvature in part):
            continue
        if not (left[1] > 0 and right[1] > 0 and right[0] - left[0] > _NARROWEST):
            return False
        halvings += 1
        if halvings > _MOST_HALVINGS:
            return False
        middle = sample((left[0] + right[0]) // 2)
        parts += [(left, middle), (middle, right)]
    return True


@lru_cache(maxsize=4096)
def _kernel(x: int, m: int, size: int) -> arb_mat:
    """The rows that give R(x) and R″(x) from the rises."""
    inner = [_ramp(x - k * (UNIT // m)) for k in range(1 - size // 2, size // 2)]
    line = arb(fmpq(x, UNIT) + fmpq(size, 2 * m))  # y less the first knot, where r is 0
    ramps = [(line, arb(0)), *inner, (arb(0), arb(0))]
    return arb_mat([[m * (u[row] - v[row]) for u, v in pairwise(ramps)] for row in (0, 1)])


@lru_cache(maxsize=2**17)
def _ramp(offset: int) -> tuple[arb, arb]:
    """G(t) = E max(t + Z, 0) = t Φ(t) + φ(t), and G″(t) = φ(t), at t = `offset`/`UNIT`."""
    t = arb(fmpq(offset, UNIT))
    density = (square(t) / -2).exp() / (2 * arb.pi()).sqrt()
    return t * (-t / arb(2).sqrt()).erfc() / 2 + density, density
