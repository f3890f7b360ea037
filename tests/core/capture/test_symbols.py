"""What was sent, as labs save it: after a DAC, with pilots, or against a 1D constellation."""

import numpy as np
import pytest

from dab_core import InputError, pam, psk, qam, rate_capture
from tests.rig.captures import link, measured

QAM64 = qam(64)
SENT, RECEIVED = link(QAM64, 18, 20_000)
TRUE = rate_capture(SENT, RECEIVED, QAM64)
CHANCE = np.random.default_rng(1)


@pytest.mark.parametrize("named", [QAM64, None])
@pytest.mark.parametrize(
    "sent",
    [
        np.round(SENT * 100) + 128 + 128j,
        SENT * CHANCE.choice([1, 1.004], len(SENT)),
        SENT + CHANCE.normal(0, 0.003, 2 * len(SENT)).view(complex),
    ],
    ids=["codes of a DAC", "levels that stand twice", "dither"],
)
def test_a_value_is_its_nearest_point(sent, named):
    rating, doubts = measured(sent, RECEIVED, named)
    assert rating.bit_metric_rate == pytest.approx(TRUE.bit_metric_rate, abs=0.003)
    assert "nearest point" in doubts[-1].reason


@pytest.mark.parametrize("named", [QAM64, None])
@pytest.mark.parametrize("size", [0, 1, 2])
def test_pilots_are_left_out_and_counted(named, size):
    is_pilot = np.arange(len(SENT)) % 32 == 0
    sent = np.where(is_pilot, size * CHANCE.choice(qam(4).points, len(SENT)), SENT)
    rating, doubts = measured(sent, sent + RECEIVED - SENT, named)
    true = rate_capture(SENT[~is_pilot], RECEIVED[~is_pilot], QAM64)
    assert (rating.symbols, rating.rate) == pytest.approx((19_375, true.rate))
    assert doubts[-1].reason.startswith("625 of the 20,000")
    equalised = rate_capture(sent, sent + RECEIVED - SENT, named, taps=5)
    assert equalised.rate == pytest.approx(true.rate, abs=0.003)


def test_a_1d_constellation_rates_its_square():
    line = pam(8, entropy=2.5)
    (i, received_i), (q, received_q) = (link(line, 14, 20_000, seed) for seed in (1, 2))
    rating, doubts = measured(i + 1j * q, received_i + 1j * received_q, line)
    parts = rate_capture(i, received_i, line), rate_capture(q, received_q, line)
    assert rating.bit_metric_rate == pytest.approx(sum(p.bit_metric_rate for p in parts), abs=1e-3)
    assert not doubts


@pytest.mark.parametrize(
    ("sent", "named"),
    [
        (qam(64), qam(16)),
        (qam(16), psk(16)),
        (psk(8), qam(256)),
        (qam(32), qam(16)),
        (pam(8), pam(4)),
    ],
)
def test_another_constellation_is_refused_with_a_way_out(sent, named):
    arrays = link(sent, 15, 3000)
    with pytest.raises(InputError, match="no points of the constellation") as refusal:
        rate_capture(*arrays, named)
    rating = rate_capture(*arrays, **refusal.value.offers[0])
    assert rating.rate == pytest.approx(rate_capture(*arrays, sent).rate)


@pytest.mark.parametrize("constellation", [qam(32), qam(128), psk(16), pam(6)])
def test_no_labels_are_assumed_for_what_is_no_full_grid(constellation):
    rating = rate_capture(*link(constellation, 15, 10_000))
    assert (len(rating.constellation), rating.bit_metric_rate) == (len(constellation), None)
