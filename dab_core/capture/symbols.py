"""From the values that were sent to a constellation, and to each symbol's number in it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dab_core import limits
from dab_core.capture.arrays import CHUNK
from dab_core.capture.matching import EXACT, PILOT, Match, matches
from dab_core.capture.values import GRAIN, Values
from dab_core.limits import Doubt, InputError, argument_error
from dab_core.model import Constellation, counted, gray_code

MOST_POINTS = int(limits.RATED_POINTS.high)
_PRINTED = 2e-3  # a miss under this is the rounding of a printed number, and needs no word
_RARE = 30  # if a point was sent this seldom, others may not have been sent at all


class NotItsPointsError(InputError):
    """What was sent is not of the constellation that was named."""


class Symbols(NamedTuple):
    """What was sent, as numbers of points."""

    constellation: Constellation  # in the units of what was sent
    numbers: NDArray[np.int16]  # of each symbol's point, or `PILOT`
    doubts: list[Doubt]


def named_symbols(sent: NDArray[Any], values: Values, named: Constellation) -> Symbols:
    """Return the symbols as points of `named`, or of its square if they have I and Q."""
    if len(np.unique(named.points)) < max(len(named), 2):
        raise argument_error(
            "constellation",
            "must have points that all differ, or sent cannot show which one it means",
        )
    if named.dimensions == 1 and not is_real(values):
        named = squared(named)
    for match in matches(values, [named]):
        numbers, misses = match.nearest(values.values)
        if misses.max() <= EXACT or _covers(named, numbers, values.counts.sum()):
            return _matched_symbols(sent, values, match)
    raise NotItsPointsError(
        f"sent has symbols that are no points of the constellation at any scale: it has"
        f" {_how_many(values)}, and the constellation has {counted(len(named), 'point')}",
        "constellation",
    )


def inferred_symbols(sent: NDArray[Any], values: Values) -> Symbols:
    """Return the symbols as points of a PAM or a square QAM with Gray labels, or else as is."""
    grids = _grids(values)
    for match in matches(values, grids):
        numbers = match.nearest(values.values)[0]
        if _fills_grid(match.ruler.constellation, numbers, values.counts):
            symbols = _at_their_means(_matched_symbols(sent, values, match), numbers, values)
            grid = symbols.constellation
            name = f"{len(grid)}{'PAM' if grid.dimensions == 1 else 'QAM'}"
            assumed = Doubt(f"Gray labels of {name} were assumed, and the GMI depends on them.")
            return symbols._replace(doubts=[assumed, *symbols.doubts])
    return _symbols_as_they_are(values)


def is_real(sent: Values) -> bool:
    """Return whether the values have no Q, but for rounding."""
    return bool(np.abs(sent.values.imag).max() <= 10 * GRAIN * np.abs(sent.values).max())


def squared(line: Constellation) -> Constellation:
    """Return the QAM that has `line` in both I and Q. The bits of I come first in a label."""
    if len(line) ** 2 > MOST_POINTS:
        raise NotItsPointsError(
            f"sent has I and Q, and the square of this 1D constellation would have"
            f" {len(line) ** 2:,} points. At most {MOST_POINTS:,} are rated",
            "constellation",
        )
    points = np.add.outer(line.points, 1j * line.points).ravel()
    probabilities = np.outer(line.probabilities, line.probabilities).ravel()
    labels = None
    if line.labels is not None:
        labels = np.add.outer(len(line) * line.labels, line.labels).ravel()
    return Constellation(points, probabilities / probabilities.sum(), labels)


def _grids(sent: Values) -> list[Constellation]:
    """Return each PAM, or each square QAM, whose size is possible. The smallest is first."""
    dimensions = 1 if is_real(sent) else 2
    most_points = min(MOST_POINTS, 32 * len(sent.values))
    if sent.numbers is None or len(sent.values) > 0.9 * sent.counts.sum():
        most_points = min(most_points, sent.counts.sum() // 2)  # a cloud fits any fine grid
    sides = [2**bits for bits in range(1, 13) if 2 ** (bits * dimensions) <= most_points]
    lines = [Constellation(np.arange(1 - side, side, 2), labels=gray_code(side)) for side in sides]
    return lines if dimensions == 1 else [squared(line) for line in lines]


def _covers(named: Constellation, numbers: NDArray[np.intp], symbols: int) -> bool:
    """Return whether about as much of `named` was sent as so many symbols would show of it."""
    p = named.probabilities
    expected = p @ -np.expm1(-symbols * p)
    return bool(p[np.unique(numbers[numbers != PILOT])].sum() > 0.6 * expected)


def _fills_grid(grid: Constellation, numbers: NDArray[np.intp], counts: NDArray[Any]) -> bool:
    """Return whether every point of `grid` was sent, or chance explains those that were not."""
    tally = np.bincount(numbers + 1, counts, len(grid) + 1)[1:]
    if tally.all():
        return True
    seen = tally[tally > 0]
    has_rare_points = seen.min() <= min(_RARE, seen.max() / 20) or seen.max() < _RARE
    levels = np.unique(grid.points[tally > 0].real)
    are_neighbours = np.diff(levels) == 2
    return bool(has_rare_points and 2 * are_neighbours.sum() > len(are_neighbours))


def _matched_symbols(sent: NDArray[Any], values: Values, match: Match) -> Symbols:
    """Return each symbol as its nearest point, with a doubt for those moved or left out."""
    numbers, misses = match.nearest(values.values)
    if values.numbers is None:
        pieces = (sent[start : start + CHUNK] for start in range(0, len(sent), CHUNK))
        all_numbers = np.concatenate([match.nearest(x)[0].astype(np.int16) for x in pieces])
    else:
        all_numbers = numbers.astype(np.int16)[values.numbers]
    doubts = []
    worst_miss = misses[numbers != PILOT].max()
    if worst_miss > _PRINTED:
        doubts.append(
            Doubt(
                "Each sent value was taken as its nearest point. The farthest is off by"
                f" {worst_miss:.1%} of the distance between points."
            )
        )
    pilots = np.count_nonzero(all_numbers == PILOT)
    if pilots:
        doubts.append(
            Doubt(
                f"{pilots:,} of the {len(sent):,} sent symbols are no points of the constellation."
                " They are taken for pilots and left out, and the rates do not pay for them."
            )
        )
    return Symbols(match.constellation(), all_numbers, doubts)


def _at_their_means(symbols: Symbols, numbers: NDArray[np.intp], sent: Values) -> Symbols:
    """Return `symbols` with the levels that were really sent, where those are spaced unevenly."""
    grid, is_point = symbols.constellation, numbers != PILOT
    totals = np.zeros(len(grid), complex)
    np.add.at(totals, numbers[is_point], (sent.counts * sent.values)[is_point])
    tally = np.bincount(numbers[is_point], sent.counts[is_point], len(grid))
    means = np.where(tally > 0, totals / np.maximum(tally, 1), grid.points)
    if np.abs(means - grid.points).max() <= _PRINTED * abs(grid.points[1] - grid.points[0]):
        return symbols
    points = means.real if grid.dimensions == 1 else means
    return symbols._replace(constellation=Constellation(points, labels=grid.labels))


def _symbols_as_they_are(sent: Values) -> Symbols:
    """Return each different value as a point with no label."""
    values = sent.values
    rows = np.column_stack([values.real, values.imag])
    twins = KDTree(rows).query_ball_point(rows, 10 * GRAIN * np.abs(values).max())
    firsts, numbers = np.unique([min(group) for group in twins], return_inverse=True)
    is_a_cloud = len(firsts) > min(MOST_POINTS, 0.9 * sent.counts.sum())
    if sent.numbers is None or is_a_cloud:
        raise argument_error(
            "sent",
            "has too many different values to be the symbols of a constellation. Give the symbols"
            " before any pulse shaping or precoding",
        )
    points = values[firsts].real if is_real(sent) else values[firsts]
    doubt = Doubt("What was sent is no square QAM or PAM. For the GMI, name its constellation.")
    return Symbols(Constellation(points), numbers.astype(np.int16)[sent.numbers], [doubt])


def _how_many(sent: Values) -> str:
    """Return the count of different values in words, such as "20 different values"."""
    if sent.numbers is None:
        return "thousands of different values"
    return counted(len(sent.values), "different value")
