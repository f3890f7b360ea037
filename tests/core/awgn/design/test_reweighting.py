"""The best probabilities on given points."""

import tracemalloc

import numpy as np
import pytest

import dab_core as dab
from dab_core import PMF
from tests.rig import SAMPLES, oracle


def test_the_best_probabilities_on_the_best_geometry_are_its_own():
    points = dab.solve_pc(15, 8).pmf.points
    best = dab.optimize_probabilities(PMF(7 * points, np.full(8, 1 / 8)), 15)
    assert best.rate == pytest.approx(2.4503223550, abs=1e-9)
    assert best.pmf.points == pytest.approx(points, abs=1e-4)


def test_on_off_keying_matches_a_search_over_its_one_probability():
    rates = [oracle.rate([0, p**-0.5], [1 - p, p], 1) for p in np.linspace(0.01, 0.99, 981)]
    best = dab.optimize_probabilities(PMF([0, 1], [0.5, 0.5]), 0)
    assert 0 <= best.rate - max(rates) < 1e-5


@pytest.mark.sampled(every=5)
@pytest.mark.parametrize("snr", [-20, 10, 50])
@pytest.mark.parametrize(
    "pmf",
    [
        PMF([1, 1 + 1e-9, 1 + 2e-9], [0.25, 0.5, 0.25]),
        PMF([-1, 1, 1e12], [0.5, 0.5 - 1e-20, 1e-20]),
        PMF([-1, 1, 1e150], [0.5, 0.5, 1e-300]),
        PMF([-1, 0, 1], [0.5, 1e-300, 0.5]),
        PMF([-1e-300, 1e-300], [0.5, 0.5]),
        PMF([-1e308, 1e308], [0.5, 0.5]),
        PMF(1.3 ** np.arange(64), np.full(64, 1 / 64)),
        PMF(np.arange(1024) - 500, np.full(1024, 1 / 1024)),
    ],
)
def test_awkward_constellations_give_a_finite_rate_in_bounded_memory(pmf, snr):
    tracemalloc.start()
    given, best = dab.evaluate(pmf, snr), dab.optimize_probabilities(pmf, snr)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 0 <= given.rate <= pmf.entropy
    assert given.rate <= best.rate <= min(best.pmf.entropy, best.upper_bound)
    assert best.pmf.power == pytest.approx(1)
    assert peak < 50e6


@pytest.mark.parametrize("snr", [7, 8])
def test_points_that_nearly_coincide_reach_the_top(snr):
    best = dab.optimize_probabilities(dab.read_pmf(SAMPLES / "forms" / "clustered.txt"), snr)
    x, p = best.pmf.points, best.pmf.probabilities
    divergences = np.array([oracle.divergence(at, x, p, best.noise_variance) for at in x])
    price = p * (x**2 - 1) @ divergences / (p @ (x**2 - 1) ** 2)
    assert best.converged
    assert (divergences - price * (x**2 - 1)).max() < best.rate + 1e-6  # no point would gain
