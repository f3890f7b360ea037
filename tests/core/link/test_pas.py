"""Designs for PAS against trials by other code, and their thresholds by another quadrature."""

import csv
import io
import json
import math
import re
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.recipe import manual_recipe
from dab_core import CCDM, ESS, InputError, design_pas, pam, read_constellation, write_table
from dab_core.link import pas_warning, usual_code_rate
from tests.rig import ROOT

RELEASED = ROOT / "tests/released"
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


def equivocation(constellation, snr_db):
    """Σ H(Bᵢ|Y) in bits, by a plain sum over y."""
    x = constellation.points * 10 ** (snr_db / 20)
    y, step = np.linspace(x[0] - 9, x[-1] + 9, 8001, retstep=True)
    joint = (
        constellation.probabilities * np.exp(-((y[:, None] - x) ** 2) / 2) / math.sqrt(2 * math.pi)
    )
    total = 0
    for bit in range(len(x).bit_length() - 1):
        for value in (0, 1):
            part = joint[:, (constellation.labels >> bit) & 1 == value].sum(axis=1) + 1e-300
            total -= step * part @ np.log2(part / (joint.sum(axis=1) + 1e-300))
    return total


def assert_is_a_link(design, rate, count, code_rate):
    constellation, matcher = design.constellation, design.matcher
    parity = (count.bit_length() - 1) * (1 - Fraction(code_rate))
    assert equivocation(constellation, design.snr_db) == pytest.approx(float(parity), abs=1e-6)
    assert constellation.power == pytest.approx(1)
    assert (np.diff(constellation.points) > 0).all()
    assert ((constellation.labels >= count // 2) == (constellation.points > 0)).all()
    matched = Fraction(str(rate)) - (1 - parity)
    assert constellation.entropy - 1 - design.rate_loss >= matched - 1e-7
    if matcher:
        assert matcher.input_bits == math.ceil(matcher.block_length * matched)
        assert 2 * constellation.probabilities[count // 2 :] == pytest.approx(matcher.probabilities)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("trial", TRIALS)
def test_designs_match_or_beat_the_trials(trial):
    *request, kind, block, plain, equal, joint = trial
    even, free = (
        design_pas(*request, block_length=block, matcher=kind, shaping=shaping)
        for shaping in ("probabilistic", "joint")
    )
    # The trials of ESS had real weights, which a design takes only for a gain of 0.02 dB.
    slack = 0.02 if kind == "ess" else 0.001
    assert even.snr_db < equal + slack
    assert free.snr_db < joint + slack
    assert free.snr_db <= even.snr_db
    assert free.snr_db + free.gain_db == pytest.approx(plain, abs=1e-4)
    assert np.ptp(np.diff(even.constellation.points)) < 1e-9
    assert_is_a_link(even, *request)
    assert_is_a_link(free, *request)


@pytest.mark.sampled(every=3)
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


@pytest.mark.parametrize("name", ["1.3/link-ess", "1.3/link-ccdm", "1.4/link-ess"])
def test_a_released_matcher_keeps_its_order(name):
    """Else a receiver of one release would not understand a transmitter of another."""
    arguments = json.loads((RELEASED / f"{name}.json").read_text())["matcher"]
    assert_gives_blocks({"ess": ESS, "ccdm": CCDM}[arguments.pop("kind")](**arguments), name)


def test_the_published_order_gives_the_blocks_of_pyrsess():
    """The file has what pyrsess 0.1 encodes, as ESS(520, 64, 8)."""
    assert_gives_blocks(ESS([1, 9, 25, 49], 64, 95, max_weight=520), "1.4/link-published-ess")


def assert_gives_blocks(matcher, name):
    lines = (RELEASED / f"{name}.txt").read_text().splitlines()
    assert lines
    for line in lines:
        bits, block = (list(map(int, digits)) for digits in line.split())
        assert matcher.encode(bits).tolist() == block


def test_the_link_of_release_1_4_reads_back_as_a_file_and_as_a_table():
    saved = json.loads((RELEASED / "1.4/link-ess.json").read_text())
    rows = list(csv.DictReader((RELEASED / "1.4/link-ess.csv").read_text().splitlines()))
    for suffix in "json", "csv":
        constellation = read_constellation(RELEASED / f"1.4/link-ess.{suffix}")
        assert equivocation(constellation, saved["snr_db"]) == pytest.approx(0.5, abs=1e-6)
    assert saved["carried_rate_bits"] == float(rows[0]["carried_rate_bits"]) == 0.5 + 52 / 32
    assert [int(row["matcher_count_or_weight"]) for row in rows[4:]] == saved["matcher"]["weights"]

    write_table([design_pas(2.1, 8, "5/6", block_length=32)], table := io.StringIO())
    row = next(csv.DictReader(table.getvalue().splitlines()))
    assert list(row)[: len(rows[0])] == list(rows[0])
    assert float(row["gap_db"]) == pytest.approx(float(rows[0]["gap_db"]), abs=1e-5)


def test_the_gain_and_the_gap_are_at_the_rate_that_is_carried():
    """A code rate of 0.8333 rounds a block's 24.0016 bits up to 25."""
    design = design_pas(2, 8, 0.8333, block_length=16)
    assert design.rate == 2
    assert design.carried_rate == pytest.approx(0.4999 + 25 / 16)
    plain_gmi = 3 - equivocation(pam(8), design.snr_db + design.gain_db)
    capacity = math.log2(1 + 10 ** ((design.snr_db - design.gap_db) / 10)) / 2
    assert [plain_gmi, capacity] == pytest.approx([design.carried_rate] * 2, abs=1e-6)
    assert "24.0016 bits are rounded up to 25" in design.in_words()
    assert "rounded" not in design_pas(2, 8, "5/6", block_length=16).in_words()


def test_a_smaller_plain_pam_that_does_better_is_named():
    words = design_pas(4, 64, "5/6", shaping="probabilistic").in_words()
    assert words.startswith("64 points in each real dimension are 4096QAM.")
    snr_db = float(re.search(r"Plain 32PAM does better .* needs ([\d.]+) dB,", words)[1])
    assert 5 - equivocation(pam(32), snr_db) == pytest.approx(4, abs=2e-4)
    assert "does better" not in design_pas(2, 8, "5/6").in_words()


def test_the_default_matcher_warns_where_the_shorter_ess_is_better(caplog):
    ccdm = design_pas(2, 8, "5/6", block_length=513)
    (record,) = caplog.records
    ess = design_pas(2, 8, "5/6", **record.offers[0])
    assert f"about {ccdm.snr_db - ess.snr_db:.2f} dB less" in record.getMessage()
    assert design_pas(2, 8, "5/6", block_length=20_000).snr_db < ess.snr_db
    assert len(caplog.records) == 1


@pytest.mark.parametrize(
    ("request_", "block", "is_usual"),
    [((2, 8, "5/6"), 64, True), ((2.4, 8, "5/6"), 16, True), ((2.85, 16, "3/4"), 16, False)],
)
def test_other_weights_are_used_only_where_they_gain(request_, block, is_usual):
    weights = design_pas(*request_, block_length=block).matcher.weights
    assert (weights == (0, 1, 3, 6, 10, 15, 21, 28)[: len(weights)]) == is_usual


def test_moving_the_points_matters_where_none_is_left_unused():
    equal, joint = (design_pas(2.5, 8, "5/6", shaping=way) for way in ("probabilistic", "joint"))
    assert_is_a_link(joint, 2.5, 8, "5/6")
    assert equal.snr_db - joint.snr_db == pytest.approx(0.211, abs=0.001)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("request_", "block", "kind"),
    [
        ((3, 16, "5/6"), 100, "ess"),
        ((1.25, 4, "3/4"), 37, "ccdm"),
        ((1.5, 8, "2/3"), 50, "ess"),  # every sign is parity
        ((2, 8, 0.8333), 16, "ess"),
        ((4, 32, "9/10"), 1200, "ccdm"),
    ],
)
def test_the_recipe_of_the_manual_takes_any_design_from_bits_to_bits(request_, block, kind):
    recipe, random = manual_recipe(), np.random.default_rng(1)
    design = design_pas(*request_, block_length=block, matcher=kind, shaping="probabilistic")
    code = recipe.make_code(design, 1200 // block, random)
    data = random.integers(0, 2, code.data_bits)
    sent = recipe.send(design, code, data)
    assert len(data) / len(sent) == pytest.approx(design.carried_rate, abs=1 / len(sent))
    assert np.mean(sent**2) == pytest.approx(1, abs=0.05)

    def received_at(snr_db):
        variances = 10 ** (-snr_db / 10) * random.uniform(0.5, 1.5, len(sent))
        samples = random.normal(sent, np.sqrt(variances))
        assert (np.abs(samples - sent) > np.diff(design.constellation.points)[0] / 2).sum() > 5
        return recipe.receive(design, code, samples, variances)

    assert np.array_equal(received_at(design.snr_db + 2.5), data)
    with pytest.raises(ValueError, match="no codeword"):
        received_at(design.snr_db - 2)


def test_the_bits_of_amplitudes_are_their_labels_without_the_sign():
    design = design_pas(3, 16, "5/6", block_length=20, shaping="probabilistic")
    data = np.random.default_rng(1).integers(0, 2, (2, 3, design.matcher.input_bits))
    bits = design.amplitude_bits(data)
    amplitudes = design.matcher.encode(data)
    assert np.array_equal(bits @ [4, 2, 1], design.constellation.labels[7 - amplitudes])
    assert np.array_equal(design.data_bits(bits), data)
    with pytest.raises(InputError, match=r"reshape it to \(-1, 20, 3\)"):
        design.data_bits(bits.reshape(-1, 3))
    with pytest.raises(InputError, match="block_length"):
        design_pas(2, 8, "5/6").amplitude_bits(data)


@pytest.mark.parametrize("block", [None, 16])
def test_a_design_shows_itself(block, tmp_path, caplog):
    design = design_pas(2, 8, "5/6", block_length=block)
    assert list(design.plot().data[0].x) == design.constellation.points.tolist()
    assert f"{design.gap_db:.3f} dB" in design._repr_html_()
    design.write(tmp_path / "link.csv")
    assert "holds JSON" in caplog.text


@pytest.mark.parametrize(
    "changes",
    [
        {"code_rate": 0.59},
        {"code_rate": "5/6", "rate": 0.02},
        {"code_rate": "5/6", "rate": 2.97},
        {"block_length": 600, "matcher": "ess"},
        {"block_length": 16, "matcher": "ccdm", "rate": 2.4},
        {"block_length": 600, "rate": 2.5},
    ],
)
def test_each_offer_settles_its_refusal(changes):
    request = {
        "rate": 2,
        "cardinality": 8,
        "code_rate": "5/6",
        "shaping": "probabilistic",
    } | changes
    with pytest.raises(InputError) as refusal:
        design_pas(**request)
    assert refusal.value.offers
    for offer in refusal.value.offers:
        settled = request | offer
        design = design_pas(**settled)
        assert_is_a_link(design, settled["rate"], 8, settled["code_rate"])


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ((1, 8, 0.59), "from 2/3 to .* must fit in the signs"),
        ((2.8, 8, "5/6"), "from 14/15 to below 1 .* not 5/6, which carries .* 0.51 to 5/2"),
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
