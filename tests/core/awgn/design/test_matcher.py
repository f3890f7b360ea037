"""The distribution matcher."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import rel_entr

import dab_core as dab
from dab_core import PMF
from dab_core.awgn import amplitude_matcher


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
