"""Designs for PAS against trials by other code, and their thresholds by another quadrature."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest

from dab_core import CCDM, ESS, design_pas, read_constellation
from dab_core.link import pas_warning, usual_code_rate
from tests.released import RELEASES

TRIALS = [  # the thresholds in dB of plain PAM, of equal spacing and of joint shaping
    (1.25, 4, "3/4", None, None, 7.2873, 6.8436, 6.8386),
    (2, 8, "3/4", None, None, 12.7207, 11.8856, 11.8589),
    (3, 16, "5/6", None, None, 19.2476, 18.1070, 18.0803),
    (2, 8, "5/6", "ess", 32, 12.7207, 12.2550, 12.2399),
    (2, 8, "5/6", "ess", 64, 12.7207, 12.1139, 12.1066),
    (2, 8, "5/6", "ccdm", 32, 12.7207, 13.3568, 13.3417),
    (2, 8, "5/6", "ccdm", 64, 12.7207, 12.7334, 12.7080),
    (2, 8, "5/6", "ccdm", 128, 12.7207, 12.3799, 12.3585),
]


def equivocation(shape, snr_db):
    """Σ H(Bᵢ|Y) in bits, by a plain sum over y."""
    x = shape.points * 10 ** (snr_db / 20)
    y, step = np.linspace(x[0] - 9, x[-1] + 9, 8001, retstep=True)
    joint = shape.probabilities * np.exp(-((y[:, None] - x) ** 2) / 2) / math.sqrt(2 * math.pi)
    total = 0
    for bit in range(len(x).bit_length() - 1):
        for value in (0, 1):
            part = joint[:, (shape.labels >> bit) & 1 == value].sum(axis=1) + 1e-300
            total -= step * part @ np.log2(part / (joint.sum(axis=1) + 1e-300))
    return total


def assert_is_a_link(design, rate, count, code_rate):
    shape, matcher = design.constellation, design.matcher
    parity = (count.bit_length() - 1) * (1 - Fraction(code_rate))
    assert equivocation(shape, design.snr_db) == pytest.approx(float(parity), abs=1e-6)
    assert shape.power == pytest.approx(1)
    assert (np.diff(shape.points) > 0).all()
    assert ((shape.labels >= count // 2) == (shape.points > 0)).all()
    matched = Fraction(str(rate)) - (1 - parity)
    assert shape.entropy - 1 - design.rate_loss >= matched - 1e-7
    if matcher:
        assert matcher.input_bits == math.ceil(matcher.block_length * matched)
        assert 2 * shape.probabilities[count // 2 :] == pytest.approx(matcher.probabilities)


@pytest.mark.parametrize("trial", TRIALS)
def test_designs_match_or_beat_the_trials(trial):
    *request, kind, block, plain, equal, joint = trial
    even, free = (
        design_pas(*request, block_length=block, matcher=kind, shaping=shaping)
        for shaping in ("probabilistic", "joint")
    )
    slack = 0.02 if kind == "ess" else 0.001
    assert even.snr_db < equal + slack
    assert free.snr_db < joint + slack
    assert free.snr_db <= even.snr_db
    assert free.snr_db + free.gain_db == pytest.approx(plain, abs=1e-4)
    assert np.ptp(np.diff(even.constellation.points)) < 1e-9
    assert_is_a_link(even, *request)
    assert_is_a_link(free, *request)


@pytest.mark.parametrize(
    ("request_", "block"),
    [
        ((0.6, 4, "3/4"), 7),
        ((4.85, 64, "15/16"), 1),
        ((2.5, 8, "5/6"), 20),
        ((4.4, 32, "9/10"), 3000),
        ((3.1, 64, "5/6"), None),
    ],
)
def test_other_requests_are_links_too(request_, block):
    design = design_pas(*request_, block_length=block)
    assert_is_a_link(design, *request_)
    assert not pas_warning(design.constellation)


@pytest.mark.parametrize("kind", ["ess", "ccdm"])
def test_the_file_builds_the_same_matcher(kind, tmp_path, caplog):
    design = design_pas(1.3, 4, 0.75, block_length=24, matcher=kind)
    design.write(path := tmp_path / "link.json")
    arguments = json.loads(path.read_text())["matcher"]
    assert {"ess": ESS, "ccdm": CCDM}[arguments.pop("kind")](**arguments) == design.matcher
    back = read_constellation(path)
    assert equivocation(back, design.snr_db) == pytest.approx(0.5, abs=1e-6)
    assert not caplog.records


@pytest.mark.parametrize("kind", [ESS, CCDM])
def test_a_released_matcher_keeps_its_order(kind):
    """Else a receiver of one release would not understand a transmitter of another."""
    path = RELEASES[3] / f"link-{kind.kind}.json"
    arguments = json.loads(path.read_text())["matcher"]
    matcher = kind(**{name: value for name, value in arguments.items() if name != "kind"})
    for line in path.with_suffix(".txt").read_text().splitlines():
        bits, block = ([*map(int, digits)] for digits in line.split())
        assert matcher.encode(bits).tolist() == block


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ((1, 8, 0.59), "from 2/3 to .* must fit in the signs"),
        ((2.8, 8, "5/6"), "from 14/15 to below 1, not 5/6, which carries rates from 0.51 to 5/2"),
        ((0.3, 8, "5/6"), "from 2/3 to 0.76333"),
        ((3, 8, "5/6"), "below 3 bits"),
        ((2, 12, "5/6"), "4, 8, 16, 32 or 64"),
        ((2, 8, "five sixths"), "such as 5/6"),
    ],
)
def test_an_impossible_request_names_what_would_do(request_, message):
    with pytest.raises(ValueError, match=message):
        design_pas(*request_)


def test_the_usual_code_rate_is_possible():
    for count in (4, 16, 64):
        for rate in np.linspace(0.1, math.log2(count) - 0.01, 12).round(2):
            parity = math.log2(count) * (1 - usual_code_rate(rate, count))
            assert 0 < parity <= 1 + 1e-12
            assert 0 < rate - 1 + parity <= math.log2(count) - 1
