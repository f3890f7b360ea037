"""The probabilities of an ESS in floating point, which take milliseconds and need no table."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft
from scipy.optimize import brentq
from scipy.special import softmax

from dab_core.link.thresholds import entropy_of
from dab_core.model import LN2, Floats

_STEEPEST_TILT = 50  # per unit of weight: all amplitudes but the lightest vanish
_MOST_TILT_OF_A_STEP = 8  # the second lightest amplitude must stay well above the FFT's noise
_FFT_NOISE = 1e-13  # in probabilities that sum to 1
_TAIL_NATS = 40  # weights are counted until the tilt has fallen by so much, to under that noise
_LARGEST_LOG_SHARE = 100  # keeps exp finite. Only shares up to 1 are used


def sphere_probabilities(weights: NDArray[np.int64], length: int, bits: int) -> Floats:
    """Return about how often each amplitude stands in the 2^`bits` lightest blocks of `length`.

    It differs from an ESS only in the blocks of the last weight: it takes an equal part of each,
    where an ESS takes the first ones.
    """
    endings_under = _endings_under_each_weight(weights, length, bits)
    limits = np.arange(len(endings_under))
    # Row j has the share of the 2^k blocks that start with amplitude j and weigh under each limit.
    shares = endings_under[(limits - weights[:, None]).clip(min=0)]
    totals = shares.sum(axis=0)
    limit = min(int(totals.searchsorted(1)), len(totals) - 1)
    part_of_last = min((1 - totals[limit - 1]) / max(totals[limit] - totals[limit - 1], 1e-300), 1)
    p = shares[:, limit - 1] + part_of_last * (shares[:, limit] - shares[:, limit - 1])
    return np.asarray(p / p.sum())


def _endings_under_each_weight(weights: NDArray[np.int64], length: int, bits: int) -> Floats:
    """Return how many runs of `length` - 1 amplitudes weigh under 0, 1, 2, …, over 2^`bits`.

    The counts span hundreds of decades. So they are convolved by an FFT with a tilt of
    exp(-λ weight), which makes those that matter the largest, and the tilt is taken off after.
    """
    tilt = _tilt(weights, length, bits)
    terms = np.exp(-tilt * weights)
    mean_block_weight = weights @ terms / terms.sum() * length
    far_weight = 2 * (mean_block_weight + 1) + _TAIL_NATS / (tilt + 1e-12)
    size = int(min(weights.max() * length, far_weight)) + 1

    one_place = np.bincount(weights[weights < size], terms[weights < size] / terms.sum(), size)
    nodes = next_fast_len(2 * size)
    tilted = irfft(rfft(one_place, nodes) ** (length - 1), nodes)[:size]
    tilted[tilted < _FFT_NOISE] = 0
    with np.errstate(divide="ignore"):
        log_counts = np.log(tilted) + tilt * np.arange(size) + (length - 1) * math.log(terms.sum())
    shares = np.exp((log_counts - bits * LN2).clip(max=_LARGEST_LOG_SHARE))
    return np.concatenate([[0], shares.cumsum()])


def _tilt(weights: NDArray[np.int64], length: int, bits: int) -> float:
    """Return the λ at which probabilities like exp(-λ weight) give a block an entropy of `bits`."""

    def surplus(tilt: float) -> float:
        return entropy_of(softmax(-tilt * weights))[0] * length - bits * LN2

    tilt: float
    if surplus(_STEEPEST_TILT) >= 0:
        tilt = _STEEPEST_TILT
    elif surplus(0) > 0:
        tilt = brentq(surplus, 0, _STEEPEST_TILT)
    else:
        tilt = 0
    first_step = int(np.min(weights[weights > 0], initial=weights.max()))
    return min(tilt, _MOST_TILT_OF_A_STEP / max(first_step, 1))
