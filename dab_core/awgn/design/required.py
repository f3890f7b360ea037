"""The SNR that a rate needs."""

import math
from collections.abc import Sequence

import numpy as np

from dab_core import limits
from dab_core.awgn.pc import PC_DESIGNS
from dab_core.limits import argument_error
from dab_core.model import Floats
from dab_core.numerics import snr_for_rate

_RESOLVED = 1e-9  # in bits: a rate nearer than this to its ceiling no longer fixes the SNR
_CURVE_DB = np.arange(limits.SNR_DB.low, limits.SNR_DB.high + 0.1, 0.5)


def required_snr_db(rate: float, cardinality: int, *, design: str = "pc") -> float:
    """The SNR at which a number of points carries a rate, at unit power.

        the SNR at which I(X; Y) = `rate`,    with X designed anew for each SNR

    Args:
        rate: The target, in bits per real channel use. It must be below log₂ `cardinality`.
        cardinality: The number of points, from 2 to 1,024.
        design: "pc" for the best PMF, or a baseline: "equilattice", "maxwell_boltzmann" or
            "gauss_quadrature".

    Returns:
        E[X²] over the noise variance, in dB. Eb/N0 is that SNR over 2 `rate`.

    Raises:
        ValueError: The points cannot carry the rate, or not at an SNR from -20 to 50 dB.

    Example:
        >>> round(required_snr_db(0.5, 2), 3)
        0.187
    """
    solve = PC_DESIGNS[limits.one_of("design", design, PC_DESIGNS)]
    cardinality = limits.CARDINALITY.integer("cardinality", cardinality)
    rate = limits.Interval(0, math.inf, "bit").number("rate", rate)
    if rate > math.log2(cardinality) - _RESOLVED:
        raise argument_error(
            "rate",
            f"must be below log₂ {cardinality} = {math.log2(cardinality):.6g} bits:"
            f" {cardinality} points cannot carry {rate:.12g} at any SNR",
        )

    def rate_at(snr_db: float) -> float:
        return solve(snr_db, cardinality).rate

    most = rate_at(limits.SNR_DB.high)
    return snr_for_rate(rate_at, rate, most, 1, margin=_RESOLVED / 2, within_db=1e-9)


def rate_curve(design: str, cardinality: int) -> list[float]:
    """Return the rate of one of `PC_DESIGNS` at every 0.5 dB of SNR, for `snrs_on_curve`."""
    return [PC_DESIGNS[design](snr_db, cardinality).rate for snr_db in _CURVE_DB.tolist()]


def snrs_on_curve(curve: Sequence[float], cardinality: int, rates: Sequence[float]) -> Floats:
    """Return the SNR in dB that each of `rates` needs on a `rate_curve`, or NaN if out of reach.

    The SNR is a cubic spline in ln(R / (log₂ N - R)), which is nearly straight at both ends.
    """
    from scipy.interpolate import CubicSpline  # slow to import, and rarely needed

    def stretched(values: Sequence[float], least_room: float) -> Floats:
        """Return ln(R / (log₂ N - R)) of each rate, or NaN within `least_room` of log₂ N."""
        room = math.log2(cardinality) - np.array(values)
        return np.asarray(np.log(np.array(values) / np.where(room > least_room, room, np.nan)))

    knots = stretched(curve, _RESOLVED / 100)
    is_rising = np.isfinite(knots) & (knots > np.fmax.accumulate([-np.inf, *knots[:-1]]))
    spline = CubicSpline(knots[is_rising], _CURVE_DB[is_rising], extrapolate=False)
    return np.asarray(spline(stretched(rates, 100 * _RESOLVED)))
