"""The optimum in high precision, by Newton's method. It proves nothing: it gives the hints.

Lengths are in units of σ. A mass mⱼ is shared between xⱼ and -xⱼ, and f is the output density.
The masses are scaled to sum to exp(C), which turns the conditions into D(xⱼ) = 0 and D′(xⱼ) = 0,
with no constraint. Balls serve here only as long floats, in NumPy's arrays of objects.
"""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import count
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import NDArray

from dab_core.proofs.checker import NotProvenError
from dab_core.proofs.checker.hints import Hints

Balls: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]

_MOST_STEPS = 400
_LONGEST_STEP = 0.3  # as a share of each mass, and of each distance between neighbours
_NO_DAMPING = 1e-30  # far below any curvature
_POLISHED_DECIMALS = 28  # the last of them, which a few steps on the finest rule add


class Estimate(NamedTuple):
    positions: Balls  # from the centre to the peak
    masses: Balls

    @property
    def has_centre(self) -> bool:
        return bool(self.positions[0] == 0)


class Step(NamedTuple):
    moves: Balls  # of the positions
    changes: Balls  # of the masses
    stiffnesses: Floats  # what was taken for -D″ at the inner positions


def find(peak_snr_db: Decimal, decimals: int, tell: Callable[[int], object]) -> Hints:
    """The optimum to `decimals`. `tell` is given each cardinality as it is tried."""
    with ctx.workprec(8 * decimals):
        peak = (arb(10) ** (arb(str(peak_snr_db)) / 20)).mid()
        # Too few points converge, and too many collide. So the count is approached from below.
        fewest = next(k for k in count(2) if last_peak(k) + 0.04 + 0.15 / k > float(peak))
        for cardinality in fewest, fewest + 1:
            tell(cardinality)
            best = optimum(peak, cardinality, decimals)
            if not gain_at_centre(best, decimals) > 0:
                break
        return unfold(peak_snr_db, best, decimals)


def centre_gain(peak_snr_db: float, cardinality: int) -> float:
    """`gain_at_centre` of the best input with so many points. It is 0 at their transition."""
    with ctx.workprec(192):
        return float(gain_at_centre(optimum(arb(10 ** (peak_snr_db / 20)), cardinality, 16), 16))


def optimum(peak: arb, cardinality: int, decimals: int) -> Estimate:
    """The best input with so many points, if the optimum has no fewer."""
    rough = settle(lattice(peak, cardinality), max(12, decimals - _POLISHED_DECIMALS), damping=1e-2)
    return settle(rough, decimals, damping=0)


def last_peak(cardinality: int) -> float:
    """About the highest peak A at which so many points are optimal: within 0.04 + 0.15/K."""
    spacings = _spacings(cardinality)
    return float(spacings.sum() / 2 + 0.08 * spacings.min())


def lattice(peak: arb, cardinality: int) -> Estimate:
    """A start: the usual spacings, with the slack taken up near the centre, and a flat output."""
    spacings = _spacings(cardinality)
    shares = np.exp(-((np.arange(1, cardinality) - cardinality / 2) ** 2) / (1.2 * cardinality))
    spacings += (2 * float(peak) - spacings.sum()) * shares / shares.sum()
    points = np.concatenate([[0], spacings.cumsum()])
    points = (points - points[::-1]) / points[-1]
    masses = np.gradient(points) * float(peak) * 2 / math.sqrt(2 * math.pi * math.e)
    masses[-1] *= 1.28
    masses[points == 0] /= 2
    return Estimate(_balls(points[points >= 0]) * peak, _balls(masses[points >= 0]))


def _spacings(cardinality: int) -> Floats:
    """The optimum's spacings depend on little but their rank from the nearer end.

    The formula is fitted to the optimum at 38 dB.
    """
    from_left = np.arange(1.0, cardinality)
    rank = np.minimum(from_left, from_left[::-1])
    factor = np.polyval([0.15707, -0.23128, 0.36607, -0.09484, 2.50663], rank**-0.5)
    return np.where(rank == 1, 2.719, factor * rank**-0.25)


def settle(estimate: Estimate, decimals: int, damping: float) -> Estimate:
    """Newton's method, damped in the positions only as far as keeps each step short."""
    ceiling: Floats | float = math.inf
    for _ in range(_MOST_STEPS):
        model = Model(estimate, decimals)
        step = model.step(damping, ceiling)
        while (length := _length(estimate, step)) > _LONGEST_STEP and 0 < damping < 1:
            damping *= 5 if damping > _NO_DAMPING else 1000
            step = model.step(damping, ceiling)
        ceiling = 3 * (step.stiffnesses + damping)
        share = _LONGEST_STEP / max(length, _LONGEST_STEP)
        estimate = Estimate(
            _balls(estimate.positions + step.moves * share),
            _balls(estimate.masses + step.changes * share),
        )
        if length < 10.0**-decimals and damping < _NO_DAMPING:
            return estimate
        damping /= 10 if length > _LONGEST_STEP / 10 else 1000
    raise NotProvenError(f"Newton's method did not settle in {_MOST_STEPS} steps")


class Model:
    """The quadratic model of the rate about an estimate, good for a solution to `decimals`.

    Its variables are the masses, and each inner position times its mass. With tᵢ the derivative of
    f in the i-th, the gradient is D or D′, and the Hessian is -∫ tᵢ tⱼ / f, plus D″(xⱼ) / mⱼ on
    the diagonal of the positions.
    """

    def __init__(self, estimate: Estimate, decimals: int) -> None:
        self.masses = estimate.masses
        self.inner = np.arange(estimate.has_centre, len(self.masses) - 1)
        rule = _Rule(estimate, decimals)
        values, slopes, bends = rule.kernels(estimate.positions)
        density = _product(values.T, self.masses)
        tangents = np.concatenate([values, slopes[self.inner]])
        self.gradient = _matrix(rule.divergences(tangents, density)[:, None])
        self.curvatures = rule.divergences(bends[self.inner], density)

        few = slice(rule.stride // 2, None, rule.stride)  # are enough for the Hessian
        scores = _matrix((tangents[:, few] / density[few]).T) * (rule.weight * rule.stride)
        self.gram = _matrix(tangents[:, few]) * scores
        self._bends, self._scores = bends[self.inner, few], scores

    def step(self, damping: float, ceiling: Floats | float = math.inf) -> Step:
        """Newton's step, with -D″ taken as positive and as at most `ceiling`.

        At the optimum D″ is as small as 1e-24, and a slight error elsewhere swamps it. So it is
        taken as it will be after a trial step, which removes that error to first order. The
        ceiling, from the last step, keeps the second order from stalling the iteration.
        """

        def stiffness(curvatures: Balls) -> Floats:
            return np.asarray(np.minimum(np.abs(curvatures.astype(float)), ceiling))

        trial = self._solve(stiffness(self.curvatures), damping)
        shift = _product(self._bends, _balls((self._scores * trial).entries()))
        stiffnesses = stiffness(self.curvatures - shift)
        step = _balls(self._solve(stiffnesses, damping).entries())
        changes, scaled_moves = np.split(step, [len(self.masses)])
        moves = changes * 0
        moves[self.inner] = scaled_moves / self.masses[self.inner]
        return Step(moves, changes, stiffnesses)

    def _solve(self, stiffnesses: Floats, damping: float) -> arb_mat:
        matrix = arb_mat(self.gram)
        for i, extra in enumerate(_balls(stiffnesses + damping) / self.masses[self.inner]):
            matrix[len(self.masses) + i, len(self.masses) + i] += extra
        return matrix.solve(self.gradient, algorithm="approx")


class _Rule:
    """Equally spaced nodes on y > 0, for even functions."""

    def __init__(self, estimate: Estimate, decimals: int) -> None:
        peak = float(estimate.positions[-1])
        self.stride = 2 * (decimals // 16) + 1  # every so many nodes are 1/4 apart
        self.density = 4 * self.stride
        self.weight = arb(2) / self.density
        self.reach = math.sqrt(5 * (decimals + 30))
        halves = np.arange(0.5, (peak + self.reach) * self.density - 2)
        self.nodes: Balls = _balls(halves) / self.density

    def kernels(self, positions: Iterable[arb]) -> Balls:
        """(φ(y - x) + φ(y + x)) / 2 and its two derivatives in x, by position and by node."""
        positions = list(positions)
        kernels = np.full((3, len(positions), len(self.nodes)), arb(0), object)
        factor = 1 / (8 * arb.pi()).sqrt()
        for i, x in enumerate(positions):
            for sign in 1, -1:
                ends = (sign * float(x) + side * self.reach for side in (-1, 1))
                near = slice(*(max(0, int(end * self.density)) for end in ends))
                z = self.nodes[near] * sign - x
                bump = np.exp(z * z / -2) * factor
                kernels[:, i, near] += [bump, bump * z, bump * (z * z - 1)]
        return kernels

    def divergences(self, kernels: Balls, density: Balls) -> Balls:
        """D, D′ or D″ at each position, by the kind of its kernel."""
        entropy = (1 + (2 * arb.pi()).log()) / 2
        return _product(kernels, (np.log(density) + entropy) * -self.weight)


def gain_at_centre(best: Estimate, decimals: int) -> arb:
    """Positive if one more point would gain: D″(0) if a point is at 0, and otherwise D(0) - C."""
    rule = _Rule(best, decimals)
    density = _product(rule.kernels(best.positions)[0].T, best.masses)
    gain: arb = rule.divergences(rule.kernels([arb(0)])[2 * best.has_centre], density)[0]
    return gain


def unfold(peak_snr_db: Decimal, best: Estimate, decimals: int) -> Hints:
    def rounded(values: Balls) -> tuple[Decimal, ...]:
        units = ((value * 10**decimals).mid().fmpq().round() for value in values)
        return tuple(Decimal(f"{each}e-{decimals}") for each in units)

    points = best.positions / best.positions[-1]
    halves = best.masses / (2 * best.masses.sum())
    if best.has_centre:
        halves[0] *= 2
    mirrored = slice(None, 0 if best.has_centre else None, -1)
    return Hints(
        peak_snr_db,
        rounded(np.concatenate([-points[mirrored], points])),
        rounded(np.concatenate([halves[mirrored], halves])),
    )


def _length(estimate: Estimate, step: Step) -> float:
    moves, changes, _ = step
    spacings = np.diff(estimate.positions, prepend=0)[estimate.has_centre :]
    stretches = np.diff(moves, prepend=0)[estimate.has_centre :]
    return max(abs(float(x)) for x in [*(changes / estimate.masses), *(stretches / spacings)])


def _balls(values: Iterable[Any]) -> Balls:
    return np.array([arb(value).mid() for value in values], object)


def _matrix(rows: Balls) -> arb_mat:
    return arb_mat(len(rows), rows.shape[1], rows.ravel().tolist())


def _product(rows: Balls, vector: Balls) -> Balls:
    return _balls((_matrix(rows) * _matrix(vector[:, None])).entries())
