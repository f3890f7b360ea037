"""`dab prove`."""

import sys
from decimal import Decimal

import pytest

from dab_core import ac_transitions

HEADER = "peak_snr_db,cardinality,capacity_low_bits,capacity_high_bits"


def test_a_proof_is_written_and_checked_and_fails_at_another_snr(dab, tmp_path):
    file = tmp_path / "proof.json"
    row = "9.2,3,1.23853374917318112912750626184955,1.23853374917318112912750626184956"
    assert dab(f"prove --peak-snr-db 9.2 -o {file}") == (0, f"{HEADER}\n{row}\n", "")
    assert dab(f"prove --check {file}") == (0, f"{HEADER}\n{row}\n", "")
    file.write_text(file.read_text().replace('"9.2"', '"9.2000000001"'))
    status, output, errors = dab(f"prove --check {file}")
    assert (status, output) == (1, "")
    assert errors.startswith("dab: step 3 of the proof fails")


def test_the_fewest_points_are_written_and_checked(dab, tmp_path):
    row = "snr_db,max_gap_bits,too_few,enough\n3,0.02,2,3\n"
    assert dab(f"prove --snr-db 3 --max-gap 0.02 -o {tmp_path}/a.json") == (0, row, "")
    assert dab(f"prove --check {tmp_path}/a.json") == (0, row, "")
    status, row, notes = dab("prove --snr-db 14.5")  # just past the reach of 11 points
    assert (status, row.split()[1]) == (0, "14.5,0.01,10,12")
    assert "11 or 12 points" in notes


def test_a_proof_under_another_suffix_is_still_json_and_warned_of(dab, tmp_path):
    status, row, notes = dab(f"prove --snr-db -18 -o {tmp_path}/p.csv")
    assert (status, "p.csv holds JSON" in notes) == (0, True)
    assert dab(f"prove --check {tmp_path}/p.csv") == (0, row, "")


def test_a_terminal_gets_a_sentence(dab, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    output = " ".join(dab("prove --peak-snr-db -3")[1].split())
    assert "peak SNR -3 dB" in output
    assert "exactly 2 points" in output


def test_the_transitions_are_bracketed(dab):
    header, *rows = (line.split(",") for line in dab("prove --transitions 10")[1].splitlines())
    assert header == ["cardinality", "above_db", "below_db"]
    assert [row[0] for row in rows] == ["3", "4"]
    for (_, above, below), estimate in zip(rows, ac_transitions(10), strict=True):
        assert Decimal(below) - Decimal(above) == Decimal("1e-7")
        assert float(above) == pytest.approx(estimate, abs=1e-6)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "one of the arguments"),
        ("--peak-snr-db 41", "--peak-snr-db must be a decimal number from -20 to 40"),
        ("--peak-snr-db 0:5:1", "must be one number"),
        ("--snr-db 5 --max-gap 1e-7", "--max-gap must be"),
        ("--rule --max-gap 0.1", "go with --snr-db"),
        ("--transitions nan", "--transitions must be a number from -20 to 30"),
        ("--check clean.csv", "a proof file is JSON"),
        ("--check proof.json -o proof.json", "leave out --output"),
    ],
)
def test_bad_input_is_named(dab, flags, message):
    status, output, errors = dab(f"prove {flags}")
    assert (status, output) == (2, "")
    assert message in errors
