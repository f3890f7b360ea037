"""Rates and bounds by other means than the product's: Gauss-Legendre panels and log-sum-exp."""

import numpy as np
from scipy.optimize import minimize_scalar

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
PANELS, WITHIN = np.arange(-8.25, 9, 1.5), 0.75 * _NODES
NOISE = (PANELS[:, None] + WITHIN).ravel()
WEIGHTS = np.tile(0.75 * _WEIGHTS, 12) * np.exp(-(NOISE**2) / 2) / np.sqrt(2 * np.pi)


def divergence(x, points, probabilities, noise_variance):
    """D(p(y|x) ‖ p(y)) in bits, as the mean log-likelihood ratio over the noise.

    The ratio is a factor for the panel times one for the node within it, which saves most of the
    exponentials. The second would overflow, with a warning, 900σ from every point.
    """
    points, probabilities = np.asarray(points), np.asarray(probabilities)
    distances = (x - points) / np.sqrt(noise_variance)
    used = probabilities > 0
    near = used & (np.abs(distances) < np.abs(distances[used]).min() + 22)
    d = distances[near, None]
    exponents = np.log(probabilities[near, None]) - d * (d / 2 + PANELS)
    top = exponents.max(axis=0)
    sums = np.exp(exponents - top).T @ np.exp(-d * WITHIN)
    return -WEIGHTS @ (top[:, None] + np.log(sums)).ravel() / np.log(2)


def rate(points, probabilities, noise_variance):
    points, probabilities = np.asarray(points), np.asarray(probabilities)
    return sum(
        p * divergence(x, points, probabilities, noise_variance)
        for x, p in zip(points, probabilities, strict=True)
        if p > 0
    )


def rate_of(solution):
    return rate(solution.pmf.points, solution.pmf.probabilities, solution.noise_variance)


def bound_of(solution):
    """The maximum of D(x) over [0, 1], for a symmetric PMF: a σ/4 grid, each hill refined."""
    pmf, variance = solution.pmf, solution.noise_variance

    def depth(x):
        return -divergence(x, pmf.points, pmf.probabilities, variance)

    grid = np.linspace(0, 1, int(4 / np.sqrt(variance)) + 9)
    depths = np.array([depth(x) for x in grid])
    padded = np.concatenate([[np.inf], depths, [np.inf]])
    deepest = depths.min()
    for index in np.flatnonzero((depths <= padded[:-2]) & (depths <= padded[2:])):
        ends = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
        options = {"xatol": 1e-4 * grid[1]}
        deepest = min(deepest, minimize_scalar(depth, bounds=ends, options=options).fun)
    return -deepest
