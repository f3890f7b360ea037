"""Any channel's rate and bound from its PMF alone: `scipy.stats`, whole sums and Gauss panels."""

from itertools import pairwise

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, ive, logsumexp, ndtr

import dab_core as dab

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def _panels(low, high):
    edges = np.linspace(low, high, int(high - low) + 2)
    half = (edges[1] - edges[0]) / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), np.tile(
        half * _WEIGHTS, len(edges) - 1
    )


def model_of(channel):
    """The nodes y, their weights, ln p(y|x), and inputs that show every hill."""
    if isinstance(channel, dab.PoissonChannel):
        dark, top = channel.dark_current, channel.peak + channel.dark_current
        y = np.arange(int(top + 12 * top**0.5 + 40))
        x = np.linspace(dark**0.5, top**0.5, int(8 * (top**0.5 - dark**0.5)) + 30) ** 2 - dark
        x[[0, -1]] = 0, channel.peak
        return y, 1, lambda x: stats.poisson.logpmf(y, x + dark), x.clip(0, channel.peak)
    if isinstance(channel, dab.BinomialChannel):
        n = channel.trials
        y = np.arange(n + 1)
        x = np.sin(np.linspace(0, np.pi / 2, int(13 * n**0.5) + 30)) ** 2
        return y, 1, lambda x: stats.binom.logpmf(y, n, x), x
    span = (10 ** (channel.peak_snr_db / 10) * getattr(channel, "dimensions", 1)) ** 0.5
    x = np.linspace(0, 1, int(4 * span) + 30)
    if isinstance(channel, dab.IntensityChannel):
        y, weights = _panels(-9, span + 9)
        return y, weights, lambda x: stats.norm.logpdf(y, span * x), x
    if isinstance(channel, dab.GaussianChannel):
        y, weights = _panels(-span - 9, span + 9)
        return (
            y,
            weights,
            lambda x: stats.norm.logpdf(y, span * x),
            np.linspace(-1, 1, 2 * len(x) + 1),
        )
    if isinstance(channel, dab.NoncoherentChannel):  # y is |Y| over the noise's own
        edges = np.append(0, np.geomspace(1e-4, 7 * np.hypot(1, span), 120))
        halves = np.diff(edges)[:, None] / 2
        y, weights = (edges[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()
        x = np.append(0, np.geomspace(0.02 / max(span, 1), 1, 200))
        return y, weights, lambda x: stats.rayleigh.logpdf(y, 0, np.hypot(1, span * x) / 2**0.5), x
    if isinstance(channel, dab.RingChannel):
        n = channel.dimensions
        y, weights = _panels(0, span + n**0.5 + 9)

        def of_norm(x):
            if span * x < 1e-4:
                return stats.chi.logpdf(y, n)
            r, order = span * x, n / 2 - 1  # far out SciPy's density underflows, and this does not
            logs = np.log(y * ive(order, r * y) + 1e-300) + order * np.log(y / r) - (y - r) ** 2 / 2
            near = np.abs(y - np.hypot(span * x, n**0.5)) < 30
            logs[near] = stats.ncx2.logpdf(y[near] ** 2, n, (span * x) ** 2) + np.log(2 * y[near])
            return logs.clip(min=-1e4)

        return y, weights, of_norm, x
    edges = span * np.array([-np.inf, *channel.thresholds, np.inf])

    def of_cell(x):
        z = edges - span * x
        masses = np.where(z[1:] < 0, np.diff(ndtr(z)), -np.diff(ndtr(-z)))
        return np.log(masses + 1e-320)

    return edges[1:], 1, of_cell, np.linspace(-1, 1, 2 * len(x) + 1)


def divergence_of(solution):
    """D(x) in bits as a function, and inputs that show every hill of it."""
    channel, pmf = solution.channel, solution.pmf
    y, weights, log_likelihood, grid = model_of(channel)
    rows = np.array([log_likelihood(x) for x in pmf.points])
    log_output = logsumexp(rows + np.log(pmf.probabilities)[:, None], axis=0)

    def divergence(x):
        logs = log_likelihood(x)
        used = logs > -80
        own = logs[used]
        if isinstance(channel, dab.RingChannel):
            n = channel.dimensions
            own = np.log(2) - gammaln(n / 2) + (n - 1) * np.log(y[used]) - n / 2 * np.log(2 * np.e)
        return (weights * np.exp(logs))[used] @ (own - log_output[used]) / np.log(2)

    return divergence, grid


def overspend_of(channel):
    """The cost less its limit as a function of x, or None."""
    if power := getattr(channel, "power", None):
        return lambda x: x**2 - power
    if mean := getattr(channel, "mean", None):
        return lambda x: x - mean
    return None


def rate_and_bound(solution):
    divergence, grid = divergence_of(solution)
    limited = overspend_of(solution.channel)
    cost = limited or np.zeros_like
    pmf = solution.pmf
    grid = np.union1d(grid, pmf.points)
    seen = {x: divergence(x) for x in grid}
    rate = pmf.probabilities @ [seen[x] for x in pmf.points]
    for _ in range(3 if limited else 1):
        price = _best_price(seen, cost)
        net = np.array([seen[x] - price * cost(x) for x in grid])
        padded = np.pad(net, 1, constant_values=-np.inf)
        is_hill = (net >= padded[:-2]) & (net >= padded[2:]) & (net > net.max() - 0.02)
        for index in np.flatnonzero(is_hill):
            low, high = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
            minimize_scalar(
                lambda x, price=price: price * cost(x) - seen.setdefault(x, divergence(x)),
                bounds=(low, high),
                options={"xatol": 1e-4 * (high - low)},
            )
    price = _best_price(seen, cost)
    return rate, max(value - price * cost(x) for x, value in seen.items())


def _best_price(seen, cost):
    """By bisection on the slope of the maximum."""
    x, values = np.array([*seen.items()]).T
    low, high = 0, 1e12
    for _ in range(110 if cost(x).max() > 0 else 0):
        middle = (low + high) / 2
        is_falling = cost(x[(values - middle * cost(x)).argmax()]) > 0
        low, high = (middle, high) if is_falling else (low, middle)
    return low


def by_quadpack(family, pmf):
    """D(x) for a continuous family, by adaptive quadrature between every break."""
    mixed = family(pmf.points)
    log_priors = np.log(pmf.probabilities)

    def divergence(x):
        own = family(np.array(x))

        def integrand(y):
            log = own.logpdf(y)
            if log < -200:
                return 0
            return np.exp(log) * (log - np.logaddexp.reduce(mixed.logpdf(y) + log_priors))

        low, high = own.support()
        breaks = np.hstack([low, high, own.median(), mixed.median(), *mixed.support()])
        breaks = np.unique(breaks.clip(low, high))
        pieces = pairwise(breaks)
        return sum(quad(integrand, a, b, epsabs=1e-9)[0] for a, b in pieces) / np.log(2)

    return divergence
