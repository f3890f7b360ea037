"""Required SNR, bit-metric rate, a user's own PMF and the matcher."""

import itertools
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import rel_entr

import dab_core as dab
from dab_core import PMF
from dab_core.design import amplitude_matcher
from tests.rig import oracle


def test_the_binary_input_limit_at_rate_one_half():
    assert dab.required_snr_db(0.5, 2) == pytest.approx(0.187, abs=5e-4)  # Eb/N0 = SNR here


def test_gray_256_qam_at_6_4_bits():
    # TUe-ICTLab/Binary-Labeling-for-2D-and-4D-constellations, good to 0.012 dB
    assert dab.required_snr_db(3.2, 16, design="equilattice") == pytest.approx(20.469, abs=0.012)
    pmf = dab.equilattice(20, 16).pmf
    snr = brentq(lambda snr: dab.bit_metric_rate(pmf, 10 ** (-snr / 10)) - 3.2, 19, 22)
    assert snr == pytest.approx(20.488, abs=0.012)


def test_required_snr_inverts_the_reference_rates():
    assert dab.required_snr_db(2.4503223550, 8) == pytest.approx(15, abs=1e-7)
    snr = dab.required_snr_db(2.4463478110, 8, design="maxwell_boltzmann")
    assert snr == pytest.approx(15, abs=1e-7)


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


def test_the_best_probabilities_on_the_best_geometry_are_its_own():
    points = dab.solve_pc(15, 8).pmf.points
    best = dab.optimize_probabilities(PMF(7 * points, np.full(8, 1 / 8)), 15)
    assert best.rate == pytest.approx(2.4503223550, abs=1e-9)
    assert best.pmf.points == pytest.approx(points, abs=1e-4)


def test_on_off_keying_matches_a_search_over_its_one_probability():
    rates = [oracle.rate([0, p**-0.5], [1 - p, p], 1) for p in np.linspace(0.01, 0.99, 981)]
    best = dab.optimize_probabilities(PMF([0, 1], [0.5, 0.5]), 0)
    assert 0 <= best.rate - max(rates) < 1e-5


@pytest.mark.parametrize("snr", [-20, 10, 50])
@pytest.mark.parametrize(
    "pmf",
    [
        PMF([1, 1 + 1e-9, 1 + 2e-9], [0.25, 0.5, 0.25]),
        PMF([-1, 1, 1e12], [0.5, 0.5 - 1e-20, 1e-20]),
        PMF([-1, 1, 1e150], [0.5, 0.5, 1e-300]),
        PMF([-1, 0, 1], [0.5, 1e-300, 0.5]),
        PMF([-1e-300, 1e-300], [0.5, 0.5]),
        PMF([-1e308, 1e308], [0.5, 0.5]),
        PMF(1.3 ** np.arange(64), np.full(64, 1 / 64)),
        PMF(np.arange(1024) - 500, np.full(1024, 1 / 1024)),
    ],
)
def test_awkward_constellations_give_a_finite_rate_in_bounded_memory(pmf, snr):
    tracemalloc.start()
    given, best = dab.evaluate(pmf, snr), dab.optimize_probabilities(pmf, snr)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 0 <= given.rate <= pmf.entropy
    assert given.rate <= best.rate <= min(best.pmf.entropy, best.upper_bound)
    assert best.pmf.power == pytest.approx(1)
    assert peak < 50e6


@given(st.lists(st.floats(0.001, 1), min_size=1, max_size=4), st.integers(1, 12))
def test_composition_matches_brute_force(weights, length):
    p = np.array(weights) / sum(weights)
    every = [c for c in itertools.product(range(length + 1), repeat=len(p)) if sum(c) == length]
    counts = dab.composition(p, length)
    assert counts.sum() == length
    least = rel_entr(np.array(every) / length, p).sum(axis=1).min()
    assert rel_entr(counts / length, p).sum() == pytest.approx(least, abs=1e-12)


def test_a_zero_probability_gets_no_count():
    assert dab.composition([0.5, 0, 0.5], 7)[1] == 0


def test_matcher_bits_and_loss():
    matcher = amplitude_matcher(PMF(range(-3, 4), [0.05, 0.1, 0.15, 0.4, 0.15, 0.1, 0.05]), 10)
    assert matcher.counts.tolist() == [4, 3, 2, 1]
    assert matcher.input_bits == 13  # 10! / (4! 3! 2!) = 12,600 blocks
    entropy = -sum(p * math.log2(p) for p in (0.4, 0.3, 0.2, 0.1))
    assert matcher.rate_loss == pytest.approx(entropy - 1.3)
