"""The proof of the theorem in docs/proofs.md, one function a step.

The unknowns are, in this order: a weight wⱼ for each point at or above 0, each point strictly
between 0 and 1, and C in nats. A point at 0 is its own mirror image, so its probability is 2w₁.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from dab_core.proofs.checker import NotProvenError
from dab_core.proofs.checker.hints import Hints
from dab_core.proofs.checker.integrals import (
    HALF,
    Input,
    Integrals,
    ceiling,
    exact,
    from_db,
    has_small_spread,
    plus_minus,
)

_SPARE_DECIMALS = 5  # the box is this much wider than a hint's last decimal
_CAPACITY_DECIMALS = 32
_MOST_HALVINGS = 200


class Theorem(NamedTuple):
    """The optimum has as many points as the hints. Each of its numbers is within `radius`."""

    capacity: tuple[Decimal, Decimal]  # low and high, in bits
    radius: Decimal


class Problem(NamedTuple):
    peak: arb  # A
    has_centre: bool

    def input(self, unknowns: Sequence[arb]) -> Input:
        """The input that the weights and the inner points stand for. C is not among them."""
        count = (len(unknowns) + 1 + self.has_centre) // 2
        inner = [self.peak * point for point in unknowns[count:]]
        centre = [arb(0)] if self.has_centre else []
        return Input([*centre, *inner, self.peak], unknowns[:count])

    def inner(self, source: Input) -> range:
        """The indices of the positions that are unknown."""
        return range(self.has_centre, len(source.positions) - 1)


def verify(hints: Hints, decimals: int, tell: Callable[[int], object] = lambda _: None) -> Theorem:
    """Prove the theorem from hints that are right to `decimals`, or raise NotProvenError.

    `tell` is given the number of each step that takes time, as it begins.
    """
    digits = decimals - _SPARE_DECIMALS
    with ctx.workprec(8 * decimals):
        problem, guess = fold(hints)
        radius = arb(fmpq(1, 2 * 10**digits))  # half the theorem's, since a probability may be 2w₁
        box = [each + plus_minus(radius) for each in guess]
        source = problem.input(box)
        check_is_input(problem, source)
        tell(2)
        check_spread(source)
        tell(3)
        capacity, residual = conditions(problem, guess, 2 * digits)
        integrals = Integrals(source, digits, with_slopes=True)
        check_contraction(residual, jacobian(problem, source, integrals), radius)
        tell(4)
        capacity += plus_minus(radius)
        check_signs(source, integrals.taylor_models(decimals), capacity)
        return Theorem(_round_outward(capacity / arb(2).log()), Decimal(f"1e-{digits}"))


def fold(hints: Hints) -> tuple[Problem, list[arb]]:
    """Step 1: the hints are symmetric and reach the peak. Returns the unknowns but C."""
    points = [exact(point) for point in hints.points]
    probabilities = [exact(probability) for probability in hints.probabilities]
    _require(len(points) == len(probabilities) >= 2, 1, "there is not one probability a point")
    is_even = probabilities == probabilities[::-1] and points == [-x for x in points[::-1]]
    _require(is_even, 1, "the points and probabilities are not symmetric about 0")
    _require(points[-1] == 1, 1, "the points do not run from -1 to 1")
    middle, has_centre = len(points) // 2, len(points) % 2 == 1
    weights = probabilities[middle:]
    if has_centre:
        weights[0] /= 2
    peak = from_db(hints.peak_snr_db).sqrt()
    inner = points[middle + has_centre : -1]
    return Problem(peak, has_centre), [arb(each) for each in weights + inner]


def check_is_input(problem: Problem, source: Input) -> None:
    """Step 1, ended: throughout the box the weights are positive and the points are distinct."""
    _require(all(w > 0 for w in source.weights), 1, "a probability is not clearly above 0")
    rising = [arb(0), *source.positions[problem.has_centre :]]
    _require(all(a < b for a, b in pairwise(rising)), 1, "the points do not clearly rise")


def check_spread(source: Input) -> None:
    """Step 2: the error bounds of the integrals apply."""
    _require(has_small_spread(source), 2, "the points are too far apart to bound the integrals")


def conditions(problem: Problem, guess: list[arb], digits: int) -> tuple[arb, list[arb]]:
    """Step 3: a guess of C, and Φ there: each D(xⱼ) - C, each inner D′(xⱼ), and 2 Σ wⱼ - 1."""
    source = problem.input(guess)
    for accuracy in 8, digits:  # the rough pass only makes a refusal quick
        integrals = Integrals(source, accuracy)
        values = [integrals.at(x, 2) for x in source.positions]
        capacity = values[-1][0][0].mid()
        residual = [value[0][0] - capacity for value in values]
        residual += [values[j][1][0] for j in problem.inner(source)]
        residual += [2 * sum(source.weights, arb(0)) - 1]
        is_far = any(abs(each) > fmpq(1, 10**6) for each in residual)
        _require(not is_far, 3, "the PMF is far from D(x) = C, D′(x) = 0 and a sum of 1")
    return capacity, residual


def jacobian(problem: Problem, source: Input, integrals: Integrals) -> arb_mat:
    """Step 3: the derivative of Φ throughout the box, with a row for each condition."""
    count, inner = len(source.weights), problem.inner(source)
    values = [integrals.at(x, 3) for x in source.positions]

    def row(i: int, k: int) -> list[arb]:
        """Of the k-th derivative of D at xᵢ, which moves with F and also with xᵢ itself."""
        slopes = values[i][k][1:]
        by_weight = [slopes[j] / w for j, w in enumerate(source.weights)]
        own = (k + 1) * values[i][k + 1][0]
        by_point = [problem.peak * (slopes[count + j] + (own if j == i else 0)) for j in inner]
        return by_weight + by_point

    rows = [[*row(i, 0), arb(-1)] for i in range(count)]
    rows += [[*row(i, 1), arb(0)] for i in inner]
    rows += [[arb(2)] * count + [arb(0)] * (len(inner) + 1)]
    return arb_mat(rows)


def check_contraction(residual: list[arb], slopes: arb_mat, radius: arb) -> None:
    """Step 3, ended: Φ has a zero within `radius` of the guess, by Krawczyk's test (Lemma 6)."""
    size = len(residual)
    identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    inverse = slopes.mid().solve(identity, nonstop=True, algorithm="approx").mid()  # any will do
    shifts = (inverse * arb_mat(size, 1, residual)).entries()
    for shift, row in zip(shifts, (identity - inverse * slopes).tolist(), strict=True):
        is_inside = abs(shift) + radius * sum(map(abs, row)) < radius
        _require(is_inside, 3, f"no exact solution was shown within {radius.str(1, radius=False)}")


def check_signs(source: Input, models: list[arb_poly], capacity: arb) -> None:
    """Step 4: D(x) < C on all of [0, A] but the points, by halving cells (Lemma 7)."""
    peak = source.positions[-1]
    for centre, model in enumerate(models):
        points = [x - centre for x in source.positions]
        cells = [(-HALF if centre else fmpq(0), min(HALF, points[-1].upper().fmpq()), 0)]
        excess = model - capacity
        while cells:
            low, high, halvings = cells.pop()
            if _is_below(excess, arb(low).union(arb(high)), points):
                continue
            middle = (low + high) / 2
            where = f"x = {float((centre + middle) / peak):.6f}"
            _require(not excess(arb(middle)) > 0, 4, f"D(x) is above C at {where}")
            _require(halvings < _MOST_HALVINGS, 4, f"D(x) was not shown below C near {where}")
            cells += [(middle, high, halvings + 1), (low, middle, halvings + 1)]


def _is_below(excess: arb_poly, cell: arb, points: list[arb]) -> bool:
    """Whether one of the three cases of Lemma 7 holds on the cell. `excess` encloses D - C."""
    slope = excess.derivative()
    *others, peak = points
    near = [x for x in others if abs(x) < 1]
    return bool(
        _range(excess, cell) < 0
        or any(_range(slope.derivative(), cell.union(x)) < 0 for x in near)
        or (abs(peak) < 1 and _range(slope, cell.union(peak)) > 0)
    )


def _range(polynomial: arb_poly, ball: arb) -> arb:
    """Its values on the ball. Expanding about the middle first keeps the enclosure narrow."""
    return polynomial(arb_poly([ball.mid(), 1]))(ball - ball.mid())


def _round_outward(ball: arb) -> tuple[Decimal, Decimal]:
    scaled = ball * 10**_CAPACITY_DECIMALS
    low, high = -ceiling(-scaled), ceiling(scaled)
    _require(high - low <= 2, 4, "capacity was not enclosed to 32 decimals")
    return Decimal(f"{low}e-{_CAPACITY_DECIMALS}"), Decimal(f"{high}e-{_CAPACITY_DECIMALS}")


def _require(holds: bool, step: int, otherwise: str) -> None:
    if not holds:
        raise NotProvenError(f"step {step} of the proof fails: {otherwise}")
