"""Channels of one's own: a true bound, or no certificate."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import dab_core as dab
from dab_core.capacity.family import density as family_module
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
    assert solution.converged


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("family", "low", "high", "options", "same"),
    [
        (lambda x: stats.norm(-x, 0.02), -1, 1, {}, dab.GaussianChannel(20 * np.log10(50))),
        (stats.poisson, 0, 1000, {}, dab.PoissonChannel(1000)),
        (
            lambda x: stats.poisson(1 + 50 * x * np.exp(1 - x)),
            0,
            100,
            {},
            dab.PoissonChannel(50, dark_current=1),
        ),
        (lambda x: stats.expon(scale=1 + x), 0, 1e5, {}, dab.NoncoherentChannel(50)),
        (
            lambda x: stats.norm(x, 0.1),
            2,
            4,
            {"cost": lambda x: (x - 3) ** 2 + 1, "cost_limit": 1.15},
            dab.GaussianChannel(20, power=0.15),
        ),
    ],
    ids=["falling", "counts", "out and back", "scale", "cost"],
)
def test_a_family_agrees_with_the_built_in_channel(family, low, high, options, same):
    own, built_in = solved(family, low, high, **options), dab.solve_channel(same)
    assert own.converged
    assert own.rate <= built_in.upper_bound
    assert built_in.rate <= own.upper_bound
    assert len(own.pmf) <= len(built_in.pmf) + 1


@pytest.mark.parametrize("width", [1, 0.3, 0.25, 0.07])
def test_uniform_noise_gives_the_closed_form_on_its_support(width):
    n, beta = divmod(1 / width, 1)
    solution = solved(lambda x: stats.uniform(x, width), 0, 1)
    steps = width * np.arange(n + 1)
    assert solution.converged
    assert solution.rate == pytest.approx(
        (1 - beta) * np.log2(n + 1) + beta * np.log2(n + 2), abs=1e-7
    )
    assert solution.pmf.points == pytest.approx(np.union1d(steps, 1 - steps), abs=1e-9)


def test_exponential_noise_takes_more_points_as_the_tolerance_falls(caplog):
    channel = dab.Channel.from_distribution(stats.expon, 0, 1)
    rough, fine = (dab.solve_channel(channel, tol=tol) for tol in (1e-3, 1e-4))
    assert fine.converged
    assert fine.rate <= np.log2(1 + 1 / np.e) <= fine.upper_bound
    assert len(fine.pmf) > 2 * len(rough.pmf)
    assert "grows as 1/√tol" in caplog.text
    points = fine.pmf.points
    assert dab.divergence(fine, np.linspace(*points[20:22], 99)).max() <= fine.upper_bound


@pytest.mark.exhaustive
def test_narrow_noise_with_a_kink_converges_within_the_budget():
    """The rate is that of release 1.1, which had no budget, and a gap of 5e-6."""
    solution = solved(lambda x: stats.laplace(x, 0.1), -1, 1)
    assert solution.converged
    assert solution.rate <= 2.2036747 + 6e-6
    assert solution.upper_bound >= 2.2036746


@pytest.mark.whole_range
def test_exponential_noise_over_ten_means_reaches_its_closed_form():
    solution = dab.solve_channel(dab.Channel.from_distribution(stats.expon, 0, 10), tol=1e-4)
    assert solution.converged
    assert solution.rate <= np.log2(1 + 10 / np.e) <= solution.upper_bound


def test_a_mixture_agrees_with_its_matrix():
    def impulsive(x):
        return [(0.9, stats.norm(x, 0.2)), (0.1, stats.norm(x, 2))]

    x, y = np.linspace(-1, 1, 401)[:, None], np.arange(-18, 18, 0.05)
    rows = 0.05 * sum(weight * part.pdf(y) for weight, part in impulsive(x))
    solution = solved(impulsive, -1, 1)
    assert solution.converged
    assert solution.rate == pytest.approx(dab.solve_channel(dab.MatrixChannel(rows)).rate, abs=2e-5)


def test_a_channel_is_pickled_with_its_cost():
    channel = dab.Channel.from_distribution(stats.norm, -2, 2, cost=np.abs, cost_limit=0.5)
    solution = dab.solve_channel(pickle.loads(pickle.dumps(channel)))
    assert solution.pmf.probabilities @ np.abs(solution.pmf.points) == pytest.approx(0.5)
    assert "mean cost at most 0.5" in repr(solution)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cost": np.square, "cost_limit": 1}, "above the least cost, which is 1 at x = 1"),
        ({"cost": np.square}, "together"),
        ({"cost": np.square, "cost_limit": 2, "mean": 2}, "one limit"),
        ({"cost": lambda x: np.log(x - 1), "cost_limit": 2}, "finite, not -inf at x = 1"),
        ({"cost": math.exp, "cost_limit": 9}, "array of x"),
    ],
)
def test_a_cost_that_cannot_be_held_is_refused(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        solved(stats.norm, 1, 2, **options)


@pytest.mark.sampled(every=3)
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
    monkeypatch.setattr("dab_core.capacity.transition._MOST_WORK", 10**6)
    monkeypatch.setattr(family_module.FamilyDensity, "least_samples", 9)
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
        (lambda x: stats.vonmises(4, loc=x), "vonmises_line"),
        (lambda x: [(0.9, stats.norm(x)), (0.2, stats.norm(x, 2))], r"sum to 1, not \[0\.9, 0\.2"),
        (lambda x: [(0.5, stats.norm(x)), (0.5, stats.poisson(1))], "all be discrete"),
        (stats.norm(), "function of x"),
    ],
)
def test_a_family_that_is_no_channel_is_refused(family, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        solved(family, 0, 1)


def bump_at(seed):
    """From 0 to 1 and back, anywhere in [0, 10]. It is 0 outside 1/128 of that range."""
    centre = np.random.default_rng(seed).uniform(0.1, 9.9)
    return lambda x: np.cos(np.pi * ((x - centre) / (10 / 128)).clip(-0.5, 0.5)) ** 2


def binary_capacity(low, high):
    """Of a bit that is 1 with the probability `low` or `high` (Muroga's closed form), in bits."""
    rows = np.array([[1 - low, low], [1 - high, high]])
    return np.log2(np.exp2(np.linalg.solve(rows, -stats.entropy(rows, base=2, axis=1))).sum())


def test_a_bump_in_a_flat_stretch_is_found():
    solution = solved(
        lambda x: stats.bernoulli(
            0.5 * np.minimum(x, 1) + 0.5 * np.exp(-(((x - 7.03) / 0.06) ** 2))
        ),
        0,
        10,
    )
    assert solution.converged
    assert solution.rate <= 1 <= solution.upper_bound


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize("height", [0.45, 0.002])
@pytest.mark.parametrize("seed", range(6))
def test_a_bump_anywhere_is_under_the_bound(seed, height):
    bump = bump_at(seed)

    def chance(x):
        return 0.5 * np.minimum(x, 1) + height * bump(x)

    solution = solved(lambda x: stats.bernoulli(chance(x)), 0, 10)
    capacity = binary_capacity(0, chance(np.linspace(0, 10, 2_000_001)).max())
    assert solution.converged
    assert solution.rate - 1e-8 <= capacity <= solution.upper_bound + 1e-8


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize(
    ("family", "same"),
    [
        (lambda level: stats.norm(12 * level), dab.solve_ac(20 * np.log10(6))),
        (lambda level: stats.poisson(60 * level), dab.solve_channel(dab.PoissonChannel(60))),
    ],
    ids=["continuous", "counts"],
)
@pytest.mark.parametrize("seed", range(6, 8))
def test_a_bump_may_reach_outputs_that_no_other_input_does(seed, family, same):
    bump = bump_at(seed)
    solution = solved(lambda x: family(bump(x)), 0, 10)
    assert solution.converged
    assert solution.rate <= same.upper_bound
    assert same.rate <= solution.upper_bound


@pytest.mark.parametrize(
    ("low", "cost"),
    [
        (-1, lambda x: x != 0),
        (-0.7, lambda x: x != 0),
        (0, lambda x: x > 0.5),
        (-1, lambda x: abs(x) ** 0.5),
    ],
)
def test_a_cost_with_a_jump_or_a_cusp_has_the_capacity_of_a_fine_matrix(low, cost):
    def price(x):
        return np.abs(cost(x)) * 1.0

    channel = dab.Channel.from_distribution(
        lambda x: stats.norm(x, 0.2), low, 1, cost=price, cost_limit=0.2
    )
    found = dab.solve_channel(channel)
    x = np.arange(round(100 * low), 101) / 100
    rows = stats.norm.pdf(np.linspace(-2.5, 2.5, 201), x[:, None], 0.2) * 0.025
    on_a_grid = dab.solve_channel(dab.MatrixChannel(rows, costs=price(x), cost_limit=0.2))
    assert found.converged
    assert found.pmf.probabilities @ price(found.pmf.points) <= 0.2 + 1e-10
    assert on_a_grid.rate <= found.upper_bound <= on_a_grid.rate + 1e-4


@pytest.mark.parametrize(
    ("family", "hint"),
    [
        (lambda x: stats.Mixture([stats.Normal(mu=x), stats.Normal(mu=-x)]), "list of .weight"),
        (lambda x: stats.Binomial(n=5, p=x), "use stats.binom"),
        (lambda x: stats.norm(x if x > 0.5 else 0), "np.where"),
    ],
)
def test_a_family_that_fails_gets_a_hint(family, hint):
    with pytest.raises(ValueError, match=hint):
        dab.Channel.from_distribution(family, 0, 1)
