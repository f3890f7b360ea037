"""The best amplitudes for each kind of matcher: an ideal one, a CCDM and an ESS."""

import math
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft
from scipy.optimize import brentq
from scipy.special import digamma, gammaln, softmax

from dab_core.awgn import blocks_with, composition
from dab_core.link.thresholds import Amplitudes, Code, Payload, entropy_of
from dab_core.model import LN2, Floats

_by_power = attrgetter("power")
_BEAM = 40_000  # compositions that one step of the search weighs
_RATED = 12  # of the likeliest, which get their true threshold
_MOST_LIMIT = 3000  # about the weight of an ESS's heaviest block
_WORTH_OTHER_WEIGHTS = 10 ** (0.005 / 10)  # than the usual ones, which others can rebuild


def relaxed(code: Code, payload: Payload, least: float, *, moves: bool) -> Amplitudes:
    """With probabilities that need be no matcher's. It starts from Maxwell-Boltzmann shaping."""
    lattice = code.lattice

    def start(x: Floats) -> Amplitudes:
        def p_at(slope: float) -> Floats:
            return np.asarray(softmax(-slope * (x / x[0]) ** 2))

        is_tight = payload(p_at(0))[0] <= least + 1e-9
        slope = 0 if is_tight else brentq(lambda s: payload(p_at(s))[0] - least, 0, 100)
        return code.at_threshold(x, p_at(slope))

    if payload(np.full(len(lattice), 1 / len(lattice)))[0] <= least + 1e-9:
        return code.best(start(lattice), moves=moves)  # only equal probabilities carry so much
    found = [start(lattice)]
    found.append(code.best(found[0], moves=False, payload=payload, least=least))
    if moves:
        first = min(found, key=_by_power)
        in_pairs = first.x + 0.8 * first.x[0] * (-1) ** np.arange(len(lattice))  # a weak last bit
        for x in first.x, in_pairs:
            found.append(code.best(first._replace(x=x), moves=True, payload=payload, least=least))
    return min(found, key=_by_power)


def best_ccdm(code: Code, length: int, bits: int, *, moves: bool) -> Amplitudes:
    """With p as counts over `length`. Real counts are optimised, and whole ones sought nearby."""

    def payload(p: Floats) -> tuple[float, Floats]:
        counts = length * p + 1
        return float(gammaln(length + 1) - gammaln(counts).sum()) / length, -digamma(counts)

    def polished(counts: NDArray[Any], x: Floats) -> Amplitudes:
        return code.best(code.at_threshold(x, counts / length), moves=moves)

    real = relaxed(code, payload, bits * LN2 / length, moves=moves)
    counts = composition(real.p, length)
    while blocks_with(counts.tolist()) >> bits == 0:
        counts[counts.argmax()] -= 1
        counts[counts.argmin()] += 1
    best = polished(counts, real.x)
    around = [real, best]
    if moves:
        equal = best_ccdm(code, length, bits, moves=False)
        around += [code.best(equal, moves=True), equal]
    seen: set[bytes] = set()
    while around:
        at = around.pop()
        counts = composition(at.p, length)
        near = [
            c for c in _compositions_near(counts, code.prices(at), bits) if c.tobytes() not in seen
        ]
        seen.update(c.tobytes() for c in near)
        rated = sorted((code.at_threshold(at.x, c / length) for c in near), key=_by_power)
        if at is not real:
            best = min(best, at, key=_by_power)
        for each in rated[: max(96 // len(counts), 3) if moves else 1]:
            if (found := code.best(each, moves=moves)).power < best.power * (1 - 1e-6):
                around.append(best := found)
    return best


def _compositions_near(counts: NDArray[Any], prices: Floats, bits: int) -> Iterator[NDArray[Any]]:
    """The cheapest at these `prices` that have 2^`bits` blocks, by a beam search over exchanges.

    The beam follows the Lagrangian, which trades price against the logarithm of the blocks.
    """
    size, needed = len(counts), bits * LN2 - gammaln(counts.sum() + 1)
    is_used = counts > 0
    fit = (
        np.polyfit(-np.log(counts[is_used] + 0.5), prices[is_used], 1)
        if np.ptp(counts[is_used])
        else [1]
    )
    multiplier = max(fit[0], 1e-9)
    gives, takes = np.nonzero(~np.eye(size, dtype=bool))
    exchanges = np.eye(size, dtype=int)[takes] - np.eye(size, dtype=int)[gives]
    beam, kept = counts[None], [counts[None]]
    for _ in range(6):
        costs = (beam @ prices)[:, None] + prices[takes] - prices[gives]
        with np.errstate(divide="ignore"):
            logs = np.log(beam[:, gives] / (beam[:, takes] + 1))
        logs -= gammaln(beam + 1).sum(axis=1, keepdims=True)
        chosen = []
        for scores in costs - multiplier * logs, np.where(logs > needed - 1e-9, costs, np.inf):
            order = scores.argsort(axis=None)[: max(_BEAM // len(gives), _RATED)]
            rows, columns = np.unravel_index(order[np.isfinite(scores.flat[order])], scores.shape)
            chosen.append(beam[rows] + exchanges[columns])
        beam = np.unique(np.concatenate(chosen), axis=0)
        kept.append(beam)
    pool = np.unique(np.concatenate(kept), axis=0)
    pool = pool[-gammaln(pool + 1).sum(axis=1) > needed - 1e-9]
    cheapest = pool[(pool @ prices).argsort()[:_RATED]]
    return (each for each in cheapest if blocks_with(each.tolist()) >> bits)


def best_ess(code: Code, length: int, bits: int, *, moves: bool) -> tuple[list[int], Floats]:
    """Its weights, and about its points.

    The lightest blocks are best if the weights are the prices of the amplitudes. At the optimum for
    an ideal matcher those are -ln p, so they are taken from that at the entropy of the ESS.
    """
    usual = (code.lattice**2 // 8).astype(int)

    def rated(weights: NDArray[Any], x: Floats) -> Amplitudes:
        return code.at_threshold(x, sphere_probabilities(weights, length, bits))

    plain = rated(usual, code.lattice)
    found = []
    if (usual @ plain.p) * length <= _MOST_LIMIT:
        found.append((plain.power / _WORTH_OTHER_WEIGHTS, usual, plain))
    ideal = relaxed(code, entropy_of, entropy_of(plain.p)[0], moves=moves)
    surprise = np.log((ideal.p.max() + 1e-12) / (ideal.p + 1e-12))
    mean = min(_MOST_LIMIT / length, 24)
    energy = ideal.x**2 - np.min(ideal.x**2)
    for shape, x in (surprise, ideal.x), (energy, ideal.x), (usual, plain.x):
        for share in 1, 0.9, 0.8, 0.7:
            weights = np.rint(
                shape * share * mean / max(shape @ ideal.p, 0.05 * np.sort(shape)[1] + 1e-9)
            )
            at = rated(weights.astype(int), x)
            found.append((at.power, weights.astype(int), at))
    _, weights, at = min(found, key=lambda each: each[0])
    return (weights // max(np.gcd.reduce(weights), 1)).tolist(), at.x


def sphere_probabilities(weights: NDArray[Any], length: int, bits: int) -> Floats:
    """Those of an ESS, in floating point, and with the last weight's blocks taken evenly.

    The counts of the blocks are tilted by exp(-λ weight), so that those that matter are near 1.
    """

    def spare(slope: float) -> float:
        return entropy_of(softmax(-slope * weights))[0] * length - bits * LN2

    slope = 50 if spare(50) >= 0 else brentq(spare, 0, 50) if spare(0) > 0 else 0
    slope = min(slope, 8 / max(np.min(weights[weights > 0], initial=weights.max()), 1))
    terms = np.exp(-slope * weights)
    size = (
        int(
            min(
                weights.max() * length,
                (weights @ terms / terms.sum() * length + 1) * 2 + 40 / (slope + 1e-12),
            )
        )
        + 1
    )
    step = np.bincount(weights[weights < size], terms[weights < size] / terms.sum(), size)
    nodes = next_fast_len(2 * size)
    shorter = irfft(rfft(step, nodes) ** (length - 1), nodes)[:size].clip(min=0)
    shorter[shorter < 1e-13] = 0
    with np.errstate(divide="ignore", over="ignore"):
        logs = np.log(shorter) + slope * np.arange(size) + (length - 1) * math.log(terms.sum())
        lighter = np.concatenate([[0], np.exp((logs - bits * LN2).clip(max=100)).cumsum()])
    # Row j has the share of the 2^k blocks that start with amplitude j and weigh under each limit.
    shares = lighter[(np.arange(size + 1) - weights[:, None]).clip(min=0)]
    whole = shares.sum(axis=0)
    limit = min(int(whole.searchsorted(1)), size)
    part = min((1 - whole[limit - 1]) / max(whole[limit] - whole[limit - 1], 1e-300), 1)
    p = shares[:, limit - 1] + part * (shares[:, limit] - shares[:, limit - 1])
    return np.asarray(p / p.sum())
