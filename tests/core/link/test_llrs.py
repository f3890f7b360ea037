"""LLRs against their definition, and against the closed form of two points."""

import tracemalloc

import numpy as np
import pytest
from scipy.special import logsumexp

from dab_core import Constellation, bit_llrs, pam, qam


@pytest.mark.parametrize(("dimensions", "is_a_grid"), [(1, False), (2, False), (2, True)])
@pytest.mark.parametrize("variance", [1e-6, 0.05, 30])
def test_llrs_are_their_definition_near_and_far(dimensions, is_a_grid, variance):
    chance = np.random.default_rng(dimensions)
    axes = [1, 1j][:dimensions]
    points = 3 + chance.normal(size=(16, dimensions)) @ axes
    labels = chance.permutation(16)
    if is_a_grid:  # whose first bit belongs to I, and the others to Q
        points = np.add.outer(points.real[:2], 1j * points.imag[:8]).ravel()[labels]
    shape = Constellation(points, chance.dirichlet(np.ones(16)), labels)
    y = chance.normal(size=(3, 50, dimensions)) @ axes * np.array([[1], [30], [1e4]]) + 3
    logs = np.log(shape.probabilities) - np.abs(y[..., None] - shape.points) ** 2 / (
        2 * variance / dimensions
    )
    found = bit_llrs(shape, y, variance)
    for bit in range(4):
        is_one = (shape.labels >> (3 - bit)) & 1 == 1
        expected = logsumexp(logs[..., ~is_one], axis=-1) - logsumexp(logs[..., is_one], axis=-1)
        assert found[..., bit] == pytest.approx(expected, rel=1e-8, abs=1e-8)


def test_two_points_at_any_distance():
    y = np.array([0, 1e-3, -7, 1e9, -1e100])
    shape = Constellation([1, -1], [0.75, 0.25], [0, 1])
    assert bit_llrs(shape, y, 0.5)[:, 0] == pytest.approx(4 * y + np.log(3), rel=1e-12)
    assert np.isfinite(bit_llrs(qam(16), [1e308 + 1e308j], 1e-9)).all()


def test_memory_does_not_grow_with_points_times_samples():
    shape, y = qam(1024), np.random.default_rng(1).normal(0, 0.5, 100_000) * (1 + 1j)
    tracemalloc.start()
    llrs = bit_llrs(shape, y, 0.01)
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
