"""The search for the delay, and for the form in which the samples follow the symbols.

Short probes of one array are sought in the other, first nearby and then further off. Each peak is
only a candidate. It is scored along the whole capture, in runs that each have their own gain, so
that neither a repeated preamble nor a slip of the phase can mislead the search.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.correlation import Reader, find_peak, row_strengths

MOST_SAMPLES_PER_SYMBOL = 8
_PROBES = 4  # spread from the start of the shorter array to its end
_RUNS, _RUN = 32, 512  # how many runs score a candidate, and the symbols in each
_MATCHING_RUN = 8  # times the strength that chance gives a run
_SURE = 0.5  # a strength that no other form can pass
_WEAK = 0.02  # a strength that does not yet settle the samples a symbol
_MOST_RATIO = 64  # of the lengths, which is tried as samples a symbol so that it can be named
# How often a probe finds a peak by chance. Hundreds are sought in the forms that are not plain.
_PLAIN_CHANCE, _OTHER_CHANCE = 2e-5, 1e-9
_HANDICAP = 2  # a form that is not the plain one must fit this many times better


class _Stage(NamedTuple):
    probe: int  # symbols in a probe
    parts: int  # a probe is at most one of so many parts of the shorter array
    reach: int  # the largest delay that is tried, in symbols


_STAGES = _Stage(2**11, 3, 2**12), _Stage(2**15, 1, 2**16), _Stage(2**15, 1, 2**40)


@dataclass(frozen=True)
class Alignment:
    """received[`samples_per_symbol` · k + `delay`] follows sent[k], in the form that this gives."""

    samples_per_symbol: int = 1
    source: int = 0  # 0 for the symbols' own polarisation, and 1 for the other
    is_conjugated: bool = False
    is_turning: bool = False  # only the turn from each sample to the next follows the symbols
    delay: int = 0
    strength: float = 0  # the mean squared correlation coefficient of the runs
    score: float = 0  # the strength, times the symbols that overlap
    is_throughout: bool = False  # whether most of the capture follows in this way

    @property
    def is_plain(self) -> bool:
        """Whether each sample is its symbol times a gain, so that no equaliser is needed."""
        return self.samples_per_symbol == 1 and not (self.source or self.is_conjugated)

    def overlap(self, symbols: int, places: range) -> range:
        """Return the k of the sent symbols whose samples are at `places`."""
        reached = self.reached(places)
        return range(max(reached.start, 0), min(reached.stop, symbols))

    def reached(self, places: range) -> range:
        """Return every k whose sample is at `places`, also before and after what was sent."""
        start, stop = (
            -((self.delay - end) // self.samples_per_symbol) for end in (places.start, places.stop)
        )
        return range(start, stop)


@dataclass(frozen=True)
class Search:
    """The symbols of one polarisation, and the samples in which they are sought."""

    points: NDArray[np.complex128]  # with a 0 at the end, for pilots
    numbers: NDArray[np.int16]
    received: Sequence[NDArray[Any]]  # the symbols' own polarisation, and then any other
    places: range  # of the samples that may be used

    def best(self) -> Alignment | None:
        """Return the alignment that fits best, or None if the arrays are unrelated."""
        ratio = round(len(self.received[0]) / len(self.numbers))
        rates = sorted(range(1, MOST_SAMPLES_PER_SYMBOL + 1), key=lambda rate: rate != ratio)
        if MOST_SAMPLES_PER_SYMBOL < ratio <= _MOST_RATIO:
            rates.append(ratio)
        best = None
        for stage in self._stages():
            for rate in rates:
                best = self._best_at(rate, stage, best)
                if best and best.is_throughout and (best.strength > _SURE / 2 or rate == ratio):
                    return best
            if best and best.is_throughout:
                return best
            if best and best.strength > _WEAK:
                rates = [best.samples_per_symbol]
            elif stage != _STAGES[0]:
                rates = rates[:3]  # the last stage takes seconds for each
        return best

    def delay_in_form(self, form: Alignment) -> int | None:
        """Return the delay at which the samples follow in the same form as `form`, if any."""
        for stage in self._stages()[:2]:
            scored = map(self._scored, self._candidates(form, stage))
            candidates = [candidate for candidate in scored if candidate.strength > _WEAK]
            if candidates:
                return max(candidates, key=lambda candidate: candidate.score).delay
        return None

    def _stages(self) -> Sequence[_Stage]:
        """Return the stages that are needed to try every delay."""
        is_long = max(len(self.numbers), self.places.stop) > _STAGES[1].reach
        return _STAGES if is_long else _STAGES[:2]

    def _best_at(self, rate: int, stage: _Stage, best: Alignment | None) -> Alignment | None:
        """Return the best of `best` and of all candidates with `rate` samples a symbol."""
        conjugations = [False, True] if self.points.imag.any() else [False]
        turnings = [False, True] if np.iscomplexobj(self.received[0]) else [False]
        for is_turning, source, is_conjugated in product(
            turnings, range(len(self.received)), conjugations
        ):
            form = Alignment(rate, source, is_conjugated, is_turning)
            for candidate in map(self._scored, self._candidates(form, stage)):
                if best is None or candidate.score > best.score:
                    best = candidate
            if best and best.is_throughout and best.strength > _SURE:
                break
        return best

    def _candidates(self, form: Alignment, stage: _Stage) -> list[Alignment]:
        """Return `form` at each delay that a probe suggests, the shortest delay first."""
        rate = form.samples_per_symbol
        delays = {rate * lag + phase for lag in self._lags(form, stage) for phase in range(rate)}
        return [replace(form, delay=delay) for delay in sorted(delays, key=abs)]

    def _lags(self, form: Alignment, stage: _Stage) -> Iterator[int]:
        """Yield the delay, in whole symbols, at which each probe fits best."""
        rate = form.samples_per_symbol

        def symbols(start: int, stop: int) -> NDArray[Any]:
            return _in_form(self.points[self.numbers[start:stop]], form, form.is_conjugated)

        def samples(start: int, stop: int) -> NDArray[Any]:
            piece = self.received[form.source][rate * start : rate * stop].astype(complex)
            return _in_form(piece.reshape(-1, rate).sum(axis=1) if rate > 1 else piece, form)

        sent = range(len(self.numbers))
        received = range(-(-self.places.start // rate), self.places.stop // rate)
        chance = _PLAIN_CHANCE if form.is_plain and not form.is_turning else _OTHER_CHANCE
        if len(sent) <= len(received):
            yield from _probe(symbols, sent, samples, received, stage, chance)
        else:
            yield from (-lag for lag in _probe(samples, received, symbols, sent, stage, chance))

    def _scored(self, candidate: Alignment) -> Alignment:
        """Return `candidate` with its strength and its score along the whole overlap."""
        overlap = candidate.overlap(len(self.numbers), self.places)
        length = min(_RUN, len(overlap) // 4)
        if length < 4:
            return candidate
        runs = min(_RUNS, len(overlap) // length)
        starts = np.linspace(overlap.start, overlap.stop - length, runs).astype(int)
        k = starts[:, None] + np.arange(length)
        rate = candidate.samples_per_symbol
        symbols = _in_form(self.points[self.numbers[k]], candidate, candidate.is_conjugated)
        samples = self.received[candidate.source][rate * k + candidate.delay].astype(complex)
        strengths = row_strengths(symbols, _in_form(samples, candidate))
        strength = float(strengths.mean()) - 1 / length
        faults = bool(candidate.source) + candidate.is_conjugated + candidate.is_turning
        shorter = min(len(self.numbers), len(self.places) // rate)
        matching = np.mean(strengths * length > _MATCHING_RUN)
        return replace(
            candidate,
            strength=strength,
            score=strength * len(overlap) / _HANDICAP**faults,
            is_throughout=bool(matching > 0.9 and 2 * len(overlap) >= shorter),
        )


def _probe(
    read_short: Reader, short: range, read_long: Reader, long: range, stage: _Stage, chance: float
) -> Iterator[int]:
    """Yield how much later in the long array each probe of the short array stands."""
    length = min(stage.probe, len(short) // stage.parts)
    if length < 2:
        return
    for start in set(np.linspace(short.start, short.stop - length, _PROBES).astype(int).tolist()):
        first = max(start - stage.reach, long.start)
        near = range(first, min(start + length + stage.reach, long.stop))
        if len(near) < length:
            continue
        peak = find_peak(read_short(start, start + length), read_long, near, start, chance)
        if peak:
            yield peak.place - start


def _in_form(values: NDArray[Any], form: Alignment, conjugate: bool = False) -> NDArray[Any]:
    """Return `values` as `form` compares them. An offset in frequency leaves each turn as it is."""
    if form.is_turning:
        values = values - values.mean(axis=-1, keepdims=True)
        values = values * np.roll(values, 1, axis=-1).conj()
    return values.conj() if conjugate else values
