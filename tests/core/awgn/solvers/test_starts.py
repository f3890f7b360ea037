"""The fits behind Newton's first guesses, against the solutions that they were fitted to."""

import math

import numpy as np
import pytest

import dab_core as dab
from dab_core.awgn.solvers import (
    amplitude_start,
    guess_ac_cardinality,
    guess_points_per_sigma,
    power_start,
)


@pytest.mark.parametrize("snr_db", [-20, 0, 10, 20, 35, 50])
@pytest.mark.parametrize("count", [3, 8, 32, 256])
def test_the_power_start_is_near_the_best_rate(snr_db, count):
    start = power_start(10 ** (snr_db / 10), count)
    assert dab.solve_pc(snr_db, count).rate - start.rate / math.log(2) < 4e-3


@pytest.mark.parametrize("snr_db", [20, 35])
@pytest.mark.parametrize("gap", [0.5, 0.1, 0.01, 1e-4])
def test_the_points_per_sigma_give_the_fewest_count(snr_db, gap):
    guess = guess_points_per_sigma(gap) * math.sqrt(1 + 10 ** (snr_db / 10))
    assert guess == pytest.approx(len(dab.fewest_points(snr_db, max_gap=gap).pmf), abs=2, rel=0.02)


@pytest.mark.parametrize("snr_db", [10, 20, 30, 40])
@pytest.mark.parametrize("tol", [1e-3, 1e-5, 1e-7])
def test_the_guessed_ac_cardinality_is_just_too_few(snr_db, tol):
    count = len(dab.solve_ac(snr_db, tol=tol).pmf)
    assert count - 2 <= guess_ac_cardinality(10 ** (snr_db / 20), tol) <= count


def test_the_amplitude_start_has_the_edges_of_the_optimum():
    peak = 10 ** (25 / 20)
    best = dab.solve_ac(25, tol=1e-7).pmf
    start = amplitude_start(peak, len(best), 1e-7).unfold(peak)
    assert np.diff(start.points[:4]) == pytest.approx(np.diff(best.points[:4]), rel=0.03)
    assert start.probabilities[0] == pytest.approx(best.probabilities[0], rel=0.03)
