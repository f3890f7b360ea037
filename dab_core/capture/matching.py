"""The scale and the centre at which the values that were sent are a constellation's points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dab_core.capture.values import Values
from dab_core.model import Constellation, Floats

PILOT = -1  # the number of a symbol that is no point of the constellation

# A miss is a value's distance from its point, over that point's distance from its neighbour.
EXACT = 0.03  # the miss of a number that was printed with few digits
_PLAIN = 0.2  # the miss up to which a value is plainly its nearest point, as after a coarse DAC

# The most of the symbols that may be pilots. Points that the constellation lacks stand at random
# places, while pilots and preambles mostly have a few distances from one to the next.
_MOST_REGULAR_PILOTS = 0.3
_MOST_SCATTERED_PILOTS = 0.06
_USUAL_DISTANCES = 3

_TRIED_VALUES = 512  # the commonest values, on which a first guess is refined
_FARTHEST_GUESS = 100  # times less than the scale of the powers
_TRIED_RINGS = 8  # the rings of the constellation on which a typical value is tried


class Ruler:
    """A constellation that can tell the nearest point of any value."""

    def __init__(self, constellation: Constellation) -> None:
        self.constellation = constellation
        self._tree = KDTree(_rows(constellation.points))
        self.spacings = _spacings(self._tree)

    def nearest(self, values: NDArray[Any]) -> tuple[NDArray[np.intp], Floats]:
        """Return the number of each value's nearest point, and its miss."""
        distances, numbers = self._tree.query(_rows(values))
        return np.asarray(numbers), distances / self.spacings[numbers]


@dataclass(frozen=True)
class Match:
    """The reading of each sent value as `scale` · point + `centre`."""

    ruler: Ruler
    scale: float
    centre: complex
    tolerance: float  # a value with a greater miss is a pilot

    def nearest(self, values: NDArray[Any]) -> tuple[NDArray[np.intp], Floats]:
        """Return the number of each value's point, which is `PILOT` for none, and its miss."""
        numbers, misses = self.ruler.nearest((values - self.centre) / self.scale)
        return np.where(misses <= self.tolerance, numbers, PILOT), misses

    def constellation(self) -> Constellation:
        """Return the constellation in the units of what was sent."""
        ideal = self.ruler.constellation
        centre = self.centre if ideal.dimensions == 2 else self.centre.real
        return Constellation(self.scale * ideal.points + centre, ideal.probabilities, ideal.labels)


def matches(sent: Values, constellations: Sequence[Constellation]) -> Iterator[Match]:
    """Yield each way in which the values are the points of one of `constellations`.

    The plainest come first: those with every value on a point, then those with a few pilots, and
    last those whose values are only near their points.
    """
    commonest = np.argsort(-sent.counts, kind="stable")[:_TRIED_VALUES]
    tried = Values(sent.values[commonest], sent.counts[commonest], None)
    near_misses = []
    for constellation in constellations:
        ruler = Ruler(constellation)
        for scale, centre in _first_guesses(sent, ruler):
            match = _refined(Match(ruler, scale, centre, _PLAIN), tried)
            if match is None:
                continue
            if match.nearest(sent.values)[1].max() <= EXACT:
                yield match
            else:
                near_misses.append(match)
    for tolerance in EXACT, _PLAIN:
        for near_miss in near_misses:
            match = Match(near_miss.ruler, near_miss.scale, near_miss.centre, tolerance)
            if _has_few_pilots(match, sent):
                yield match


def _first_guesses(sent: Values, ruler: Ruler) -> Iterator[tuple[float, complex]]:
    """Yield scales and centres to try, the likeliest first.

    The powers give only a rough scale, since the probabilities may be others, and there may be
    pilots. So the distances between neighbours are compared too, and a typical value is put on
    each ring of the constellation that is near.
    """
    values, shares = sent.values, sent.counts / sent.counts.sum()
    constellation = ruler.constellation
    points = constellation.points
    gaps = _spacings(KDTree(_rows(values)))
    by_spacing = np.array([np.median(gaps), gaps.min()]) / np.median(ruler.spacings)
    origins = [(0j, 0j)]  # pairs of a place among the values and the same place among the points
    mean = complex(shares @ values)
    if abs(mean) ** 2 > 0.01 * (shares @ np.abs(values - mean) ** 2):  # such as levels 0 to 3
        origins.append((_middle(values), _middle(points)))
        origins.append((mean, complex(constellation.probabilities @ points)))
    elif abs(_middle(points)) > 0:
        origins.append((_middle(values), _middle(points)))
    for value_origin, point_origin in origins:
        radii, rings = np.abs(values - value_origin), np.abs(points - point_origin)
        by_power = np.sqrt(shares @ radii**2 / (constellation.probabilities @ rings**2))
        scales = [by_power, radii.max() / rings.max(), *by_spacing]
        rings = np.unique(rings[rings > 0].round(12))
        for typical in np.quantile(radii, [0.1, 0.5, 0.8], weights=shares, method="inverted_cdf"):
            on_rings = typical / rings
            scales += list(on_rings[np.argsort(np.abs(on_rings - by_power))][:_TRIED_RINGS])
        for scale in dict.fromkeys(scales):
            if scale > by_power / _FARTHEST_GUESS:
                yield float(scale), value_origin - scale * point_origin


def _refined(guess: Match, sent: Values) -> Match | None:
    """Return `guess` after least squares on the values that fit it best, or None if few fit."""
    match = guess
    for _ in range(3):
        numbers, misses = match.ruler.nearest((sent.values - match.centre) / match.scale)
        typical_miss = np.quantile(misses, 0.7, weights=sent.counts, method="inverted_cdf")
        if typical_miss > 1.5 * _PLAIN:
            return None
        weights = sent.counts * (misses <= min(1.5 * typical_miss + 1e-9, 1.5 * _PLAIN))
        points = match.ruler.constellation.points[numbers]
        if len(np.unique(numbers[weights > 0])) < 2:
            return None
        mean_point = np.average(points, weights=weights)
        mean_value = np.average(sent.values, weights=weights)
        centred = points - mean_point
        scale = np.vdot(weights * centred, sent.values).real / (weights @ np.abs(centred) ** 2)
        centre = complex(mean_value - scale * mean_point)
        is_off_centre = abs(centre) > EXACT * scale * match.ruler.spacings.min()
        match = Match(match.ruler, float(scale), centre if is_off_centre else 0j, _PLAIN)
    return match


def _has_few_pilots(match: Match, sent: Values) -> bool:
    """Return whether the values that are no points are few enough, and far enough, to be pilots."""
    numbers, misses = match.nearest(sent.values)
    is_pilot = numbers == PILOT
    if match.tolerance == EXACT and misses[is_pilot].min() < 3 * EXACT:
        return False  # these are the tail of values that are all a little off
    share = sent.counts[is_pilot].sum() / sent.counts.sum()
    if share <= _MOST_SCATTERED_PILOTS:
        return True
    if share > _MOST_REGULAR_PILOTS or sent.numbers is None:
        return False
    distances = np.diff(np.flatnonzero(is_pilot[sent.numbers]))
    commonest = np.sort(np.unique(distances, return_counts=True)[1])[-_USUAL_DISTANCES:]
    return bool(commonest.sum() > 0.9 * len(distances))


def _spacings(tree: KDTree) -> Floats:
    """Return the distance from each point of `tree` to its nearest neighbour."""
    return np.asarray(tree.query(tree.data, k=2)[0])[:, 1]


def _middle(values: NDArray[Any]) -> complex:
    """Return the centre of the smallest upright rectangle that holds `values`."""
    rows = _rows(values)
    return complex(*(rows.min(axis=0) + rows.max(axis=0)) / 2)


def _rows(values: NDArray[Any]) -> Floats:
    """Return a row of I and Q for each value."""
    return np.column_stack([values.real, values.imag])
