"""Measured rates of seeded captures, against what their channels are known to carry."""

import csv
import pickle
import pydoc

import numpy as np
import pytest
from scipy.special import entr

from dab_core import (
    PMF,
    CaptureRating,
    Constellation,
    bit_llrs,
    pam,
    psk,
    qam,
    rate_capture,
    rate_constellation,
    write_table,
)
from tests.released import RELEASES
from tests.rig.captures import link, measured


def shaped(constellation, steepness):
    weights = np.exp(-steepness * np.abs(constellation.points) ** 2)
    return Constellation(constellation.points, weights / weights.sum(), constellation.labels)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("constellation", "is_named", "memory"),
    [(qam(16), True, 0), (shaped(pam(8), 0.8), False, 0), (shaped(qam(16), 1), True, 0.95)],
)
def test_no_bias_and_honest_errors(constellation, is_named, memory):
    true = rate_constellation(constellation, 9)
    named = constellation if is_named else None
    ratings = [
        rate_capture(*link(constellation, 9, 10_000 if memory else 3000, seed, memory), named)
        for seed in range(100)
    ]
    for name in ("rate", "bit_metric_rate"):
        scores = np.array(
            [
                (getattr(f, name) - getattr(true, name)) / getattr(f, f"{name}_error")
                for f in ratings
            ]
        )
        assert abs(scores.mean()) < 0.3
        assert 0.89 < np.mean(np.abs(scores) < 2) < 0.995


def test_the_rates_are_the_means_of_the_log_posteriors():
    constellation = shaped(qam(64), 1)
    sent, received = link(constellation, 14, 20_000)
    received[5] = 40  # far from every point
    rating = rate_capture(sent, received, constellation)
    llrs = bit_llrs(
        constellation,
        (received - rating.offset) / rating.gain,
        constellation.power / 10 ** (rating.snr_db / 10),
    )
    labels = constellation.labels[np.abs(sent[:, None] - constellation.points).argmin(axis=1)]
    signed = llrs * (1 - 2 * ((labels[:, None] >> np.arange(6)[::-1]) & 1))
    unknown = np.logaddexp(0, -signed).sum(axis=1).mean() / np.log(2)
    assert rating.bit_metric_rate == pytest.approx(constellation.entropy - unknown, abs=1e-9)
    assert rating.ngmi == pytest.approx(1 - unknown / 6, abs=1e-9)
    assert rating.bit_error_rate == np.mean(signed < 0)


def test_other_noise_is_rated_under_its_true_mi():
    chance, constellation, scale = np.random.default_rng(1), pam(4), 0.25
    sent = chance.choice(constellation.points, 200_000)
    rating = rate_capture(sent, sent + chance.laplace(0, scale, len(sent)), constellation)
    y, step = np.linspace(-12, 12, 48_001, retstep=True)
    density = np.exp(-np.abs(y[:, None] - constellation.points) / scale).mean(axis=1) / (2 * scale)
    true = (entr(density).sum() * step - np.log(2 * np.e * scale)) / np.log(2)
    assert true - 0.1 < rating.rate < true - 5 * rating.rate_error
    assert rating.bit_metric_rate < true - 5 * rating.bit_metric_rate_error


@pytest.mark.parametrize(("delay", "snr_db"), [(3, 15), (-17, 15), (9000, -5), (-12_345, 5)])
def test_gain_rotation_and_delay_are_found(delay, snr_db):
    sent, received = link(qam(16), snr_db, 60_000)
    plain = rate_capture(sent, received)
    cyclic = rate_capture(7 * sent, (2 - 3j) * np.roll(received, delay))
    assert (cyclic.delay, cyclic.is_cyclic, cyclic.symbols) == (delay, True, 60_000)
    assert cyclic.gain == pytest.approx(plain.gain * (2 - 3j) / 7)
    assert cyclic.rate == pytest.approx(plain.rate, abs=1e-9)
    cut = rate_capture(sent[15_000:45_000], received[15_000 - delay : 45_000 - delay])
    assert (cut.delay, cut.is_cyclic, cut.symbols) == (delay, False, 30_000 - abs(delay))
    assert abs(cut.rate - plain.rate) < 4 * cut.rate_error


def test_a_pattern_that_repeats():
    pattern, _ = link(qam(4), 0, 1023)
    received = np.tile(pattern, 20)[100:] + link(qam(4), 6, 20_360)[1] - link(qam(4), 6, 20_360)[0]
    rating = rate_capture(pattern, received)
    assert (rating.delay, rating.symbols, round(rating.snr_db)) == (-100, 20_360, 6)


SENT, RECEIVED = link(qam(16), 15, 8000)


@pytest.mark.parametrize(
    ("sent", "received", "cause"),
    [
        (SENT, RECEIVED.conj(), "conjugated"),
        (SENT, np.roll(RECEIVED.imag + 1j * RECEIVED.real, 9), "I and Q are swapped"),
        (RECEIVED, SENT, "the two are swapped"),
        (SENT, np.repeat(RECEIVED, 2), "2 samples a symbol"),
        (SENT, np.repeat(RECEIVED, 8), "8 samples a symbol"),
        (SENT, RECEIVED * np.exp(0.05j * np.arange(8000)), "offset in frequency"),
        (SENT, RECEIVED * np.exp(0.001j * np.arange(8000)), "offset in frequency"),
        (SENT, (RECEIVED * np.exp(0.05j * np.arange(8000))).conj(), "offset in frequency"),
        (SENT, link(qam(16), 15, 8000, seed=1)[1], "unrelated"),
        (SENT, np.append(RECEIVED[1:], np.nan), "sample 7,999"),
        (SENT[:50], RECEIVED[:50], "too few"),
        (SENT, RECEIVED.real, "Q is missing"),
        (SENT, SENT, "no noise"),
        (SENT, 0 * SENT, "unrelated"),
        (SENT, np.c_[RECEIVED.real, RECEIVED.imag], "I \\+ 1j"),
    ],
)
def test_a_refusal_names_the_cause(sent, received, cause):
    with pytest.raises(ValueError, match=cause):
        rate_capture(sent, received)


def test_swapped_arrays_are_noticed_behind_a_converter_too(caplog):
    rate_capture(RECEIVED.round(1), SENT)
    assert "swapped" in caplog.text


def test_what_is_taken_from_the_symbols(caplog):
    constellation = shaped(qam(256), 5)
    sent, received = link(constellation, 16, 20_000)
    assert len(np.unique(sent)) < 240
    inferred, named = (
        rate_capture(3 * sent, received),
        rate_capture(3 * sent, received, constellation),
    )
    assert ["Gray labels of 256QAM" in each.message for each in caplog.records] == [True]
    assert inferred.ngmi == pytest.approx(named.ngmi, abs=0.003)
    assert abs(named.rate - named.predicted.rate) < 3 * named.rate_error
    round_ = rate_capture(*link(psk(8), 10, 5000))
    assert round_.bit_metric_rate is round_.ngmi is round_.bit_error_rate is None
    assert abs(round_.rate - rate_constellation(psk(8), 10).rate) < 3 * round_.rate_error
    with pytest.raises(ValueError, match="no points of the constellation"):
        rate_capture(SENT, RECEIVED, psk(16))


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("constellation", [qam(1024), qam(1024, entropy=9)])
def test_many_points_in_few_symbols_have_no_bias(constellation):
    true = rate_constellation(constellation, 33)
    ratings = [rate_capture(*link(constellation, 33, 5000, seed)) for seed in range(4)]
    scores = [(rating.rate - true.rate) / rating.rate_error for rating in ratings]
    assert abs(np.mean(scores)) < 1.5


@pytest.mark.parametrize("snr_db", [20, 40])
def test_counted_probabilities_are_allowed_for(snr_db):
    weights = np.random.default_rng(0).choice([1, 4], 256)
    constellation = Constellation(qam(256).points, weights / weights.sum(), qam(256).labels)
    true = rate_constellation(constellation, snr_db)
    ratings = [rate_capture(*link(constellation, snr_db, 2000, seed)) for seed in range(12)]
    for name in "rate", "bit_metric_rate":  # with no allowance, each is up to 0.09 bit too low
        mean = np.mean([getattr(rating, name) for rating in ratings])
        assert mean == pytest.approx(getattr(true, name), abs=0.03)


def test_repeats_are_no_fresh_symbols():
    constellation = qam(64, entropy=5)
    true = rate_constellation(constellation, 8).rate
    scores = []
    for seed in range(20):
        sent = np.tile(link(constellation, 8, 255, seed)[0], 80)
        noise = np.subtract(*link(constellation, 8, len(sent), seed + 100))
        rating, doubts = measured(sent, sent + noise, constellation)
        assert not doubts
        scores.append((rating.rate - true) / rating.rate_error)
    assert 0.6 < np.std(scores) < 1.5


def test_errors_hold_near_saturation():
    true = rate_constellation(qam(4), 12).rate
    ratings = [rate_capture(*link(qam(4), 12, 2000, seed), qam(4)) for seed in range(40)]
    assert np.mean([abs(r.rate - true) < 2 * r.rate_error for r in ratings]) >= 0.9
    assert max(rating.rate_error for rating in ratings) < 0.01


@pytest.mark.parametrize("shared_offset", [0, 1.5, -40])
def test_levels_from_0_and_an_offset_change_no_rate(shared_offset):
    sent, received = link(pam(4), 17, 20_000)
    scale = 5**0.5 / 2
    true = rate_capture(sent, received)
    levels = np.rint(sent * scale + 1.5).astype(int)
    for named in None, pam(4):
        rating = rate_capture(levels, received * scale + shared_offset, named)
        assert (rating.snr_db, rating.rate) == pytest.approx((true.snr_db, true.rate), abs=0.002)
        assert (rating.gain, rating.offset) == pytest.approx((1, shared_offset - 1.5), abs=0.01)


def test_a_capture_at_over_50_db_has_no_prediction():
    rating, doubts = measured(*link(psk(8), 120, 3000), psk(8))
    assert (round(rating.snr_db), rating.predicted, doubts) == (120, None, [])
    assert rating.rate == pytest.approx(3, abs=1e-6)
    assert rating.evm == pytest.approx(1e-6, rel=0.05)
    assert len(rating.plot().data) == 2


def test_a_rating_shows_itself_and_goes_into_a_table(tmp_path):
    pmf = PMF(pam(4).points, pam(4).probabilities)
    rating = rate_capture(*link(pam(4), 12, 3000), pmf, taps=3)
    assert "knowledge of what was sent" in rating._repr_html_()
    assert "3 taps" in rating.plot().layout.title.text
    write_table([rating, rating], tmp_path / "table.csv")
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert [float(row["bit_metric_rate_bits"]) for row in rows] == [rating.bit_metric_rate] * 2
    assert "_SupportsArray" not in pydoc.render_doc(rate_capture)


def test_a_rating_that_release_1_4_pickled_works():
    loaded = pickle.loads((RELEASES[0].with_name("1.4") / "capture.pickle").read_bytes())
    assert (loaded.span, loaded.symbols, len(loaded.plot().data)) == ((0, 300), 300, 2)


def test_a_rating_that_release_1_3_pickled_works():
    rating = rate_capture(SENT, RECEIVED, qam(16))
    old = object.__new__(CaptureRating)
    vars(old).update(list(vars(rating).items())[:12])
    content = pickle.dumps(old, 0).replace(b"dab_core.capture.result", b"dab_core.link.capture")
    loaded = pickle.loads(content)
    assert (loaded.rate, loaded.evm, loaded.taps, loaded.span) == (rating.rate, rating.evm, 0, None)
    assert f"{rating.rate:.4f}" in loaded._repr_html_()
