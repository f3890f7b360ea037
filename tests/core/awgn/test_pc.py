"""The power-constrained channel and its baselines."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dab_core import (
    equilattice,
    fewest_points,
    gauss_quadrature,
    maxwell_boltzmann,
    pc_reach,
    solve_ac,
    solve_pc,
    sweep_fewest_points,
    sweep_pc,
)
from dab_core.awgn import rough_peak_limited_rate
from dab_core.awgn.solvers import newton
from tests.rig import oracle

# From an independent Newton solver, checked by a separate quadrature:
# best, Maxwell-Boltzmann, equilattice, Gauss quadrature.
REFERENCE = {
    (2, 0): (0.4859441541, 0.4859441541, 0.4859441541, 0.4859441541),
    (3, 3): (0.7826510443, 0.7826510443, 0.7641496723, 0.7741327991),
    (4, 5): (1.0226721185, 1.0220673268, 0.9865836739, 1.0054400446),
    (4, 10): (1.6294157250, 1.6283320137, 1.5819715940, 1.3954873829),
    (8, 15): (2.4503223550, 2.4463478110, 2.3407164447, 1.9110278806),
    (16, 20): (3.2902936556, 3.2850347097, 3.1285582006, 2.4065743962),
    (32, 25): (4.1323234026, 4.1273105044, 3.9336786309, 2.9012535775),
    (64, 30): (4.9715362372, 4.9675503260, 4.7491535814, 3.3984227495),
    (256, 42): (6.9643072602, 6.9600361434, 6.7266525001),
}
REACH = {2: -0.5621, 3: 3.2154, 4: 5.7472, 8: 11.7251, 16: 17.6987, 32: 23.6974, 64: 29.7099}


@pytest.mark.parametrize(("count", "snr"), REFERENCE)
def test_reference_rates(count, snr):
    designs = solve_pc, maxwell_boltzmann, equilattice, gauss_quadrature
    for design, expected in zip(designs, REFERENCE[count, snr], strict=False):
        solution = design(snr, count)
        assert solution.rate == pytest.approx(expected, abs=1e-9)
        assert oracle.rate_of(solution) == pytest.approx(solution.rate, abs=1e-9)
        assert solution.pmf.power == pytest.approx(1, abs=1e-12)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(("count", "snr"), list(REFERENCE)[:7])
def test_classic_stops_just_short(count, snr):
    solution = solve_pc(snr, count, method="classic")
    assert solution.converged
    assert -1e-9 < REFERENCE[count, snr][0] - solution.rate < (1e-4 if count <= 8 else 4e-4)
    assert solution.pmf.power == pytest.approx(1, abs=1e-12)


def test_8_points_at_29_db_beat_the_paper():
    assert solve_pc(29, 8).rate == pytest.approx(2.999999997, abs=1e-9)


@pytest.mark.parametrize(("count", "snr"), [*REACH.items(), (256, 41.7475)])
def test_reach(count, snr):
    reach = pc_reach(count)
    assert reach == pytest.approx(snr, abs=1e-4)
    assert [len(s.pmf) for s in sweep_fewest_points([reach - 1e-3, reach + 1e-3])] == [
        count,
        count + 1,
    ]


def test_33_db_takes_94_points():
    assert len(fewest_points(33).pmf) == 94


def test_a_gap_that_the_largest_cardinality_misses_is_not_converged():
    solution = fewest_points(25, method="classic")
    assert (len(solution.pmf), solution.converged) == (32, False)
    assert solution.gap > 0.01


def test_a_solve_that_runs_out_says_so(monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 1)
    solution = solve_pc(15, 8)
    assert not solution.converged
    assert solution.rate == pytest.approx(oracle.rate_of(solution), abs=1e-10)


def test_a_sweep_yields_as_it_goes_and_keeps_the_order():
    sweep = sweep_pc([10, 5], 4)
    assert next(sweep) == solve_pc(10, 4)
    assert [solution.snr_db for solution in sweep] == [5]


@pytest.mark.parametrize(
    ("count", "snr", "limit", "rate"), [(4, 10, 3, 1.60968306), (8, 15, 4, 2.37458711)]
)
def test_peak_limit_reference(count, snr, limit, rate):
    assert solve_pc(snr, count, peak_limit_db=limit).rate == pytest.approx(rate, abs=1e-8)


def test_peak_limit_meets_pc_when_loose_and_ac_when_tight():
    assert solve_pc(15, 8, peak_limit_db=20) == solve_pc(15, 8)
    tight = solve_pc(15, 8, peak_limit_db=0)
    assert tight.pmf.power < 0.7
    assert tight.rate == pytest.approx(1.8815431573, abs=1e-8)
    assert tight.pmf.points == pytest.approx(solve_ac(15).pmf.points, abs=1e-4)


@pytest.mark.parametrize(("snr", "count", "limit"), [(25, 64, 3.5), (33, 64, 0), (42, 256, 0)])
def test_spare_points_under_a_peak_limit_do_not_collide(snr, count, limit):
    solution = solve_pc(snr, count, peak_limit_db=limit)
    assert np.diff(solution.pmf.points).min() > 1e-3 * np.sqrt(solution.noise_variance)
    assert solution.rate == pytest.approx(oracle.rate_of(solution), abs=1e-9)


@given(st.floats(-20, 50), st.integers(2, 32), st.floats(-10, 12))
def test_both_limits_hold_and_a_looser_one_never_loses(snr, count, limit):
    solution = solve_pc(snr, count, peak_limit_db=limit)
    assert solution.converged
    assert solution.pmf.power <= 1 + 1e-12
    assert solution.pmf.points[-1] ** 2 <= 10 ** (limit / 10) * (1 + 1e-12)
    assert solution.rate <= solve_pc(snr, count, peak_limit_db=limit + 0.3).rate + 1e-8


@pytest.mark.parametrize("limit_db", [-3, 2, 6, 12])
def test_the_rough_rate_under_a_peak_limit_is_near_the_best(limit_db):
    best = solve_pc(27, 128, peak_limit_db=limit_db).rate
    assert best - 1e-4 < rough_peak_limited_rate(27, 128, limit_db) < best + 1e-8
