"""The three textbook constellations that DAB is compared with, each at unit power."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import roots_hermitenorm

from dab_core import limits
from dab_core.awgn.solvers import WIDEST_CUTOFF, Constraints, PowerChannel
from dab_core.model import Floats, Solution, from_db
from dab_core.numerics import NEGLIGIBLE_GAIN
from dab_core.numerics.quadrature import Mixture, fold


def equilattice(snr_db: float, cardinality: int) -> Solution:
    """Plain PAM at unit power: N equally spaced, equally likely points.

        xᵢ ∝ 2i - N - 1 and pᵢ = 1/N,    for i from 1 to N

    Args:
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50.
        cardinality: The number of points N, from 2 to 1,024.

    Returns:
        A `Solution`, with its `rate` and Shannon's `upper_bound` in bits per real channel use.

    Example:
        >>> round(equilattice(10, 4).rate, 8)
        1.58197159
    """
    snr_db, cardinality = _checked(snr_db, cardinality)
    return _solution("equilattice", snr_db, _lattice(snr_db, cardinality, 0.0))


def maxwell_boltzmann(snr_db: float, cardinality: int) -> Solution:
    """Probabilistically shaped PAM at unit power: N equally spaced points with Gaussian weights.

        xᵢ ∝ 2i - N - 1 and pᵢ ∝ exp(-ν xᵢ²),    at the ν that gives the highest rate

    Args:
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50.
        cardinality: The number of points N, from 2 to 1,024.

    Returns:
        A `Solution`, with its `rate` and Shannon's `upper_bound` in bits per real channel use.

    Example:
        >>> round(maxwell_boltzmann(10, 4).rate, 8)
        1.62833201
    """
    snr_db, cardinality = _checked(snr_db, cardinality)
    return _solution("maxwell_boltzmann", snr_db, best_lattice(snr_db, cardinality))


def gauss_quadrature(snr_db: float, cardinality: int) -> Solution:
    """The N Gauss-Hermite nodes and weights, which are best at low SNR (Wu and Verdú, 2010).

        Σ pᵢ xᵢᵏ = E[Gᵏ] for G ~ N(0, 1),    for every k below 2N

    Past about 380 points the outermost weights are below the smallest float, and are 0.

    Args:
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50.
        cardinality: The number of points N, from 2 to 1,024.

    Returns:
        A `Solution`, with its `rate` and Shannon's `upper_bound` in bits per real channel use.

    Example:
        >>> round(gauss_quadrature(10, 4).rate, 8)
        1.39548738
    """
    snr_db, cardinality = _checked(snr_db, cardinality)
    mixture = _at_power(snr_db, *roots_hermitenorm(cardinality))
    return _solution("gauss_quadrature", snr_db, mixture)


def best_lattice(snr_db: float, cardinality: int) -> Mixture:
    """Return the Maxwell-Boltzmann lattice of the highest MI, by a search over its cutoff κ²."""
    # Where every large ν reaches capacity, a search would pick among them by rounding error.
    widest = _lattice(snr_db, cardinality, WIDEST_CUTOFF**2)
    if 0.5 * math.log1p(from_db(snr_db)) - widest.rate < NEGLIGIBLE_GAIN:
        return widest
    # The optimum balances the cut-off tails, exp(-κ²/2), against the lattice's ripple,
    # exp(-π²N²/κ²σ²): κ² is about 4.4 N/σ, with σ that of the output.
    most_cutoff_squared = min(9 * cardinality / math.sqrt(1 + from_db(snr_db)), WIDEST_CUTOFF**2)
    optimum = minimize_scalar(
        lambda cutoff_squared: -_lattice(snr_db, cardinality, cutoff_squared).rate,
        bounds=(0, most_cutoff_squared),
        method="bounded",
        options={"xatol": 1e-7},
    )
    shaped = _lattice(snr_db, cardinality, float(optimum.x))
    flat = _lattice(snr_db, cardinality, 0.0)
    return shaped if shaped.rate > flat.rate + 1e-14 else flat


def _lattice(snr_db: float, cardinality: int, cutoff_squared: float) -> Mixture:
    """Return equally spaced points at the SNR's power, weighted by a Gaussian cut off at ±κ.

    κ is in standard deviations, and `cutoff_squared` is κ². At 0 the points are equally likely.
    """
    points = np.arange(1 - cardinality, cardinality, 2) / cardinality
    return _at_power(snr_db, points, np.exp(-cutoff_squared / 2 * points**2))


def _at_power(snr_db: float, points: Floats, weights: Floats) -> Mixture:
    """Return the mixture of the symmetric `points` and `weights`, scaled to the SNR's power."""
    return Constraints(power=from_db(snr_db)).restore(*fold(points, weights))


def _checked(snr_db: float, cardinality: int) -> tuple[float, int]:
    snr_db = limits.SNR_DB.number("snr_db", snr_db)
    return snr_db, limits.CARDINALITY.integer("cardinality", cardinality)


def _solution(design: str, snr_db: float, mixture: Mixture) -> Solution:
    return replace(PowerChannel(snr_db).solution(mixture, True, 0), design=design)
