"""A design under fading, and one for several channels."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import dab_core as dab
from dab_core import Constellation, Fading, design_constellation
from dab_core.rating import rate_of
from dab_core.shaping import checked_problem, run_search_for_rate
from dab_core.shaping.climb import FINE
from dab_core.shaping.folding import folded
from tests.rig.plane_oracle import rayleigh_rates_of
from tests.rig.records import ATSC_RAYLEIGH, CLIMBED_FROM_ATSC

WITH_OUTAGE = Fading.from_gains([0, 0.3, 2])


@pytest.mark.parametrize("snr", [-20, 10, 50])
@pytest.mark.parametrize(
    "fading", ["rayleigh", "rician:40", WITH_OUTAGE, Fading.from_gains(range(30))], ids=str
)
def test_a_few_gains_give_the_ergodic_rate_and_its_gradient(fading, snr):
    problem = checked_problem(snr, 8, 2, "joint", "bit", fading=fading)
    chance = np.random.default_rng(1)
    shape = dab.qam(8)
    shape = problem.fitted(Constellation(shape.points, chance.dirichlet([9] * 8), shape.labels))
    part = folded(shape, 0)
    x, p, move = part.points * problem.unit, part.probabilities, chance.normal(size=(8, 2))
    ahead, found, behind = (
        part.gradient(problem, x + step * move, p, FINE.rule) for step in (1e-4, 0, -1e-4)
    )
    exact = problem.rated(shape).bit_metric_rate
    assert max(found.rate, 0) / math.log(2) == pytest.approx(exact, abs=1e-3)
    slope = p @ np.vecdot(found.forces, move)
    assert slope == pytest.approx((ahead.rate - behind.rate) / 2e-4, abs=1e-5)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(("shaping", "metric"), [*product(dab.limits.SHAPINGS, dab.limits.METRICS)])
def test_every_search_beats_the_design_for_awgn_and_keeps_its_limits(shaping, metric):
    options = {"dimensions": 1, "shaping": shaping, "metric": metric, "peak_limit_db": 4}
    start = design_constellation(12, 4, **options)
    found = design_constellation(12, 4, start=start.constellation, fading=WITH_OUTAGE, **options)
    before = dab.rate_constellation(
        start.constellation, peak_snr_db=start.peak_snr_db, fading=WITH_OUTAGE
    )
    assert found.fading == WITH_OUTAGE
    assert rate_of(found, metric) > rate_of(before, metric) + 1e-5
    assert found.constellation.power <= 1 + 1e-12
    assert found.peak_snr_db <= 12 + 4 + 1e-9


@pytest.mark.exhaustive
def test_it_beats_atsc_under_rayleigh_fading():
    problem = checked_problem(0, 16, 2, "geometric", "bit", fading="rayleigh")
    *_, last = run_search_for_rate(problem, 4 * 10 / 15, 1)
    assert rayleigh_rates_of(last.best)[1] == pytest.approx(4 * 10 / 15, abs=1e-5)
    assert last.best.snr_db < CLIMBED_FROM_ATSC[16][2] < ATSC_RAYLEIGH[16][2]


def test_a_design_for_two_channels_has_the_least_mean_threshold():
    """Against a scan of the one number that shapes four symmetric points in 1D."""
    fadings = None, Fading.from_gains([0.05, 1])

    def mean_threshold(shape):
        return np.mean([dab.threshold_snr_db(shape, 1.2, fading=each) for each in fadings])

    *_, last = run_search_for_rate(
        checked_problem(0, 4, 1, "geometric", "symbol"), 1.2, 1, fadings[1:]
    )
    scan = minimize_scalar(
        lambda x: mean_threshold(Constellation([-1, -x, x, 1])), bounds=(0.1, 0.5)
    )
    assert mean_threshold(last.best.constellation) == pytest.approx(scan.fun, abs=1e-5)


@pytest.mark.exhaustive
def test_a_product_constellation_comes_out_along_i_and_q():
    found = dab.design_constellation(12, 16, shaping="geometric", metric="bit", fading="rayleigh")
    levels = np.sort(found.constellation.points.real).reshape(4, 4)
    assert np.ptp(levels, axis=1).max() < 0.01
