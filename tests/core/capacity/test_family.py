"""Channels of one's own: a true bound, or no certificate."""

import numpy as np
import pytest
from scipy import stats

import dab_core as dab
from dab_core.capacity import family as family_module
from tests.rig import channel_oracle


def solved(family, low, high, **options):
    return dab.solve_channel(dab.Channel.from_distribution(family, low, high, **options))


@pytest.mark.parametrize(
    ("family", "low", "high", "mean", "capacity"),
    [
        (lambda x: stats.norm(x, 10**-0.75), -1, 1, None, 1.8815431573),
        (lambda x: stats.Normal(mu=x, sigma=0.1), 0, 1, 0.2, 1.29088439),
        (lambda x: stats.norm(1e6 + 1e-3 * x, 1e-4), 0, 1, None, 1.75840171),
        (lambda x: stats.poisson(x + 1), 0, 20, 3, 1.03225151),
        (lambda x: stats.binom(10, x), 0, 1, None, 1.77805904),
        (lambda x: stats.uniform(x, 1), 0, 1, None, 1),  # two outputs that never meet
        (lambda x: stats.uniform(x, 1), 0, 0.3, None, 0.3),  # an erasure channel
        (lambda x: stats.norm(0, 1), 0, 1, None, 0),
    ],
)
def test_a_known_capacity_lies_between_the_bounds(family, low, high, mean, capacity):
    solution = solved(family, low, high, mean=mean)
    assert solution.rate - 1e-8 <= capacity <= solution.upper_bound + 1e-8
    assert solution.gap < (1e-5 if solution.converged else 1e-3)


@pytest.mark.parametrize(
    ("family", "high"),
    [
        (lambda x: stats.laplace(x, 0.3), 1),
        (lambda x: stats.t(2, x, 0.3), 1),
        (lambda x: stats.rayleigh(scale=np.sqrt(1 + x**2)), 10),
    ],
    ids=["kinks", "heavy tails", "fading"],
)
def test_the_certificate_holds_under_another_quadrature(family, high):
    solution = solved(family, 0, high)
    divergence = channel_oracle.by_quadpack(family, solution.pmf)
    pmf = solution.pmf
    assert solution.converged
    assert pmf.probabilities @ [*map(divergence, pmf.points)] == pytest.approx(
        solution.rate, abs=1e-7
    )
    x = np.linspace(0, high, 401)
    found = dab.divergence(solution, x)
    assert found.max() <= solution.upper_bound + 1e-9
    for index in 30, 133, 250, found.argmax():
        assert divergence(x[index]) == pytest.approx(found[index], abs=1e-7)


def test_a_density_with_a_pole_gets_no_certificate(monkeypatch):
    monkeypatch.setattr(family_module, "_MOST_DENSITIES", 10**6)
    monkeypatch.setattr(family_module.FamilyLaw, "least_samples", 9)
    solution = solved(lambda x: stats.gamma(0.5, loc=x), 0, 0.05)
    assert not solution.converged
    assert solution.gap > 1e-5


class Short:
    """A normal density with a tenth missing from x = 0.5 on."""

    def __init__(self, x):
        self.x = x
        self.ppf, self.support = stats.norm(x).ppf, stats.norm(x).support

    def logpdf(self, y):
        return stats.norm.logpdf(y, self.x) + np.log(np.where(self.x < 0.5, 1, 0.9))


@pytest.mark.parametrize(
    ("family", "cause"),
    [
        (lambda x: stats.norm(x, np.sqrt(0.74 - x)), r"NaN at x = 0\.75"),
        (Short, r"sums to 0\.9, not 1, at x = 0\.5"),
        (lambda x: stats.norm(x, 1e-6), "widths of its noise"),
        (lambda x: stats.norm(5 * (x > 0.3)), r"jumps at x = 0\.(3|29)"),
        (lambda x: x, "scipy.stats distribution"),
        (stats.norm(), "function of x"),
    ],
)
def test_a_family_that_is_no_channel_is_refused(family, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        solved(family, 0, 1)
