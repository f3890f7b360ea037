"""First guesses for Newton's method, in units of σ.

They are closed forms, so a solution depends on its arguments alone and not on what was solved
before. Their constants are fitted to solved PMFs and change only how soon a solve ends. Each fit
names the quantity that it follows, and test_starts.py measures that quantity
on solved PMFs: to fit again, make that test's errors smaller.
"""

import math

import numpy as np

from dab_core.awgn.solvers.constraints import Constraints
from dab_core.model import LN2, Floats
from dab_core.numerics.quadrature import Mixture, fold

WIDEST_CUTOFF = 8.0  # a Gaussian cut off at this many standard deviations loses under 1e-14 bit
_EDGE_WEIGHT = 2.6  # fitted to an AC solution's end probabilities; an inner point has 2 spacings


def power_start(snr: float, cardinality: int) -> Mixture:
    """Return a PC start of power `snr`: Gaussian weights on points that spread out in the tails."""
    cutoff_squared = _fitted_cutoff_squared(snr, cardinality)
    warp = _fitted_warp(cutoff_squared, cardinality)
    sine = warp / cardinality * np.arange(1 - cardinality, cardinality, 2)
    points = np.arcsin(sine) / math.asin(warp)
    weights = np.exp(-cutoff_squared / 2 * points**2) / np.sqrt(1 - sine**2)
    return Constraints(power=snr).restore(*fold(points, weights))


def _fitted_cutoff_squared(snr: float, cardinality: int) -> float:
    """Return κ², where the best PC input's Gaussian envelope ends κ standard deviations out.

    It grows in proportion to the points per σ of the output, from 0 where they are so few that
    all are equally likely. It is smaller at low SNR, where much of the output is noise.
    """
    output_sigma = math.sqrt(1 + snr)
    points_per_sigma = cardinality / output_sigma
    past_uniform = max(points_per_sigma - 0.25, 0)
    at_high_snr = 5.3 * past_uniform**2 / points_per_sigma
    return min(at_high_snr * (1 - 0.3 / output_sigma), WIDEST_CUTOFF**2)


def _fitted_warp(cutoff_squared: float, cardinality: int) -> float:
    """Return w, where the best PC input's points lie as arcsin(w u) for u even on [-1, 1].

    It is 0, an even lattice, for equally likely points, and rises toward 0.9 with the shaping.
    """
    most = 0.9 - 0.5 / cardinality
    return most * math.sqrt(cutoff_squared / (cutoff_squared + 1.1)) + 1e-9  # asin(w) is a divisor


def guess_points_per_sigma(gap: float) -> float:
    """Return about the N / √(1 + SNR) at which the best PC input is `gap` bits from capacity.

    With few points the rate is nearly log₂ N, and with many the gap falls exponentially. Both
    formulas are fitted at high SNR.
    """
    if gap > 0.25:
        return float(2**-gap * (1 + 0.137 * (0.25 / gap) ** 2))
    gap_nats = max(gap, 1e-16) * LN2
    return (0.887 - math.log(gap_nats)) / 2.76


def amplitude_start(peak: float, cardinality: int, tol: float) -> Mixture:
    """Return an AC start from -`peak` to `peak`, sparser and heavier toward the ends.

    The points are spaced as in a solution whose gap is `tol` bits.
    """
    spacings = _fitted_spacings(cardinality, tol)
    points = np.concatenate([[0], spacings.cumsum()])
    end = _EDGE_WEIGHT * spacings[:1]
    weights = np.concatenate([end, spacings[1:] + spacings[:-1], end])
    return Mixture(*fold(peak * (2 * points / points[-1] - 1), weights))


def guess_ac_cardinality(peak: float, tol: float) -> int:
    """Return about the most points that still miss an AC gap of `tol` bits, for a `peak` in σ."""
    enough = int(2 * peak) + 3
    outside_in = _fitted_spacings(2 * enough, tol)[: enough - 1].repeat(2)
    return max(2, int(outside_in.cumsum().searchsorted(2 * peak - 0.5)) + 1)


def _fitted_spacings(cardinality: int, tol: float) -> Floats:
    """Return the distances between neighbours in an AC solution with a gap of about `tol` bits."""
    # Not a fit: along a lattice of spacing d, D(x) ripples by 4 exp(-4π²/d²).
    in_the_middle = 2 * math.pi / math.sqrt(math.log(4 / (tol * LN2)))
    # Fitted to the exact optimum's spacings near a peak, by their rank from that peak.
    from_left = np.arange(1, cardinality)
    near_a_peak = 2.72 * np.minimum(from_left, from_left[::-1]) ** -0.31
    return np.asarray((in_the_middle**16 + near_a_peak**16) ** (1 / 16))  # a smooth maximum
