"""Constellations to search from. Each is a formula in the cardinality."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from dab_core.model import Constellation, Floats, gray_code, has_labels, peak_of
from dab_core.rating import has_qam, pam, qam
from dab_core.shaping.folding import Folded
from dab_core.shaping.problem import Problem

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_TIGHT_PAPR_DB = 4  # under a lower PAPR limit, a start is nearly uniform and not Gaussian


def plain(problem: Problem) -> Constellation:
    """Return the PAM or QAM of the problem's size, or if none exists a round square lattice."""
    if problem.dimensions == 1:
        return pam(problem.cardinality)
    if has_qam(problem.cardinality):
        return qam(problem.cardinality)
    return Constellation(lattice_patch(problem.cardinality, 1j, 0.5 + 0.5j))


def starts(problem: Problem) -> list[Constellation]:
    """Return the constellations that a search climbs from.

    For the MI in 2D they are a golden-angle spiral and three patches of the hexagonal lattice, with
    radii spread as a Gaussian's are. Otherwise they are the `labelled_starts`.
    """
    if problem.dimensions == 1 or problem.metric == "bit":
        return labelled_starts(problem)
    count = problem.cardinality
    ranks = np.arange(count)
    spiral = _radii(problem, (ranks + 0.5) / count) * np.exp(1j * _GOLDEN_ANGLE * ranks)
    sixth = np.exp(1j * np.pi / 3)
    patches = [lattice_patch(count, sixth, centre) for centre in (0, (1 + sixth) / 3, 0.5)]
    rounded = [x / peak_of(x) for x in patches]
    spread = [_radii(problem, np.abs(x) ** 2 * (1 - 1 / count)) * np.sign(x) for x in rounded]
    return [Constellation(points) for points in (spiral, *spread)]


def labelled_starts(problem: Problem) -> list[Constellation]:
    """Return Gray-labelled starts: grids laid over a quadrant of the disc and mirrored.

    In 1D the one start is the quantiles of a Gaussian, with labels only at a power of two.
    """
    count = problem.cardinality
    if problem.dimensions == 1:
        x = ndtri(0.5 + _fill(problem) * ((np.arange(count) + 0.5) / count - 0.5))
        if not has_labels(count):
            return [Constellation(x)]
        return [_mirrored(x[count // 2 :, None], gray_code(count // 2))]
    if count < 4:
        return [plain(problem)]
    width = (count // 4).bit_length() - 1
    half = width // 2
    grids = [(half, True), (half, False), (half + 1, False), (half - 1, False)]
    return [
        _gray_quadrant(problem, 2**bits, 2 ** (width - bits), is_square)
        for bits, is_square in grids
        if 0 <= bits <= width
    ]


def with_gaussian_weights(constellation: Constellation, nu: float) -> Constellation:
    """Return the points of `constellation` with p ∝ exp(-`nu` |x|² / mean |x|²)."""
    energies = np.abs(constellation.points / np.abs(constellation.points).max()) ** 2
    weights = np.exp(-nu * (energies - energies.min()) / energies.mean())
    return Constellation(constellation.points, weights / weights.sum(), constellation.labels)


def _gray_quadrant(problem: Problem, rows: int, columns: int, is_square: bool) -> Constellation:
    """Return the constellation whose first quadrant is a Gray grid of `rows` × `columns`.

    If it `is_square`, the grid stays a square whose corner is rounded. Otherwise its rows become
    rings, as in an APSK.
    """
    row_middles = (np.arange(rows) + 0.5) / rows
    column_middles = (np.arange(columns) + 0.5) / columns
    u = np.repeat(row_middles, columns)
    v = np.tile(column_middles, rows)
    inside = np.maximum(u, v) ** 2 if is_square else u
    turn = np.where(u > v, v / u / 2, 1 - u / v / 2) if is_square else v
    x = _radii(problem, inside) * np.exp(0.5j * np.pi * turn)
    labels = (gray_code(rows)[:, None] * columns + gray_code(columns)).ravel()
    return _mirrored(np.column_stack([x.real, x.imag]), labels)


def _mirrored(rows: Floats, labels: NDArray[np.int64]) -> Constellation:
    """Return the equally likely constellation of `rows` and their images in every axis."""
    return Folded(rows, np.full(len(rows), 1 / len(rows)), labels, rows.shape[1]).constellation()


def _radii(problem: Problem, inside: Floats) -> Floats:
    """Return the radii that have these shares of a cut-off 2D Gaussian `inside` them."""
    return np.sqrt(-np.log1p(-_fill(problem) * inside))


def _fill(problem: Problem) -> float:
    """Return the share of a Gaussian that a start covers. A small share is nearly uniform."""
    is_tight = problem.peak_limit_db is not None and problem.peak_limit_db < _TIGHT_PAPR_DB
    return 0.1 if is_tight else 0.9


def lattice_patch(count: int, side: complex, centre: complex) -> NDArray[np.complex128]:
    """Return the `count` points nearest to `centre` of the lattice spanned by 1 and `side`.

    They are shifted to a mean of 0.
    """
    steps = np.arange(-math.isqrt(count) - 2, math.isqrt(count) + 3)
    lattice = (steps[:, None] + side * steps).ravel() - centre
    patch = lattice[np.abs(lattice).round(9).argsort(kind="stable")[:count]]
    return np.asarray(patch - patch.mean())
