"""Cross-correlations, and the level that chance gives them."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, ifft, next_fast_len

from dab_core.model import Floats

_BLOCK = 2**18  # places that one transform covers, which bounds the memory

# A long array is read a piece at a time, from a start to a stop.
Reader = Callable[[int, int], NDArray[Any]]


class Peak(NamedTuple):
    """The place in a long array at which a probe fits best."""

    place: int
    strength: float  # the squared correlation coefficient


def standardised(values: NDArray[Any]) -> NDArray[np.complex64]:
    """Return `values` with mean 0 and variance 1, or zeros if they are all the same."""
    centred = values.astype(complex) - values.mean(dtype=complex)
    size = math.sqrt(np.vdot(centred, centred).real / len(values))
    is_constant = size <= 1e-12 * abs(complex(values[0]))
    return np.asarray(centred * (0 if is_constant else 1 / size), np.complex64)


def correlations(probe: NDArray[Any], signal: NDArray[Any]) -> NDArray[Any]:
    """Return Σₖ signal[k + lag] probe[k]* for each lag from 1 - len(probe) to len(signal) - 1."""
    count = len(probe) + len(signal) - 1
    nodes = next_fast_len(count)
    return np.asarray(ifft(fft(signal, nodes) * fft(probe[::-1].conj(), nodes))[:count])


def find_peak(
    probe: NDArray[Any], read: Reader, places: range, expected: int, chance: float
) -> Peak | None:
    """Return where among `places` of a long array `probe` starts, or None if it is nowhere.

    A peak near the `expected` place needs less evidence, and wins over an equal one further off.
    `chance` is about how often a peak is found between unrelated arrays.
    """
    probe = standardised(probe)
    best, best_evidence = None, -math.log(chance)
    for start in places[::_BLOCK]:
        signal = standardised(read(start, min(start + _BLOCK + len(probe), places.stop)))
        overlap = min(len(probe), len(signal))
        sums = correlations(probe, signal)
        strengths = (sums.real**2 + sums.imag**2) / overlap**2
        # Under chance, `overlap` times a strength is exponential, or χ² if all is real.
        is_real = not (probe.imag.any() or signal.imag.any())
        evidence = strengths * (overlap / 2 if is_real else overlap)
        lags = np.flatnonzero(evidence > max(best_evidence, evidence.max() / 2))
        if not len(lags):
            continue
        starts = start + lags + 1 - len(probe)
        rivals = np.minimum((1.0 + np.abs(starts - expected)) ** 2, len(places) + len(probe))
        evidence = evidence[lags] - np.log(rivals) - 1e-3 * np.log1p(np.abs(starts - expected))
        top = int(evidence.argmax())
        if evidence[top] > best_evidence:
            best, best_evidence = Peak(int(starts[top]), float(strengths[lags[top]])), evidence[top]
    return best


def row_strengths(first: NDArray[Any], second: NDArray[Any]) -> Floats:
    """Return the squared correlation coefficient of each row of `first` with that of `second`."""
    first = first - first.mean(axis=1, keepdims=True)
    second = second - second.mean(axis=1, keepdims=True)
    powers = np.vecdot(first, first).real * np.vecdot(second, second).real
    shared = np.abs(np.vecdot(first, second)) ** 2
    return np.asarray(shared / np.where(powers > 0, powers, np.inf))
