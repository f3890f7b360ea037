"""Where a family's output lies, from 513 evenly spaced x and more where it moves fast.

A feature may lie anywhere in x, also where the output does not change on either side of it. So the
survey covers the whole range, and every bound that is reported samples D(x) at its x too.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from dab_core.capacity.family.distributions import Family
from dab_core.capacity.family.rules import BLOCK, Indices, Integrals, Rule
from dab_core.limits import InputError
from dab_core.model import Floats

COARSE_STEPS = 32  # so many steps from low to high are enough for an output that only moves one way
FINE_STEPS = 16  # in each coarse step, so that a feature of 1/128 of the range gets four samples
_MOST_SPAN = 250  # widths of the noise between the least input and the greatest
_MOST_COUNTS = 30_000
_TOO_MANY_COUNTS = f"the family's outputs spread over more than {_MOST_COUNTS:,} counts"
# A density that misses a sum of 1 by less may owe that to the rule, and it counts as error.
_WRONG_SUM = 1e-4
_LOG_NEGLIGIBLE = np.log(1e-17)
# Distances beyond a quartile, in spreads: even through a Gaussian's tail, and then doubling.
_OUTWARD = np.append(np.arange(1.0, 7), 5 + 2.0 ** np.arange(1, 62))


class Survey:
    """A `rule` that suits every x, and the window of y that each x reaches.

    A family `is_smooth` if that rule is enough for all of them. Otherwise it has kinks or edges
    that move with x, and each integral needs breaks of its own.
    """

    def __init__(self, family: Family, low: float, high: float) -> None:
        self.even = np.linspace(low, high, COARSE_STEPS * FINE_STEPS + 1)
        self.x, quartiles = _overlapping_quartiles(family, self.even)
        spreads = _spreads(family, quartiles)
        if not spreads.min() > 0:
            x_without_spread = self.x[spreads.min(axis=0).argmin()]
            raise InputError(f"the family has no spread at x = {x_without_spread:.10g}")
        moves = np.abs(np.diff(quartiles[:, 1])) / np.maximum(spreads[:, 1:], spreads[:, :-1])
        refuse_span(0 if family.is_discrete else moves.sum(axis=1).max())
        self.edges = family.edges(self.x)
        low_ends, high_ends = _windows(family, self.x, quartiles, self.edges)
        self._windows = np.array([minimum_filter1d(low_ends, 2), maximum_filter1d(high_ends, 2)])
        self.is_smooth = True
        self.has_edges = False  # whether the density jumps at some y that moves with x
        if family.is_discrete:
            self.rule = _counts(quartiles, low_ends.min(), high_ends.max())
        else:
            rounding = float((np.spacing(np.abs(quartiles[:, 1])) / spreads).max())
            ends = Rule(
                np.array([low_ends.min(), high_ends.max()]), is_discrete=False, rounding=rounding
            )
            self.rule = ends.cut_at(np.concatenate([_breaks(part) for part in quartiles]))
            self._fit_rule(family, quartiles)

    def windows(self, x: Floats) -> Floats:
        """Return the range of y that each x may reach, as [end, x].

        It covers all that the surveyed inputs on either side of x reach.
        """
        return self._windows[:, self.x.searchsorted(x).clip(max=len(self.x) - 1)]

    def kinks(self, family: Family, x: Floats) -> Floats:
        """Return the y at which each density may have a kink that moves with x, as [kink, x].

        They are the ends of the support, and the medians unless the density jumps at those ends.
        """
        if self.is_smooth:
            return np.zeros((0, len(x)))
        kinks = list(family.edges(x))
        if not self.has_edges:
            kinks += [np.interp(x, self.x, medians) for medians in self._medians]
        return np.vstack(kinks)

    def check_sums(self, x: Floats, integrals: Integrals) -> None:
        """Refuse the family unless the first term of `integrals`, ∫ p(y|x) dy, is 1 at each x."""
        sums = integrals.values[0]
        is_wrong = np.abs(sums - 1) > _WRONG_SUM + integrals.errors
        if not is_wrong.any():
            return
        if self.rule.is_discrete and np.ptp(self.rule.breaks) >= _MOST_COUNTS:
            raise InputError(_TOO_MANY_COUNTS)
        first = is_wrong.argmax()
        raise InputError(f"the family sums to {sums[first]:.6g}, not 1, at x = {x[first]:.10g}")

    def _fit_rule(self, family: Family, quartiles: Floats) -> None:
        """Cut the panels to suit each surveyed density, or note that no one rule suits them all."""
        self._medians = quartiles[:, 1]
        is_moving = (self.edges != self.edges[..., :1]).any(axis=2)
        self.rule = self.rule.cut_at(self.edges[~is_moving][:, 0])
        if is_moving.any():
            self.is_smooth = False
            self.has_edges = self._jumps_at_edges(family, is_moving)
            return

        def mass_and_entropy(owners: Indices, y: Floats) -> Floats:
            logs = family.log_densities(self.x[owners], y)
            densities = np.exp(logs)
            return np.stack([densities, densities * logs])

        cuts = self.rule.integrals(mass_and_entropy, self._windows, self.kinks(family, self.x)).cuts
        self.is_smooth = len(cuts) < 2 * len(self.rule.breaks) + 100
        if self.is_smooth:
            self.rule = self.rule.cut_at(cuts)

    def _jumps_at_edges(self, family: Family, is_moving: NDArray[np.bool]) -> bool:
        """Return whether the density jumps at a moving end of its support, at any surveyed x.

        A jump counts if it is over a thousandth of the density at the median.
        """
        parts, _ = np.nonzero(is_moving)
        medians = self._medians[parts]
        edges = self.edges[is_moving]
        edges = np.where(np.isfinite(edges), edges, medians)
        inward = 1e-9 * (medians - edges)
        inside = family.log_densities(self.x, (edges + inward).T)
        outside = family.log_densities(self.x, (edges - inward).T)
        typical = family.log_densities(self.x, medians.T)
        return bool((np.exp(inside - typical) - np.exp(outside - typical) > 1e-3).any())


def refuse_span(widths: float) -> None:
    """Refuse a family whose output moves by too many `widths` of its noise to be solved."""
    if widths > _MOST_SPAN:
        raise InputError(
            f"from low to high the family's output moves by over {_MOST_SPAN} widths of its"
            " noise, which is the most that is solved"
        )


def _spreads(family: Family, quartiles: Floats) -> Floats:
    """Return the interquartile ranges, as [part, x]. For a count 1 is added, so none is 0."""
    return np.asarray(quartiles[:, 2] - quartiles[:, 0] + family.is_discrete)


def _overlapping_quartiles(family: Family, x: Floats) -> tuple[Floats, Floats]:
    """Return `x` with more inputs where the output moves fast, and the quartiles at each.

    An interval is halved while a quartile moves across it by more than the spread. So are its
    neighbours, since the top of a peak may lie between two equal outputs.
    """
    quartiles = family.quartiles(x)
    for _ in range(30):
        spreads = _spreads(family, quartiles)
        moves = np.abs(np.diff(quartiles)).max(axis=1)
        is_far = (moves > np.minimum(spreads[:, 1:], spreads[:, :-1])).any(axis=0)
        if not 0 < is_far.sum() <= _MOST_SPAN:  # more are refused by their span
            break
        halved = np.flatnonzero(maximum_filter1d(is_far, 3))
        middles = (x[halved] + x[halved + 1]) / 2
        x = np.insert(x, halved + 1, middles)
        quartiles = np.insert(quartiles, halved + 1, family.quartiles(middles), axis=2)
    return x, quartiles


def _windows(family: Family, x: Floats, quartiles: Floats, edges: Floats) -> list[Floats]:
    """Return the least y and the greatest that each x reaches with more than negligible mass.

    Probes go outward from the quartiles, and the window ends one past the last that finds mass.
    """
    ends = []
    for side, sign in enumerate((-1, 1)):
        reaches = []
        for part, spreads, edge in zip(quartiles, _spreads(family, quartiles), edges, strict=True):
            distances = spreads[:, None] * _OUTWARD
            if family.is_discrete:  # a rare count has a longer tail than its spread shows
                distances = (distances + 4).clip(max=_MOST_COUNTS)
            probes = part[2 * side][:, None] + sign * distances
            has_mass = family.log_densities(x, probes) + np.log(distances) > _LOG_NEGLIGIBLE
            past = (has_mass * np.arange(1, len(_OUTWARD) + 1)).max(axis=1)
            reach = probes[np.arange(len(x)), past.clip(max=len(_OUTWARD) - 1)]
            reaches.append(np.minimum(sign * reach, sign * edge[side]))
        ends.append(sign * np.max(reaches, axis=0))
    return ends


def _counts(quartiles: Floats, low: float, high: float) -> Rule:
    """Return the rule for a discrete output: blocks of the whole numbers from `low` to `high`.

    Tails that are too long are cut, and their mass counts as error.
    """
    spare = _MOST_COUNTS - np.ptp(quartiles)
    if spare < 0:
        raise InputError(_TOO_MANY_COUNTS)
    low = np.floor(max(low, quartiles.min() - spare / 2))
    return Rule(np.arange(low, min(high, low + _MOST_COUNTS) + BLOCK + 1, BLOCK), is_discrete=True)


def _breaks(quartiles: Floats) -> Floats:
    """Return the panels' breaks for one part of a mixture, from its quartiles at every x.

    They are about a spread apart among the quartiles, and ever wider outside them.
    """
    order = quartiles.ravel().argsort()
    values = quartiles.ravel()[order].tolist()
    spreads = np.tile(quartiles[2] - quartiles[0], 3)[order].tolist()
    inner = [values[0]]
    for value, spread in zip(values, spreads, strict=True):
        if value - inner[-1] > 0.8 * spread:
            inner.append(value)
    below, above = values[0] - spreads[0] * _OUTWARD, inner[-1] + spreads[-1] * _OUTWARD
    return np.concatenate([below, inner, above])
