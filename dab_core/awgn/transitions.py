"""The peak SNRs at which the exact AC optimum gains a point, and its branches between."""

from functools import cache

from scipy.optimize import brentq

from dab_core import limits
from dab_core.awgn.solvers import AmplitudeChannel, Constraints, Recorder, amplitude_start, ascend
from dab_core.numerics.quadrature import Mixture

_BRANCH_STEPS = 6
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
    found: list[float] = []
    while (snr_db := _transition(len(found) + 2)) <= up_to_db:
        found.append(snr_db)
    return found


@cache
def _transition(cardinality: int) -> float:
    """Where `cardinality` points stop being optimal."""
    if cardinality in _FIRST_BRACKETS_DB:
        low, high = _FIRST_BRACKETS_DB[cardinality]
    else:  # each interval between transitions is a little shorter than the last
        last = _transition(cardinality - 1)
        interval = last - _transition(cardinality - 2)
        low = last + 0.5 * interval
        high = last + 1.05 * interval
    return float(brentq(_gain_at_centre, low, high, args=(cardinality,), xtol=1e-7))


def _gain_at_centre(peak_snr_db: float, cardinality: int) -> float:
    """Positive once the best PMF of `cardinality` points would gain from one more at the centre.

    That is D(0) - I for an even count, and D''(0) for an odd one.
    """
    best = _optimum(peak_snr_db, cardinality)
    if best.has_centre:
        return float(best.curvatures[0])
    return float(best.with_centre(0.0).divergences[0] - best.rate)


def ac_branches(cardinality: int) -> list[tuple[float, list[float]]]:
    """The exact optimum's points while it has that many: some peak SNRs, with the points at each.

    The first has them as they are born, with two of them at 0 for a split.
    """
    end = _transition(cardinality)
    if cardinality == 2:
        return [(limits.SNR_DB.low, [-1, 1]), (end, [-1, 1])]
    birth = _transition(cardinality - 1)
    found = []
    above = None
    for step in range(_BRANCH_STEPS, 0, -1):  # a split opens as a square root does
        snr_db = birth + (end - birth) * (step / _BRANCH_STEPS) ** 2
        above = _optimum(snr_db, cardinality, above)
        found.append((snr_db, above.unfold(above.amplitudes[-1]).points.tolist()))
    before = _optimum(birth, cardinality - 1)
    found.append((birth, sorted([0.0, *before.unfold(before.amplitudes[-1]).points.tolist()])))
    return found[::-1]


def _optimum(peak_snr_db: float, cardinality: int, near: Mixture | None = None) -> Mixture:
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
