"""Bad arguments, the immutable types and the observer."""

import copy
import dataclasses
import subprocess
import sys
from itertools import count, pairwise

import numpy as np
import pytest

import dab_core as dab
from dab_core import PMF

BINARY = PMF([-1, 1], [0.5, 0.5])
BAD_CALLS = [
    (dab.solve_ac, (float("nan"),), {}, "peak_snr_db must be a number from -20 to 50 dB, not nan"),
    (dab.solve_ac, (None,), {}, "peak_snr_db .* not None"),
    (dab.solve_ac, (True,), {}, "peak_snr_db .* not True"),
    (dab.solve_ac, ("15",), {}, "peak_snr_db .* not '15'"),
    (dab.solve_ac, (10**400,), {}, "peak_snr_db"),
    (dab.solve_ac, (20.1,), {"method": "classic"}, "to 20 dB with the classic method"),
    (dab.solve_ac, (5,), {"tol": 1e-8}, "tol .* 1e-07 to 0.01"),
    (dab.solve_ac, (5,), {"method": "Newton"}, "method must be one of newton, classic"),
    (dab.solve_ac, (5,), {"observer": 3}, "observer"),
    (dab.solve_pc, (5, 2.5), {}, "cardinality must be a whole number from 2 to 1,024, not 2.5"),
    (dab.solve_pc, (5, 1025), {}, "cardinality"),
    (dab.solve_pc, (5, 33), {"method": "classic"}, "2 to 32 with the classic"),
    (dab.solve_pc, (5, 4), {"peak_limit_db": float("inf")}, "peak_limit_db"),
    (dab.solve_pc, (5, 4), {"peak_limit_db": 3, "method": "classic"}, "peak_limit_db.*newton"),
    (dab.fewest_points, (5,), {"max_gap": 0}, "max_gap"),
    (dab.equilattice, (50.1, 4), {}, "snr_db"),
    (dab.maxwell_boltzmann, (5, 1), {}, "cardinality"),
    (dab.gauss_quadrature, (5, None), {}, "cardinality"),
    (dab.sweep_ac, ([1, 2, 99],), {}, "each of peak_snrs_db .* not 99"),
    (dab.sweep_pc, (count(), 4), {}, "at most 2,001"),
    (dab.sweep_fewest_points, (5,), {}, "snrs_db must be a sequence"),
    (dab.pc_reach, (1,), {}, "cardinality"),
    (dab.mutual_information, (BINARY, 0), {}, "noise_variance"),
    (dab.mutual_information, ([-1, 1], 1), {}, "pmf must be a PMF"),
    (dab.divergence, (BINARY, 0), {}, "solution must be a Solution"),
    (dab.divergence, (dab.solve_ac(0), [0, np.nan]), {}, "points must be finite, not nan"),
    (dab.divergence, (dab.solve_ac(0), 1j), {}, "points must be real"),
    (dab.divergence, (dab.solve_ac(0), 1e200), {}, "points must be within"),
    (dab.evaluate, (PMF([0], [1]), 5), {}, "all its probability at 0"),
    (dab.bit_metric_rate, (PMF([0, 1, 2], [0.5, 0.25, 0.25]), 1), {}, "not 3"),
    (dab.bit_metric_rate, (BINARY, 1, [0, 0]), {}, "labels"),
    (dab.required_snr_db, (3, 8), {}, "8 points cannot carry 3"),
    (dab.required_snr_db, (9.9, 1024), {}, "from -20 to 50 dB"),
    (dab.required_snr_db, (1, 8), {"design": "ac"}, "design"),
    (dab.composition, ([0.5, 0.5], 0), {}, "block_length"),
    (PMF, ([1, 2], [0.5, 0.4]), {}, "sum to 1"),
    (PMF, ([1, 2], [1.5, -0.5]), {}, "0 or more"),
    (PMF, ([1, np.inf], [0.5, 0.5]), {}, "finite"),
    (PMF, ([1j, 2], [0.5, 0.5]), {}, "real numbers"),
    (PMF, ([1, 2, 3], [0.5, 0.5]), {}, "2 for 3"),
    (PMF, ([], []), {}, "non-empty"),
]


@pytest.mark.parametrize(("function", "arguments", "keywords", "message"), BAD_CALLS)
def test_a_bad_argument_is_named_at_once(function, arguments, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        function(*arguments, **keywords)


def test_numpy_scalars_are_accepted():
    assert dab.solve_pc(np.float32(5), np.int64(4)) == dab.solve_pc(5, 4)


def test_a_pmf_sorts_merges_and_cannot_change():
    points = np.array([1.0, -1.0, 1.0])
    pmf = PMF(points, [0.25, 0.5, 0.25])
    points[:] = 7
    assert pmf == BINARY == copy.deepcopy(pmf)
    with pytest.raises(ValueError, match="read-only"):
        pmf.points[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        dab.solve_ac(3).rate = 1


@pytest.mark.parametrize("method", ["newton", "classic"])
@pytest.mark.parametrize(("solve", "arguments"), [(dab.solve_ac, [9.4]), (dab.solve_pc, [12, 5])])
def test_an_observer_sees_the_real_solve(solve, arguments, method):
    steps = []
    solution = solve(*arguments, method=method, observer=steps.append)
    assert solution == solve(*arguments, method=method)
    assert steps[0].action == "start"
    assert solution.pmf in [step.solution.pmf for step in steps]
    for before, after in pairwise(steps):
        if after.action in ("probabilities", "move", "newton"):
            assert after.solution.rate >= before.solution.rate - 1e-12


def test_a_pair_that_stays_is_not_said_to_move():
    steps = []
    dab.solve_pc(0, 32, method="classic", observer=steps.append)
    for before, after in pairwise(steps):
        if after.action == "move":
            assert ("stayed" in after.description) == (after.solution.pmf == before.solution.pmf)


def test_the_core_imports_no_dashboard():
    check = "import sys, dab_core; sys.exit(bool({'dash', 'plotly', 'dab_app'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
