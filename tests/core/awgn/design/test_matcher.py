"""The distribution matcher."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import rel_entr

import dab_core as dab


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
