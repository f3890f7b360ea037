"""The transition density of a user's own family of `scipy.stats` distributions.

Nothing is known of it, so the integral over y is adaptive: Gauss-Legendre panels, made anew for
each set of inputs, with breaks at their medians and at the ends of their supports. Its error
estimate is added to the upper bound and taken from the rate.

A feature may lie anywhere in x, also where the output does not change on either side of it. So a
survey of evenly spaced x finds the range of the output and the variance-stabilised coordinate,
and every bound that is reported samples D(x) at those x too.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import maximum_filter1d

from dab_core.capacity.panels import NO_OUTPUT, Integrals, integrals, log_mixture
from dab_core.capacity.transition import Curve, Likelihoods, TransitionDensity
from dab_core.model import Floats

_WRONG_SUM = 1e-4  # a smaller miss may be the rule's own, and counts as its error
_MOST_COUNTS = 30_000
_MOST_SPAN = 250  # widths of the noise between the least input and the greatest
_MOST_DENSITIES = 400_000_000  # that one solve may evaluate
_AT_ONCE = 32
_COARSE_STEPS = 32  # from low to high; they are enough for an output that only moves one way
_FINE_STEPS = 16  # in each coarse one, so that a feature of 1/128 of the range gets four samples


class FamilyDensity(TransitionDensity):
    least_samples = 129
    infinite = 1e4

    def __init__(
        self, family: Callable[[Floats], Any], low: float, high: float, mean: float | None
    ) -> None:
        self._family = family
        self._evaluated = 0
        self._rounding = 0.0  # of y, in widths of the noise
        self.low = low
        self.high = high
        self.mean = mean
        coarse = np.linspace(low, high, _COARSE_STEPS + 1)
        self._is_discrete = self._has_no_density(coarse)
        survey = np.linspace(low, high, _COARSE_STEPS * _FINE_STEPS + 1)
        x, quartiles = self._overlapping_quartiles(survey)
        self._medians = x, quartiles[1]
        self._breaks = (self._counts if self._is_discrete else self._panels)(x, quartiles)
        x, distances = self._evenly_distinct(self._with_detours(survey))
        coordinates = np.append(0, _lengths(x, distances).cumsum())
        self.span = float(coordinates[-1])
        self._inputs = PchipInterpolator(coordinates, x)
        self.survey = self.coordinates(survey)
        self._evaluated = 0  # the budget is the solve's

    @property
    def is_spent(self) -> bool:
        return self._evaluated > _MOST_DENSITIES

    def inputs(self, coordinates: Floats) -> Floats:
        inside = np.asarray(self._inputs(coordinates)).clip(self.low, self.high)
        return np.where(coordinates < self.span, inside, self.high)

    def coordinates(self, inputs: Floats) -> Floats:
        below = np.zeros_like(inputs)
        for halving in range(1, 56):
            middle = below + self.span / 2**halving
            below = np.where(self.inputs(middle) <= inputs, middle, below)
        return np.where(inputs > self.low, below, 0)

    def likelihoods(self, coordinates: Floats, probabilities: Floats) -> Likelihoods:
        logs = self._integrals(self.inputs(coordinates).ravel(), probabilities).log_masses
        logs = logs.reshape(*coordinates.shape, -1)
        logs -= np.log(np.exp(logs).sum(axis=2, keepdims=True))
        masses = np.exp(logs)
        return Likelihoods(np.zeros(len(probabilities), np.intp), masses, np.vecdot(masses, logs))

    def curve(self, coordinates: Floats, probabilities: Floats) -> Curve:
        points = self.inputs(coordinates)

        def of_a_few(x: Floats) -> Floats:
            _, logs, errors = self._integrals(np.append(points, x), probabilities)
            masses = np.exp(logs)
            ratios = logs - log_mixture(logs, probabilities)
            # Mass that the rule has missed counts as if it lay where the ratio is large.
            errors = errors + self._rounding + 50 * np.abs(masses.sum(axis=1) - 1)
            return np.stack([np.vecdot(masses, ratios), errors])[:, len(points) :]

        def divergences(at: Floats) -> tuple[Floats, Floats]:
            pieces = np.array_split(self.inputs(at), len(at) // _AT_ONCE + 1)
            values, errors = np.hstack([of_a_few(piece) for piece in pieces])
            return values, errors

        return divergences

    def _integrals(self, x: Floats, probabilities: Floats) -> Integrals:
        """The densities for each x on one rule, once each is known to sum to 1."""
        with _quietly():
            frozen = self._family(x)
            if self._is_discrete:
                logs = self._logs(frozen, x, self._breaks).clip(min=NO_OUTPUT)
                found = Integrals(self._breaks, logs, np.zeros(len(x)))
            else:
                ends = np.concatenate([np.ravel(end) for end in frozen.support()])
                own = np.append(np.interp(x, *self._medians), ends[np.isfinite(ends)])
                breaks = np.union1d(self._breaks, own)
                found = integrals(lambda y: self._logs(frozen, x, y), breaks, probabilities)
        sums = np.exp(found.log_masses).sum(axis=1)
        if (is_wrong := np.abs(sums - 1) > _WRONG_SUM + found.errors).any():
            wrong = int(is_wrong.argmax())
            raise ValueError(f"the family sums to {sums[wrong]:.6g}, not 1, at x = {x[wrong]:.10g}")
        return found

    def _logs(self, frozen: Any, x: Floats, y: Floats) -> Floats:
        """ln p(y|x), as [x, y]. A node that falls on a pole of the density stands for nothing."""
        log_density = frozen.logpmf if self._is_discrete else frozen.logpdf
        logs = np.broadcast_to(log_density(y[:, None]), (len(y), len(x))).T
        self._evaluated += logs.size
        _refuse_nan(x, logs)
        return np.where(logs < np.inf, logs, -np.inf)

    def _quartiles(self, x: Floats) -> Floats:
        with _quietly():
            frozen = self._family(x)
            quantile = getattr(frozen, "ppf", None) or getattr(frozen, "icdf", None)
            if not quantile:
                raise TypeError(f"family must give a scipy.stats distribution, not {frozen!r:.60}")
            try:
                found = np.broadcast_to(quantile(np.array([[0.25], [0.5], [0.75]])), (3, len(x)))
            except (ValueError, RuntimeError, OverflowError) as error:
                if len(x) > 1:
                    return np.hstack([self._quartiles(one) for one in x[:, None]])
                raise ValueError(
                    f"the family has no quartiles, so it does not sum to 1, at x = {x[0]:.10g}"
                ) from error
        _refuse_nan(x, np.where(np.isfinite(found), 0, np.nan).T)
        return np.asarray(found, float)

    def _has_no_density(self, x: Floats) -> bool:
        quartiles = self._quartiles(x)
        with _quietly():
            frozen = self._family(x)
            return not hasattr(frozen, "logpdf") or bool(
                np.isposinf(frozen.logpdf(quartiles)).all()
            )

    def _overlapping_quartiles(self, x: Floats) -> tuple[Floats, Floats]:
        """More x where the output moves by over its own spread, and the quartiles at each x.

        The next intervals are halved too: the top of a peak may lie between two equal outputs.
        """
        quartiles = self._quartiles(x)
        for _ in range(6):
            spreads = quartiles[2] - quartiles[0] + self._is_discrete
            is_far = np.abs(np.diff(quartiles[1])) > np.maximum(spreads[1:], spreads[:-1])
            if not 0 < is_far.sum() <= _MOST_SPAN:  # more are refused by their span
                break
            halved = np.flatnonzero(maximum_filter1d(is_far, 3))
            middles = (x[halved] + x[halved + 1]) / 2
            x = np.insert(x, halved + 1, middles)
            quartiles = np.insert(quartiles, halved + 1, self._quartiles(middles), axis=1)
        return x, quartiles

    def _counts(self, x: Floats, quartiles: Floats) -> Floats:
        """The whole numbers, outward from the quartiles until nothing is left beyond."""
        low = np.floor(quartiles.min())
        high = np.ceil(quartiles.max())
        margin = 16
        while True:
            if high - low + 2 * margin > _MOST_COUNTS:
                raise ValueError(
                    f"the family's outputs spread over more than {_MOST_COUNTS:,} counts"
                )
            counts = np.arange(low - margin, high + margin + 1)
            least_sum = 1.0
            tallest = np.zeros(len(counts))
            for some in np.array_split(x, len(x) // _AT_ONCE):
                with _quietly():
                    masses = np.exp(self._logs(self._family(some), some, counts))
                least_sum = min(least_sum, masses.sum(axis=1).min())
                tallest = np.maximum(tallest, masses.max(axis=0))
            is_whole = least_sum > 1 - 1e-9 and tallest[[0, -1]].max() < 1e-16
            margin *= 2
            if is_whole or high - low + 2 * margin > _MOST_COUNTS:
                used = np.flatnonzero(tallest > 1e-18)
                return counts[used[0] : used[-1] + 1] if len(used) else counts

    def _panels(self, x: Floats, quartiles: Floats) -> Floats:
        """Breaks that suit every x: even between the quartiles, and ever wider outside them."""
        spreads = quartiles[2] - quartiles[0]
        if not spreads.min() > 0:
            raise ValueError(f"the family has no spread at x = {x[spreads.argmin()]:.10g}")
        _refuse_span((np.abs(np.diff(quartiles[1])) / np.maximum(spreads[1:], spreads[:-1])).sum())
        self._rounding = float((np.spacing(np.abs(quartiles[1])) / spreads).max())
        inner = [quartiles.min()]
        for quartile in np.sort(quartiles.ravel()):
            nearest = np.abs(quartiles - quartile).min(axis=0).argmin()
            if quartile - inner[-1] > spreads[nearest] / 2:
                inner.append(quartile)
        outward = spreads.min() * 2.0 ** np.arange(60 + np.log2(spreads.max() / spreads.min()))
        breaks = np.union1d(inner, [quartiles.min() - outward, quartiles.max() + outward])
        with _quietly():
            logs = self._family(x).logpdf(breaks[:, None])
            masses = np.nan_to_num(np.exp(logs) * np.gradient(breaks)[:, None]).max(axis=1)
        used = np.flatnonzero((masses > 1e-17) | np.isin(breaks, inner))
        return np.asarray(breaks[max(used[0] - 1, 0) : used[-1] + 2])

    def _roots(self, x: Floats) -> Floats:
        """√p(y|x) on one rule, as [x, node]. Hellinger's distance is that between two rows."""
        return np.exp(self._integrals(x, np.full(len(x), 1 / len(x))).log_masses / 2)

    def _with_detours(self, survey: Floats) -> Floats:
        """The coarse x, and the fine ones of each step in which the output leaves and returns.

        There some output is further from an end of the step than the ends are from each other.
        """
        kept = [survey[::_FINE_STEPS]]
        for start in range(0, len(survey) - 1, _FINE_STEPS):
            roots = self._roots(x := survey[start : start + _FINE_STEPS + 1])
            from_the_ends = np.linalg.norm(roots - roots[[0, -1], None], axis=2)
            if from_the_ends.max() > 1.01 * from_the_ends[0, -1] + 1e-9:
                kept.append(x)
        return np.unique(np.concatenate(kept))

    def _evenly_distinct(self, x: Floats) -> tuple[Floats, Floats]:
        """Inputs whose neighbours' outputs overlap well, and how many widths of noise lie between.

        That is twice the angle between the roots of the densities, which is Fisher's distance.
        """
        for _ in range(30):
            distances = []
            for start in range(0, len(x) - 1, _AT_ONCE):
                roots = self._roots(x[start : start + _AT_ONCE + 1])
                chords = np.linalg.norm(roots[1:] - roots[:-1], axis=1)
                distances += (4 * np.arcsin(chords.clip(max=2**0.5) / 2)).tolist()
            _refuse_span(sum(distances))
            far = np.flatnonzero(np.array(distances) > 1.5)
            if not len(far):
                return x, np.array(distances)
            x = np.union1d(x, (x[far] + x[far + 1]) / 2)
        raise ValueError(f"the family jumps at x = {x[far[0]]:.10g}, and must be continuous in x")


FamilyLaw = FamilyDensity  # released pickles have this name


def _lengths(x: Floats, distances: Floats) -> Floats:
    """What each step of x takes of the coordinate: its distance, unless that leaves no room.

    A peak may lie between two equal outputs, so a step has a third of its neighbours' at least.
    The solver merges points that are very near, so the fine steps of a low bump are widened.
    """
    is_fine = np.diff(x) < 1.5 * (x[-1] - x[0]) / (_COARSE_STEPS * _FINE_STEPS)
    lengths = np.maximum(distances, maximum_filter1d(distances, 3) / 3)
    lengths = np.maximum(lengths, is_fine * 0.02 * min(distances.sum(), 1))
    return np.asarray(lengths + 1e-3 * distances.mean() + 1e-9)


def _refuse_span(widths: float) -> None:
    if widths > _MOST_SPAN:
        raise ValueError(
            f"from low to high the family's output moves by over {_MOST_SPAN} widths of its"
            " noise, which is the most that is solved"
        )


def _refuse_nan(x: Floats, rows: Floats) -> None:
    if (has_nan := np.isnan(rows).any(axis=1)).any():
        raise ValueError(f"the family gives NaN at x = {x[has_nan.argmax()]:.10g}")


@contextmanager
def _quietly() -> Iterator[None]:
    """SciPy warns of overflows far out in a tail. What comes of them is checked here."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        yield
