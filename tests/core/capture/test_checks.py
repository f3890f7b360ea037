"""Each fault of a capture is named with its place and cost, and its offer gives the link's rate."""

import re

import numpy as np
import pytest

from dab_core import InputError, pam, qam, rate_capture
from dab_core.capture import Request, capture_table, measure
from tests.rig.captures import clean_capture, faulty_capture, following_offers, link, measured

QAM16 = qam(16)
SENT, RECEIVED = link(QAM16, 20, 20_000)
NOISE = RECEIVED - SENT
TIME = np.arange(len(SENT))


def numbers_in(doubt):
    return [float(number) for number in re.findall(r"-?\d+\.\d\d(?= )", doubt.reason)]


@pytest.mark.sampled(every=8)
@pytest.mark.parametrize("seed", range(30))
def test_faults_end_at_the_links_snr(seed):
    capture, _ = faulty_capture(seed)
    rating, doubts, _ = following_offers(capture.sent, capture.received, **capture.request)
    assert rating.snr_db == pytest.approx(capture.snr_db, abs=0.35)
    assert len(doubts) <= ("constellation" not in capture.request)  # that its labels are assumed


def test_clean_captures_get_no_warning():
    assert not [doubt for seed in range(60) for doubt in measured(*clean_capture(seed, 20_000))[1]]


@pytest.mark.parametrize(
    ("received", "place", "span"),
    [
        (np.r_[RECEIVED[:-363], RECEIVED[:363]], "19637:20000", (0, 19_637)),
        (np.where(TIME < 7000, 1j, 1) * RECEIVED, "0:7000 are turned by 90°", (7000, 20_000)),
        (np.delete(RECEIVED, 15_000), "at another delay, -1", (0, 15_000)),
        (np.where(TIME < 500, 0, RECEIVED), "0:500 do not follow", (500, 20_000)),
    ],
)
def test_a_fault_in_time_has_its_place_and_its_cost(received, place, span):
    rating, (doubt,) = measured(SENT, received, QAM16)
    assert place in doubt.reason
    assert doubt.offers[0]["span"] == pytest.approx(span, abs=2)
    mended = rate_capture(SENT, received, QAM16, **doubt.offers[0])
    assert mended.span == doubt.offers[0]["span"]
    assert numbers_in(doubt) == pytest.approx([rating.snr_db, mended.snr_db], abs=0.006)
    assert mended.snr_db == pytest.approx(20, abs=0.1)


def test_frames_that_differ_are_all_rated():
    frames = [SENT + size * np.roll(NOISE, 99 * at) for at, size in enumerate([1, 2, 2, 2])]
    rating, (doubt,) = measured(SENT, np.concatenate(frames), QAM16)
    assert (rating.symbols, rating.span) == (80_000, (0, 80_000))
    assert rating.snr_db == pytest.approx(20 - 10 * np.log10(13 / 4), abs=0.05)
    spans = np.array([offer["span"] for offer in doubt.offers])
    assert spans == pytest.approx(np.array([(20_000, 80_000), (0, 20_000)]), abs=20)


def test_a_frame_at_another_delay_is_not_dropped_in_silence():
    rating, (doubt,) = measured(SENT, np.r_[RECEIVED, np.zeros(777), SENT + 2 * NOISE], QAM16)
    assert rating.span == (0, 20_000)
    other = rate_capture(SENT, np.r_[RECEIVED, np.zeros(777), SENT + 2 * NOISE], **doubt.offers[0])
    assert (other.delay, round(other.snr_db)) == (20_777, 14)


@pytest.mark.parametrize("snr_db", [-8, 0, 3])
def test_zeros_after_the_samples_are_no_wrap(snr_db):
    sent, received = link(QAM16, snr_db, 10_000)
    rating, doubts = measured(sent, np.r_[received, np.zeros(3000)], QAM16)
    assert (rating.is_cyclic, rating.span, doubts) == (False, (0, 10_000), [])


@pytest.mark.parametrize(("snr_db", "data"), [(-3, 2000), (10, 500), (25, 30_000)])
def test_a_repeated_preamble_hides_no_delay(snr_db, data):
    sent, received = link(QAM16, snr_db, 64 * 127 + data, seed=data)
    noise = received - sent
    sent[: 64 * 127] = np.tile(sent[:127], 64)
    rating, doubts = measured(sent, np.r_[noise[:300], sent + noise], QAM16)
    assert (rating.delay, doubts) == (300, [])


@pytest.mark.parametrize(
    "phases",
    [2e-5 * TIME, 6e-5 * TIME, np.random.default_rng(3).normal(0, 0.003, len(TIME)).cumsum()],
)
def test_a_drift_has_its_cost_and_no_offer(phases):
    rating, (doubt,) = measured(SENT, RECEIVED * np.exp(1j * phases), QAM16)
    assert "drifts" in doubt.reason
    assert not doubt.offers
    assert numbers_in(doubt) == pytest.approx([20 - rating.snr_db], abs=0.15)


@pytest.mark.parametrize("gain", [1, 1j])
def test_a_drift_in_1d_has_its_cost(gain):
    sent, received = link(pam(4), 20, len(TIME))
    rating, (doubt,) = measured(sent, gain * received * (1 + 1e-5 * TIME), pam(4))
    assert numbers_in(doubt) == pytest.approx([20 - rating.snr_db], abs=0.15)


@pytest.mark.parametrize("radians", [5, 13, 60, 100, 400, 20_000])
@pytest.mark.parametrize("form", [np.asarray, np.conj])
def test_an_offset_in_frequency_is_measured(radians, form):
    with pytest.raises(InputError, match="offset in frequency") as refusal:
        rate_capture(SENT, form(RECEIVED) * np.exp(1j * radians * TIME / len(TIME)))
    turns = float(re.search(r"about (\S+)", refusal.value.reason)[1]) * len(TIME)
    assert turns == pytest.approx(radians / 2 / np.pi, rel=0.01, abs=0.1)


def test_a_drift_hides_no_stray_end():
    received = np.r_[(RECEIVED * np.exp(4e-5j * TIME))[:-1000], RECEIVED[1000:0:-1]]
    _, (doubt,), request = following_offers(SENT, received, constellation=QAM16)
    assert request["span"] == pytest.approx((0, 19_000), abs=2)
    assert "drifts" in doubt.reason


def test_dispersion_is_found_though_it_leaves_the_samples_white():
    chirp = np.exp(3j * (2 * np.pi * np.fft.fftfreq(len(SENT))) ** 2)
    rating, *_ = following_offers(SENT, np.fft.ifft(np.fft.fft(SENT) * chirp) + NOISE)
    assert rating.snr_db == pytest.approx(20, abs=0.3)


def test_compression_has_its_cost_and_no_offer():
    rating, (doubt,) = measured(SENT, SENT * (1 - 0.12 * np.abs(SENT) ** 2) / 0.84 + NOISE, QAM16)
    assert "compression" in doubt.reason
    assert not doubt.offers
    assert numbers_in(doubt)[-1] == pytest.approx(20 - rating.snr_db, abs=0.1)


def test_a_far_echo_is_named():
    _, (near,) = measured(SENT, RECEIVED + 0.1 * np.roll(SENT, 40), QAM16)
    assert "40 before" in near.reason
    assert near.offers[0]["taps"] > 80
    _, (far,) = measured(SENT, RECEIVED + 0.1 * np.roll(SENT, 900), QAM16)
    assert "900 symbols off" in far.reason
    assert not far.offers


@pytest.mark.parametrize("named", [None, QAM16])
@pytest.mark.parametrize("first", [0, 1])
def test_labels_are_not_rated_as_levels(named, first):
    numbers = np.abs(SENT[:, None] - QAM16.points).argmin(axis=1)
    labels = QAM16.labels[numbers] + first
    with pytest.raises(InputError) as refusal:
        rate_capture(labels, RECEIVED, named)
    assert refusal.value.offers == [{"sent_as": "labels"}]
    rating = rate_capture(labels, RECEIVED, named, sent_as="labels")
    assert rating.bit_metric_rate == pytest.approx(rate_capture(SENT, RECEIVED).bit_metric_rate)


def test_labels_in_rows_are_no_16pam():
    numbers = np.abs(SENT[:, None] - QAM16.points).argmin(axis=1)
    rating, _, request = following_offers(numbers, RECEIVED)
    assert (request, round(rating.snr_db)) == ({"sent_as": "labels"}, 20)
    assert rating.constellation.dimensions == 2


def test_one_polarisation_twice_is_not_summed():
    other_sent, other_received = link(QAM16, 20, len(SENT), seed=5)
    for sent, received, rows in [
        (SENT, 1j * np.roll(RECEIVED, 30), ["1", "2"]),
        (np.roll(SENT, 500), np.roll(RECEIVED, 500), ["1", "2"]),
        (other_sent, other_received, ["1", "2", "sum"]),
        (np.roll(SENT, 500), np.roll(SENT, 500) + NOISE[::-1], ["1", "2", "sum"]),
    ]:
        both = measure([SENT, sent], [RECEIVED, received], Request(QAM16))
        assert [row["polarisation"] for row in capture_table(both)] == rows
        assert len(both.doubts) == ("sum" not in rows)


def test_a_polarisation_that_was_lost_is_named():
    other_sent, _ = link(QAM16, 20, len(SENT), seed=5)
    with pytest.raises(InputError, match=r"in polarisation 2, .* one signal twice"):
        measure([SENT, other_sent], [RECEIVED, 1j * RECEIVED], Request())


def test_nan_is_refused_with_a_span_that_has_none():
    sent, received = link(pam(2), 5, 3000)
    received[[100, 2000]] = np.nan
    assert following_offers(sent, received)[0].span == (101, 2000)


@pytest.mark.parametrize(
    "arguments",
    [{"span": (5, 9)}, {"span": 7}, {"span": (0.5, 900)}, {"taps": -1}, {"sent_as": "bits"}],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises((InputError, TypeError), match=f"^{next(iter(arguments))} must"):
        rate_capture(SENT, RECEIVED, **arguments)
