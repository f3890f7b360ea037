"""The best amplitudes for an ESS, and its weights: the usual ones, unless others gain enough."""

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.link.ess import ESS
from dab_core.link.searches.ideal import best_for_ideal_matcher, by_power
from dab_core.link.searches.sphere import sphere_probabilities
from dab_core.link.thresholds import Amplitudes, Code, entropy_of
from dab_core.link.trellis import WHOLE_TABLE_BYTES, table_bytes
from dab_core.model import Floats, from_db

Weights: TypeAlias = NDArray[np.int64]

# Every other implementation has the usual weights, so other weights must gain this to be worth it.
_LEAST_GAIN_DB = 0.02
# Weights that an estimate gives less than this are dropped before their table is built.
_LEAST_ESTIMATED_GAIN_DB = 0.01
# A table of this size keeps every second row, and so takes no more memory than a whole one may.
_LARGEST_USUAL_TABLE_BYTES = 2 * WHOLE_TABLE_BYTES

# Real weights are scaled before they are rounded: to this mean, at which rounding costs next to
# nothing, or less if a block would then pass the second number, which bounds the table.
_FINEST_MEAN_WEIGHT = 24
_HEAVIEST_BLOCK = 3000
_SCALES = 1, 0.9, 0.8, 0.7  # of that mean. Each rounds in another way
# At a low rate the mean weight is near 0, and scaling by it would make the weights huge. So it
# counts as at least this share of the second lightest weight.
_LEAST_MEAN_SHARE = 0.05
_RARE = 1e-12  # added to a probability, so that an unused amplitude has a finite weight


class EssLink(NamedTuple):
    """An ESS, and amplitudes that have its exact probabilities and are at their threshold."""

    matcher: ESS
    amplitudes: Amplitudes

    @property
    def power(self) -> float:
        """The threshold, as a ratio."""
        return self.amplitudes.power


def usual_weights(code: Code) -> Weights:
    """Return 0, 1, 3, 6, …, which rank blocks as the energies of equal spacing do."""
    return (code.lattice**2 // 8).astype(np.int64)


def estimate_ess(code: Code, weights: Weights, x: Floats, length: int, bits: int) -> Amplitudes:
    """Return `x` at its threshold, with about the probabilities of the ESS of these `weights`."""
    return code.at_threshold(x, sphere_probabilities(weights, length, bits))


def best_ess(code: Code, length: int, bits: int, *, moves_points: bool) -> EssLink:
    """Return the best ESS that puts `bits` into a block of `length`, with its amplitudes.

    Its weights are the energies of equal spacing, unless others gain `_LEAST_GAIN_DB`.

    Unless it `moves_points`, the amplitudes stay equally spaced.
    """
    usual = _with_usual_weights(code, length, bits)
    rivals = _promising_rivals(code, usual, moves_points=False)
    equally_spaced = _usual_unless_beaten(usual, rivals)
    if not moves_points:
        return equally_spaced

    usual_moved = _moved(code, usual.matcher, usual.amplitudes.x)
    rivals = _promising_rivals(code, usual_moved, moves_points=True)
    if equally_spaced is not usual:
        rivals.append(_moved(code, equally_spaced.matcher, equally_spaced.amplitudes.x))
    # A rival must not win by its points alone, so the usual weights are tried on those too.
    on_their_points = [_moved(code, usual.matcher, rival.amplitudes.x) for rival in rivals]
    best = _usual_unless_beaten(min([usual_moved, *on_their_points], key=by_power), rivals)
    if equally_spaced is not usual and best.power > equally_spaced.power:
        return min(rivals, key=by_power)  # so that joint shaping is never the worse
    return best


def _usual_unless_beaten(usual: EssLink, rivals: list[EssLink]) -> EssLink:
    """Return the best of `rivals` if it gains `_LEAST_GAIN_DB` over `usual`, and else `usual`."""
    best = min(rivals, key=by_power, default=usual)
    return best if best.power * from_db(_LEAST_GAIN_DB) <= usual.power else usual


def _moved(code: Code, matcher: ESS, x: Floats) -> EssLink:
    """Return `matcher` with the points that suit it best, which are sought from `x`."""
    start = code.at_threshold(x, matcher.probabilities)
    return EssLink(matcher, code.optimised(start, moves_points=True))


def _with_usual_weights(code: Code, length: int, bits: int) -> EssLink:
    """Return the ESS of the energies of equal spacing, in coarser steps if its table needs that."""
    weights = usual_weights(code)
    mean_block_weight = length * float(weights @ sphere_probabilities(weights, length, bits))
    if table_bytes(length, mean_block_weight, bits) > _LARGEST_USUAL_TABLE_BYTES:
        weights = np.rint(weights * _HEAVIEST_BLOCK / mean_block_weight).astype(np.int64)
    matcher = ESS(weights, length, bits)
    return EssLink(matcher, code.at_threshold(code.lattice, matcher.probabilities))


def _promising_rivals(code: Code, usual: EssLink, *, moves_points: bool) -> list[EssLink]:
    """Return the ESS of the best other weights in a list, which is empty if `usual` is as good.

    Unless it `moves_points`, the amplitudes stay equally spaced.
    """
    length, bits = usual.matcher.block_length, usual.matcher.input_bits
    entropy, _ = entropy_of(usual.matcher.probabilities)
    ideal = best_for_ideal_matcher(code, entropy, moves_points=moves_points)
    trials = [
        (weights, estimate_ess(code, weights, ideal.x, length, bits))
        for weights in _trial_weights(ideal, length)
    ]
    weights, estimate = min(trials, key=lambda trial: trial[1].power)
    estimate = code.optimised(estimate, moves_points=moves_points)
    if estimate.power * from_db(_LEAST_ESTIMATED_GAIN_DB) > usual.power:
        return []
    matcher = ESS(weights // (math.gcd(*weights) or 1), length, bits)
    exact = code.at_threshold(estimate.x, matcher.probabilities)
    return [EssLink(matcher, code.optimised(exact, moves_points=moves_points))]


def _trial_weights(ideal: Amplitudes, length: int) -> Iterator[Weights]:
    """Yield whole weights that are worth a trial, from the optimum for an `ideal` matcher.

    The lightest blocks are the best if each weight is its amplitude's price in power. At that
    optimum the prices are -ln p, so those come first. The energies of its points follow.
    """
    prices = np.log((ideal.p.max() + _RARE) / (ideal.p + _RARE))
    energies = ideal.x**2 - np.min(ideal.x**2)
    wanted_mean = min(_HEAVIEST_BLOCK / length, _FINEST_MEAN_WEIGHT)
    for real_weights in prices, energies:
        least_mean = _LEAST_MEAN_SHARE * np.sort(real_weights)[1] + 1e-9
        mean = max(real_weights @ ideal.p, least_mean)
        for scale in _SCALES:
            yield np.rint(real_weights * scale * wanted_mean / mean).astype(np.int64)
