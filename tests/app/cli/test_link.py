"""`dab pas`, and what `dab rate` says of the link that it writes."""

import csv
import io
import json
import sys

import pytest

from dab_core import ESS, design_pas, rate_constellation, read_constellation

EIGHT_POINTS = "pas --points 8 --code-rate 5/6"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_file_of_a_link_reads_back(dab, tmp_path):
    request = "pas --rate 1.25 --points 4 --code-rate 3/4 --block-length 32"
    (row,) = rows_of(dab(f"{request} -o {tmp_path}/link.json").out)
    arguments = json.loads((tmp_path / "link.json").read_text())["matcher"]
    assert arguments.pop("kind") == "ess"
    constellation = read_constellation(tmp_path / "link.json")
    assert 2 * constellation.probabilities[2:] == pytest.approx(ESS(**arguments).probabilities)
    gmi = rate_constellation(constellation, float(row["snr_db"])).bit_metric_rate
    assert gmi - float(row["rate_loss_bits"]) == pytest.approx(1.25, abs=1e-7)
    assert float(row["qam_rate_bits"]) == 2.5
    assert "--code-rate must be from 2/3" in dab("pas --rate 1 --points 8 --code-rate 0.59").err


def test_a_design_that_pas_cannot_send_says_so(dab):
    assert "dab pas" in dab("design --points 8 --snr-db 6").err
    assert "dab pas" not in dab("design --points 16 --snr-db 6 --shaping probabilistic").err


def test_ranges_give_a_row_for_each_rate_and_block(dab, tmp_path):
    said = dab(f"{EIGHT_POINTS} --rate 1.8:2:0.2 --block-length 16:32:16 -o {tmp_path}/links.csv")
    rows = rows_of(said.out)
    asked = [(row["rate_bits"], row["block_length"]) for row in rows]
    assert asked == [("1.8", "16"), ("1.8", "32"), ("2", "16"), ("2", "32")]
    assert [float(row["carried_rate_bits"]) for row in rows] == [1.8125, 1.8125, 2, 2]
    assert float(rows[1]["gap_db"]) == design_pas(1.8, 8, "5/6", block_length=32).gap_db
    assert len(rows_of((tmp_path / "links.csv").read_text())) == 4 * 8


def test_a_range_at_a_terminal_is_a_table_that_names_a_better_baseline(dab, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    said = dab(f"{EIGHT_POINTS} --rate 1:2:1")
    assert "64QAM" in said.out
    assert "11.876" in said.out
    assert "For 1 of these 2 links, at rates up to 1, a smaller plain PAM" in said.err


def test_a_pipe_is_told_what_could_mislead(dab):
    assert (
        "rounded up to 25"
        in dab("pas --rate 2 --points 8 --code-rate 0.8333 --block-length 16").err
    )
    warned = dab(f"{EIGHT_POINTS} --rate 2 --block-length 513").err
    assert warned.count("Try --block-length 512 --matcher ess") == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rate 2:2.8:0.4", "--code-rate must be from 14/15"),
        ("--rate 2 --block-length 1.5", "must be whole numbers"),
        ("--rate 2 --block-length 600 --matcher ess", "Try --block-length 512"),
        ("--rate 2 --matcher ess", "--block-length must be given"),
        ("--rate 2 --points 12", "--points must be 4, 8"),
        ("--rate 1:2:0.01 --block-length 1:100:1", "10,100 links"),
    ],
)
def test_a_refusal_names_its_flag_and_prints_no_row(dab, flags, message):
    said = dab(f"{EIGHT_POINTS} {flags}")
    assert (said.status, said.out) == (2, "")
    assert message in said.err


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_the_rating_of_a_link_warns_of_its_rate_loss(dab, tmp_path, suffix):
    file = tmp_path / f"link.{suffix}"
    (link,) = rows_of(dab(f"{EIGHT_POINTS} --rate 2 --block-length 16 -o {file}").out)
    warned = dab(f"rate {file} --snr-db 12").err
    assert f"rate loss of {float(link['rate_loss_bits']):.4f} bit" in warned
    assert warned.count("Warning") == 1
    dab(f"{EIGHT_POINTS} --rate 2 -o {file}")
    assert "Warning" not in dab(f"rate {file} --snr-db 12").err
