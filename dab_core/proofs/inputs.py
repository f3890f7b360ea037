"""Inputs that come within a gap, as hints: one for an SNR, and a chain of them for the rule."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cache

import numpy as np
from scipy.optimize import brentq

from dab_core.awgn.fewest import fewest_points, pc_reach
from dab_core.awgn.pc import newton_pc
from dab_core.model import LN2, PMF, Solution, from_db, to_db
from dab_core.proofs.checker.power_hints import InputHints, RuleHints
from dab_core.rating import evaluate, shannon_capacity

_MOST_NODES = 100_000  # of one quadrature: a few seconds
_SPARE = 1e-5  # bits, by which the rule's inputs keep each of its three bounds
ONE_POINT = InputHints([Decimal(0)], [Decimal(1)], 1)


def enough_input(snr_db: float, max_gap: float) -> InputHints:
    """The fewest points that keep the gap by more than the checker's quadrature can err."""
    if shannon_capacity(snr_db) < max_gap * (1 - 1e-12):
        return ONE_POINT
    best = fewest_points(snr_db, max_gap=max_gap)
    while not (hints := _hints(best, max_gap)):
        count = len(best.pmf)
        best = newton_pc(snr_db, count + 1 + count // (20 if best.gap > 1.5 * max_gap else 300))
    return hints


def _hints(best: Solution, max_gap: float) -> InputHints | None:
    """With as many nodes a unit as keep the error of Lemma 1 to half of the room, if it can."""
    x, p = best.pmf.points, best.pmf.probabilities
    room = (max_gap - best.gap) * LN2 - 1e-11
    if room <= 0:
        return None
    density = math.ceil(((5 * math.sqrt(p @ np.log(p) ** 2) + 46) / (360 * room)) ** 0.25)
    width = np.ptp(x) * math.sqrt(from_db(best.snr_db)) + 20
    if density * width > _MOST_NODES or density > 4096:
        return None
    decimals = [[Decimal(f"{value:.9e}") for value in values] for values in (x, p)]
    return InputHints(decimals[0], decimals[1], density)


def rule_intervals(rule: RuleHints) -> Iterator[tuple[Decimal, InputHints]]:
    """Without end. Each interval goes as high as one input can that its lower end allows."""
    gap, excess, entropy = (float(x) for x in (rule.max_gap, rule.excess_high, rule.entropy_excess))
    top = _rounded(_snr_of(gap), ROUND_FLOOR)
    yield top, ONE_POINT

    def with_entropy(p: float) -> float:
        return PMF([0, 1], [p, 1 - p]).entropy - (shannon_capacity(float(top)) + entropy - _SPARE)

    p = brentq(with_entropy, 0.01, 0.5)  # two equally likely points would have too much
    top = _rounded(_snr_of(1 - entropy + _SPARE), ROUND_CEILING)
    best = evaluate(PMF([p - 1, p], [p, 1 - p]), float(top))
    while hints := _hints(best, gap):
        yield top, hints
        least = shannon_capacity(float(top))
        most = math.floor(2 ** (least + excess - _SPARE))
        counts = range(max(most - 1, 2), most + 1)
        tops = {n: _highest_snr(n, float(top), gap, least + entropy - _SPARE) for n in counts}
        count = max(tops, key=lambda n: tops[n])
        if (higher := _rounded(tops[count], ROUND_FLOOR)) <= top:
            return
        top, best = higher, newton_pc(float(higher), count)


def _highest_snr(count: int, low: float, gap: float, entropy: float) -> float:
    """At which the best `count` points keep both the gap and the entropy."""
    high = pc_reach(count, max_gap=gap - _SPARE)
    over = cache(lambda snr_db: newton_pc(snr_db, count).pmf.entropy - entropy)
    if high <= low or over(high) <= 0:
        return high
    return float(brentq(over, low, high, xtol=1e-5)) if over(low) < 0 else low


def _snr_of(capacity: float) -> float:
    return to_db(4**capacity - 1)


def _rounded(snr_db: float, way: str) -> Decimal:
    return Decimal(snr_db).quantize(Decimal("0.0001"), way)
