"""MI and GMI in 2D, against another quadrature, published values and their symmetries."""

import tracemalloc

import numpy as np
import pytest

import dab_core as dab
from dab_core import Constellation, rate_constellation
from dab_core.rating import aligned, carried_bits
from tests.rig import plane_oracle


def both(rating):
    return rating.rate, rating.bit_metric_rate


def untidy(seed, count):
    """With zeros, shared points, and a far outlier."""
    chance = np.random.default_rng(seed)
    x = chance.normal(size=count) + 1j * chance.normal(size=count)
    p = chance.dirichlet(np.full(count, 0.5))
    x[1], p[2], x[3], p[3] = x[0], 0, 300 + 40j, 1e-7
    return Constellation(x, p / p.sum(), chance.permutation(count))


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("snr", [-20, -3, 8, 17, 26, 38, 50])
@pytest.mark.parametrize("shape", [dab.psk(8), dab.qam(32), untidy(1, 8), untidy(2, 64)], ids=len)
def test_against_the_polar_rule(shape, snr):
    rating = rate_constellation(shape, snr)
    expected = plane_oracle.rates_of(rating, rule=plane_oracle.polar_rule(96, 192))
    assert both(rating) == pytest.approx(expected, abs=1e-7)
    assert 0 <= rating.bit_metric_rate <= rating.rate <= rating.upper_bound


@pytest.mark.parametrize("side", [2, 4, 16, 64])
@pytest.mark.parametrize("snr", [-20, 5, 21, 33, 41, 50])
def test_a_square_qam_carries_twice_its_pam_at_any_angle(side, snr):
    line = dab.equilattice(snr, side)
    expected = 2 * line.rate, 2 * dab.bit_metric_rate(line.pmf, line.noise_variance)
    square = dab.qam(side**2)
    turned = Constellation(square.points * np.exp(1j * snr), labels=square.labels)
    for shape in square, turned:
        assert both(rate_constellation(shape, snr)) == pytest.approx(expected, abs=1e-7)


@pytest.mark.exhaustive
def test_a_large_random_constellation_is_blind_to_rotation_and_stays_small():
    shape = untidy(3, 4096)
    turned = Constellation(shape.points.conj() * np.exp(1j), shape.probabilities, shape.labels)
    tracemalloc.start()
    found = {snr: both(rate_constellation(shape, snr)) for snr in (25, 50)}
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    for snr, rates in found.items():
        assert rates == pytest.approx(both(rate_constellation(turned, snr)), abs=1e-7)
    assert peak < 100e6


def test_published_thresholds():
    """Chen, Liang and Alvarado's table, which is good to 0.012 dB, and the limit of BPSK."""
    for count, rate, snrs in (16, 3.2, (10.156, 10.161)), (256, 6.4, (20.469, 20.488)):
        found = [dab.threshold_snr_db(dab.qam(count), rate, metric=m) for m in ("symbol", "bit")]
        assert found == pytest.approx(snrs, abs=0.012)
    for shape in dab.pam(2), dab.psk(2):
        snr = dab.threshold_snr_db(shape, 0.5)
        assert rate_constellation(shape, snr).eb_n0_db == pytest.approx(0.187, abs=1e-3)


def test_a_peak_snr_is_the_snr_with_the_crest_factor():
    rating = rate_constellation(dab.qam(16), peak_snr_db=15)
    assert rating.snr_db == pytest.approx(15 - 10 * np.log10(1.8))
    assert both(rating) == pytest.approx(both(rate_constellation(dab.qam(16), rating.snr_db)))


def test_independent_bits_carry_the_bit_metric_rate_between_them():
    carried = carried_bits(dab.qam(64), 12)
    assert carried.sum() == pytest.approx(rate_constellation(dab.qam(64), 12).bit_metric_rate)
    assert carried[0] > carried[1] > carried[2]  # the sign is the safest


def test_a_constellation_is_turned_back_to_its_own_pose_and_labels():
    shape = untidy(4, 32)
    swapped = (shape.labels >> 1 | (shape.labels & 1) << 4) ^ 0b00110
    posed = Constellation(shape.points.conj() * np.exp(2j), shape.probabilities, swapped)
    back = aligned(posed, shape)
    assert back.points == pytest.approx(shape.points, rel=0.01)
    assert back.labels.tolist() == shape.labels.tolist()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rate_constellation(dab.qam(4)), "exactly one"),
        (lambda: rate_constellation(dab.qam(4), 51), "snr_db"),
        (lambda: rate_constellation([1, -1], 5), "must be a Constellation"),
        (lambda: rate_constellation(Constellation([0, 0]), 5), "all its probability at 0"),
        (lambda: dab.threshold_snr_db(dab.qam(4), 2), "below 2 bits"),
        (lambda: dab.threshold_snr_db(dab.psk(6), 1, metric="bit"), "labels"),
        (lambda: Constellation([1, 2], labels=[0, 0]), "repeated"),
        (lambda: Constellation(np.arange(4097)), "4,096"),
        (lambda: dab.qam(12), "square or a power of two"),
        (lambda: dab.apsk([4, 12], [1]), "one a ring"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
