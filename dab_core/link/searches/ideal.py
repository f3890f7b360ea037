"""The best amplitudes when their probabilities may be any real numbers."""

from operator import attrgetter

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax

from dab_core.link.thresholds import Amplitudes, Code, Demand, entropy_of
from dab_core.model import Floats

by_power = attrgetter("power")

_ROUNDING_NATS = 1e-9  # a demand this near to the most that amplitudes can carry is that most
_STEEPEST_SLOPE = 100  # of Maxwell-Boltzmann shaping: all but the first amplitude vanish
# The second start moves neighbours towards each other, by this share of the first amplitude. It
# finds the designs that nearly merge pairs of points, and leave the last bit to the code.
_PAIRING_SHIFT = 0.8


def best_for_ideal_matcher(code: Code, entropy: float, *, moves_points: bool) -> Amplitudes:
    """Return the amplitudes with the lowest threshold that have an `entropy` in nats."""
    return best_for_demand(code, Demand(entropy_of, entropy), moves_points=moves_points)


def best_for_demand(code: Code, demand: Demand, *, moves_points: bool) -> Amplitudes:
    """Return the amplitudes with the lowest threshold that meet `demand`.

    The search starts from Maxwell-Boltzmann shaping on equal spacing, frees the probabilities, and
    then, if it `moves_points`, frees the points from two starts.
    """
    uniform = _maxwell_boltzmann(code.lattice, slope=0)
    if demand.payload(uniform)[0] <= demand.nats + _ROUNDING_NATS:  # no others carry so much
        return code.optimised(code.at_threshold(code.lattice, uniform), moves_points=moves_points)

    def surplus(slope: float) -> float:
        return demand.payload(_maxwell_boltzmann(code.lattice, slope))[0] - demand.nats

    shaped = _maxwell_boltzmann(code.lattice, brentq(surplus, 0, _STEEPEST_SLOPE))
    start = code.at_threshold(code.lattice, shaped)
    equally_spaced = min(
        start, code.optimised(start, moves_points=False, demand=demand), key=by_power
    )
    if not moves_points:
        return equally_spaced
    x, p = equally_spaced
    in_pairs = Amplitudes(x + _PAIRING_SHIFT * x[0] * (-1) ** np.arange(len(x)), p)
    return min(
        equally_spaced,
        code.optimised(equally_spaced, moves_points=True, demand=demand),
        code.optimised(in_pairs, moves_points=True, demand=demand),
        key=by_power,
    )


def _maxwell_boltzmann(x: Floats, slope: float) -> Floats:
    """Return probabilities in proportion to exp(-`slope` x²)."""
    return np.asarray(softmax(-slope * x**2))
