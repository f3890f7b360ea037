"""Enclosures of E ψ(x + Z) and its derivatives in x, by Lemmas 2 to 5 of docs/proofs.md.

Lengths are in units of σ, and Z is standard normal. Every enclosure holds for each member of the
balls that it is given.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, fmpq

HALF = fmpq(1, 2)
_CELLS = 16  # to a unit, where the spread is bounded


class Input(NamedTuple):
    """A symmetric input: the mass wⱼ at xⱼ, and again at -xⱼ. The last xⱼ is the peak A."""

    positions: Sequence[arb]
    weights: Sequence[arb]

    def bumps(self, y: arb) -> list[tuple[arb, arb]]:
        """For each j, the two terms of F(y) = Σ wⱼ (exp(-(y - xⱼ)²/2) + exp(-(y + xⱼ)²/2))."""
        return [
            (w * (square(y - x) / -2).exp(), w * (square(y + x) / -2).exp())
            for x, w in zip(self.positions, self.weights, strict=True)
        ]


def has_small_spread(source: Input) -> bool:
    """Whether E[(X - u)² | Y = u] < 4 for all u in [0, A], which Lemma 2 assumes."""
    for cell in range(ceiling(source.positions[-1] * _CELLS)):
        u = arb(fmpq(cell, _CELLS)).union(arb(fmpq(cell + 1, _CELLS)))
        bumps = source.bumps(u)
        moment = sum(
            right * square(u - x) + left * square(u + x)
            for x, (right, left) in zip(source.positions, bumps, strict=True)
        )
        if not moment < 4 * _total(bumps):
            return False
    return True


class Integrals:
    """The equally spaced rule for an input, within about 10^-`digits`.

    The input must have positive weights, positions in [0, A], and a small spread. The functions ψ
    are -ln F - 1/2, whose mean is D(x), and `with_slopes` also wⱼ ∂(-ln F)/∂wⱼ for each j, and
    then ∂(-ln F)/∂xⱼ for each j. All are even, so they are sampled at y ≥ 0 only.
    """

    def __init__(self, source: Input, digits: int, *, with_slopes: bool = False) -> None:
        self.peak = peak = source.positions[-1]
        mass = 2 * sum(source.weights, arb(0))
        self.bound = abs(source.weights[-1].log()) + abs(mass.log()) + 3 * square(peak + 2)  # B

        # Any whole m ≥ 1 and W ≥ 3 would be valid. These make the error ε of Lemma 4 small.
        scale = arb(4).exp() * self.bound
        nats = (scale * 10 ** (digits + 1)).log()
        self.density = ceiling(nats / arb.pi())  # m
        self.window = 3 + ceiling((2 * nats).sqrt())  # W
        of_step = 4 / (arb.pi() * self.density).expm1()
        of_tails = (square(arb(self.window - 3)) / -2).exp()
        self.error = plus_minus(scale * (of_step + of_tails))

        last = (ceiling(peak) + self.window) * self.density
        self._samples = [
            _functions(source, arb(fmpq(node, self.density)), with_slopes)
            for node in range(last + 1)
        ]

    def at(self, x: arb, count: int) -> list[list[arb]]:
        """Entry [k][i] is the k-th derivative of E ψᵢ(x + Z) over k!, for k < `count`."""
        centre = ceiling(x - HALF)
        if not (abs(x - centre) < 1 and abs(x) < self.peak + 1):
            raise ValueError(f"Lemma 4 does not cover x = {x}")
        return self._sums(self._kernel(x - centre, count), self._window(centre))

    def taylor_models(self, order: int) -> list[arb_poly]:
        """For c = 0, 1, … until c + 1/2 ≥ A, a polynomial T with D(c + s) in T(s) (Lemma 5).

        That holds for c + s in [0, A], and for the first two derivatives too.
        """
        kernel = self._kernel(arb(0), order)
        remainder = plus_minus(self.bound * (6 / arb.fac_ui(order)).sqrt())
        models = []
        for centre in range(ceiling(self.peak - HALF) + 1):
            sums = self._sums(kernel, [row[:1] for row in self._window(centre)])
            models.append(arb_poly([*(row[0] for row in sums), remainder]))
        return models

    def _nodes(self) -> range:
        return range(-self.window * self.density, self.window * self.density + 1)

    def _window(self, centre: int) -> list[list[arb]]:
        return [self._samples[abs(centre * self.density + node)] for node in self._nodes()]

    def _kernel(self, offset: arb, count: int) -> arb_mat:
        """Row k has φ(z) Heₖ(z) / (k! m) at each node, with z the node less the offset."""
        factor = 1 / (self.density * (2 * arb.pi()).sqrt())
        columns = []
        for node in self._nodes():
            z = fmpq(node, self.density) - offset
            column = [arb(0), factor * (square(z) / -2).exp()]
            for k in range(1, count):
                column.append((z * column[-1] - column[-2]) / k)
            columns.append(column[1:])
        return arb_mat(columns).transpose()

    def _sums(self, kernel: arb_mat, window: list[list[arb]]) -> list[list[arb]]:
        return [[each + self.error for each in row] for row in (kernel * arb_mat(window)).tolist()]


def _functions(source: Input, y: arb, with_slopes: bool) -> list[arb]:
    bumps = source.bumps(y)
    total = _total(bumps)
    values = [-total.log() - HALF]
    if with_slopes:
        values += [-(right + left) / total for right, left in bumps]
        values += [
            (left * (y + x) - right * (y - x)) / total
            for x, (right, left) in zip(source.positions, bumps, strict=True)
        ]
    return values


def _total(bumps: list[tuple[arb, arb]]) -> arb:
    return sum((right + left for right, left in bumps), arb(0))


def square(x: arb) -> arb:
    return x * x


def plus_minus(x: arb) -> arb:
    """A ball that has every number from -|x| to |x|."""
    return x.union(-x)


def ceiling(x: arb) -> int:
    """The least whole number that is at least the upper end of the ball."""
    return int(x.upper().fmpq().ceil())


def exact(number: Decimal) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def from_db(decibels: Decimal) -> arb:
    return (arb(10).log() * exact(decibels) / 10).exp()
