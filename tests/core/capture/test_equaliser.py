"""The equaliser, against the SNR that theory gives the best linear filter."""

import numpy as np
import pytest
from scipy.signal import lfilter

from dab_core import InputError, pam, qam, rate_capture
from dab_core.capture import Request, measure
from tests.rig.captures import link, measured

QAM16 = qam(16)


@pytest.mark.parametrize("constellation", [pam(4), QAM16])
def test_it_reaches_the_snr_of_the_unbiased_mmse_filter(constellation):
    sent, received = link(constellation, 15, 60_000)
    response = [0.3, 1, -0.5]
    spectrum = np.abs(np.fft.fft(response, 4096)) ** 2 * 10**1.5
    best_db = 10 * np.log10(1 / np.mean(1 / (1 + spectrum)) - 1)
    rating = rate_capture(sent, lfilter(response, 1, sent) + received - sent + 2, taps=21)
    assert rating.snr_db == pytest.approx(best_db, abs=0.06)
    assert (rating.taps, rating.span) == (21, (11, 59_990))


@pytest.mark.parametrize(("count", "period"), [(600, 600), (20_000, 20_000), (20_000, 127)])
@pytest.mark.parametrize("snr_db", [0, 20])
def test_it_gains_nothing_on_white_noise(count, period, snr_db):
    sent, received = link(QAM16, snr_db, count)
    pattern = np.resize(sent[:period], count)
    equalised = rate_capture(pattern, pattern + received - sent, QAM16, taps=63)
    plain = rate_capture(pattern, pattern + received - sent, QAM16, span=equalised.span)
    assert equalised.snr_db < plain.snr_db
    assert equalised.rate < plain.rate + 1e-4


def test_it_does_not_reach_the_next_repeat():
    sent, received = link(QAM16, 10, 20_000)
    pattern = np.resize(sent[:31], len(sent))
    with pytest.raises(InputError, match="next repeat of the pattern of 31"):
        rate_capture(pattern, pattern + received - sent, QAM16, taps=63)


@pytest.mark.parametrize(("rate", "delay"), [(2, 5), (3, -7), (5, 1001), (8, 0)])
def test_it_finds_the_samples_a_symbol(rate, delay):
    sent = link(QAM16, 5, 8000)[0]
    noise = np.subtract(*link(QAM16, 5, rate * len(sent), seed=1))
    rating = rate_capture(sent, np.roll(np.repeat(sent, rate) + noise, delay), taps=3)
    assert rating.samples_per_symbol == rate
    assert 0 <= rating.delay - delay < rate
    assert rating.snr_db == pytest.approx(5 + 10 * np.log10(rate), abs=0.15)


@pytest.mark.parametrize("angle", [0.2, np.pi / 4, np.pi / 2])
def test_it_takes_two_polarisations_apart(angle):
    sent, received = np.transpose([link(QAM16, 18, 10_000, seed) for seed in (1, 2)], (1, 0, 2))
    mixed = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) @ received
    try:
        offer = measure(sent, mixed, Request(QAM16)).doubts[0].offers[0]
    except InputError as error:
        offer = error.offers[0]
    both = measure(sent, mixed, Request(QAM16, **offer))
    assert (offer, both.doubts, both.can_be_summed) == ({"taps": 1}, [], True)
    apart = [rate_capture(*arrays).snr_db for arrays in zip(sent, received, strict=True)]
    assert [part.rating.snr_db for part in both.polarisations] == pytest.approx(apart, abs=0.02)


def test_too_few_taps_get_the_offer_of_more():
    sent, received = link(QAM16, 25, 20_000)
    _, (doubt,) = measured(sent, lfilter([1, 0, 0, 0.3], 1, received), QAM16, taps=3)
    rating, doubts = measured(sent, lfilter([1, 0, 0, 0.3], 1, received), QAM16, **doubt.offers[0])
    assert (round(rating.snr_db), doubts) == (25, [])
