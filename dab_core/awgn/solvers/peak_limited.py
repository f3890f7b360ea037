"""The best PMF under a power limit and a PAPR limit together. Lengths are in σ."""

import math

import numpy as np

from dab_core.awgn.solvers.constraints import Constraints
from dab_core.awgn.solvers.newton import ascend
from dab_core.awgn.solvers.recorder import Recorder
from dab_core.awgn.solvers.starts import amplitude_start, guess_ac_cardinality, power_start
from dab_core.numerics import NEGLIGIBLE_GAIN
from dab_core.numerics.quadrature import Mixture

_LEAST_GAIN = 1e-10  # in nats: more points are kept only if they gain this much
_ROUGH_GAIN = 1e-7  # in nats: a rough ascent stops at a step that predicts less
_MERGE_DISTANCE = 3e-3  # merging points nearer than this costs under 1e-11 nats


def best_peak_limited(
    power: float, peak_amplitude: float, most_points: int, recorder: Recorder
) -> tuple[Mixture, bool]:
    """Return the best mixture of at most `most_points` points, and whether its ascent converged.

    Under an amplitude limit the optimum has finitely many points. Past that number more points
    only collide, so the count grows from below while it gains.

    `power` and `peak_amplitude` are the two limits, in units of σ² and σ.
    """
    cardinality = min(most_points, guess_ac_cardinality(peak_amplitude, 1e-3))
    best, converged = _best_with(cardinality, power, peak_amplitude, recorder, NEGLIGIBLE_GAIN)
    while cardinality < most_points:
        cardinality = min(most_points, cardinality + 1 + cardinality // 16)
        more, more_converged = _best_with(
            cardinality, power, peak_amplitude, recorder, NEGLIGIBLE_GAIN
        )
        if more.rate < best.rate + _LEAST_GAIN:
            break
        best = more
        converged = more_converged
    return _merged(best), converged


def roughly_peak_limited(
    power: float, peak_amplitude: float, most_points: int, recorder: Recorder
) -> Mixture:
    """Return a mixture within about 1e-5 nats of `best_peak_limited`, in a tenth of its time.

    `power` and `peak_amplitude` are the two limits, in units of σ² and σ.
    """
    cardinality = min(most_points, guess_ac_cardinality(peak_amplitude, 1e-4) + 2)
    return _best_with(cardinality, power, peak_amplitude, recorder, _ROUGH_GAIN)[0]


def _merged(mixture: Mixture) -> Mixture:
    """Return `mixture` with each cluster of collided points made one point, at the same power."""
    x = np.where(mixture.amplitudes < _MERGE_DISTANCE, 0, mixture.amplitudes)
    cluster = np.cumsum(np.diff(x, prepend=x[0]) > _MERGE_DISTANCE)
    if cluster[-1] == len(x) - 1 and x[0] == mixture.amplitudes[0]:
        return mixture
    masses = np.bincount(cluster, mixture.masses).astype(float)
    return Mixture(np.sqrt(np.bincount(cluster, mixture.masses * x**2) / masses), masses)


def _best_with(
    cardinality: int, power: float, peak_amplitude: float, recorder: Recorder, least_gain: float
) -> tuple[Mixture, bool]:
    """Return the best mixture of `cardinality` points under both limits, and if it converged.

    Each limit is first tried alone. If neither answer keeps the other limit, both bind.
    """
    ceiling = min(0.5 * math.log1p(power), math.log(cardinality))

    def best_from(start: Mixture, constraints: Constraints, limits: str) -> tuple[Mixture, bool]:
        recorder.record("start", start, f"Start from {cardinality} points, holding {limits}.")
        if cardinality == 2:
            return start, True
        return ascend(
            start, constraints, recorder, damping=1e-5, least_gain=least_gain, ceiling=ceiling
        )

    start = amplitude_start(peak_amplitude, cardinality, 1e-7)
    at_peak, converged = best_from(start, Constraints(pin_peak=True), "the peak")
    if at_peak.power <= power:
        return at_peak, converged

    at_power, converged = best_from(
        power_start(power, cardinality), Constraints(power), "the power"
    )
    if at_power.amplitudes[-1] <= peak_amplitude:
        return at_power, converged

    both = Constraints(power, pin_peak=True)
    squeezed = at_power.amplitudes / at_power.amplitudes[-1] * peak_amplitude
    guesses = [(squeezed, at_power.masses), (at_peak.amplitudes, at_peak.masses)]
    starts = [both.restore(x, masses) for x, masses in guesses if both.can_restore(x)]
    return best_from(max(starts, key=lambda start: start.rate), both, "the power and the peak")
