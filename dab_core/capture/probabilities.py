"""The probabilities of the points: the simplest ones that the counts agree with."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import chdtrc, digamma, softmax

from dab_core.model import Constellation, Floats

_CHANCE = 1e-5  # how often counts may be found to differ from their true probabilities
_NEGLIGIBLE = 1e-3  # nats: a smaller divergence changes no rate that is shown
_LEAST_EXPECTED = 8  # symbols in a cell of Pearson's test
_COARSE_CELLS = 6  # rings, over which shaping shows long before it does point by point
_STEEPEST = 200.0  # the limit of Maxwell-Boltzmann's ν, for a peak energy of 1


class Probabilities(NamedTuple):
    """The probabilities that a capture is rated with, and what estimating them costs."""

    values: Floats
    are_estimated: bool  # if so, H(X) has an error of its own
    biases: Floats | None  # for frequencies: by how much each one's logarithm is too high


def probabilities_from(tally: NDArray[Any], constellation: Constellation) -> Probabilities:
    """Return the first that agree with `tally`: those given, Maxwell-Boltzmann, or frequencies."""
    energies = np.abs(constellation.points - constellation.points.mean()) ** 2
    energies /= energies.max()
    if _agree(tally, constellation.probabilities, energies):
        return Probabilities(constellation.probabilities, False, None)
    shaped = _maxwell_boltzmann(tally, energies)
    if _agree(tally, shaped, energies):
        return Probabilities(shaped, True, None)
    return Probabilities(tally / tally.sum(), True, _biases_of_logarithms(tally))


def _agree(tally: NDArray[Any], p: Floats, energies: Floats) -> bool:
    """Return whether `tally` may be drawn from `p`, by Pearson's test on fine and coarse cells."""
    if tally[p == 0].any():
        return False
    total = tally.sum()
    order = np.argsort(energies.round(9), kind="stable")
    below = np.cumsum(p[order]) - p[order] / 2
    for most_cells in total // _LEAST_EXPECTED, _COARSE_CELLS:
        cells = (below * most_cells).astype(int).clip(max=max(most_cells - 1, 0))
        cells = np.unique(cells, return_inverse=True)[1]
        observed, expected = np.bincount(cells, tally[order]), total * np.bincount(cells, p[order])
        statistic = ((observed - expected) ** 2 / expected.clip(min=1)).sum()
        freedom = len(expected) - 1
        if statistic > 2 * _NEGLIGIBLE * total and chdtrc(freedom, statistic) < _CHANCE:
            return False
    return True


def _maxwell_boltzmann(tally: NDArray[Any], energies: Floats) -> Floats:
    """Return the probabilities ∝ exp(-ν · energy) that have the mean energy of `tally`."""
    mean_energy = tally @ energies / tally.sum()

    def excess(steepness: float) -> float:
        return float(softmax(-steepness * energies) @ energies - mean_energy)

    has_root = excess(-_STEEPEST) > 0 > excess(_STEEPEST)
    steepness = brentq(excess, -_STEEPEST, _STEEPEST) if has_root else 0
    return np.asarray(softmax(-steepness * energies))


def _biases_of_logarithms(tally: NDArray[Any]) -> Floats:
    """Return ln n - G(n) for each count n, where G is Grassberger's estimate of 2003.

    For large counts that is 1/(2n) on average, as in the Miller-Madow correction of an entropy.
    """
    n = np.maximum(tally, 1)
    estimate = digamma(n) + (-1.0) ** n / 2 * (digamma((n + 1) / 2) - digamma(n / 2))
    return np.asarray(np.log(n) - estimate)
