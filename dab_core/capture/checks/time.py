"""Whether the residual depends on time: a start-up, a slip, a bad frame, padding or a drift."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.arrays import LEAST_SYMBOLS
from dab_core.capture.checks.drift import (
    check_one_phase,
    drift_doubt,
    is_a_drift,
    longest_unbroken,
    unevenness_db,
)
from dab_core.capture.checks.stretches import Runs, Sums
from dab_core.capture.pairs import BEYOND_CHANCE, MATTERS_DB
from dab_core.limits import Doubt
from dab_core.model import to_db

_GROSS = 2  # the ratio of SNRs that a gross fault costs
_MINOR = 0.08  # of the cost in dB of all faults together
_MUCH_LONGER = 1.2  # times the steady stretch, for which a minor fault is put up with
_SHOWN_RUNS = 48  # the points of the plot of SNR against time


class Steadiness(NamedTuple):
    """What the check against time found."""

    doubt: Doubt | None
    start: int  # of the symbols on which the other checks are made
    stop: int


def check_time(
    runs: Runs, places: range, delay_in: Callable[[range], int | None], when: str = ""
) -> Steadiness:
    """Return a doubt if the capture is not steady, with its longest steady stretch.

    `places` are the received samples that the pairs were made from. `delay_in` finds the delay of
    some of them. `when` is put after each SNR that is quoted.
    """
    pairs, cuts = runs.pairs, runs.cuts()
    as_a_whole = Steadiness(None, 0, len(pairs))
    stretches = runs.between(cuts[:-1], cuts[1:])
    usable = _usable(stretches)
    if len(cuts) == 2 or not len(usable):
        check_one_phase(runs)
        return as_a_whole
    drifts = is_a_drift(runs, cuts, usable)
    # A drift may have a fault besides, which a span does mend.
    choices = [longest_unbroken(stretches, usable)] if drifts else _choices(runs, cuts, usable)
    ends = [_exact_ends(runs, cuts, *choice) for choice in choices]
    start, stop = ends[0]
    snr_db = pairs.part(start, stop).fit().snr_db
    cost_db = abs(snr_db - runs.fit.snr_db)
    if drifts and (cost_db < MATTERS_DB or stop - start < len(pairs) / 3):
        return as_a_whole._replace(doubt=drift_doubt(runs, stretches))
    if max(cost_db, unevenness_db(stretches)) < MATTERS_DB:
        return as_a_whole

    def span_of(start: int, stop: int) -> tuple[int, int]:
        last = pairs.place(stop) if stop < len(pairs) else places.stop
        return pairs.place(start) if start else places.start, last

    odd, nearest = _oddest(stretches, *choices[0])
    odd_ends = _exact_ends(runs, cuts, odd, odd)
    odd_span = span_of(*odd_ends)
    beside = runs.between(cuts[nearest], cuts[nearest + 1])
    how = _difference(runs.of_symbols(*odd_ends), beside, lambda: delay_in(range(*odd_span)))
    has_others = len(cuts) - 2 - (choices[0][1] - choices[0][0]) > 2
    reason = (
        f"The capture is not steady: {'among others, ' if has_others else ''}samples"
        f" {_written(odd_span)} {how}. The SNR{when} is {runs.fit.snr_db:.2f} dB over all, and"
        f" {snr_db:.2f} dB over the longest steady stretch, {_written(span_of(start, stop))}."
    )
    if stop - start < LEAST_SYMBOLS:
        return as_a_whole._replace(doubt=Doubt(reason))
    offers = [{"span": span_of(*end)} for end in ends if end[1] - end[0] >= LEAST_SYMBOLS]
    return Steadiness(Doubt(reason, offers), start, stop)


def _choices(runs: Runs, cuts: NDArray[np.intp], usable: NDArray[np.intp]) -> list[tuple[int, int]]:
    """Return the first and the last stretch of each span that is worth an offer.

    They are the longest stretch with any minor faults beside it, that stretch alone, and a
    stretch that is much better.
    """
    stretches = runs.between(cuts[:-1], cuts[1:])
    longest = int(usable[stretches.count[usable].argmax()])
    choices = [_with_minor_faults(runs, cuts, longest), (longest, longest)]
    best = int(usable[stretches.snr[usable].argmax()])
    is_much_better = stretches.snr[best] > _GROSS * stretches.snr[longest]
    if is_much_better and stretches.count[best] > len(runs.pairs) / 10:
        choices.append((best, best))
    return list(dict.fromkeys(choices))


def snr_against_time(runs: Runs) -> tuple[list[int], list[float]]:
    """Return the middle sample of each of some runs, and its SNR in dB under the one fit."""
    bounds = np.unique(np.linspace(0, len(runs), _SHOWN_RUNS + 1).astype(int))
    sums = runs.between(bounds[:-1], bounds[1:])
    noises = sums.table[:, 5].real / sums.count
    noises *= runs.fit.noise / np.average(noises, weights=sums.count)  # 1D has no noise across
    symbols = np.array(runs.bounds)[bounds]
    middles = [runs.pairs.place(int(middle)) for middle in (symbols[:-1] + symbols[1:]) // 2]
    return middles, [-to_db(max(noise, 1e-30)) for noise in noises]


def _usable(stretches: Sums) -> NDArray[np.intp]:
    """Return the stretches that follow what was sent, at no less than half the largest gain."""
    follows = stretches.count * np.minimum(stretches.snr, 1) > BEYOND_CHANCE
    gains = np.abs(stretches.gain) * follows
    is_long = stretches.count >= np.max(stretches.count * follows) / 10
    return np.flatnonzero(follows & (gains >= gains[is_long].max() / 2))


def _with_minor_faults(runs: Runs, cuts: NDArray[np.intp], steady: int) -> tuple[int, int]:
    """Return the first and the last of the stretches about `steady` that are worth keeping with it.

    Beside a gross fault a small one hardly counts, and should not cost a large part of the capture.
    """
    own = runs.between(cuts[steady], cuts[steady + 1])
    cost = float(own.snr / runs.between(0, len(runs)).snr)
    if cost < _GROSS:
        return steady, steady
    firsts, lasts = np.ix_(np.arange(steady + 1), np.arange(steady, len(cuts) - 1))
    joined = runs.between(cuts[firsts], cuts[lasts + 1])
    is_worth = (joined.snr > own.snr / cost**_MINOR) & (joined.count > _MUCH_LONGER * own.count)
    if not is_worth.any():
        return steady, steady
    first, further = np.unravel_index((joined.count * is_worth).argmax(), is_worth.shape)
    return int(first), steady + int(further)


def _exact_ends(runs: Runs, cuts: NDArray[np.intp], first: int, last: int) -> tuple[int, int]:
    """Return the first symbol of the stretch `first`, and the one after the stretch `last`."""
    start = runs.exact_cut(*cuts[first - 1 : first + 2]) if first else 0
    is_at_the_end = last == len(cuts) - 2
    stop = len(runs.pairs) if is_at_the_end else runs.exact_cut(*cuts[last : last + 3])
    if stop <= start:
        return runs.bounds[cuts[first]], runs.bounds[cuts[last + 1]]
    return start, stop


def _oddest(stretches: Sums, first: int, last: int) -> tuple[int, int]:
    """Return the stretch that differs most from those from `first` to `last`, and their nearest."""
    every = np.arange(len(stretches.count))
    nearest = every.clip(first, last)
    misfits = stretches.noise + np.abs(stretches.gain - stretches.gain[nearest]) ** 2
    misfits += np.abs(stretches.offset - stretches.offset[nearest]) ** 2
    excess = stretches.count * np.abs(misfits - stretches.noise[nearest])
    odd = int(np.where(every == nearest, -1, excess).argmax())
    return odd, int(nearest[odd])


def _difference(odd: Sums, steady: Sums, find_delay: Callable[[], int | None]) -> str:
    """Return, as the rest of a sentence, how an odd stretch differs from the steady one."""
    ratio = complex(odd.gain / steady.gain)
    follows = odd.count * min(float(odd.snr), 1) > BEYOND_CHANCE
    if abs(ratio) < 0.5 or not follows:
        delay = find_delay()
        if delay is not None:
            return f"follow what was sent at another delay, {delay:,}, as after a slip"
        if not follows:
            return "do not follow what was sent"
    by_gain = abs(odd.gain - steady.gain) ** 2
    by_offset = abs(odd.offset - steady.offset) ** 2
    by_noise = odd.noise - steady.noise
    if abs(by_noise) > max(by_gain, by_offset):
        return "fit worse than the rest" if by_noise > 0 else "fit better than the rest"
    if by_offset > by_gain:
        return "have another offset"
    degrees = math.degrees(cmath.phase(ratio))
    if abs(cmath.phase(ratio)) < abs(math.log(abs(ratio))):
        return f"have {abs(ratio):.2f} times the gain"
    is_a_slip = abs(degrees) > 45 and abs(math.remainder(degrees, 90)) < 10
    return f"are turned by {degrees:.0f}°{', as after a cycle slip' if is_a_slip else ''}"


def _written(span: tuple[int, int]) -> str:
    """Return a span as the command and the page take it, such as "0:29637"."""
    return f"{span[0]}:{span[1]}"
