"""D(x) anywhere, against closed forms and long arithmetic."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dab_core as dab
from dab_core import PMF
from tests.rig import oracle


def on_unit_noise(points, probabilities):
    return replace(dab.solve_ac(0), pmf=PMF(points, probabilities))


def test_one_point_gives_the_divergence_of_two_gaussians():
    x = np.array([-1e6, -30, 0, 2, 2.5, 1e100])
    expected = (x - 2) ** 2 / 2 / np.log(2)
    assert dab.divergence(on_unit_noise([2], [1]), x) == pytest.approx(expected, 1e-10, 1e-10)


@pytest.mark.parametrize("half", [1, 4, 15, 200])
@pytest.mark.parametrize("p", [0.5, 1e-200])
def test_between_two_far_points_it_matches_long_arithmetic(half, p):
    def bell(z):
        return mpmath.exp(z * z / -2)

    def exact(x):
        def log_ratio(y):
            f = p * bell(y + half) + (1 - p) * bell(y - half)
            own = bell(y - x)
            return own * mpmath.ln(own / f)

        bend = np.clip(np.log(p / (1 - p)) / (2 * half), x - 11, x + 11)
        area = mpmath.quad(log_ratio, sorted({x - 12, x, bend, x + 12}))
        return float(area * mpmath.npdf(0) / mpmath.ln2)

    x = [0.0, 0.7, -half - 3.0]
    found = dab.divergence(on_unit_noise([-half, half], [p, 1 - p]), x)
    assert found == pytest.approx([exact(at) for at in x], rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("snr", [-20, 4.5, 15, 35, 50])
def test_its_mean_is_the_rate_and_its_maximum_is_the_bound(snr):
    solution = dab.solve_ac(snr)
    at_points = dab.divergence(solution, solution.pmf.points)
    assert solution.pmf.probabilities @ at_points == pytest.approx(solution.rate, abs=1e-10)
    highest = dab.divergence(solution, np.linspace(0, 1, 10_001)).max()
    assert solution.upper_bound - 1e-7 <= highest <= solution.upper_bound + 1e-10


@given(st.lists(st.tuples(st.floats(-3, 3), st.floats(0, 1)), max_size=6), st.floats(-4, 4))
def test_any_pmf_matches_the_oracle(pairs, x):
    points, weights = np.array([(0.5, 1), *pairs]).T
    solution = on_unit_noise(points, weights / weights.sum())
    expected = oracle.divergence(x, solution.pmf.points, solution.pmf.probabilities, 1)
    assert dab.divergence(solution, x) == pytest.approx(expected, abs=1e-8)


def test_the_points_keep_their_shape_and_order():
    solution = dab.solve_pc(10, 4)
    points = np.array([[1.0, -3.0], [0.2, 1.0]])
    singly = [[float(dab.divergence(solution, x)) for x in row] for row in points]
    assert dab.divergence(solution, points) == pytest.approx(np.array(singly), abs=1e-11)
    assert dab.divergence(solution, []).shape == (0,)
