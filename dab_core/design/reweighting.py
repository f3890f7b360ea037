"""A user's own constellation, symmetric or not: its rate, and its best probabilities."""

import math

import numpy as np
from scipy.optimize import minimize

from dab_core.limits import ranges as limits
from dab_core.model.pmf import PMF, Floats
from dab_core.model.solution import Solution
from dab_core.quadrature.windows import Windows, check_pmf, mutual_information
from dab_core.solvers.channels import linear, power_solution

_FARTHEST = 1e150  # at unit power; the square of more would overflow
_CLIMBS = 3
_MAX_ITERATIONS = 500  # tens suffice, unless the points span many orders of magnitude


def root_mean_square(pmf: PMF) -> float:
    """√E[X²], with no overflow or underflow on the way."""
    return math.hypot(*(np.sqrt(pmf.probabilities) * pmf.points))


def at_unit_power(pmf: PMF) -> PMF:
    """`pmf` with its points scaled so that E[X²] = 1."""
    scale = root_mean_square(check_pmf(pmf))
    if not scale:
        raise ValueError("the PMF has all its probability at 0, so no scale gives it unit power")
    if abs(scale - 1) < 1e-14:  # so that a table's own PMF keeps every digit
        return pmf
    with np.errstate(over="ignore"):
        points = pmf.points / scale
    if not np.isfinite(points).all():
        raise ValueError("the PMF has a point so far out that it overflows at unit power")
    return PMF(points, pmf.probabilities)


def scaling_notes(pmf: PMF) -> list[str]:
    """What `evaluate` does to `pmf`, and what it leaves, in sentences."""
    scaled, notes = at_unit_power(pmf), []
    if scaled is not pmf:
        notes.append(f"The points were scaled by {1 / root_mean_square(pmf):.6g} to unit power.")
    if abs(mean := scaled.probabilities @ scaled.points) > 1e-6:
        notes.append(
            f"The mean is not zero: at unit power it is {mean:.4g}, which spends"
            f" {100 * mean**2:.2f}% of the power and carries nothing."
        )
    return notes


def evaluate(pmf: PMF, snr_db: float) -> Solution:
    """The rate of `pmf`, scaled to unit power. A mean that is not zero stays, and spends power.

    >>> round(evaluate(PMF([-3, -1, 1, 3], [0.15, 0.35, 0.35, 0.15]), 10).rate, 8)
    1.62469017
    """
    pmf, snr_db = at_unit_power(pmf), limits.SNR_DB.number("snr_db", snr_db)
    return power_solution("custom", pmf, snr_db, mutual_information(pmf, linear(-snr_db)))


def optimize_probabilities(pmf: PMF, snr_db: float) -> Solution:
    """The best probabilities on the points of `pmf`, which are scaled to keep unit power.

    The rate is not concave in the scale, so this climbs from several starts. The result is
    never below `evaluate`.

    >>> round(optimize_probabilities(PMF([-3, -1, 1, 3], [0.25] * 4), 10).rate, 8)
    1.62833201
    """
    given = evaluate(pmf, snr_db)
    if len(pmf) == 1:
        return given
    limits.CARDINALITY.integer("the number of points of pmf", len(pmf))
    starts = [given, *(evaluate(start, snr_db) for start in _bells(given.pmf.points))]
    starts.sort(key=lambda start: -start.rate)
    best = max((_climb(start) for start in starts[:_CLIMBS]), key=lambda top: top.rate)
    return best if best.rate > given.rate else given


def _bells(points: Floats) -> list[PMF]:
    """Gaussian weights on `points`, from a bell that holds a few of them to a flat one."""
    sizes = np.unique(np.abs(points[points != 0]))
    widths = np.quantile(sizes, np.linspace(0, 1, 9), method="nearest")[:, None] * [0.2, 0.5, 5]
    bells = []
    for width in np.unique(widths[widths > sizes[-1] / _FARTHEST]):
        weights = np.exp(-0.5 * (points / width) ** 2)
        bells.append(PMF(points, weights / weights.sum()))
    return bells


def _climb(start: Solution) -> Solution:
    """L-BFGS on the roots of the probabilities, in which the rate is well conditioned."""
    snr = linear(start.snr_db)
    x = start.pmf.points.clip(-_FARTHEST, _FARTHEST)
    reach = 1 / (1 + x**2)  # a far point takes a little probability to spend much power

    def loss(roots: Floats) -> tuple[float, Floats]:
        total = roots**2 @ reach
        p = roots**2 * reach / total
        power = p @ x**2
        sigma = math.sqrt(power / snr)
        windows = Windows(x, sigma)
        divergences = windows.divergences(p)
        rate, price = p @ divergences, (p * x / sigma) @ windows.slopes(p) / 2
        surplus = reach * (divergences - rate) - price * reach * (x**2 / power - 1)
        return -float(rate), -2 * roots * surplus / total

    # A root of exactly 0 has no gradient, and could never grow.
    first = np.sqrt(start.pmf.probabilities / reach + 1e-8 / len(x))
    options = {"ftol": 1e-14, "gtol": 1e-9, "maxcor": 30, "maxiter": _MAX_ITERATIONS}
    found = minimize(loss, first, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
    weights = found.x**2 * reach
    best = evaluate(PMF(start.pmf.points, weights / weights.sum()), start.snr_db)
    settled = found.nit < _MAX_ITERATIONS or bool(np.linalg.norm(found.jac) < 1e-5)
    return power_solution("custom", best.pmf, start.snr_db, best.rate, settled, int(found.nit))
