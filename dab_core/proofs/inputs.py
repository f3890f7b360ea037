"""Inputs that come within a gap, as hints: one for an SNR, and a chain of them for the rule."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cache

import numpy as np
from scipy.optimize import brentq

from dab_core.awgn.fewest import fewest_points, pc_reach
from dab_core.awgn.pc import newton_pc
from dab_core.model import LN2, PMF, Floats, Solution, from_db, to_db
from dab_core.proofs.checker.power_hints import InputHints, RuleHints
from dab_core.rating import evaluate, shannon_capacity

_MOST_NODES = 100_000  # of one quadrature: a few seconds
_MOST_DENSITY = 4096  # nodes to a unit, which is all that a file may ask for
_PAST_THE_POINTS = 20  # σ, by which the checker's quadrature is wider than the input
_ROUNDING_LOSS = 1e-11  # nats, more than an input loses when it is written to ten digits
# Where the best input found is too near the gap to be proven, one more point is tried, and one
# more for each so many. The first number holds while the gap is missed by half or more.
_POINTS_FOR_ONE_MORE = 20, 300
_SPARE = 1e-5  # bits, by which the rule's inputs keep each of its three bounds
ONE_POINT = InputHints([Decimal(0)], [Decimal(1)], 1)


def enough_input(snr_db: float, max_gap: float) -> InputHints:
    """Return the fewest points that keep the gap by more than the checker's quadrature can err."""
    if shannon_capacity(snr_db) < max_gap * (1 - 1e-12):
        return ONE_POINT
    best = fewest_points(snr_db, max_gap=max_gap)
    hints = _hints(best, max_gap)
    while hints is None:
        count = len(best.pmf)
        when_far, when_near = _POINTS_FOR_ONE_MORE
        more = 1 + count // (when_far if best.gap > 1.5 * max_gap else when_near)
        best = newton_pc(snr_db, count + more)
        hints = _hints(best, max_gap)
    return hints


def _hints(best: Solution, max_gap: float) -> InputHints | None:
    """Return the input as hints, or None if it is too near the gap for a quadrature to prove it.

    The quadrature gets so many nodes that the error of Lemma 1 is half of the room under the gap.
    """
    points, probabilities = best.pmf.points, best.pmf.probabilities
    room = (max_gap - best.gap) * LN2 - _ROUNDING_LOSS
    if room <= 0:
        return None
    surprise = math.sqrt(probabilities @ np.log(probabilities) ** 2)
    density = math.ceil(((5 * surprise + 46) / (720 * (room / 2))) ** 0.25)
    width = np.ptp(points) * math.sqrt(from_db(best.snr_db)) + _PAST_THE_POINTS
    if density * width > _MOST_NODES or density > _MOST_DENSITY:
        return None
    return InputHints(_decimals(points), _decimals(probabilities), density)


def _decimals(values: Floats) -> list[Decimal]:
    return [Decimal(f"{value:.9e}") for value in values]


def rule_intervals(rule: RuleHints) -> Iterator[tuple[Decimal, InputHints]]:
    """Yield the top of each interval of SNR in dB, with its input, for as long as the tops rise.

    The capacity at an interval's bottom limits the count and the entropy of its input. The top is
    as high as such an input keeps the gap.
    """
    gap, excess = float(rule.max_gap), float(rule.excess_high)
    entropy_excess = float(rule.entropy_excess)
    top_db = _rounded(_snr_of_capacity(gap), ROUND_FLOOR)
    yield top_db, ONE_POINT

    # Two equally likely points would have too much entropy, until the capacity is higher.
    two_points = _two_points(shannon_capacity(float(top_db)) + entropy_excess - _SPARE)
    top_db = _rounded(_snr_of_capacity(1 - entropy_excess + _SPARE), ROUND_CEILING)
    best = evaluate(two_points, float(top_db))
    while hints := _hints(best, gap):
        yield top_db, hints
        bottom_db = float(top_db)
        capacity = shannon_capacity(bottom_db)
        most_points = math.floor(2 ** (capacity + excess - _SPARE))
        most_entropy = capacity + entropy_excess - _SPARE
        tops_db = {
            count: _highest_snr(count, bottom_db, gap, most_entropy)
            for count in range(max(most_points - 1, 2), most_points + 1)
        }
        count = max(tops_db, key=lambda count: tops_db[count])
        next_top_db = _rounded(tops_db[count], ROUND_FLOOR)
        if next_top_db <= top_db:
            return
        top_db = next_top_db
        best = newton_pc(float(top_db), count)


def _two_points(entropy: float) -> PMF:
    """Return two points of mean 0, with probabilities that have this entropy in bits."""
    p = brentq(lambda p: PMF([0, 1], [p, 1 - p]).entropy - entropy, 0.01, 0.5)
    return PMF([p - 1, p], [p, 1 - p])


def _highest_snr(count: int, bottom_db: float, gap: float, most_entropy: float) -> float:
    """Return the highest SNR in dB at which the best `count` points keep the gap and the entropy.

    It is `bottom_db` or less if they fail there already.
    """
    reach_db = pc_reach(count, max_gap=gap - _SPARE)

    @cache
    def excess_entropy(snr_db: float) -> float:
        return newton_pc(snr_db, count).pmf.entropy - most_entropy

    if reach_db <= bottom_db or excess_entropy(reach_db) <= 0:
        return reach_db
    if excess_entropy(bottom_db) >= 0:
        return bottom_db
    return float(brentq(excess_entropy, bottom_db, reach_db, xtol=1e-5))


def _snr_of_capacity(capacity: float) -> float:
    """Return the SNR in dB at which Shannon capacity is so many bits."""
    return to_db(4**capacity - 1)


def _rounded(snr_db: float, rounding: str) -> Decimal:
    return Decimal(snr_db).quantize(Decimal("0.0001"), rounding)
