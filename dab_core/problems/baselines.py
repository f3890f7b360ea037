"""The three textbook constellations that DAB is compared with, each at unit power."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import roots_hermitenorm

from dab_core.limits import ranges as limits
from dab_core.model.pmf import Floats
from dab_core.model.solution import Solution
from dab_core.quadrature.mixture import Mixture, fold
from dab_core.solvers.channels import PowerChannel, linear
from dab_core.solvers.newton import SETTLED, Constraints

_WIDEST = 8.0  # a Gaussian cut off at this many standard deviations loses under 1e-14 bit


def equilattice(snr_db: float, cardinality: int) -> Solution:
    """Equally spaced, equally likely points: plain PAM.

    >>> round(equilattice(10, 4).rate, 8)
    1.58197159
    """
    snr_db, cardinality = _checked(snr_db, cardinality)
    return _solution("equilattice", snr_db, _lattice(snr_db, cardinality, 0.0))


def maxwell_boltzmann(snr_db: float, cardinality: int) -> Solution:
    """Equally spaced points with p ∝ exp(-νx²), at the ν that gives the highest rate.

    >>> round(maxwell_boltzmann(10, 4).rate, 8)
    1.62833201
    """
    snr_db, cardinality = _checked(snr_db, cardinality)
    return _solution("maxwell_boltzmann", snr_db, best_lattice(snr_db, cardinality))


def gauss_quadrature(snr_db: float, cardinality: int) -> Solution:
    """The Gauss-Hermite nodes and weights, which are best at low SNR (Wu and Verdú, 2010).

    Past about 380 points the outermost weights are below the smallest float, and are 0.

    >>> round(gauss_quadrature(10, 4).rate, 8)
    1.39548738
    """
    snr_db, cardinality = _checked(snr_db, cardinality)
    mixture = _at_power(snr_db, *roots_hermitenorm(cardinality))
    return _solution("gauss_quadrature", snr_db, mixture)


def best_lattice(snr_db: float, cardinality: int) -> Mixture:
    """The best Maxwell-Boltzmann lattice."""
    # Where every large ν reaches capacity, a search would pick among them by rounding error.
    widest = _lattice(snr_db, cardinality, _WIDEST**2)
    if 0.5 * math.log1p(linear(snr_db)) - widest.rate < SETTLED:
        return widest
    # The optimum balances the cut-off tails, exp(-κ²/2), against the lattice's ripple,
    # exp(-π²N²/κ²σ²): κ² is about 4.4 N/σ, with σ that of the output.
    most = min(9 * cardinality / math.sqrt(1 + linear(snr_db)), _WIDEST**2)
    found = minimize_scalar(
        lambda shaping: -_lattice(snr_db, cardinality, shaping).rate,
        bounds=(0, most),
        method="bounded",
        options={"xatol": 1e-7},
    )
    shaped, flat = (_lattice(snr_db, cardinality, shaping) for shaping in (float(found.x), 0.0))
    return shaped if shaped.rate > flat.rate + 1e-14 else flat


def _lattice(snr_db: float, cardinality: int, shaping: float) -> Mixture:
    """A lattice under a Gaussian that is cut off at κ standard deviations; `shaping` is κ²."""
    points = np.arange(1 - cardinality, cardinality, 2) / cardinality
    return _at_power(snr_db, points, np.exp(-shaping / 2 * points**2))


def _at_power(snr_db: float, points: Floats, weights: Floats) -> Mixture:
    return Constraints(power=linear(snr_db)).restore(*fold(points, weights))


def _checked(snr_db: float, cardinality: int) -> tuple[float, int]:
    snr_db = limits.SNR_DB.number("snr_db", snr_db)
    return snr_db, limits.CARDINALITY.integer("cardinality", cardinality)


def _solution(design: str, snr_db: float, mixture: Mixture) -> Solution:
    return replace(PowerChannel(snr_db).solution(mixture, True, 0), design=design)
