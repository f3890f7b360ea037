"""The peak SNRs at which the exact AC optimum gains a point, and its branches between."""

from functools import cache

from scipy.optimize import brentq

from dab_core import limits
from dab_core.awgn.solvers import AmplitudeChannel, Constraints, Recorder, amplitude_start, ascend
from dab_core.numerics.quadrature import Mixture

_BRANCH_STEPS = 6  # the number of SNRs that a branch is solved at, between two transitions
# Peak SNRs on either side of the transitions from 2 points and from 3.
_FIRST_BRACKETS_DB = {2: (4.0, 5.0), 3: (8.0, 10.0)}


def ac_transitions(up_to_db: float) -> list[float]:
    """The peak SNRs at which capacity under an amplitude limit needs one more point.

    A point is born at the centre where D(0) reaches the rate, and splits in two where D″(0)
    reaches 0, with D as in `divergence`. These are of the exact optimum, with no tolerance.

    Args:
        up_to_db: The highest peak SNR to search, in dB, from -20 to 25.

    Returns:
        max x² over the noise variance in dB, to 1e-4 dB, for 2→3 points, then 3→4 and so on.

    Example:
        >>> [round(snr, 3) for snr in ac_transitions(13)]
        [4.433, 9.27, 12.087]
    """
    up_to_db = limits.TRANSITIONS_UP_TO_DB.number("up_to_db", up_to_db)
    transitions: list[float] = []
    while (snr_db := _transition(len(transitions) + 2)) <= up_to_db:
        transitions.append(snr_db)
    return transitions


@cache
def _transition(cardinality: int) -> float:
    """Return the peak SNR in dB at which `cardinality` points stop being optimal."""
    if cardinality in _FIRST_BRACKETS_DB:
        low, high = _FIRST_BRACKETS_DB[cardinality]
    else:  # each interval between transitions is a little shorter than the last
        last = _transition(cardinality - 1)
        interval = last - _transition(cardinality - 2)
        low = last + 0.5 * interval
        high = last + 1.05 * interval
    return float(brentq(_gain_at_centre, low, high, args=(cardinality,), xtol=1e-7))


def _gain_at_centre(peak_snr_db: float, cardinality: int) -> float:
    """Return a number that turns positive when the best PMF of so many points needs one more.

    That is D(0) - I for an even count, and D''(0) for an odd one.
    """
    best = _optimum(peak_snr_db, cardinality)
    if best.has_centre:
        return float(best.curvatures[0])
    return float(best.with_centre(0.0).divergences[0] - best.rate)


def ac_branches(cardinality: int) -> list[tuple[float, list[float]]]:
    """Return pairs of a peak SNR and the optimum's points, over the range where it has so many.

    The SNRs ascend. The first pair has the points as they are born, so after a split two are at 0.
    """
    end = _transition(cardinality)
    if cardinality == 2:
        return [(limits.SNR_DB.low, [-1, 1]), (end, [-1, 1])]
    birth = _transition(cardinality - 1)
    branch = []
    above = None
    # The SNRs crowd toward the birth, since a split opens as the square root of the distance.
    for step in range(_BRANCH_STEPS, 0, -1):
        snr_db = birth + (end - birth) * (step / _BRANCH_STEPS) ** 2
        above = _optimum(snr_db, cardinality, above)
        branch.append((snr_db, above.unfold(above.amplitudes[-1]).points.tolist()))
    before = _optimum(birth, cardinality - 1)
    branch.append((birth, sorted([0.0, *before.unfold(before.amplitudes[-1]).points.tolist()])))
    return branch[::-1]


def _optimum(peak_snr_db: float, cardinality: int, near: Mixture | None = None) -> Mixture:
    """Return the best AC mixture of `cardinality` points, converged as far as rounding allows.

    It starts from `near`, the optimum at a nearby SNR, if that is given.
    """
    recorder = Recorder(AmplitudeChannel(peak_snr_db))
    peak = recorder.channel.unit
    start = amplitude_start(peak, cardinality, 1e-12)
    if near:
        start = Mixture(near.amplitudes * (peak / near.amplitudes[-1]), near.masses)
    pinned = Constraints(pin_peak=True)
    best, converged = ascend(start, pinned, recorder, damping=1e-6, least_gain=1e-22)
    if not (converged or near):
        raise ArithmeticError(f"{cardinality} points did not converge at {peak_snr_db} dB")
    return best
