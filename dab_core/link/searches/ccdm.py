"""The best amplitudes for a CCDM, whose probabilities are whole counts over the block's length."""

from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, gammaln

from dab_core.awgn import blocks_with, composition
from dab_core.link.searches.ideal import best_for_demand, by_power
from dab_core.link.thresholds import Amplitudes, Code, Demand
from dab_core.model import LN2, Floats

Counts: TypeAlias = NDArray[np.int64]

# An exchange takes one from a count and gives it to another. These three bound the time of a beam
# search over exchanges, whatever the number of amplitudes.
_MOST_EXCHANGES = 6
_EXCHANGES_WEIGHED_PER_STEP = 40_000
_SHORTLIST = 12  # the compositions that a beam search hands on, to have their true threshold found

# Moving the points costs more the more of them there are. So it is tried for this number over the
# number of amplitudes, of the best compositions on a shortlist, and for at least the second number.
_MOVED_AMPLITUDES = 96
_LEAST_MOVED_COMPOSITIONS = 3

_LEAST_IMPROVEMENT = 1e-6  # of the power. Less is the optimiser's noise, and would never end
_ROUNDING_NATS = 1e-9  # in the logarithm of a number of blocks. The exact number is checked last
_LEAST_MULTIPLIER = 1e-9  # a Lagrange multiplier must be above 0, whatever a fit gives


def best_ccdm(code: Code, length: int, bits: int, *, moves_points: bool) -> Amplitudes:
    """Return the best amplitudes for a CCDM that puts `bits` into a block of `length`.

    The counts are optimised as real numbers first. Whole counts are then sought near those, and
    again near each improvement.

    Unless it `moves_points`, the amplitudes stay equally spaced.
    """
    demand = Demand(partial(_ccdm_payload, length), bits * LN2 / length)
    real_optimum = best_for_demand(code, demand, moves_points=moves_points)
    rounded = code.at_threshold(real_optimum.x, _rounded(real_optimum.p, length, bits) / length)
    best = code.optimised(rounded, moves_points=moves_points)
    centres = [real_optimum, best]
    optimised_count = 1
    if moves_points:
        # Starting from the best of equal spacing too makes joint shaping never the worse.
        equally_spaced = best_ccdm(code, length, bits, moves_points=False)
        centres += [code.optimised(equally_spaced, moves_points=True), equally_spaced]
        optimised_count = max(_MOVED_AMPLITUDES // len(code.lattice), _LEAST_MOVED_COMPOSITIONS)

    seen: set[bytes] = set()
    while centres:
        centre = centres.pop()
        if centre is not real_optimum:
            best = min(best, centre, key=by_power)
        shortlist = _cheapest_near(composition(centre.p, length), code.prices(centre), bits)
        unseen = [counts for counts in shortlist if counts.tobytes() not in seen]
        seen.update(counts.tobytes() for counts in unseen)
        neighbours = [code.at_threshold(centre.x, counts / length) for counts in unseen]
        for neighbour in sorted(neighbours, key=by_power)[:optimised_count]:
            candidate = code.optimised(neighbour, moves_points=moves_points)
            if candidate.power < best.power * (1 - _LEAST_IMPROVEMENT):
                best = candidate
                centres.append(best)
    return best


def _ccdm_payload(length: int, p: Floats) -> tuple[float, Floats]:
    """Return ln of the number of blocks with the real counts `length` p, per amplitude.

    Its gradient in p comes second.
    """
    shifted_counts = length * p + 1  # as Γ(c + 1) is c!
    log_blocks = float(gammaln(length + 1) - gammaln(shifted_counts).sum())
    return log_blocks / length, -digamma(shifted_counts)


def _has_enough_blocks(counts: Counts, bits: int) -> bool:
    """Return whether at least 2^`bits` blocks have these `counts`."""
    return bool(blocks_with(counts.tolist()) >= 2**bits)


def _rounded(p: Floats, length: int, bits: int) -> Counts:
    """Return whole counts near `length` p, evened out until they have 2^`bits` blocks."""
    counts = composition(p, length)
    while not _has_enough_blocks(counts, bits):
        counts[counts.argmax()] -= 1
        counts[counts.argmin()] += 1
    return counts


def _cheapest_near(counts: Counts, prices: Floats, bits: int) -> list[Counts]:
    """Return the cheapest compositions at `prices` that are near `counts` and carry `bits`."""
    # A composition has n!/Π c! blocks, so it is enough if its "spread" -Σ ln c! reaches this.
    least_spread = bits * LN2 - gammaln(counts.sum() + 1) - _ROUNDING_NATS
    multiplier = _price_of_spread(counts, prices)
    beams = [counts[None]]
    for _ in range(_MOST_EXCHANGES):
        beams.append(_next_beam(beams[-1], prices, multiplier, least_spread))
    reached = np.unique(np.concatenate(beams), axis=0)
    enough = reached[-gammaln(reached + 1).sum(axis=1) > least_spread]
    shortlist = enough[(enough @ prices).argsort()[:_SHORTLIST]]
    return [candidate for candidate in shortlist if _has_enough_blocks(candidate, bits)]


def _price_of_spread(counts: Counts, prices: Floats) -> float:
    """Return the Lagrange multiplier that trades price against the spread -Σ ln c!.

    At an optimum the prices lie on a line against -ln(c + 1/2), which is about the gradient of the
    spread. The multiplier is the slope of that line.
    """
    is_used = counts > 0
    if not np.ptp(counts[is_used]):  # equal counts give no line
        return 1
    slope, _ = np.polyfit(-np.log(counts[is_used] + 0.5), prices[is_used], 1)
    return max(float(slope), _LEAST_MULTIPLIER)


def _next_beam(beam: Counts, prices: Floats, multiplier: float, least_spread: float) -> Counts:
    """Return the most promising compositions that are one exchange away from a row of `beam`.

    They are the best by the Lagrangian, and the cheapest whose spread -Σ ln c! is large enough.
    """
    identity = np.eye(len(prices), dtype=int)
    givers, takers = np.nonzero(identity == 0)
    exchanges = identity[takers] - identity[givers]
    # These have a row for each composition of the beam, and a column for each exchange.
    costs = (beam @ prices)[:, None] + prices[takers] - prices[givers]
    with np.errstate(divide="ignore"):  # a count of 0 cannot give, and its spread becomes -inf
        spreads = np.log(beam[:, givers] / (beam[:, takers] + 1))
    spreads -= gammaln(beam + 1).sum(axis=1, keepdims=True)

    width = max(_EXCHANGES_WEIGHED_PER_STEP // len(exchanges), _SHORTLIST)
    chosen = []
    for scores in costs - multiplier * spreads, np.where(spreads > least_spread, costs, np.inf):
        lowest = scores.argsort(axis=None)[:width]
        rows, columns = np.unravel_index(lowest[np.isfinite(scores.flat[lowest])], scores.shape)
        chosen.append(beam[rows] + exchanges[columns])
    return np.unique(np.concatenate(chosen), axis=0)
