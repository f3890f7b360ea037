"""Symbols that were saved as whole numbers, which are the labels of their points."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from dab_core.capture.pairs import Pairs
from dab_core.capture.symbols import MOST_POINTS, NotItsPointsError, Symbols, squared
from dab_core.capture.values import Values
from dab_core.limits import argument_error
from dab_core.model import Constellation
from dab_core.rating import pam, psk, qam

_PLAIN_MISS = 0.25  # of the distance between points. Means that lie at random miss by 0.4
_MOST_PSK = 32


def are_labels(sent: Values) -> bool:
    """Return whether the values are whole numbers that could be labels."""
    values = sent.values
    are_whole = sent.numbers is not None and bool((values == values.real.round()).all())
    return are_whole and values.real.min() >= 0 and values.real.max() <= MOST_POINTS


def labelled_symbols(sent: Values, named: Constellation | None) -> Symbols:
    """Return the symbols as the points of `named` that have these labels.

    A constellation with no labels has its points numbered in order. With none at all, the labels
    stand for themselves until `constellation_of_means` has found their points.
    """
    if sent.numbers is None or not are_labels(sent):
        raise argument_error(
            "sent_as",
            "can be labels only if sent has whole numbers from 0, and it has others",
            [{"sent_as": "points"}],
        )
    labels = sent.values.real.astype(np.int16)
    highest = int(labels.max())
    if labels.min() > 0 and (highest == len(named) if named else highest.bit_count() == 1):
        labels, highest = labels - 1, highest - 1  # they are counted from 1, as in MATLAB
    if named is None:
        named = Constellation(np.arange(2 ** highest.bit_length()))
    elif named.dimensions == 1 and len(named) <= highest < len(named) ** 2:
        named = squared(named)
    if highest >= len(named):
        raise NotItsPointsError(
            f"sent has the label {highest:,}, and the constellation has {len(named):,} points",
            "constellation",
        )
    numbers = labels if named.labels is None else np.argsort(named.labels)[labels]
    return Symbols(named, numbers.astype(np.int16)[sent.numbers], [])


def mean_samples(pairs: Pairs) -> tuple[NDArray[np.complex128], NDArray[Any]]:
    """Return the mean of the samples of each point, and how many samples each point has."""
    size = len(pairs.points) - 1
    totals, tally = np.zeros(size, complex), np.zeros(size)
    for numbers, samples in pairs.chunks():
        totals += np.bincount(numbers, samples.real, size)
        totals += 1j * np.bincount(numbers, samples.imag, size)
        tally += np.bincount(numbers, minlength=size)
    return np.asarray(totals / np.maximum(tally, 1), complex), tally


def constellation_of_means(pairs: Pairs) -> tuple[str, Constellation] | None:
    """Return the PAM, QAM or PSK on which the labels' mean samples lie, with its name.

    Its point number n has the label n. None is returned if no such constellation is plain.
    """
    means, tally = mean_samples(pairs)
    size = len(means)
    # Each family comes with the order of its symmetry under rotation.
    families: list[tuple[str, Callable[[int], Constellation], int]] = [("PAM", pam, 2)]
    if size >= 4 and size != 8:
        families.append(("QAM", qam, 4))
    if 8 <= size <= _MOST_PSK:
        families.append(("PSK", psk, size))
    for name, make, symmetry in families:
        placed = _placed_on(make(size).points, symmetry, means, tally)
        if placed is not None:
            return f"{size}{name}", Constellation(placed, labels=np.arange(size))
    return None


def _placed_on(
    points: NDArray[Any], symmetry: int, means: NDArray[Any], tally: NDArray[Any]
) -> NDArray[Any] | None:
    """Return `points` in the order of the `means` that lie on them, or None if those do not."""
    weights = tally / tally.sum()
    centred = means - weights @ means
    size = np.sqrt(np.mean(np.abs(centred[tally > 0]) ** 2))
    if not size:
        return None
    centred = centred / size
    if symmetry > 2:  # an imbalance of I and Q squeezes the means, and is undone first
        for _ in range(4):
            seen = centred[tally > 0]
            centred -= np.mean(seen**2) / (2 * np.mean(np.abs(seen) ** 2)) * centred.conj()
    turn = np.angle(np.sum(centred[tally > 0] ** symmetry) / np.sum(points**symmetry)) / symmetry
    gain, centre = np.exp(1j * turn), centred[tally > 0].mean()
    for _ in range(3):
        costs = weights[:, None] * np.abs(((centred - centre) / gain)[:, None] - points) ** 2
        placed = points[linear_sum_assignment(costs)[1]]
        spread = placed - weights @ placed
        gain = np.vdot(weights * spread, centred) / (weights @ np.abs(spread) ** 2)
        centre = -gain * (weights @ placed)
    miss = np.sqrt(weights @ np.abs((centred - centre) / gain - placed) ** 2)
    spacing = np.abs(points[1:] - points[0]).min()
    return placed if miss < _PLAIN_MISS * spacing else None
