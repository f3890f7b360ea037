"""The standard constellations, each at unit power."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import entr, softmax

from dab_core import limits
from dab_core.limits import argument_error
from dab_core.model import LN2, Constellation, Floats, as_vector, gray_code, has_labels, scaled

_ANY_BITS = limits.Interval(0, 100, "bit")
# DVB-S2 (ETSI EN 302 307-1, 5.4): the labels of each ring, anticlockwise from the diagonal.
_DVB_LABELS = {
    (4, 12): ([12, 14, 15, 13], [0, 8, 10, 2, 6, 7, 3, 11, 9, 1, 5, 4]),
    (4, 12, 16): (
        [17, 21, 23, 19],
        [0, 1, 5, 4, 20, 22, 6, 7, 3, 2, 18, 16],
        [25, 9, 13, 29, 12, 28, 30, 14, 31, 15, 11, 27, 10, 26, 24, 8],
    ),
}


def pam(cardinality: int, *, entropy: float | None = None) -> Constellation:
    """Equally spaced real points (1D), with the Gray code at a power of two.

        xᵢ ∝ 2i - N - 1,    for i from 1 to N

    Args:
        cardinality: The number of points N, from 2 to 4,096.
        entropy: H(X) in bits, for probabilistic shaping: p ∝ exp(-ν|x|²), the Maxwell-Boltzmann
            distribution, with the ν that gives it. By default the points are equally likely.

    Returns:
        The `Constellation`, ascending and at unit power.

    Example:
        >>> pam(4).points.round(4), pam(4).labels
        (array([-1.3416, -0.4472,  0.4472,  1.3416]), array([0, 1, 3, 2]))
    """
    count = limits.DESIGNED_POINTS.integer("cardinality", cardinality)
    return _shaped(_levels(count), _gray_or_none(count), entropy)


def qam(cardinality: int, *, entropy: float | None = None) -> Constellation:
    """Complex points (2D) on a square grid.

    A square has the Gray code of I, then that of Q. So have 2 and 8 points, which are rectangles.
    For 32, 128, 512 and 2,048 the outer columns of that rectangle move above and below it, with
    their labels. That makes a cross, on which no Gray code exists.

    Args:
        cardinality: The number of points, from 2 to 4,096: a square, or a power of two.
        entropy: H(X) in bits, for probabilistic shaping: p ∝ exp(-ν|x|²), the Maxwell-Boltzmann
            distribution, with the ν that gives it. By default the points are equally likely.

    Returns:
        The `Constellation` at unit power, with labels at a power of two.

    Example:
        >>> (qam(4).points * 2**0.5).round(), qam(4).labels
        (array([-1.-1.j, -1.+1.j,  1.-1.j,  1.+1.j]), array([0, 1, 2, 3]))
    """
    count = limits.DESIGNED_POINTS.integer("cardinality", cardinality)
    if not has_qam(count):
        raise argument_error(
            "cardinality", f"must be a square or a power of two for a QAM, not {count}"
        )
    rows = math.isqrt(count if math.isqrt(count) ** 2 == count else count // 2)
    columns = count // rows
    i, q = np.meshgrid(_levels(columns), _levels(rows), indexing="ij")
    if columns > rows > 2:
        i, q = _as_cross(i, q, rows)
    labels = _gray_product(columns, rows) if has_labels(count) else None
    return _shaped((i + 1j * q).ravel(), labels, entropy)


def _as_cross(i: NDArray[Any], q: NDArray[Any], rows: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the I and Q of a 2:1 rectangle after its outer columns move above and below it.

    `i` and `q` are odd integers, on a grid of `rows` rows and twice as many columns.
    """
    is_outer = np.abs(i) > 1.5 * rows
    is_corner = np.abs(q) > rows / 2
    moved_i = np.where(is_corner, np.abs(i) - rows, 2 * rows - np.abs(i))
    moved_q = np.where(is_corner, 2 * rows - np.abs(q), np.abs(q) + rows)
    return np.where(is_outer, np.sign(i) * moved_i, i), np.where(is_outer, np.sign(q) * moved_q, q)


def has_qam(cardinality: int) -> bool:
    """Return whether `qam` has that many points: a power of two or a square, above 1."""
    is_square = math.isqrt(cardinality) ** 2 == cardinality
    return cardinality > 1 and (is_square or has_labels(cardinality))


def psk(cardinality: int) -> Constellation:
    """Equally spaced points on the unit circle, with the Gray code at a power of two.

        xₖ = exp(2πjk / N),    for k from 0 to N - 1

    Args:
        cardinality: The number of points N, from 2 to 4,096.

    Returns:
        The `Constellation`, anticlockwise from 1.

    Example:
        >>> psk(8).labels
        array([0, 1, 3, 2, 6, 7, 5, 4])
    """
    return apsk([limits.DESIGNED_POINTS.integer("cardinality", cardinality)], [1])


def apsk(
    ring_sizes: Sequence[int], radii: Sequence[float], phases: Sequence[float] | None = None
) -> Constellation:
    """Equally spaced points on each of several rings.

        x = r exp(j(φ + 2πk / n)),    for k from 0 to n - 1 on a ring of n points

    At a power of two, rings of one size get the Gray code of the ring, then that of k. The sizes
    (4, 12) and (4, 12, 16) get the labels of DVB-S2. Other rings have no Gray code, and no labels.

    Args:
        ring_sizes: The number of points n on each ring, up to 4,096 in all.
        radii: The radius r of each ring, 0 or more, in any unit.
        phases: The angle φ of each ring's first point, in radians. The default is 0.

    Returns:
        The `Constellation`, ring by ring and at unit power.

    Example:
        >>> from dab_core import rate_constellation
        >>> rating = rate_constellation(apsk([4, 12], [1, 3.15]), 12)
        >>> round(rating.rate, 5), round(rating.bit_metric_rate, 5)
        (3.54507, 3.52943)
    """
    as_vector("ring_sizes", ring_sizes)
    sizes = tuple(limits.RATED_POINTS.integer("each of ring_sizes", size) for size in ring_sizes)
    limits.RATED_POINTS.integer("the sum of ring_sizes", sum(sizes))
    r = as_vector("radii", radii)
    first_phases = np.zeros(len(sizes)) if phases is None else as_vector("phases", phases)
    for name, values in ("radii", r), ("phases", first_phases):
        if len(values) != len(sizes):
            raise argument_error(name, f"must be one a ring: {len(values)} for {len(sizes)} rings")
    if r.min() < 0 or not r.max():
        raise argument_error("radii", f"must be 0 or more, and not all 0, not {r.tolist()}")
    rings = [
        radius * np.exp(1j * (phase + 2 * np.pi * np.arange(size) / size))
        for size, radius, phase in zip(sizes, r, first_phases, strict=True)
    ]
    labels = None
    if sizes in _DVB_LABELS:  # the diagonal is where the innermost ring begins
        turns = np.rint((first_phases[0] - first_phases) * sizes / (2 * np.pi)).astype(int)
        labels = np.concatenate(list(map(np.roll, _DVB_LABELS[sizes], turns)))
    elif has_labels(sum(sizes)) and len(set(sizes)) == 1:
        labels = _gray_product(len(sizes), sizes[0])
    return scaled(Constellation(np.concatenate(rings), labels=labels))


def _shaped(
    points: NDArray[Any], labels: NDArray[np.int64] | None, entropy: object
) -> Constellation:
    """Return the points at unit power, with Maxwell-Boltzmann probabilities of this `entropy`.

    They are equally likely if `entropy` is None. In p ∝ exp(-ν|x|²), as ν rises from 0, H(X) falls
    from log₂ N to the entropy of the innermost points alone. An entropy outside that range is
    refused.
    """
    uniform = Constellation(points, labels=labels)
    most = math.log2(len(points))
    bits = most if entropy is None else _ANY_BITS.number("entropy", entropy)
    if abs(bits - most) < 1e-12:
        return scaled(uniform)
    excess = points.real**2 + points.imag**2
    excess -= excess.min()
    least = math.log2(np.count_nonzero(excess == 0))
    if not least < bits < most:
        allowed = f"above {least:g} and at most {most:g}" if least < most else f"{most:g}"
        raise argument_error(
            "entropy", f"must be {allowed} bits for these {len(points):,} points, not {bits:g}"
        )

    def probabilities(log_nu: float) -> Floats:
        return np.asarray(softmax(-math.exp(log_nu) * excess))

    log_nu = brentq(lambda x: entr(probabilities(x)).sum() / LN2 - bits, -60, 7, xtol=1e-13)
    return scaled(Constellation(points, probabilities(log_nu), labels))


def _levels(count: int) -> NDArray[np.int64]:
    """Return `count` integers that are 2 apart and centred on 0, such as -3, -1, 1, 3."""
    return np.arange(1 - count, count, 2)


def _gray_or_none(count: int) -> NDArray[np.int64] | None:
    return gray_code(count) if has_labels(count) else None


def _gray_product(outer: int, inner: int) -> NDArray[np.int64]:
    """Return the labels of a grid, row by row: the row's Gray code, and then the column's."""
    return (gray_code(outer)[:, None] * inner + gray_code(inner)).ravel()
