"""Whether the residual depends on time: a start-up, a slip, a bad frame, padding or a drift."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.arrays import LEAST_SYMBOLS
from dab_core.capture.checks.stretches import Runs, Sums
from dab_core.capture.pairs import BEYOND_CHANCE, MATTERS_DB
from dab_core.limits import Doubt, InputError
from dab_core.model import to_db

_SMALL_STEP = 0.7  # of the gain. A slip of 45° is a larger step than this
_GROSS = 2  # the ratio of SNRs that a gross fault costs
_MINOR = 0.08  # of the cost in dB of all faults together
_MUCH_LONGER = 1.2  # times the steady stretch, for which a minor fault is put up with
_SHOWN_RUNS = 48  # the points of the plot of SNR against time

TURNING = (
    "the phase of received turns in the course of the capture, as with an offset in frequency."
    " Take that out first"
)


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
    steady = Steadiness(None, 0, len(pairs))
    if len(cuts) == 2:
        return steady
    stretches = runs.between(cuts[:-1], cuts[1:])
    usable = _usable(stretches)
    if _is_a_drift(runs, stretches, usable):
        return steady._replace(doubt=_drift(runs))
    if not len(usable):
        return steady

    def span_of(start: int, stop: int) -> tuple[int, int]:
        last = pairs.place(stop) if stop < len(pairs) else places.stop
        return pairs.place(start) if start else places.start, last

    longest = usable[stretches.count[usable].argmax()]
    start, stop = _exact_ends(runs, cuts, longest)
    snr_db = pairs.part(start, stop).fit().snr_db
    if max(abs(snr_db - runs.fit.snr_db), _unevenness_db(stretches)) < MATTERS_DB:
        return steady
    spans = [span_of(start, stop)]
    first, last = _with_minor_faults(runs, cuts, longest)
    if first < last:
        start, stop = _exact_ends(runs, cuts, first)[0], _exact_ends(runs, cuts, last)[1]
        snr_db = pairs.part(start, stop).fit().snr_db
        spans.insert(0, span_of(start, stop))
    if stop - start < LEAST_SYMBOLS:
        spans = []
    best = usable[stretches.snr[usable].argmax()]
    is_much_better = stretches.snr[best] > 2 * stretches.snr[longest]
    if is_much_better and stretches.count[best] > max(len(pairs) / 10, 2 * LEAST_SYMBOLS):
        spans.append(span_of(*_exact_ends(runs, cuts, best)))

    odd = _oddest(stretches, longest)
    odd_span = span_of(*_exact_ends(runs, cuts, odd))
    how = _difference(stretches, odd, longest, lambda: delay_in(range(*odd_span)))
    reason = (
        f"The capture is not steady: samples {_written(odd_span)} {how}. The SNR{when} is"
        f" {runs.fit.snr_db:.2f} dB over all, and {snr_db:.2f} dB over the longest steady stretch,"
        f" {_written(span_of(start, stop))}."
    )
    doubt = Doubt(reason, [{"span": span} for span in spans])
    return Steadiness(doubt, start, stop) if spans else steady._replace(doubt=doubt)


def snr_against_time(runs: Runs) -> tuple[list[int], list[float]]:
    """Return the middle sample of each of some runs, and its SNR in dB under the one fit."""
    bounds = np.unique(np.linspace(0, len(runs), _SHOWN_RUNS + 1).astype(int))
    sums = runs.between(bounds[:-1], bounds[1:])
    noises = sums.table[:, 5].real / sums.count
    noises *= runs.fit.noise / np.average(noises, weights=sums.count)  # 1D has no noise across
    symbols = np.array(runs.bounds)[bounds]
    middles = [runs.pairs.place(int(middle)) for middle in (symbols[:-1] + symbols[1:]) // 2]
    return middles, [-to_db(max(noise, 1e-30)) for noise in noises]


def check_coherent(runs: Runs, strength: float) -> None:
    """Refuse a capture whose phase turns within each run, and is steady only over shorter ones."""
    snr = runs.sums.snr.max()
    if snr / (1 + snr) < strength / 2:
        raise InputError(TURNING, "received")


def _usable(stretches: Sums) -> NDArray[np.intp]:
    """Return the stretches that follow what was sent, at no less than half the largest gain."""
    follows = stretches.count * np.minimum(stretches.snr, 1) > BEYOND_CHANCE
    gains = np.abs(stretches.gain) * follows
    is_long = stretches.count >= np.max(stretches.count * follows) / 10
    return np.flatnonzero(follows & (gains >= gains[is_long].max() / 2))


def _unevenness_db(stretches: Sums) -> float:
    """Return by how much the mean noise is above the mean of the noise in dB.

    This shows good and bad stretches whose mean happens to be that of the longest.
    """
    mean = float(np.average(stretches.noise, weights=stretches.count))
    shares = (stretches.noise / mean).clip(min=0.01)  # a few zeros must not count without limit
    return float(-10 * np.average(np.log10(shares), weights=stretches.count))


def _is_a_drift(runs: Runs, stretches: Sums, usable: NDArray[np.intp]) -> bool:
    """Return whether the gain changes gradually, so that no stretch is steady for long."""
    gains = stretches.gain[usable]
    steps = np.abs(np.diff(gains)) / np.abs(gains[1:])
    changes = steps**2 * stretches.snr[usable][1:] > 0.01  # the others are changes of the noise
    small_steps = np.count_nonzero(changes & (steps < _SMALL_STEP))
    has_long_stretch = 2 * stretches.count[usable].max(initial=0) > len(runs.pairs)
    if not has_long_stretch and (small_steps >= 4 or len(usable) > len(runs) / 4):
        return True
    # A slow drift has few stretches, but a curve fits the gains of the runs as well as they do.
    times, weights = np.linspace(-1, 1, len(runs)), runs.sums.spread
    curve = np.polyval(np.polyfit(times, runs.sums.gain, 3, w=np.sqrt(weights)), times)
    by_curve = weights @ np.abs(curve - 1) ** 2
    by_stretches = stretches.spread @ np.abs(stretches.gain - 1) ** 2
    noise = stretches.count @ stretches.noise / stretches.count.sum()
    return bool(
        by_curve > max(by_stretches, BEYOND_CHANCE * noise) and len(usable) == len(stretches.count)
    )


def _drift(runs: Runs) -> Doubt | None:
    """Return the doubt for a gain that drifts, if that matters. Refuse a phase that turns."""
    sums = runs.sums
    noise = sums.count @ sums.noise / np.maximum(sums.count - 2, 1).sum()
    power = np.average(np.abs(sums.gain) ** 2 - noise / sums.spread, weights=sums.spread)
    if power > 2:  # the one gain holds less than half of the signal
        raise InputError(TURNING, "received")
    followed_db = to_db(
        max(power, 1e-9) / noise * runs.parts / min(runs.pairs.dimensions, runs.parts)
    )
    cost_db = followed_db - runs.fit.snr_db
    if cost_db < MATTERS_DB:
        return None
    return Doubt(
        "The gain or the phase drifts all along the capture, as with phase noise or an offset in"
        f" frequency. That counts as noise, and costs {cost_db:.2f} dB of SNR against a gain for"
        f" every {runs.bounds[1]:,} symbols."
    )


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


def _exact_ends(runs: Runs, cuts: NDArray[np.intp], stretch: int) -> tuple[int, int]:
    """Return the first symbol of a stretch, and the one after its last."""
    start = runs.exact_cut(*cuts[stretch - 1 : stretch + 2]) if stretch else 0
    is_last = stretch == len(cuts) - 2
    stop = len(runs.pairs) if is_last else runs.exact_cut(*cuts[stretch : stretch + 3])
    if stop <= start:
        return runs.bounds[cuts[stretch]], runs.bounds[cuts[stretch + 1]]
    return start, stop


def _oddest(stretches: Sums, steady: int) -> int:
    """Return the stretch whose residuals differ most in all from those of the steady one."""
    misfits = stretches.noise + np.abs(stretches.gain - stretches.gain[steady]) ** 2
    misfits += np.abs(stretches.offset - stretches.offset[steady]) ** 2
    excess = stretches.count * np.abs(misfits - stretches.noise[steady])
    excess[steady] = -1
    return int(excess.argmax())


def _difference(
    stretches: Sums, odd: int, steady: int, find_delay: Callable[[], int | None]
) -> str:
    """Return, as the rest of a sentence, how the stretch `odd` differs from the steady one."""
    ratio = complex(stretches.gain[odd] / stretches.gain[steady])
    snr = float(stretches.snr[odd])
    if abs(ratio) < 0.5 or stretches.count[odd] * snr < BEYOND_CHANCE:
        delay = find_delay()
        if delay is not None:
            return f"follow what was sent at another delay, {delay:,}, as after a slip"
        if stretches.count[odd] * min(snr, 1) < BEYOND_CHANCE:
            return "do not follow what was sent"
    by_gain = abs(stretches.gain[odd] - stretches.gain[steady]) ** 2
    by_offset = abs(stretches.offset[odd] - stretches.offset[steady]) ** 2
    by_noise = stretches.noise[odd] - stretches.noise[steady]
    if abs(by_noise) > max(by_gain, by_offset):
        return "fit worse than the rest" if by_noise > 0 else "fit better than the rest"
    if by_offset > by_gain:
        return "have another offset"
    if abs(cmath.phase(ratio)) > abs(math.log(abs(ratio))):
        return f"are turned by {math.degrees(cmath.phase(ratio)):.0f}°, as after a cycle slip"
    return f"have {abs(ratio):.2f} times the gain"


def _written(span: tuple[int, int]) -> str:
    """Return a span as the command and the page take it, such as "0:29637"."""
    return f"{span[0]}:{span[1]}"
