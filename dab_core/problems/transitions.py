"""The peak SNRs at which the exact AC optimum gains a point."""

from functools import cache

from scipy.optimize import brentq

from dab_core.limits.ranges import Interval
from dab_core.solvers.channels import AmplitudeChannel
from dab_core.solvers.newton import Constraints, ascend
from dab_core.solvers.recorder import Trace
from dab_core.solvers.starts import edged_lattice

# Above this, what decides a transition nears the rounding error of D(x).
UP_TO_DB = Interval(-20, 25, "dB, where double precision still resolves a transition")


def ac_transitions(up_to_db: float) -> list[float]:
    """The peak SNRs, to 1e-4 dB, at which capacity needs one more point: 2→3, 3→4 and so on.

    >>> [round(snr, 3) for snr in ac_transitions(13)]
    [4.433, 9.27, 12.087]
    """
    up_to_db = UP_TO_DB.number("up_to_db", up_to_db)
    found: list[float] = []
    while (snr_db := _transition(len(found) + 2)) <= up_to_db:
        found.append(snr_db)
    return found


@cache
def _transition(cardinality: int) -> float:
    """Where `cardinality` points stop being optimal."""
    if cardinality <= 3:
        low, high = (4.0, 5.0) if cardinality == 2 else (8.0, 10.0)
    else:  # each interval between transitions is a little shorter than the last
        last = _transition(cardinality - 1)
        interval = last - _transition(cardinality - 2)
        low, high = last + 0.5 * interval, last + 1.05 * interval
    return float(brentq(_urge_to_grow, low, high, args=(cardinality,), xtol=1e-7))


def _urge_to_grow(peak_snr_db: float, cardinality: int) -> float:
    """Positive once the best PMF of `cardinality` points would gain from one more at the centre.

    That is D(0) - I for an even count, and D''(0) for an odd one.
    """
    trace = Trace(AmplitudeChannel(peak_snr_db))
    start = edged_lattice(trace.channel.unit, cardinality, 1e-12)
    best, settled = ascend(start, Constraints(pin_peak=True), trace, damping=1e-6, settled=1e-22)
    if not settled:
        raise ArithmeticError(f"{cardinality} points did not settle at {peak_snr_db} dB")
    if best.has_centre:
        return float(best.curvatures[0])
    return float(best.with_centre(0.0).divergences[0] - best.rate)
