"""The `dab` command."""

import io
import shlex
import socket
import subprocess

import pytest

from tests.rig import ROOT
from tests.rig.service import DAB
from tests.rig.tables import checked_rate, pmfs_in


@pytest.mark.parametrize(
    ("line", "design", "rate"),
    [
        ("ac --peak-snr-db 15", "ac", 1.8815431573),
        ("ac --peak-snr-db 3 --method classic --tol 1e-6", "ac", 0.7206608887),
        ("pc --snr-db 15 --points 8", "pc", 2.4503223550),
        ("pc --snr-db 5 --max-gap 0.01", "pc", 1.0226721185),
        ("pc --snr-db 15 --points 8 --design equilattice", "equilattice", 2.3407164447),
        ("rate spreadsheet.csv --snr-db 10", "custom", 1.62469017),
    ],
)
def test_one_snr(dab, line, design, rate):
    status, table, _ = dab(line)
    (rows,) = pmfs_in(table)
    assert (status, rows[0]["design"]) == (0, design)
    assert checked_rate(rows) == pytest.approx(rate, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "snrs"),
    [("-0.2:0.1:0.1", "-0.2 -0.1 0 0.1"), ("15.3:15.1:-0.1", "15.3 15.2 15.1"), ("-1e1", "-10")],
)
def test_a_range_keeps_its_ends_and_its_digits(dab, tmp_path, text, snrs):
    assert dab(f"pc --points 2 --snr-db {text} -o {tmp_path / 'out.csv'}") == (0, "", "")
    assert [
        rows[0]["snr_db"] for rows in pmfs_in((tmp_path / "out.csv").read_text())
    ] == snrs.split()


def test_notes_go_to_standard_error(dab):
    _, table, notes = dab("rate on-off.txt --snr-db 10")
    assert table.startswith("design,")
    assert "Scaled by 1.41421" in notes
    assert "\nWarning: The mean is not zero" in notes


def test_standard_input_and_the_columns_that_a_refusal_gives(dab, monkeypatch):
    def piped(flags):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"-1 3\n1 3\n3 1\n-3 1")))
        return dab(f"rate - --snr-db 10 {flags}")

    status, _, refusal = piped("")
    flag = "--columns point=1,probability=2"
    assert (status, flag in refusal) == (2, True)
    status, table, notes = piped(flag)
    assert (status, len(notes.splitlines())) == (0, 1)
    assert [row.split(",")[6] for row in table.split()[1:]] == ["0.125", "0.375", "0.375", "0.125"]


def test_a_miss_is_status_1_with_its_table(dab):
    status, table, notes = dab("pc --snr-db 50 --max-gap 1e-6")
    assert (status, table[-7:]) == (1, ",false\n")
    assert "even 1,024 points miss the gap" in notes


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("ac --peak-snr-db 51", "--peak-snr-db must be a number from -20 to 50 dB, not 51"),
        ("ac --peak-snr-db nan", "not 'nan'"),
        ("ac --peak-snr-db 0:1:0", "FIRST:LAST:STEP"),
        ("ac --peak-snr-db 0:0.1:33", "whole number of steps"),
        ("ac --peak-snr-db 0:50:1e-9", "2,001"),
        ("ac --peak-snr-db 5 --tol 1", "--tol"),
        ("pc --snr-db 5", "--points --max-gap"),
        ("pc --snr-db 5 --points 2.5", "'2.5'"),
        ("pc --snr-db 5 --points 64 --method classic", "2 to 32"),
        ("pc --snr-db 5 --max-gap 0.1 --design equilattice", "takes --points"),
        ("pc --snr-db 5 --points 4 -o nowhere/out.csv", "nowhere/out.csv: No such file"),
        ("rate missing.csv --snr-db 5", "missing.csv: No such file"),
        ("rate psk8.mod --snr-db 5 --dimensions 1", "two-dimensional"),
        ("rate psk8.mod --snr-db 5 --rate 2", "not allowed with"),
        ("rate psk8.mod --snr-db 5 --labels grey", "no file 'grey'"),
        ("rate psk8.mod --snr-db 5 --mirror", "both sides"),
        ("design --snr-db 5", "--points"),
        ("design --points 4 --snr-db 5 --fading awgn --fading rayleigh", "need --rate"),
        ("design --points 4 --rate 2", "below log₂ 4"),
        ("design --points 4 --snr-db 5 --effort 0", "--effort"),
        ("capacity binomial --trials 2.5", "--trials must be a whole number"),
        ("capacity rings --peak-snr-db 41", "--peak-snr-db"),
        ("capacity poisson", "--peak"),
        ("ac --peak-snr-db 5 --plot out.gif", ".html"),
        ("capacity poisson --peak 1:2:1 --mean 0.5:1:0.5", "one argument may be a range"),
        ("rate clean.csv --snr-db 5 -o ./clean.csv", "would be lost"),
        ("serve --port 70000", "--port"),
        ("worker", "needs DAB_REDIS_URL"),
    ],
)
def test_bad_input_is_status_2_with_one_line(dab, line, cause):
    status, table, error = dab(line)
    assert (status, table, error.count("\n")) == (2, "", 1)
    assert cause in error


def test_bad_input_leaves_the_output_file_alone(dab, tmp_path):
    (tmp_path / "out.csv").write_text("kept")
    assert dab(f"pc --snr-db 0:60:1 --points 4 -o {tmp_path / 'out.csv'}")[0] == 2
    assert (tmp_path / "out.csv").read_text() == "kept"


def test_a_bad_setting_and_a_busy_port_are_named(dab, monkeypatch):
    monkeypatch.setenv("DAB_MAX_JOBS", "many")
    assert "DAB_MAX_JOBS must be a whole number from 1 to 1,024, not 'many'" in dab("serve")[2]
    monkeypatch.delenv("DAB_MAX_JOBS")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in dab(f"serve --port {taken.getsockname()[1]}")[2]


def test_a_closed_pipe_is_no_error():
    line = f"{shlex.join(DAB)} pc --snr-db 0:50:0.1 --points 64 --design equilattice | head -1"
    done = subprocess.run(line, shell=True, cwd=ROOT, capture_output=True, text=True, check=True)
    assert (done.stdout[:7], done.stderr) == ("design,", "")
