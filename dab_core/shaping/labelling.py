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

_NEIGHBOURS = 20  # with which a point may swap, and by which it may be mistaken
_TURNS_TIMES_POINTS = 768  # small constellations are tried at more angles


def labelled(problem: Problem, constellation: Constellation) -> Rating:
    """The best by GMI: of its own labels, and of Gray grids laid over it and mended."""
    shape = problem.fitted(constellation)
    if shape.dimensions == 1:
        choices = [gray_code(len(shape))[shape.points.argsort().argsort()]]
    else:
        turns = min(max(_TURNS_TIMES_POINTS // len(shape), 1), 6)
        models = labelled_starts(problem)[: 4 if len(shape) < 1024 else 2]
        angles = np.pi / 2 * np.arange(turns) / turns
        laid = [_laid_over(shape, model, angle) for model in models for angle in angles]
        mended = sorted((_swapped(problem, shape, labels) for labels in laid), key=lambda m: m[0])
        choices = [labels for _, labels in mended[:4]]
    if shape.labels is not None:
        choices.insert(0, shape.labels)
    shapes = [Constellation(shape.points, shape.probabilities, labels) for labels in choices]
    if problem.fading:  # where a rating takes a whole curve
        for_gmi = replace(problem, metric="bit")
        shapes = [max(shapes, key=lambda each: rough_rate(for_gmi, folded(each)))]
    return max(map(problem.rated, shapes), key=lambda rating: rate_of(rating, "bit"))


def _laid_over(shape: Constellation, model: Constellation, angle: float) -> NDArray[np.int64]:
    """The labels of the turned `model`, by the pairing with the least squared distance."""
    assert model.labels is not None
    turned = Constellation(model.points * np.exp(1j * angle))
    _, partners = linear_sum_assignment(-coordinates(scaled(shape)) @ coordinates(turned).T)
    return np.asarray(model.labels[partners])


def _swapped(
    problem: Problem, shape: Constellation, labels: NDArray[np.int64]
) -> tuple[float, NDArray[np.int64]]:
    """Swap near labels while that lowers the bits in which likely mistakes differ, and that sum."""
    count = len(shape)
    rows = coordinates(shape) * problem.unit
    distances, near = KDTree(rows).query(rows, min(_NEIGHBOURS + 1, count))
    spacing = max(float(np.median(np.asarray(distances)[:, min(3, count - 1)])), 1e-9)
    roots = np.sqrt(shape.probabilities)
    near = np.asarray(near)
    index = np.arange(count)[:, None]
    # Bhattacharyya's measure of a mistake, widened or narrowed to where it tells neighbours apart.
    width = np.clip(8, spacing**2 / 4, spacing**2)
    ties: Floats = roots[:, None] * roots[near] * np.exp(-np.square(distances) / width)
    ties *= (near != index) & (near[near] == index[:, :, None]).any(axis=2)  # mutual ones alone
    labels = labels.copy()
    signs = 2.0 * bit_rows(labels) - 1
    while True:
        pulls = (ties[:, None, :] @ signs[near])[:, 0]
        changes = signs[near] - signs[:, None]
        gains = np.vecdot(pulls[:, None] - pulls[near], changes) - ties * np.vecdot(
            changes, changes
        )
        best = gains.max(axis=1)
        is_touched = np.zeros(count, bool)
        for i in np.argsort(-best)[: np.count_nonzero(best > 1e-9 * ties.max())]:
            pair = [i, near[i, gains[i].argmax()]]
            if not is_touched[pair].any():  # or its gain is out of date
                is_touched[near[pair]] = is_touched[pair] = True
                labels[pair] = labels[pair[::-1]]
                signs[pair] = signs[pair[::-1]]
        if not is_touched.any():
            return -float(np.vdot(pulls, signs)), labels
