"""Designs for so high an SNR that errors are rare, and the minimum distance decides the rate."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from dab_core.model import Constellation, Rating, coordinates, to_db
from dab_core.shaping import trials
from dab_core.shaping.climb import FINE
from dab_core.shaping.labelling import labelled
from dab_core.shaping.problem import Problem
from dab_core.shaping.schedules import saturation
from dab_core.shaping.starts import lattice_patch, starts

_SATURATED = 5  # no design comes within 1e-8 bit of log₂ N below a saturation of 7
_CENTRES = 12  # along each side of the lattice's cell; that has its corners, edges and holes
_SEPARATIONS = 5, 6.5, 8  # in σ; further apart, a climb no longer feels the nearest neighbours


def can_tie(problem: Problem) -> bool:
    """Whether the SNR is so high that the rates of good designs are equal, or nearly."""
    return saturation(problem) >= _SATURATED


def minimum_distance(constellation: Constellation) -> float:
    rows = coordinates(constellation)
    return float(np.asarray(KDTree(rows).query(rows, [2])[0]).min())


def packings(problem: Problem) -> list[Callable[[], Rating]]:
    """The trials that look for the largest minimum distance. In 1D that is PAM's."""
    if problem.dimensions == 1:
        return []
    found: list[Callable[[], Rating]] = [partial(_hexagonal, problem)]
    if problem.peak_limit_db is not None:  # points in a disc line its edge, and leave the lattice
        found += [partial(_pressed, problem, x) for x in starts(replace(problem, metric="symbol"))]
    return found


def _hexagonal(problem: Problem) -> Rating:
    """The best round patch of the hexagonal lattice."""
    side = np.exp(1j * np.pi / 3)
    steps = np.arange(_CENTRES // 2 + 1) / _CENTRES
    centres = (steps[:, None] + side * steps).ravel()
    patches = (Constellation(lattice_patch(problem.cardinality, side, c)) for c in centres)
    return _rated(problem, max(map(problem.fitted, patches), key=minimum_distance))


def _pressed(problem: Problem, shape: Constellation) -> Rating:
    """`shape`, climbed at lower SNRs, at which its nearest points still push each other apart."""
    for separation in _SEPARATIONS:
        distance = problem.unit * minimum_distance(problem.fitted(shape))
        snr_db = problem.snr_db + 2 * to_db(min(separation / distance, 1))
        noisier = replace(problem, snr_db=snr_db, metric="symbol")
        shape = trials.climbed(noisier, shape, FINE).constellation
    return _rated(problem, shape)


def _rated(problem: Problem, shape: Constellation) -> Rating:
    return labelled(problem, shape) if problem.metric == "bit" else problem.rated(shape)
