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
# A patch is centred on this grid of the lattice's cell, which has its corners, edges and holes.
_CENTRES = 12
# Minimum distances in σ to climb at: further apart, neighbours no longer repel.
_SEPARATIONS = 5, 6.5, 8


def can_tie(problem: Problem) -> bool:
    """Return whether the SNR is so high that the rates of good designs are equal, or nearly."""
    return saturation(problem) >= _SATURATED


def minimum_distance(constellation: Constellation) -> float:
    rows = coordinates(constellation)
    return float(np.asarray(KDTree(rows).query(rows, [2])[0]).min())


def packings(problem: Problem) -> list[Callable[[], Rating]]:
    """Return the trials that look for the largest minimum distance. In 1D PAM has it already."""
    if problem.dimensions == 1:
        return []
    packing_trials: list[Callable[[], Rating]] = [partial(_hexagonal, problem)]
    if problem.peak_limit_db is not None:  # points in a disc line its edge, and leave the lattice
        packing_trials += [
            partial(_pressed, problem, start) for start in starts(replace(problem, metric="symbol"))
        ]
    return packing_trials


def _hexagonal(problem: Problem) -> Rating:
    """Return the rating of the round hexagonal patch with the largest minimum distance."""
    side = np.exp(1j * np.pi / 3)
    steps = np.arange(_CENTRES // 2 + 1) / _CENTRES
    centres = (steps[:, None] + side * steps).ravel()
    patches = (Constellation(lattice_patch(problem.cardinality, side, c)) for c in centres)
    return _rated(problem, max(map(problem.fitted, patches), key=minimum_distance))


def _pressed(problem: Problem, constellation: Constellation) -> Rating:
    """Return the rating of `constellation` after climbs that widen its minimum distance.

    They are at lower SNRs, at which its nearest points still push each other apart.
    """
    for separation in _SEPARATIONS:
        distance = problem.unit * minimum_distance(problem.fitted(constellation))
        snr_db = problem.snr_db + 2 * to_db(min(separation / distance, 1))
        noisier = replace(problem, snr_db=snr_db, metric="symbol")
        constellation = trials.climbed(noisier, constellation, FINE).constellation
    return _rated(problem, constellation)


def _rated(problem: Problem, constellation: Constellation) -> Rating:
    """Return the rating of `constellation`, which first gets labels if the metric needs them."""
    return (
        labelled(problem, constellation)
        if problem.metric == "bit"
        else problem.rated(constellation)
    )
