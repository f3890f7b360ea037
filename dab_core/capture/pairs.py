"""Symbols beside their samples, and the fit of sample = gain · point + offset + noise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.alignment import Alignment, Search
from dab_core.capture.arrays import CHUNK, power_of
from dab_core.capture.matching import PILOT
from dab_core.model import Constellation, to_db

MATTERS_DB = 0.25  # a finding that costs less SNR than this gets no warning
BEYOND_CHANCE = 30  # symbols times SNR: unrelated arrays reach this once in ten million times

_LEAST_NOISE = 1e-30  # of the signal's power, which keeps an SNR finite
_PLAIN_OFFSET = 7  # symbols times the offset's power, over the noise: chance is under this
_RUN = 512  # symbols, over which the phase of a link is steady
_MOST_RUNS = 256  # that are tried, to see whether samples follow a repeat of what was sent


class Fit(NamedTuple):
    """The least-squares fit of sample = `gain` · point + `offset` + noise."""

    gain: complex
    offset: complex
    noise: float  # its variance, in the units of the points, whose own is 1

    @property
    def snr_db(self) -> float:
        """The variance of the points over that of the noise, in dB."""
        return -to_db(max(self.noise, _LEAST_NOISE))


@dataclass(frozen=True)
class Pairs:
    """A stretch of symbols, each with one sample."""

    points: NDArray[np.complex128]  # from `unit_points`
    dimensions: int
    numbers: NDArray[np.int16]
    samples: NDArray[Any]
    first: int  # the place of the first sample among all that were received
    step: int  # the received samples a symbol

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, symbol: int) -> int:
        """Return the place of a symbol's sample among all that were received."""
        return self.first + self.step * symbol

    def part(self, start: int, stop: int) -> Self:
        """Return the pairs from symbol `start` to before symbol `stop`, with no copy."""
        numbers, samples = self.numbers[start:stop], self.samples[start:stop]
        return replace(self, numbers=numbers, samples=samples, first=self.place(start))

    def chunks(self, size: int = CHUNK) -> Iterator[tuple[NDArray[np.intp], NDArray[Any]]]:
        """Yield the numbers and the samples of `size` symbols at a time, without the pilots."""
        for start in range(0, len(self), size):
            numbers = self.numbers[start : start + size].astype(np.intp)
            samples = self.samples[start : start + size].astype(complex, copy=False)
            if numbers.min() == PILOT:
                numbers, samples = numbers[numbers != PILOT], samples[numbers != PILOT]
            yield numbers, samples

    def normalised(self, samples: NDArray[Any], fit: Fit) -> NDArray[Any]:
        """Return `samples` in the units of the points. In 1D, what lies across the line is cut."""
        normalised = np.asarray((samples - fit.offset) * (1 / fit.gain))
        return normalised.real if self.dimensions == 1 else normalised

    def residuals(self, fit: Fit) -> NDArray[Any]:
        """Return what the fit leaves of each sample, and 0 for a pilot."""
        residuals = self.normalised(self.samples.astype(complex), fit) - self.points[self.numbers]
        return np.where(self.numbers == PILOT, 0, residuals)

    def fit(self) -> Fit:
        """Return the least-squares fit. An offset that chance explains is taken as 0."""
        sums = np.zeros(6, complex)
        for numbers, y in self.chunks():
            x = self.points[numbers]
            sums += len(x), x.sum(), y.sum(), np.vdot(x, x), np.vdot(x, y), np.vdot(y, y)
        count, sum_x, sum_y, sum_xx, sum_xy, sum_yy = sums
        spread = (sum_xx - abs(sum_x) ** 2 / max(count.real, 1)).real
        gain = (sum_xy - sum_x.conjugate() * sum_y / count) / spread if spread > 1e-9 else 0
        if not abs(gain) > 0:
            return Fit(1, 0, 1 / _LEAST_NOISE)
        offset = (sum_y - gain * sum_x) / count
        # This difference is good enough to judge the offset by, but not to give a high SNR.
        rough_noise = (sum_yy - abs(sum_y) ** 2 / count - abs(gain) ** 2 * spread).real / count.real
        if count.real * abs(offset) ** 2 > _PLAIN_OFFSET * rough_noise:
            return self._with_noise(gain, offset, freedom=count.real - 2)
        return self._with_noise(sum_xy / sum_xx, 0, freedom=count.real - 1)

    def _with_noise(self, gain: complex, offset: complex, freedom: float) -> Fit:
        """Return the fit with this gain and offset, and with the noise that they leave."""
        fit = Fit(complex(gain), complex(offset), math.nan)
        energy = sum(power_of(self.normalised(y, fit) - self.points[n]) for n, y in self.chunks())
        return fit._replace(noise=energy / max(freedom, 1))


def unit_points(constellation: Constellation) -> tuple[NDArray[np.complex128], complex, float]:
    """Return the points at mean 0 and variance 1, and the mean and the deviation that they had.

    A last point at 0 is added, so that the number `PILOT` picks it.
    """
    mean = complex(constellation.probabilities @ constellation.points)
    centred = constellation.points - mean
    peak = np.abs(centred).max()
    deviation = peak * math.sqrt(constellation.probabilities @ np.abs(centred / peak) ** 2)
    return np.append(centred / deviation, 0), mean, deviation


def paired(search: Search, alignment: Alignment, dimensions: int) -> tuple[Pairs, bool]:
    """Return the pairs that `alignment` gives, and whether what was sent wraps around in them.

    The samples before and after the sent symbols are taken too, if they follow a repeat of those.
    """
    rate, length = alignment.samples_per_symbol, len(search.numbers)

    def pairs_of(start: int, stop: int) -> Pairs:
        first = rate * start + alignment.delay
        samples = search.received[alignment.source][first::rate][: stop - start]
        numbers = np.resize(np.roll(search.numbers, -(start % length)), stop - start)
        points = search.points.conj() if alignment.is_conjugated else search.points
        return Pairs(points, dimensions, numbers, samples, first, rate)

    reached, overlap = alignment.reached(search.places), alignment.overlap(length, search.places)
    start, stop = overlap.start, overlap.stop
    if reached != overlap:
        fit = pairs_of(start, min(stop, start + 4 * CHUNK)).fit()
        if reached.start < start and _follows(pairs_of(reached.start, start), fit):
            start = reached.start
        if stop < reached.stop and _follows(pairs_of(stop, reached.stop), fit):
            stop = reached.stop
    return pairs_of(start, stop), stop - start > len(overlap)


def _follows(rest: Pairs, fit: Fit) -> bool:
    """Return whether `rest` follows its symbols: in some run with any gain, or all as in `fit`."""
    starts = range(0, len(rest) - 2, max(_RUN, len(rest) // _MOST_RUNS))
    runs = (rest.part(start, start + _RUN) for start in starts)
    if any(len(run) > BEYOND_CHANCE * max(run.fit().noise, 1) for run in runs):
        return True
    rest = rest.part(0, 4 * CHUNK)
    residuals, points = rest.residuals(fit), rest.points[rest.numbers]
    is_nearer_than_to_zero = power_of(residuals) < power_of(residuals + points)
    return is_nearer_than_to_zero and power_of(residuals) < 4 * fit.noise * len(rest)
