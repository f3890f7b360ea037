"""The integral and its derivatives, against closed forms and independent rules."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dab_core import PMF, mutual_information
from dab_core.awgn.solvers import Constraints
from dab_core.awgn.solvers.newton import QuadraticModel
from dab_core.numerics.quadrature.maximum import highest_divergence
from dab_core.numerics.quadrature.mixture import Mixture
from tests.rig import oracle


@pytest.mark.parametrize("amplitude", [0.1, 1, 2, 3, 3.5, 4, 4.5, 6])
def test_two_points_match_forty_digit_arithmetic(amplitude):
    def integrand(z):
        return mpmath.exp(z * z / -2) * mpmath.ln(1 + mpmath.exp(-2 * amplitude * (amplitude + z)))

    with mpmath.workdps(40):
        area = mpmath.quad(integrand, [-40, -amplitude, 0, 40])
        exact = float(1 - area * mpmath.npdf(0) / mpmath.ln2)
    pmf = PMF([-amplitude, amplitude], [0.5, 0.5])
    assert mutual_information(pmf, 1) == pytest.approx(exact, abs=1e-12)
    assert oracle.rate(pmf.points, pmf.probabilities, 1) == pytest.approx(exact, abs=1e-10)


def test_uniform_8_pam_matches_a_published_value():
    # kit-cel/E2E-PCS-through-importance-sampling, at a peak SNR of 10 dB
    pmf = PMF(np.linspace(-1, 1, 8), np.full(8, 1 / 8))
    assert mutual_information(pmf, 0.1) == pytest.approx(1.1546, abs=1e-4)


@given(
    st.lists(st.tuples(st.floats(-5, 5), st.floats(1e-6, 1)), min_size=1, max_size=12),
    st.floats(-20, 50),
)
def test_any_pmf_matches_the_oracle_and_keeps_its_bounds(pairs, snr_db):
    points, weights = np.array(pairs).T
    pmf, variance = PMF(points, weights / weights.sum()), 10 ** (-snr_db / 10)
    rate = mutual_information(pmf, variance)
    assert rate == pytest.approx(oracle.rate(pmf.points, pmf.probabilities, variance), abs=1e-9)
    assert 0 <= rate <= min(pmf.entropy, 0.5 * np.log2(1 + pmf.power / variance) + 1e-12)


@pytest.fixture(params=[[0, 1.3, 3.1], [0.7, 2.2, 4.0], np.linspace(1, 40, 20) ** 1.01])
def mixture(request):
    amplitudes = np.array(request.param, dtype=float)
    masses = np.random.default_rng(1).uniform(0.5, 1, len(amplitudes))
    return Mixture(amplitudes, masses / masses.sum())


def test_slopes_and_curvatures_match_finite_differences(mixture):
    pmf, h = mixture.unfold(1), 1e-3
    below, at, above = (
        np.log(2) * np.array([oracle.divergence(x, pmf.points, pmf.probabilities, 1) for x in xs])
        for xs in (mixture.amplitudes - h, mixture.amplitudes, mixture.amplitudes + h)
    )
    assert mixture.divergences == pytest.approx(at, abs=1e-10)
    assert mixture.slopes == pytest.approx((above - below) / (2 * h), abs=1e-6)
    assert mixture.curvatures == pytest.approx((above - 2 * at + below) / h**2, abs=1e-6)


@pytest.mark.parametrize("hold_power", [False, True])
def test_newtons_gradient_and_hessian_match_finite_differences(mixture, hold_power):
    model = QuadraticModel(mixture, Constraints(mixture.power if hold_power else None))
    direction = np.random.default_rng(2).normal(size=len(model.columns))
    direction[1::2] *= model.free
    normals = model.columns[:, 1:]
    direction -= normals @ np.linalg.lstsq(normals, direction)[0]
    curvature = model.band[0] @ direction**2 + 2 * sum(
        row[:-k] @ (direction[:-k] * direction[k:]) for k, row in enumerate(model.band) if k
    )
    h = 1e-4
    below, above = (model.take(sign * h * direction).rate for sign in (-1, 1))
    assert (above - below) / (2 * h) == pytest.approx(model.columns[:, 0] @ direction, abs=1e-6)
    assert (2 * mixture.rate - above - below) / h**2 == pytest.approx(curvature, rel=1e-4)


def test_the_bound_finds_a_maximum_between_points():
    peak = highest_divergence(Mixture(np.array([0.0, 7.3]), np.array([0.2, 0.8])))
    grid = np.linspace(3, 4.5, 3001)
    values = [oracle.divergence(x, [-7.3, 0, 7.3], [0.4, 0.2, 0.4], 1) for x in grid]
    assert peak.value / np.log(2) == pytest.approx(max(values), abs=2e-7)
    assert peak.position == pytest.approx(grid[np.argmax(values)], abs=1e-3)
