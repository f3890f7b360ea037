"""Every promise about a solution, checked with the oracle.

`make test` runs a seeded sample. `make certify` runs every 0.1 dB of the limits.
"""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from dab_core import (
    PMF,
    ac_transitions,
    equilattice,
    evaluate,
    fewest_points,
    gauss_quadrature,
    maxwell_boltzmann,
    solve_ac,
    solve_pc,
)
from tests.rig import WHOLE_RANGE, oracle

SAMPLE = {-20, 50, *np.random.default_rng(2026).choice(WHOLE_RANGE, 14).tolist()}
SNRS = [
    pytest.param(snr, marks=[] if snr in SAMPLE else pytest.mark.whole_range) for snr in WHOLE_RANGE
]


def check_shape(solution):
    pmf = solution.pmf
    assert solution.converged
    assert np.array_equal(pmf.points, -pmf.points[::-1])
    assert np.array_equal(pmf.probabilities, pmf.probabilities[::-1])
    assert pmf.probabilities.sum() == pytest.approx(1, abs=1e-12)
    assert pmf.probabilities.min() > 0
    assert np.diff(pmf.points).min() > 1e-4
    assert 0 <= solution.rate <= min(pmf.entropy, solution.upper_bound)


def check_ac(snr, tol):
    solution = solve_ac(snr, tol=tol)
    check_shape(solution)
    assert solution.pmf.points[-1] == 1
    assert solution.gap <= tol
    assert solution.rate == pytest.approx(oracle.rate_of(solution), abs=1e-9)
    assert solution.upper_bound == pytest.approx(oracle.bound_of(solution), abs=1e-9)
    if snr <= 25:
        assert len(solution.pmf) <= 2 + len(ac_transitions(snr))


def check_pc(snr, count):
    solution = solve_pc(snr, count)
    check_shape(solution)
    assert len(solution.pmf) == count
    assert solution.pmf.power == pytest.approx(1, abs=1e-12)
    assert solution.upper_bound == pytest.approx(0.5 * np.log2(1 + 10 ** (snr / 10)), abs=1e-14)
    assert solution.rate == pytest.approx(oracle.rate_of(solution), abs=1e-9)
    rivals = [design(snr, count) for design in (equilattice, maxwell_boltzmann, gauss_quadrature)]
    rivals.append(solve_pc(snr, max(2, count - 1)))
    assert solution.rate >= max(rival.rate for rival in rivals) - 1e-10


def check_fewest(snr, max_gap):
    solution = fewest_points(snr, max_gap=max_gap)
    count = len(solution.pmf)
    check_shape(solution)
    assert solution.upper_bound - oracle.rate_of(solution) <= max_gap + 1e-9
    assert count == 2 or solve_pc(snr, count - 1).gap > max_gap


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("snr", SNRS)
def test_every_solver(snr):
    tenth = WHOLE_RANGE.index(snr)
    check_ac(snr, 1e-5)
    check_ac(snr, (1e-7, 1e-6, 1e-4, 1e-3, 1e-2)[tenth % 5])
    check_fewest(snr, 0.01)
    for count in np.random.default_rng(tenth).uniform([1, 5], [5, 10]):
        check_pc(snr, round(2**count))


@pytest.mark.parametrize(("snr", "count"), [(0, 256), (50, 4), (10, 32), (-20, 1024), (50, 1024)])
def test_flat_corners(snr, count):
    check_pc(snr, count)


@given(st.floats(-20, 30), st.floats(-7, -2))
def test_any_ac_input(snr, exponent):
    check_ac(snr, min(max(10**exponent, 1e-7), 1e-2))


@given(st.floats(-20, 50), st.integers(2, 80))
def test_any_pc_input(snr, count):
    check_pc(snr, count)


@given(st.floats(-20, 30), st.floats(-6, 0))
def test_any_gap(snr, exponent):
    check_fewest(snr, max(10**exponent, 1e-6))


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize(("snr", "count"), [(3, 3), (7, 5), (12, 6), (14, 8)])
def test_a_general_optimiser_from_asymmetric_starts_finds_nothing_better(snr, count):
    def loss(variables):
        weights = np.exp(variables[count:])
        return -evaluate(PMF(variables[:count], weights / weights.sum()), snr).rate

    starts = np.random.default_rng(count).normal(size=(3, 2 * count))
    best = -min(minimize(loss, start).fun for start in starts)
    assert best - 1e-10 <= solve_pc(snr, count).rate <= best + 1e-5


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "tol", [1e-5, *(pytest.param(t, marks=pytest.mark.whole_range) for t in (1e-7, 1e-3, 1e-2))]
)
def test_along_a_sweep_the_cardinality_never_falls_and_points_move_smoothly(whole_ac_sweep, tol):
    for below, above in pairwise(whole_ac_sweep(tol)):
        assert len(above.pmf) >= len(below.pmf)
        # Points are born at the centre, so a curve is followed by its rank from the outside.
        # A smooth one keeps its place (between births) or its distance in σ from the peak.
        outer = max(1, len(below.pmf) // 4)
        before, after = (1 - solution.pmf.points[-outer:] for solution in (below, above))
        old, new = below.noise_variance**0.5, above.noise_variance**0.5
        moved = np.minimum(np.abs(after - before) / new, np.abs(after / new - before / old))
        # The count is a whole number. One point more or less shifts these by a quarter spacing.
        assert moved.max() < np.median(np.diff(above.pmf.points)) / new / 4, above.peak_snr_db
