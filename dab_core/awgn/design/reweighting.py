"""The best probabilities on a user's own points, symmetric or not."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from dab_core import limits
from dab_core.awgn.design.newton import maximize_probabilities
from dab_core.model import PMF, Constellation, Floats, Solution, as_pmf, from_db
from dab_core.numerics.quadrature import NodeWindows
from dab_core.rating import evaluate, power_solution

_FARTHEST = 1e150  # points are clipped to this at unit power, since a larger square could overflow
_STARTS = 3  # the number of starting distributions that are climbed, the best first
# Tens of L-BFGS steps suffice, unless some points are very near and others far.
_MAX_ITERATIONS = 500


def optimize_probabilities(pmf: PMF | Constellation, snr_db: float) -> Solution:
    """The best probabilities on given points, which keep their geometry up to scale.

        max I(aX; aX + Z) over the probabilities of X,    with a such that E[(aX)²] = 1

    The rate is not concave in the scale, so this searches from several starts, and the result is
    the best found. It is never below `evaluate`.

    Args:
        pmf: Up to 1,024 points at any scale, with the probabilities to improve on. It may be a 1D
            `Constellation`.
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50.

    Returns:
        A `Solution` of the design "custom" at unit power, with its `rate` in bits per real
        channel use. `converged` is False if it did not converge.

    Example:
        >>> best = optimize_probabilities(PMF([-3, -1, 1, 3], [0.25] * 4), 10)
        >>> round(best.rate, 8), best.pmf.probabilities.round(3)
        (1.62833201, array([0.17, 0.33, 0.33, 0.17]))
    """
    pmf = as_pmf(pmf)
    given = evaluate(pmf, snr_db)
    if len(pmf) == 1:
        return given
    limits.CARDINALITY.integer("the number of points of pmf", len(pmf))
    starts = [given, *(evaluate(start, snr_db) for start in _gaussian_starts(given.pmf.points))]
    starts.sort(key=lambda start: -start.rate)
    best = max((_best_from(start) for start in starts[:_STARTS]), key=lambda maximum: maximum.rate)
    if best.iterations == _MAX_ITERATIONS:
        best = _finished(best)
    return best if best.rate > given.rate else given


def _gaussian_starts(points: Floats) -> list[PMF]:
    """Return PMFs with Gaussian weights on `points`, from very narrow ones to nearly flat ones."""
    sizes = np.unique(np.abs(points[points != 0]))
    widths = np.quantile(sizes, np.linspace(0, 1, 9), method="nearest")[:, None] * [0.2, 0.5, 5]
    starts = []
    for width in np.unique(widths[widths > sizes[-1] / _FARTHEST]):
        weights = np.exp(-0.5 * (points / width) ** 2)
        starts.append(PMF(points, weights / weights.sum()))
    return starts


def _best_from(start: Solution) -> Solution:
    """Return the local maximum of the MI over the probabilities, climbing from `start`.

    L-BFGS works on the square roots of the probabilities, in which the MI is well conditioned.
    """
    snr = from_db(start.snr_db)
    x = start.pmf.points.clip(-_FARTHEST, _FARTHEST)
    scales = 1 / (1 + x**2)  # a far point takes a little probability to spend much power

    def loss(roots: Floats) -> tuple[float, Floats]:
        """Return minus the MI in nats, and its gradient in `roots`."""
        total = roots**2 @ scales
        p = roots**2 * scales / total
        power = p @ x**2
        sigma = math.sqrt(power / snr)
        divergences, slopes = NodeWindows(x, sigma).divergences_and_slopes(p)
        rate = p @ divergences
        multiplier = (p * x / sigma) @ slopes / 2
        gradient = scales * (divergences - rate) - multiplier * scales * (x**2 / power - 1)
        return -float(rate), -2 * roots * gradient / total

    # A root of exactly 0 has no gradient, and could never grow.
    first_roots = np.sqrt(start.pmf.probabilities / scales + 1e-8 / len(x))
    options = {"ftol": 1e-14, "gtol": 1e-9, "maxcor": 30, "maxiter": _MAX_ITERATIONS}
    optimum = minimize(loss, first_roots, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
    weights = optimum.x**2 * scales
    best = evaluate(PMF(start.pmf.points, weights / weights.sum()), start.snr_db)
    converged = optimum.nit < _MAX_ITERATIONS or bool(np.linalg.norm(optimum.jac) < 1e-5)
    return power_solution("custom", best.pmf, start.snr_db, best.rate, converged, int(optimum.nit))


def _finished(unfinished: Solution) -> Solution:
    """Return `unfinished` improved by Newton's method, where L-BFGS would need far longer."""
    x = unfinished.pmf.points.clip(-_FARTHEST, _FARTHEST)
    p, converged, steps = maximize_probabilities(
        x, unfinished.pmf.probabilities, from_db(unfinished.snr_db)
    )
    polished = evaluate(PMF(unfinished.pmf.points, p / p.sum()), unfinished.snr_db)
    best = max(polished, unfinished, key=lambda solution: solution.rate)
    return replace(
        best, converged=converged or unfinished.converged, iterations=unfinished.iterations + steps
    )
