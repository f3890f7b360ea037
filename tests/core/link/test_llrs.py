"""LLRs against their definition and the closed form of two points, and the mapper against them."""

import tracemalloc

import numpy as np
import pytest
from scipy.special import logsumexp

from dab_core import PMF, Constellation, bit_llrs, pam, qam
from dab_core.link import map_bits


@pytest.mark.parametrize(("dimensions", "is_a_grid"), [(1, False), (2, False), (2, True)])
@pytest.mark.parametrize("variance", [1e-6, 0.05, 30, np.geomspace(1e-6, 30, 50)], ids=np.size)
def test_llrs_are_their_definition_near_and_far(dimensions, is_a_grid, variance):
    random = np.random.default_rng(dimensions)
    axes = [1, 1j][:dimensions]
    points = 3 + random.normal(size=(16, dimensions)) @ axes
    labels = random.permutation(16)
    if is_a_grid:  # whose first bit belongs to I, and the others to Q
        points = np.add.outer(points.real[:2], 1j * points.imag[:8]).ravel()[labels]
    constellation = Constellation(points, random.dirichlet(np.ones(16)), labels)
    y = random.normal(size=(3, 50, dimensions)) @ axes * np.array([[1], [30], [1e4]]) + 3
    logs = np.log(constellation.probabilities) - np.abs(
        y[..., None] - constellation.points
    ) ** 2 / (2 * np.asarray(variance)[..., None] / dimensions)
    llrs = bit_llrs(constellation, y, variance)
    for bit in range(4):
        is_one = (constellation.labels >> (3 - bit)) & 1 == 1
        expected = logsumexp(logs[..., ~is_one], axis=-1) - logsumexp(logs[..., is_one], axis=-1)
        assert llrs[..., bit] == pytest.approx(expected, rel=1e-8, abs=1e-8)


def test_two_points_at_any_distance():
    y = np.array([0, 1e-3, -7, 1e9, -1e100])
    constellation = Constellation([1, -1], [0.75, 0.25], [0, 1])
    assert bit_llrs(constellation, y, 0.5)[:, 0] == pytest.approx(4 * y + np.log(3), rel=1e-12)
    assert np.isfinite(bit_llrs(qam(16), [1e308 + 1e308j], 1e-9)).all()


def test_memory_does_not_grow_with_points_times_samples():
    constellation, y = qam(1024), np.random.default_rng(1).normal(0, 0.5, 100_000) * (1 + 1j)
    tracemalloc.start()
    llrs = bit_llrs(constellation, y, 0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < llrs.nbytes + 20e6


def test_refusals():
    with pytest.raises(ValueError, match=r"sample 1 .* is nan"):
        bit_llrs(pam(4), [0, np.nan], 1)
    with pytest.raises(ValueError, match="labels"):
        bit_llrs(Constellation([-1, 0, 1]), [0], 1)
    with pytest.raises(TypeError, match="real"):
        bit_llrs(pam(4), [1j], 1)
    with pytest.raises(ValueError, match="noise_variance"):
        bit_llrs(pam(4), [1], 0)
    with pytest.raises(ValueError, match=r"number 1 .* is nan"):
        bit_llrs(pam(4), [1, 2], [1, np.nan])
    with pytest.raises(ValueError, match=r"broadcast against the samples' shape \(2,\)"):
        bit_llrs(pam(4), [1, 2], [1, 2, 3])
    with pytest.raises(TypeError, match="noise_variance"):
        bit_llrs(pam(4), [1, 2], [1, 2j])
    with pytest.raises(ValueError, match=r"reshape it to \(-1, 2\)"):
        map_bits(pam(4), [0, 1, 1, 0])
    with pytest.raises(ValueError, match="zeros and ones, and holds -1"):
        map_bits(pam(4), [-1, 1])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "variance", [np.float32(0.5), np.array(0.5), np.full((2, 1), 0.5, np.float32), [0.5] * 3]
)
def test_a_variance_of_any_type(variance):
    y = np.arange(6.0).reshape(2, 3)
    assert bit_llrs(PMF([-1, 1], [0.5, 0.5]), y, variance)[..., 0] == pytest.approx(-4 * y)


def test_variances_may_differ_by_any_factor():
    variances = np.array([1e-300, 1e-20, 1, 1e300])
    llrs = bit_llrs(Constellation([3, -3], labels=[0, 1]), np.full(4, 2), variances)[:, 0]
    assert llrs[0] > 1e270
    assert llrs[1:] == pytest.approx(12 / variances[1:])


@pytest.mark.parametrize(
    "constellation",
    [
        qam(64),
        PMF([-2, -1, 1, 5], [0.1, 0.4, 0.3, 0.2]),
        Constellation(np.exp(1j * np.arange(8)), labels=[3, 0, 7, 1, 2, 6, 4, 5]),
    ],
)
def test_the_signs_of_the_llrs_undo_the_mapper(constellation):
    bits = np.random.default_rng(1).integers(0, 2, (3, 40, len(constellation).bit_length() - 1))
    points = map_bits(constellation, bits)
    assert np.array_equal(bit_llrs(constellation, points, 1e-4) < 0, bits)
