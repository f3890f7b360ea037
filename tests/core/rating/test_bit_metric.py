"""The GMI in 1D."""

import numpy as np
import pytest

import dab_core as dab
from dab_core import PMF
from tests.rig import oracle


def test_bit_metric_reference_rates():
    plain, best = dab.equilattice(9, 8), dab.solve_pc(9, 8)
    assert dab.bit_metric_rate(plain.pmf, plain.noise_variance) == pytest.approx(
        1.43500971, abs=1e-8
    )
    assert best.rate == pytest.approx(1.57917498, abs=1e-8)
    assert dab.bit_metric_rate(best.pmf, best.noise_variance) == pytest.approx(1.57261, abs=1e-5)


@pytest.mark.parametrize("labels", [[0, 1, 2, 3], [[0, 0], [0, 1], [1, 0], [1, 1]]])
def test_natural_labels_match_the_chain_rule(labels):
    # With independent bits the rate is Σ I(B;Y), and I(B;Y) = I(X;Y) - I(X;Y|B).
    points, variance = np.array([-3.0, -1, 1, 3]), 0.5
    whole = oracle.rate(points, [0.25] * 4, variance)
    expected = sum(whole - oracle.rate(half, [0.5] * 2, variance) for half in ([1, 3], [-1, 3]))
    rate = dab.bit_metric_rate(PMF(points, [0.25] * 4), variance, labels)
    assert rate == pytest.approx(expected, abs=1e-10)
