"""DAB as the paper gives it: Blahut-Arimoto on the masses, then one symmetric pair moves."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from dab_core.awgn.solvers.constraints import tilt
from dab_core.awgn.solvers.recorder import Recorder
from dab_core.numerics.quadrature import Mixture, highest_divergence

AC_MAX_ITERATIONS = 5000
PC_MAX_ITERATIONS = 400  # as in the paper
POWER_TOLERANCE = 1e-8  # the relative error of the power that the paper allows
_NEWBORN_MASS = 1e-3  # of a new point at the centre, before Blahut-Arimoto adjusts it
_LEAST_DISTANCE = 1e-6  # the least distance between two points, in σ


def classic_ac(mixture: Mixture, tol: float, recorder: Recorder) -> tuple[Mixture, bool]:
    """Run the paper's Algorithm 1 from `mixture` at one SNR, until the gap is under `tol` nats.

    Return the last mixture, and whether it met `tol`.
    """
    cardinality = mixture.cardinality
    for _ in range(AC_MAX_ITERATIONS):
        recorder.iterations += 1
        mixture = blahut_arimoto(mixture, 0.0, tol / 20)
        recorder.record("probabilities", mixture, "Blahut-Arimoto updated the probabilities.")
        maximum = highest_divergence(mixture)
        if maximum.value - mixture.rate < tol:
            return mixture, True
        pair = _pair_to_move(mixture, maximum.position)
        if pair is None and mixture.cardinality > cardinality:  # an SNR adds one point at most
            pair = min(int(mixture.has_centre), len(mixture.masses) - 2)
        if pair is None and not mixture.has_centre:
            mixture = mixture.with_centre(_NEWBORN_MASS)
            recorder.record("birth", mixture, "No pair can lower D(x), so a point was born at 0.")
            continue
        if pair is None:
            pair = 0
            mixture = _moved(mixture, pair, _LEAST_DISTANCE)
            recorder.record("split", mixture, "No pair can lower D(x), so the centre split in two.")
        before = mixture.amplitudes[pair]
        mixture = _move_pair(mixture, pair)
        recorder.record_move(before, mixture.amplitudes[pair], mixture)
    return mixture, False


def classic_pc(
    mixture: Mixture, power: float, least_gain: float, recorder: Recorder
) -> tuple[Mixture, bool]:
    """Run the paper's Section IV-A from `mixture`, and return the result and if it converged.

    An iteration is Blahut-Arimoto, and then a move of each pair in turn. The method has converged
    when an iteration gains less than `least_gain` nats.
    """
    count = len(mixture.masses)
    if count == 1:  # the power alone fixes two points
        return mixture, True
    multiplier = 0.5 / (1 + power)
    for _ in range(PC_MAX_ITERATIONS):
        recorder.iterations += 1
        previous = mixture.rate
        mixture, multiplier = _blahut_arimoto_at_power(mixture, power, multiplier)
        recorder.record(
            "probabilities", mixture, "Blahut-Arimoto updated the probabilities at power 1."
        )
        for pair in range(mixture.has_centre, count):
            before = mixture
            mixture = _move_pair_at_power(mixture, pair)
            lost = mixture.masses[pair] < before.masses[pair]
            others = "inner" if pair == count - 1 else "outer"
            flow = f"; probability flowed {'to' if lost else 'from'} the {others} points"
            ending = f"{flow} to hold the power."
            recorder.record_move(before.amplitudes[pair], mixture.amplitudes[pair], mixture, ending)
        if mixture.rate - previous < least_gain:
            return mixture, True
    return mixture, False


def blahut_arimoto(mixture: Mixture, multiplier: float, tol: float, limit: int = 2000) -> Mixture:
    """Return `mixture` with the masses that maximise I - `multiplier` E[X²], to `tol` nats.

    After `limit` iterations it returns the masses that it has.
    """
    cost = multiplier * mixture.amplitudes**2
    for _ in range(limit):
        net_divergences = mixture.divergences - cost
        best = net_divergences.max()
        if best - mixture.masses @ net_divergences < tol:
            break
        masses = mixture.masses * np.exp(net_divergences - best)
        mixture = mixture.reweighted(masses / masses.sum())
    return mixture


def _blahut_arimoto_at_power(
    start: Mixture, power: float, multiplier: float
) -> tuple[Mixture, float]:
    """Return `start` with its best masses at `power`, and the Lagrange multiplier for them.

    A secant search from `multiplier` finds the one at which Blahut-Arimoto spends that power.
    """
    mixture = start
    last_multiplier = math.nan
    last_error = math.nan
    scale = 0.5 / (1 + power)  # the multiplier for a Gaussian input
    for _ in range(12):
        mixture = blahut_arimoto(mixture, multiplier, POWER_TOLERANCE / 10, limit=200)
        error = mixture.power / power - 1
        if abs(error) < POWER_TOLERANCE or error == last_error:
            break
        slope = (error - last_error) / (multiplier - last_multiplier)
        change = -error / slope if slope < 0 else error * scale  # first round: slope is NaN
        last_multiplier = multiplier
        last_error = error
        multiplier += min(max(change, -scale / 2), scale / 2)
    exact = mixture.reweighted(tilt(mixture.masses, mixture.amplitudes**2, power))
    return (exact if exact.rate > start.rate else start), multiplier


def _pair_to_move(mixture: Mixture, x_max: float) -> int | None:
    """Return the index of the nearest pair between the centre and `x_max`, or None if none is.

    The paper assumes that points only ever need to move outward. When `x_max` lies just inside
    a pair, as that pair's own local maximum of D(x), its rule would stall; that pair moves instead.
    """
    x = mixture.amplitudes
    outer = min(int(x.searchsorted(x_max)), len(x) - 1)
    inner = x[outer - 1] if outer else -x[0]
    if 0 < x[outer] < x[-1] and x[outer] - x_max < (x[outer] - inner) / 4:
        return outer
    return outer - 1 if outer and inner > 0 else None


def _moved(mixture: Mixture, pair: int, amplitude: float) -> Mixture:
    """Return `mixture` with the pair of that index at ±`amplitude`."""
    amplitudes = mixture.amplitudes.copy()
    amplitudes[pair] = amplitude
    return Mixture(amplitudes, mixture.masses)


def _move_pair(mixture: Mixture, pair: int) -> Mixture:
    """Return `mixture` with one pair at its best place between its neighbours, masses fixed."""
    low = mixture.amplitudes[pair - 1] if pair else 0.0
    high = mixture.amplitudes[pair + 1]
    return _line_search(mixture, lambda amplitude: _moved(mixture, pair, amplitude), low, high)


def _move_pair_at_power(mixture: Mixture, pair: int) -> Mixture:
    """Return `mixture` with one pair at its best place, at the same power.

    To hold the power, mass flows between the pair and the points outside it, or for the outermost
    pair the points inside it.
    """
    x = mixture.amplitudes
    q = mixture.masses
    outermost = pair == len(x) - 1
    others = slice(0, pair) if outermost else slice(pair + 1, None)
    other_mass = q[others].sum()
    other_energy = q[others] @ x[others] ** 2 / other_mass

    def moved(amplitude: float) -> Mixture:
        amplitudes = x.copy()
        amplitudes[pair] = amplitude
        masses = q.copy()
        masses[pair] *= (other_energy - x[pair] ** 2) / (other_energy - amplitude**2)
        masses[others] *= 1 + (q[pair] - masses[pair]) / other_mass
        return Mixture(amplitudes, masses)

    # At this amplitude the pair has taken all the mass of the others.
    furthest = math.sqrt(
        (other_mass * other_energy + q[pair] * x[pair] ** 2) / (other_mass + q[pair])
    )
    low = x[pair - 1] if pair else 0.0
    if outermost:
        return _line_search(mixture, moved, max(low, furthest), 2 * x[pair])
    return _line_search(mixture, moved, low, min(x[pair + 1], furthest))


def _line_search(
    current: Mixture, moved: Callable[[float], Mixture], low: float, high: float
) -> Mixture:
    """Return the best `moved(amplitude)` from `low` to `high`, or `current` if none beats it."""
    if high - low < 4 * _LEAST_DISTANCE:
        return current
    optimum = minimize_scalar(
        lambda amplitude: -moved(amplitude).rate,
        bounds=(low + _LEAST_DISTANCE, high - _LEAST_DISTANCE),
        method="bounded",
        options={"xatol": _LEAST_DISTANCE},
    )
    return moved(float(optimum.x)) if -optimum.fun > current.rate else current
