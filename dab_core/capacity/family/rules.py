"""Many integrals over y at once, each on only the panels within its own window.

For a density the rule is adaptive Gauss-Legendre, with 8 nodes a panel. A panel is bisected until
its sum and that of its two halves differ by under `_AGREED`. Twice the differences that remain,
added over the panels, is the error estimate. For counts a panel is a block of them, and is exact.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.model import Floats

Indices: TypeAlias = NDArray[np.intp]
# From the integral that each panel belongs to, and y as [panel, node], to [term, panel, node].
Integrand: TypeAlias = Callable[[Indices, Floats], Floats]

BLOCK = 24  # the number of counts in a panel of a discrete output
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
_NODES = (1 + _GAUSS_NODES) / 2
_WEIGHTS = _GAUSS_WEIGHTS / 2
_WITH_HALVES = np.concatenate([_NODES, _NODES / 2, (1 + _NODES) / 2])
_WHOLE_AND_HALVES = np.kron(np.array([[1, 0], [0, 0.5], [0, 0.5]]), _WEIGHTS[:, None])
_AGREED = 2e-11  # a panel is done when its sum and that of its halves differ by less than this
_MOST_HALVINGS = 70
_MOST_HALVED = 50_000  # bisection ends if more panels than this need it at one depth
_AT_ONCE = 10_000  # the most panels in one call of the integrand
_SLIVER = 1e-14  # a panel narrower than this share of |y| lies between two roundings of one break


class Integrals(NamedTuple):
    values: Floats  # [term, integral]
    errors: Floats  # [integral]
    cuts: Floats  # the y at which a panel had to be bisected


@dataclass(frozen=True)
class Rule:
    """A quadrature rule over y, made of the panels between ascending `breaks`."""

    breaks: Floats
    is_discrete: bool
    # The rounding error of y, in widths of the noise, which limits how well sums can agree.
    rounding: float = 0.0

    def cut_at(self, more: Floats) -> "Rule":
        """Return this rule with `more` breaks. Those outside it, and slivers, are left out."""
        breaks = np.union1d(self.breaks, more[(more > self.breaks[0]) & (more < self.breaks[-1])])
        is_apart = np.diff(breaks, prepend=-np.inf) > _SLIVER * np.abs(breaks)
        return replace(self, breaks=breaks[is_apart])

    def nodes(self) -> tuple[Floats, Floats]:
        """Return every node, and the logarithm of its weight, each as [panel, node]."""
        left, widths = self.breaks[:-1, None], np.diff(self.breaks)[:, None]
        if self.is_discrete:
            return left + np.arange(BLOCK), np.zeros((len(left), BLOCK))
        return left + widths * _NODES, np.log(widths) + np.log(_WEIGHTS)

    def panels_of(self, windows: Floats) -> tuple[Indices, Indices]:
        """Return the first panel of each window, and the panel after its last.

        `windows` is [end, window]: the least y of each, and then the greatest.
        """
        count = len(self.breaks) - 1
        first = (self.breaks.searchsorted(windows[0], "right") - 1).clip(0, count - 1)
        return first, self.breaks.searchsorted(windows[1], "right").clip(first + 1, count)

    def integrals(
        self, integrand: Integrand, windows: Floats, kinks: Floats, *, is_rough: bool = False
    ) -> Integrals:
        """Return the integral of `integrand` over each of `windows`, with an error estimate.

        `kinks` is [kink, integral], and gives each integral further breaks that only it uses.

        If it `is_rough`, bisection ends early, and the error estimate says what that leaves.
        """
        first, stop = self.panels_of(windows)
        counts = stop - first
        owners = np.arange(len(first)).repeat(counts)
        panels = np.arange(len(owners)) + (stop - counts.cumsum()).repeat(counts)
        left, right = self.breaks[panels], self.breaks[panels + 1]
        if self.is_discrete:
            sums = _sums(
                integrand, owners, left, np.ones_like(left), np.arange(BLOCK), np.ones((BLOCK, 1))
            )
            return Integrals(
                _totals(owners, sums[..., 0], len(first)), np.zeros(len(first)), np.zeros(0)
            )
        for kink in kinks:
            kink_y = kink[owners]
            margin = _SLIVER * np.maximum(np.abs(left), np.abs(right))
            is_cut = (kink_y > left + margin) & (kink_y < right - margin)
            owners = np.append(owners, owners[is_cut])
            left = np.append(left, kink_y[is_cut])
            right = np.append(np.where(is_cut, kink_y, right), right[is_cut])
        depth = 12 if is_rough else _MOST_HALVINGS
        return _adaptive(integrand, owners, left, right, depth, max(_AGREED, self.rounding / 30))


def _adaptive(
    integrand: Integrand, owners: Indices, left: Floats, right: Floats, depth: int, agreed: float
) -> Integrals:
    """Return the integrals over the panels from `left` to `right`, bisecting up to `depth` times.

    `owners` says which integral each panel belongs to. A panel is done when its sum and that of its
    halves differ by less than `agreed`, which is relative for a sum above 1.
    """
    count = int(owners.max()) + 1
    values = []
    errors = np.zeros(count)
    cuts = []
    for remaining in reversed(range(depth)):
        sums = _sums(integrand, owners, left, right - left, _WITH_HALVES, _WHOLE_AND_HALVES)
        whole, halves = sums[..., 0], sums[..., 1]
        misses = np.abs(whole - halves).sum(axis=0)
        middle = (left + right) / 2
        is_done = misses < agreed * np.maximum(np.abs(halves).max(axis=0), 1)
        is_done |= right - left < 10 * _SLIVER * np.abs(middle)
        is_done |= not remaining or (~is_done).sum() > _MOST_HALVED
        values.append(_totals(owners[is_done], halves[:, is_done], count))
        errors += 2 * np.bincount(owners[is_done], misses[is_done], count)
        middle = middle[~is_done]
        cuts.append(middle)
        if not len(middle):
            break
        owners = np.tile(owners[~is_done], 2)
        left, right = np.append(left[~is_done], middle), np.append(middle, right[~is_done])
    return Integrals(np.sum(values, axis=0), errors, np.unique(np.concatenate(cuts)))


def _sums(
    integrand: Integrand,
    owners: Indices,
    left: Floats,
    widths: Floats,
    nodes: NDArray[np.number],
    weights: NDArray[np.floating],
) -> Floats:
    """Return the weighted sums of `integrand`, as [term, panel, column of `weights`].

    `nodes` and `weights` are those of a panel of width 1.
    """
    sums = []
    for start in range(0, len(owners), _AT_ONCE):
        block = slice(start, start + _AT_ONCE)
        y = left[block, None] + widths[block, None] * nodes
        sums.append(integrand(owners[block], y) @ weights * widths[block, None])
    return np.concatenate(sums, axis=1)


def _totals(owners: Indices, terms: Floats, count: int) -> Floats:
    """Return the sums of `terms` over the panels of each of `count` integrals: [term, integral]."""
    return np.array([np.bincount(owners, term, count) for term in terms], float)
