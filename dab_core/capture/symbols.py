"""From the symbols that were sent to a constellation, and each symbol's number in it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.special import chdtrc, xlogy

from dab_core import limits
from dab_core.link.llrs import CHUNK
from dab_core.model import Constellation, gray_code, has_labels

_HASH = 0x61C8864680B583EB  # Fibonacci hashing
_GRAIN = 1e-6  # of the largest symbol: values that differ by less are counted as one
_MOST_VALUES = 4 * int(limits.RATED_POINTS.high)  # since rounding may put a point in four grains
_PRINTED = 2e-3  # of the root mean square: how far a printed symbol may be from its point


class NotItsPointsError(ValueError):
    """What was sent is not of the constellation that was named."""


class Symbols(NamedTuple):
    """`shape` is at the scale of what was sent."""

    shape: Constellation
    numbers: NDArray[np.int16]
    are_frequencies: bool  # whether its probabilities were counted, and so have an error
    warnings: list[str]


def distinct(samples: NDArray[Any]) -> tuple[NDArray[np.complex128], NDArray[np.int16]] | None:
    """The values among `samples`, and each sample's. None if they are too many for symbols."""
    pieces = [samples[start : start + CHUNK] for start in range(0, len(samples), CHUNK)]
    grain = _GRAIN * max(float(np.abs(piece.astype(complex)).max()) for piece in pieces) or 1
    keys, values = np.zeros(0, np.int64), np.zeros(0, complex)
    numbers, guesses = np.empty(len(samples), np.int16), np.zeros(2**16, np.int16)
    for start, piece in zip(range(0, len(samples), CHUNK), pieces, strict=True):
        cells = np.rint(piece.astype(complex).view(float) / grain).astype(np.int64)
        own = (cells[::2] << 32) + cells[1::2]
        slots = (own * _HASH) >> 48  # a table that spares nearly every search
        found = guesses[slots]
        missed = np.flatnonzero(keys[found] != own) if len(keys) else np.arange(len(own))
        if len(missed):
            if len(new := np.setdiff1d(own[missed], keys)) + len(keys) > _MOST_VALUES:
                return None
            keys, values = np.append(keys, new), np.append(values, np.zeros(len(new)))
            order = keys.argsort()
            found[missed] = guesses[slots[missed]] = order[keys[order].searchsorted(own[missed])]
            values[found[missed]] = piece[missed]
        numbers[start : start + CHUNK] = found
    return (values, numbers) if len(values) < 0.9 * len(samples) else None


def symbols_of(
    values: NDArray[np.complex128], numbers: NDArray[np.int16], named: Constellation | None
) -> Symbols:
    counts = sum(
        np.bincount(numbers[start : start + CHUNK], minlength=len(values))
        for start in range(0, len(numbers), CHUNK)
    )
    assert isinstance(counts, np.ndarray)
    if len(values) < 2:
        raise ValueError("sent has only one value, which carries nothing")
    shape, owners, warnings = _among(values, counts, named) if named else _inferred(values, counts)
    tally = np.bincount(owners, counts, len(shape))
    is_counted = not named or _differ(tally, shape.probabilities)
    if is_counted:
        shape = Constellation(shape.points, tally / tally.sum(), shape.labels)
    if named and is_counted:
        warnings.append(
            "The symbols were not sent with the constellation's probabilities, so their own"
            f" frequencies are taken: H(X) = {shape.entropy:.4f} bits."
        )
    return Symbols(shape, owners.astype(np.int16)[numbers], is_counted, warnings)


def _differ(tally: NDArray[Any], p: NDArray[Any]) -> bool:
    """By the G-test at a level of 1e-6, and by over 1e-3 nat, which a repeated pattern is not."""
    if tally[p == 0].any():
        return True
    statistic = 2 * xlogy(tally[p > 0], tally[p > 0] / (tally.sum() * p[p > 0])).sum()
    is_large = statistic > 2e-3 * tally.sum()
    return bool(is_large and chdtrc(np.count_nonzero(p) - 1, statistic) < 1e-6)


def _rows(points: NDArray[Any]) -> NDArray[np.float64]:
    return np.column_stack([points.real, points.imag])


def _among(
    values: NDArray[Any], counts: NDArray[Any], named: Constellation
) -> tuple[Constellation, NDArray[Any], list[str]]:
    """At the scale that fits. Rare points may be missing, so the powers give only a first guess."""
    size = np.sqrt(counts @ np.abs(values) ** 2 / counts.sum())
    guess = size / np.sqrt(named.power)
    radii = np.unique(np.abs(named.points[named.points != 0]))
    scales = np.abs(values).max() / radii
    tree = KDTree(_rows(named.points))
    for scale in sorted(scales, key=lambda scale: abs(np.log(scale / guess)))[:200]:
        misses, owners = tree.query(_rows(values / scale))
        if np.max(misses) * scale < _PRINTED * size:
            nearest = named.points[owners]
            scale = ((counts * values) @ nearest.conj()).real / (counts @ np.abs(nearest) ** 2)
            if len(np.unique(named.points)) < len(named):
                raise ValueError(
                    "two points of the constellation coincide, so sent cannot show which"
                )
            shape = Constellation(named.points * scale, named.probabilities, named.labels)
            return shape, np.asarray(tree.query(_rows(values / scale))[1]), []
    worst = values[np.argmax(tree.query(_rows(values / guess))[0])]
    raise NotItsPointsError(
        f"sent has symbols that are no points of the constellation at any scale, such as"
        f" {worst if worst.imag else worst.real:.4g}. Name the one that was sent, or none"
    )


def _inferred(
    values: NDArray[Any], counts: NDArray[Any]
) -> tuple[Constellation, NDArray[Any], list[str]]:
    size = np.abs(values).max()
    tree = KDTree(_rows(values))
    firsts = [min(near) for near in tree.query_ball_point(_rows(values), 10 * _GRAIN * size)]
    _, owners = np.unique(firsts, return_inverse=True)
    points = np.zeros(owners.max() + 1, complex)
    points[owners] = values
    if len(points) > limits.RATED_POINTS.high:
        raise ValueError(f"sent has {len(points):,} different values, and at most 4,096 are rated")
    is_real = np.abs(points.imag).max() < 10 * _GRAIN * size
    if grid := _grid_of(
        [points.real] if is_real else [points.real, points.imag], np.bincount(owners, counts)
    ):
        shape, places = grid
        name = f"{len(shape)}{'PAM' if is_real else 'QAM'}"
        doubt = f"Gray labels of {name} were assumed, and the GMI depends on them."
        return shape, places[owners], [doubt]
    why = "What was sent is no square QAM or PAM. For the GMI, name its constellation."
    return Constellation(points.real if is_real else points), owners, [why]


def _grid_of(
    axes: list[NDArray[Any]], tally: NDArray[Any]
) -> tuple[Constellation, NDArray[Any]] | None:
    """The PAM or square QAM that has these points, and their places in it.

    It may have more points only if some of these are so rare that others may never have been sent.
    """
    levels = np.unique(np.concatenate(axes))
    span = np.ptp(levels)
    gaps = np.diff(levels)
    step = span / round(span / gaps[gaps > _PRINTED * span].min(initial=span))
    may_lack = tally.min() <= min(30, tally.max() / 20) or tally.max() < 30
    centre = 0 if may_lack and levels[0] < 0 else (levels[0] + levels[-1]) / 2
    side = 2 ** int(np.ceil(np.log2(round(2 * np.abs(levels - centre).max() / step) + 1)))
    places = np.array([(axis - centre) / step + (side - 1) / 2 for axis in axes])
    count = side ** len(axes)
    fits = np.abs(places - places.round()).max() < 0.02 and count <= limits.RATED_POINTS.high
    if not (fits and has_labels(count) and (may_lack or len(tally) == count)):
        return None
    line, gray = centre + step * (np.arange(side) - (side - 1) / 2), gray_code(side)
    whole = places.round().astype(int)
    if len(axes) == 1:
        return Constellation(line, labels=gray), whole[0]
    points, labels = np.add.outer(line, 1j * line), np.add.outer(side * gray, gray)
    return Constellation(points.ravel(), labels=labels.ravel()), side * whole[0] + whole[1]
