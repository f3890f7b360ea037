"""The amplitude-constrained channel."""

import math
from decimal import Decimal, localcontext
from itertools import pairwise

import mpmath
import numpy as np
import pytest

from dab_core import ac_transitions, solve_ac, sweep_ac
from dab_core.awgn import ac_branches
from dab_core.awgn.solvers import (
    AmplitudeChannel,
    Constraints,
    Recorder,
    amplitude_start,
    ascend,
    classic,
)
from dab_core.rating import mckellips_bound, thangaraj_bound
from tests.rig import oracle

# From an independent Newton solver, checked by a separate quadrature: capacity, points at 1e-5.
REFERENCE = {
    3: (0.7206608887, 2),
    6: (0.9401850194, 3),
    10: (1.3170620333, 4),
    15: (1.8815431573, 6),
    20: (2.5367599775, 11),
    22.4: (2.8763741243, 15),
}


@pytest.mark.parametrize("snr", REFERENCE)
def test_capacity_and_cardinality(snr):
    capacity, count = REFERENCE[snr]
    solution = solve_ac(snr)
    assert len(solution.pmf) == count
    assert solution.rate - 1e-9 <= capacity <= solution.upper_bound + 1e-9
    assert solution.gap <= 1e-5
    assert solve_ac(snr, tol=1e-7).rate == pytest.approx(capacity, abs=1e-7)


def test_points_and_probabilities_at_15_db():
    pmf = solve_ac(15).pmf
    assert pmf.points[3:] == pytest.approx([0.157307, 0.520422, 1], abs=1e-6)
    assert pmf.probabilities[3:] == pytest.approx([0.120012, 0.150620, 0.229368], abs=1e-6)


@pytest.mark.parametrize(
    ("snr", "capacity", "most"), [(30, 4.0238767, 36), (40, 5.6251997, 115), (50, 7.2667786, 399)]
)
def test_high_snr(snr, capacity, most):
    solution = solve_ac(snr)
    assert len(solution.pmf) <= most
    assert solution.rate == pytest.approx(capacity, abs=1e-5)


@pytest.mark.parametrize(
    ("amplitude", "bits", "slack"),
    [
        (4.472135955, 1.644799, 8e-6),  # Dumphart, GrDu/BackscatterAtCapacity: up to 7e-6 low
        (14.14213562, 2.964841, 8e-6),
        (1, 0.336830820 / math.log(2), 1e-7),  # Chau, jcchau/SLMCamera
        (2, 0.652868812 / math.log(2), 1e-7),
    ],
)
def test_other_peoples_capacities(amplitude, bits, slack):
    assert solve_ac(20 * math.log10(amplitude), tol=1e-7).rate == pytest.approx(bits, abs=slack)


def test_the_widest_public_table_is_beaten():
    # Dumphart's ends at A/σ = 141.42 with 6.111542 bits; 6.116927 is known to be reachable.
    assert solve_ac(20 * math.log10(141.421356)).rate == pytest.approx(6.116927, abs=1e-5)


@pytest.mark.exhaustive
def test_classic_agrees_with_newton_along_a_sweep():
    snrs = [3, 4.5, 6, 9.4, 10, 12.2, 15]
    for solution in sweep_ac(snrs, method="classic"):
        exact = solve_ac(solution.peak_snr_db, tol=1e-7)
        assert solution.converged
        assert len(solution.pmf) == len(exact.pmf)
        assert -1e-7 < exact.rate - solution.rate < 1e-5
        assert solution.upper_bound == pytest.approx(oracle.bound_of(solution), abs=1e-9)


def test_a_classic_solution_does_not_depend_on_the_sweep_around_it():
    assert list(sweep_ac([7.25, 5], method="classic"))[1] == solve_ac(5, method="classic")


def test_a_solve_that_runs_out_says_so_and_keeps_true_bounds(monkeypatch):
    monkeypatch.setattr(classic, "AC_MAX_ITERATIONS", 1)
    solution = solve_ac(10, method="classic", tol=1e-7)
    assert not solution.converged
    assert solution.rate < REFERENCE[10][0] < solution.upper_bound


def test_exact_transitions():
    found = ac_transitions(25)
    expected = {2: 4.43311, 3: 9.27029, 4: 12.08728, 5: 14.07971, 7: 16.87581, 11: 20.37294}
    assert {count: found[count - 2] for count in expected} == pytest.approx(expected, abs=1e-5)
    assert all(low < high for low, high in pairwise(found))
    assert ac_transitions(4) == []
    with pytest.raises(ValueError, match=r"up_to_db.*25 dB"):
        ac_transitions(25.1)


def gain_at_centre_in_long_arithmetic(snr_db, count):
    """D(0) - I, or D''(0) for an odd count, after Newton's method in arrays of decimals."""
    peak = 10 ** (Decimal(snr_db) / 20)
    recorder = Recorder(AmplitudeChannel(snr_db))
    start = amplitude_start(float(peak), count, 1e-12)
    near, _ = ascend(start, Constraints(pin_peak=True), recorder, damping=1e-6, least_gain=1e-22)
    x, q = ([Decimal(v) for v in row] for row in (near.amplitudes, near.masses))
    x[-1], free = peak, range(count % 2, len(x) - 1)
    y = np.array([Decimal(2 * k + 1) / 10 for k in range(int(5 * (peak + 11)))])
    height = Decimal(str(mpmath.npdf(0)))
    bell = np.frompyfunc(lambda z: height * (z * z / -2).exp(), 1, 1)
    log = np.frompyfunc(Decimal.ln, 1, 1)
    for _ in range(4):
        right, left = ([bell(y - sign * a) for a in x] for sign in (1, -1))
        both = [own + mirror for own, mirror in zip(right, left, strict=True)]
        slope = [(y - x[i]) * right[i] - (y + x[i]) * left[i] for i in free]
        bend = [((y - x[i]) ** 2 - 1) * right[i] + ((y + x[i]) ** 2 - 1) * left[i] for i in free]
        f = sum(mass * row for mass, row in zip(q, both, strict=True)) / 2
        log_f, n, rows = log(f), len(q), np.array(both + slope)
        levels = rows @ log_f
        jacobian = np.zeros((len(rows) + 1, len(rows) + 1), object)
        moves = np.array(both + [q[i] * s for i, s in zip(free, slope, strict=True)]) / (2 * f)
        jacobian[:-1, :-1] = rows @ moves.T
        for k, row in enumerate(bend):
            jacobian[n + k, n + k] += row @ log_f
        for k in range(n):
            jacobian[k, len(rows)] = jacobian[len(rows), k] = 1
        solved = mpmath.lu_solve(jacobian.tolist(), [*-levels, 1 - sum(q)])
        step = [Decimal(str(change)) for change in solved]
        q = [mass + step[k] for k, mass in enumerate(q)]
        for k, i in enumerate(free):
            x[i] += step[n + k]
    return -(2 * (y**2 - 1) * bell(y)) @ log_f if count % 2 else levels[0] - 2 * bell(y) @ log_f


@pytest.mark.exhaustive
@pytest.mark.parametrize("count", [19, 20])
def test_the_highest_transitions_hold_in_long_arithmetic(count):
    snr = ac_transitions(25)[count - 2]
    with localcontext(prec=30), mpmath.workdps(30):
        below, above = (
            gain_at_centre_in_long_arithmetic(snr + shift, count) for shift in (-1e-4, 1e-4)
        )
    assert below < 0 < above


def test_closed_form_bounds_lie_above_capacity():
    for solution in sweep_ac(np.arange(-20, 40, 0.7)):
        assert solution.rate <= mckellips_bound(solution.peak_snr_db)
        if solution.peak_snr_db <= 6.3:
            assert solution.rate <= thangaraj_bound(solution.peak_snr_db)
    assert thangaraj_bound(6.3) == pytest.approx(mckellips_bound(6.3), abs=1e-3)
    assert thangaraj_bound(10) is None  # its formula gives 1.3069 there, below capacity


@pytest.mark.parametrize("count", [3, 4, 9])
def test_the_branches_are_those_of_a_tight_solve_and_join_up(count):
    branches = ac_branches(count)
    snr, points = branches[4]
    assert points == pytest.approx(solve_ac(snr, tol=1e-7).pmf.points, abs=1e-4)
    snr_before, before = ac_branches(count - 1)[-1]
    assert branches[0] == (snr_before, pytest.approx(sorted([0, *before]), abs=1e-5))
