"""Good labels for points that stay where they are."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from dab_core.model import Constellation, Floats, Rating, bit_rows, coordinates, gray_code, scaled
from dab_core.rating import rate_of
from dab_core.shaping.climb import rough_rate
from dab_core.shaping.folding import folded
from dab_core.shaping.problem import Problem
from dab_core.shaping.starts import labelled_starts

_NEIGHBOURS = 20  # a point may swap labels with, and be mistaken for, this many nearest points
# The angles tried times the number of points, so that small sets get more.
_TURNS_TIMES_POINTS = 768
_MOST_TURNS = 6  # the most angles, within a quarter turn, at which a Gray grid is laid
_RATED_LABELLINGS = 4  # so many labellings of the lowest cost are compared by their GMI


def labelled(problem: Problem, constellation: Constellation) -> Rating:
    """Return the rating of `constellation`, fitted to the limits, with the best labels found.

    The best has the highest GMI among its present labels and the Gray code in 1D, or in 2D Gray
    grids that are laid over it and improved by swaps.
    """
    fitted = problem.fitted(constellation)
    if fitted.dimensions == 1:
        choices = [gray_code(len(fitted))[fitted.points.argsort().argsort()]]
    else:
        choices = _from_gray_grids(problem, fitted)
    if fitted.labels is not None:
        choices.insert(0, fitted.labels)
    candidates = [Constellation(fitted.points, fitted.probabilities, labels) for labels in choices]
    if problem.fading:  # a rating then takes a whole AWGN curve, so only one candidate gets one
        for_gmi = replace(problem, metric="bit")
        candidates = [max(candidates, key=lambda candidate: rough_rate(for_gmi, folded(candidate)))]
    return max(map(problem.rated, candidates), key=lambda rating: rate_of(rating, "bit"))


def _from_gray_grids(problem: Problem, constellation: Constellation) -> list[NDArray[np.int64]]:
    """Return the few best labellings that come of laying Gray grids over a 2D constellation."""
    turns = min(max(_TURNS_TIMES_POINTS // len(constellation), 1), _MOST_TURNS)
    grids = labelled_starts(problem)[: 4 if len(constellation) < 1024 else 2]
    angles = np.pi / 2 * np.arange(turns) / turns
    laid = [_laid_over(constellation, grid, angle) for grid in grids for angle in angles]
    improved = [_swapped(problem, constellation, labels) for labels in laid]
    improved.sort(key=lambda cost_and_labels: cost_and_labels[0])
    return [labels for _, labels in improved[:_RATED_LABELLINGS]]


def _laid_over(
    constellation: Constellation, grid: Constellation, angle: float
) -> NDArray[np.int64]:
    """Return the labels that `constellation` gets from `grid`, turned by `angle` and laid on it.

    The points of the two are paired so that the sum of their squared distances is least.
    """
    assert grid.labels is not None
    turned = Constellation(grid.points * np.exp(1j * angle))
    _, partners = linear_sum_assignment(-coordinates(scaled(constellation)) @ coordinates(turned).T)
    return np.asarray(grid.labels[partners])


def _swapped(
    problem: Problem, constellation: Constellation, labels: NDArray[np.int64]
) -> tuple[float, NDArray[np.int64]]:
    """Swap the labels of neighbours while that lowers a cost, and return the cost and the labels.

    Up to a constant and a factor, the cost is the number of bits in which neighbours differ,
    weighted by how easily they are confused.
    """
    count = len(constellation)
    near, confusions = _confusions(problem, constellation)
    labels = labels.copy()
    signs = 2.0 * bit_rows(labels) - 1
    while True:
        pulls = (confusions[:, None, :] @ signs[near])[:, 0]
        changes = signs[near] - signs[:, None]
        between_the_pair = confusions * np.vecdot(changes, changes)
        gains = np.vecdot(pulls[:, None] - pulls[near], changes) - between_the_pair
        best = gains.max(axis=1)
        is_touched = np.zeros(count, bool)
        for i in np.argsort(-best)[: np.count_nonzero(best > 1e-9 * confusions.max())]:
            pair = [i, near[i, gains[i].argmax()]]
            if not is_touched[pair].any():  # a swap nearby would have outdated this gain
                is_touched[near[pair]] = is_touched[pair] = True
                labels[pair] = labels[pair[::-1]]
                signs[pair] = signs[pair[::-1]]
        if not is_touched.any():
            return -float(np.vdot(pulls, signs)), labels


def _confusions(problem: Problem, constellation: Constellation) -> tuple[NDArray[np.intp], Floats]:
    """Return each point's nearest points, and how easily it is confused with each of them.

    The weight is Bhattacharyya's, √(pᵢ pⱼ) exp(-d²/8) for the distance d in σ. Its width 8 is
    widened or narrowed to where it tells neighbours apart. It is 0 for a point and itself, and
    unless each of the two is among the other's nearest.
    """
    count = len(constellation)
    rows = coordinates(constellation) * problem.unit
    distances, near = KDTree(rows).query(rows, min(_NEIGHBOURS + 1, count))
    near = np.asarray(near)
    spacing = max(float(np.median(np.asarray(distances)[:, min(3, count - 1)])), 1e-9)
    width = np.clip(8, spacing**2 / 4, spacing**2)
    roots = np.sqrt(constellation.probabilities)
    confusions: Floats = roots[:, None] * roots[near] * np.exp(-np.square(distances) / width)
    index = np.arange(count)[:, None]
    is_mutual = (near[near] == index[:, :, None]).any(axis=2)
    confusions *= (near != index) & is_mutual
    return near, confusions
