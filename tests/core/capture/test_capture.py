"""Measured rates of seeded captures, against what their channels are known to carry."""

import logging

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import entr

from dab_core import Constellation, bit_llrs, pam, psk, qam, rate_capture, rate_constellation


def shaped(shape, steepness):
    weights = np.exp(-steepness * np.abs(shape.points) ** 2)
    return Constellation(shape.points, weights / weights.sum(), shape.labels)


def link(shape, snr_db, count, seed=0, memory=0.0):
    chance = np.random.default_rng(seed)
    sent = chance.choice(shape.points, count, p=shape.probabilities)
    noise = chance.normal(size=(count, shape.dimensions)) @ [1, 1j][: shape.dimensions]
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    return sent, sent + noise * np.sqrt(shape.power / shape.dimensions / 10 ** (snr_db / 10))


@pytest.mark.parametrize(
    ("shape", "is_named", "memory"),
    [(qam(16), True, 0), (shaped(pam(8), 0.8), False, 0), (shaped(qam(16), 1), True, 0.95)],
)
def test_no_bias_and_honest_errors(shape, is_named, memory):
    true = rate_constellation(shape, 9)
    named = shape if is_named else None
    found = [rate_capture(*link(shape, 9, 10_000, seed, memory), named) for seed in range(150)]
    for name in ("rate", "bit_metric_rate"):
        scores = np.array(
            [(getattr(f, name) - getattr(true, name)) / getattr(f, f"{name}_error") for f in found]
        )
        assert abs(scores.mean()) < 0.3
        assert 0.89 < np.mean(np.abs(scores) < 2) < 0.995


def test_the_rates_are_the_means_of_the_log_posteriors():
    shape = shaped(qam(64), 1)
    sent, received = link(shape, 14, 20_000)
    received[5] = 40  # far from every point
    found = rate_capture(sent, received, shape)
    llrs = bit_llrs(shape, received / found.gain, shape.power / 10 ** (found.snr_db / 10))
    labels = shape.labels[np.abs(sent[:, None] - shape.points).argmin(axis=1)]
    signed = llrs * (1 - 2 * ((labels[:, None] >> np.arange(6)[::-1]) & 1))
    unknown = np.logaddexp(0, -signed).sum(axis=1).mean() / np.log(2)
    assert found.bit_metric_rate == pytest.approx(shape.entropy - unknown, abs=1e-9)
    assert found.ngmi == pytest.approx(1 - unknown / 6, abs=1e-9)
    assert found.bit_error_rate == np.mean(signed < 0)


def test_other_noise_is_rated_under_its_true_mi():
    chance, shape, scale = np.random.default_rng(1), pam(4), 0.25
    sent = chance.choice(shape.points, 200_000)
    found = rate_capture(sent, sent + chance.laplace(0, scale, len(sent)), shape)
    y, step = np.linspace(-12, 12, 48_001, retstep=True)
    density = np.exp(-np.abs(y[:, None] - shape.points) / scale).mean(axis=1) / (2 * scale)
    true = (entr(density).sum() * step - np.log(2 * np.e * scale)) / np.log(2)
    assert true - 0.1 < found.rate < true - 5 * found.rate_error
    assert found.bit_metric_rate < true - 5 * found.bit_metric_rate_error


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
    found = rate_capture(pattern, received)
    assert (found.delay, found.symbols, round(found.snr_db)) == (-100, 20_360, 6)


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


@pytest.mark.parametrize(
    ("received", "doubt"),
    [(RECEIVED + 0.2, "offset"), (RECEIVED * np.exp(5e-5j * np.arange(8000)), "phase drifts")],
)
def test_what_the_fit_leaves_as_noise_is_named(received, doubt, caplog):
    rate_capture(SENT, received, qam(16))
    assert [doubt in each.message for each in caplog.records] == [True]


def test_swapped_arrays_are_noticed_behind_a_converter_too(caplog):
    rate_capture(RECEIVED.round(1), SENT)
    assert "swapped" in caplog.text


def test_what_is_taken_from_the_symbols(caplog):
    caplog.set_level(logging.WARNING, "dab_core")
    shape = shaped(qam(256), 5)
    sent, received = link(shape, 16, 20_000)
    assert len(np.unique(sent)) < 240
    inferred, named = rate_capture(3 * sent, received), rate_capture(3 * sent, received, shape)
    assert ["Gray labels of 256QAM" in each.message for each in caplog.records] == [True]
    assert inferred.ngmi == pytest.approx(named.ngmi, abs=0.003)
    assert abs(named.rate - named.predicted.rate) < 3 * named.rate_error
    round_ = rate_capture(*link(psk(8), 10, 5000))
    assert round_.bit_metric_rate is round_.ngmi is round_.bit_error_rate is None
    assert abs(round_.rate - rate_constellation(psk(8), 10).rate) < 3 * round_.rate_error
    with pytest.raises(ValueError, match="no points of the constellation"):
        rate_capture(SENT, RECEIVED, psk(16))
