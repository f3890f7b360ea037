"""Fixed sets of nodes for the output of a channel."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from dab_core.model import Floats

# The distance between nodes, in widths of the noise: it errs by under 1e-10 bit near an optimum.
STEP = 0.2
REACH = 11.0  # a count has 1e-13 of its mass beyond this, and a Gaussian far less
_EXACT_COUNTS = 40  # this many counts at each end are nodes themselves


class Outputs(NamedTuple):
    """Ascending values of Y, and the logarithm of the width that each stands for."""

    values: Floats
    log_widths: Floats


def even_outputs(low: float, high: float) -> Outputs:
    """Return equally spaced nodes, for noise of width 1 around inputs from `low` to `high`."""
    values = np.arange(low - REACH, high + REACH + STEP, STEP)
    return Outputs(values, np.full(len(values), math.log(STEP)))


def radius_outputs(high: float) -> Outputs:
    """Return nodes for a radius, from 0 to beyond `high`.

    They crowd toward 0 so fast that the trapezoidal rule needs no correction at that end.
    """
    even = np.arange(-3.4, high + REACH + STEP, STEP)
    warped = even - np.exp(-even)
    return Outputs(np.logaddexp(0, warped), np.log(STEP * expit(warped) * (1 + np.exp(-even))))


def count_outputs(most: int) -> Outputs:
    """Return nodes for a sum over counts from 0 to `most`, of at least a binomial's spread.

    Near each end these are the counts themselves. Between, a term varies so slowly that the sum
    equals an integral, and the nodes move smoothly apart to a fifth of the spread.
    """
    ramp = math.ceil(math.pi * math.sqrt(most) / STEP)
    last = min(ramp + 2 * _EXACT_COUNTS, most)
    index = np.arange(last + 1.0)
    past_start = (index - _EXACT_COUNTS) / 2
    past_end = past_start - ramp / 2
    angle = np.pi / ramp * (np.logaddexp(0, past_start) - np.logaddexp(0, past_end))
    turning = np.pi / ramp * (expit(past_start) - expit(past_end)) / 2
    skipped = most - last
    values = index + skipped * np.sin(angle) ** 2
    values[[0, -1]] = 0, most
    return Outputs(values, np.log1p(skipped * np.sin(2 * angle) * turning))
