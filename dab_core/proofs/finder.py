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

_MOST_STEPS = 400  # of Newton's method, which then gives up
_LONGEST_STEP = 0.3  # as a share of each mass, and of each distance between neighbours
_NO_DAMPING = 1e-30  # far below any curvature
_POLISHED_DECIMALS = 28  # the last of them, which a few steps on the finest rule add
_ROUGH_DECIMALS = 12  # the fewest of the solve that comes before that polish
_FIRST_DAMPING = 1e-2
_BITS_PER_DECIMAL = 8  # over twice what a decimal needs, since the Hessian is nearly singular
_TRANSITION_DECIMALS = 16  # of the solves that locate a transition, as many as a float holds
_TRANSITION_BITS = 192


class Estimate(NamedTuple):
    """The right half of a symmetric input."""

    positions: Balls  # from the centre to the peak
    masses: Balls

    @property
    def has_centre(self) -> bool:
        return bool(self.positions[0] == 0)


class Step(NamedTuple):
    """One step of Newton's method."""

    moves: Balls  # of the positions
    changes: Balls  # of the masses
    stiffnesses: Floats  # what was taken for -D″ at the inner positions


def find(peak_snr_db: Decimal, decimals: int, tell: Callable[[int], object]) -> Hints:
    """Return the optimum to `decimals`. `tell` is given each cardinality as it is tried."""
    with ctx.workprec(_BITS_PER_DECIMAL * decimals):
        peak = (arb(10) ** (arb(str(peak_snr_db)) / 20)).mid()
        # Too few points converge, and too many collide. So the count is approached from below.
        # The two terms added to `last_peak` are its error.
        fewest = next(k for k in count(2) if last_peak(k) + 0.04 + 0.15 / k > float(peak))
        for cardinality in fewest, fewest + 1:
            tell(cardinality)
            best = optimum(peak, cardinality, decimals)
            if not gain_at_centre(best, decimals) > 0:
                break
        return unfold(peak_snr_db, best, decimals)


def centre_gain(peak_snr_db: float, cardinality: int) -> float:
    """Return `gain_at_centre` for the best input of so many points. It is 0 at their transition."""
    with ctx.workprec(_TRANSITION_BITS):
        best = optimum(arb(10 ** (peak_snr_db / 20)), cardinality, _TRANSITION_DECIMALS)
        return float(gain_at_centre(best, _TRANSITION_DECIMALS))


def optimum(peak: arb, cardinality: int, decimals: int) -> Estimate:
    """Return the best input with so many points. The optimum must have no fewer."""
    rough_decimals = max(_ROUGH_DECIMALS, decimals - _POLISHED_DECIMALS)
    rough = settle(lattice(peak, cardinality), rough_decimals, _FIRST_DAMPING)
    return settle(rough, decimals, damping=0)


def last_peak(cardinality: int) -> float:
    """Return the highest peak A at which K points are optimal, to within 0.04 + 0.15/K."""
    spacings = _spacings(cardinality)
    return float(spacings.sum() / 2 + 0.08 * spacings.min())


def lattice(peak: arb, cardinality: int) -> Estimate:
    """Return a start for Newton's method, with masses that make the output about flat.

    It has the usual spacings, and those near the centre are stretched so that it ends at `peak`.
    """
    spacings = _spacings(cardinality)
    shares = np.exp(-((np.arange(1, cardinality) - cardinality / 2) ** 2) / (1.2 * cardinality))
    spacings += (2 * float(peak) - spacings.sum()) * shares / shares.sum()
    points = np.concatenate([[0], spacings.cumsum()])
    points = (points - points[::-1]) / points[-1]
    masses = np.gradient(points) * float(peak) * 2 / math.sqrt(2 * math.pi * math.e)
    masses[-1] *= 1.28  # the optimum has about so much more at its ends
    masses[points == 0] /= 2  # a point at 0 is its own mirror image
    return Estimate(_balls(points[points >= 0]) * peak, _balls(masses[points >= 0]))


def _spacings(cardinality: int) -> Floats:
    """Return the usual distances between neighbours, for an optimum of so many points.

    They depend on little but their rank from the nearer end. The formula is fitted at 38 dB.
    """
    from_left = np.arange(1.0, cardinality)
    rank = np.minimum(from_left, from_left[::-1])
    factor = np.polyval([0.15707, -0.23128, 0.36607, -0.09484, 2.50663], rank**-0.5)
    return np.where(rank == 1, 2.719, factor * rank**-0.25)


def settle(estimate: Estimate, decimals: int, damping: float) -> Estimate:
    """Return `estimate` after Newton's method has settled it to `decimals`.

    The positions are damped only as far as keeps each step short. The damping grows while a step is
    too long, and shrinks after each step, the faster the shorter that was.
    """
    ceiling: Floats | float = math.inf
    for _ in range(_MOST_STEPS):
        model = Model(estimate, decimals)
        step = model.step(damping, ceiling)
        length = _length(estimate, step)
        while length > _LONGEST_STEP and 0 < damping < 1:
            damping *= 5 if damping > _NO_DAMPING else 1000
            step = model.step(damping, ceiling)
            length = _length(estimate, step)
        ceiling = 3 * (step.stiffnesses + damping)  # no stiffness may more than triple in one step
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

        few = slice(rule.stride // 2, None, rule.stride)  # nodes 1/4 apart suffice for the Hessian
        scores = _matrix((tangents[:, few] / density[few]).T) * (rule.weight * rule.stride)
        self.gram = _matrix(tangents[:, few]) * scores
        self._bends, self._scores = bends[self.inner, few], scores

    def step(self, damping: float, ceiling: Floats | float = math.inf) -> Step:
        """Return Newton's step, with -D″ taken as positive and as at most `ceiling`.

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
        """Return the step in the model's variables, with `stiffnesses` + `damping` for -D″."""
        matrix = arb_mat(self.gram)
        for i, extra in enumerate(_balls(stiffnesses + damping) / self.masses[self.inner]):
            matrix[len(self.masses) + i, len(self.masses) + i] += extra
        return matrix.solve(self.gradient, algorithm="approx")


class _Rule:
    """A quadrature rule for even functions, with equally spaced nodes on y > 0."""

    def __init__(self, estimate: Estimate, decimals: int) -> None:
        peak = float(estimate.positions[-1])
        self.stride = 2 * (decimals // 16) + 1  # every so many nodes are 1/4 apart
        self.density = 4 * self.stride
        self.weight = arb(2) / self.density
        self.reach = math.sqrt(5 * (decimals + 30))  # further out, φ is under 10^-(decimals + 30)
        halves = np.arange(0.5, (peak + self.reach) * self.density - 2)
        self.nodes: Balls = _balls(halves) / self.density

    def kernels(self, positions: Iterable[arb]) -> Balls:
        """Return (φ(y - x) + φ(y + x)) / 2 and two derivatives in x, by position and by node."""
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
        """Return D, D′ or D″ at each position, according to the derivative that `kernels` has."""
        entropy = (1 + (2 * arb.pi()).log()) / 2
        return _product(kernels, (np.log(density) + entropy) * -self.weight)


def gain_at_centre(best: Estimate, decimals: int) -> arb:
    """Return a number that is positive if one more point would raise the rate.

    It is D″(0) if a point is at 0, which would split, and otherwise D(0) - C.
    """
    rule = _Rule(best, decimals)
    density = _product(rule.kernels(best.positions)[0].T, best.masses)
    gain: arb = rule.divergences(rule.kernels([arb(0)])[2 * best.has_centre], density)[0]
    return gain


def unfold(peak_snr_db: Decimal, best: Estimate, decimals: int) -> Hints:
    """Return the whole PMF on [-1, 1] whose right half is `best`, rounded to `decimals`."""

    def rounded(values: Balls) -> tuple[Decimal, ...]:
        units = ((value * 10**decimals).mid().fmpq().round() for value in values)
        return tuple(Decimal(f"{whole}e-{decimals}") for whole in units)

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
    """Return the largest share by which `step` changes a mass, or a distance between neighbours."""
    moves, changes, _ = step
    spacings = np.diff(estimate.positions, prepend=0)[estimate.has_centre :]
    stretches = np.diff(moves, prepend=0)[estimate.has_centre :]
    return max(abs(float(x)) for x in [*(changes / estimate.masses), *(stretches / spacings)])


def _balls(values: Iterable[Any]) -> Balls:
    """Return `values` as an array of balls of radius 0, which serve as long floats."""
    return np.array([arb(value).mid() for value in values], object)


def _matrix(rows: Balls) -> arb_mat:
    return arb_mat(len(rows), rows.shape[1], rows.ravel().tolist())


def _product(rows: Balls, vector: Balls) -> Balls:
    """Return the matrix `rows` times `vector`, by Arb's own product, which is far faster."""
    return _balls((_matrix(rows) * _matrix(vector[:, None])).entries())
