"""The best PMF under a power limit and a peak limit together. Lengths are in σ."""

import math

import numpy as np

from dab_core.quadrature.mixture import Mixture
from dab_core.solvers.newton import Constraints, ascend
from dab_core.solvers.recorder import Trace
from dab_core.solvers.starts import cardinality_for, edged_lattice, shaped_lattice

_WORTH_A_POINT = 1e-10  # nats
_APART = 3e-3  # merging points nearer than this costs under 1e-11 nats


def best_clipped(power: float, peak: float, most: int, trace: Trace) -> tuple[Mixture, bool]:
    """The best mixture of at most `most` points, and whether its ascent settled.

    Under a peak limit the optimum has finitely many points. Past that number more points
    only collide, so the count grows from below while it gains.
    """
    cardinality = min(most, cardinality_for(peak, 1e-3))
    best, settled = _best_with(cardinality, power, peak, trace)
    while cardinality < most:
        cardinality = min(most, cardinality + 1 + cardinality // 16)
        more, more_settled = _best_with(cardinality, power, peak, trace)
        if more.rate < best.rate + _WORTH_A_POINT:
            break
        best, settled = more, more_settled
    return _merged(best), settled


def _merged(mixture: Mixture) -> Mixture:
    """`mixture` with each cluster of collided points made one point, at the same power."""
    x = np.where(mixture.amplitudes < _APART, 0, mixture.amplitudes)
    cluster = np.cumsum(np.diff(x, prepend=x[0]) > _APART)
    if cluster[-1] == len(x) - 1 and x[0] == mixture.amplitudes[0]:
        return mixture
    masses = np.bincount(cluster, mixture.masses).astype(float)
    return Mixture(np.sqrt(np.bincount(cluster, mixture.masses * x**2) / masses), masses)


def _best_with(cardinality: int, power: float, peak: float, trace: Trace) -> tuple[Mixture, bool]:
    """Try each limit alone. If neither answer keeps the other limit, both bind."""
    ceiling = min(0.5 * math.log1p(power), math.log(cardinality))

    def climb(start: Mixture, constraints: Constraints, held: str) -> tuple[Mixture, bool]:
        trace.note("start", start, f"Start from {cardinality} points, holding {held}.")
        if cardinality == 2:
            return start, True
        return ascend(start, constraints, trace, damping=1e-5, ceiling=ceiling)

    edged = edged_lattice(peak, cardinality, 1e-7)
    flat, settled = climb(edged, Constraints(pin_peak=True), "the peak")
    if flat.power <= power:
        return flat, settled
    wide, settled = climb(shaped_lattice(power, cardinality), Constraints(power), "the power")
    if wide.amplitudes[-1] <= peak:
        return wide, settled
    both = Constraints(power, pin_peak=True)
    squeezed = wide.amplitudes / wide.amplitudes[-1] * peak
    guesses = (squeezed, wide.masses), (flat.amplitudes, flat.masses)
    starts = (both.restore(x, masses) for x, masses in guesses if both.can_restore(x))
    return climb(max(starts, key=lambda start: start.rate), both, "the power and the peak")
