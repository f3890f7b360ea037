"""`dab rate`, `dab design` and `dab capacity`, and what a terminal shows."""

import csv
import io
import re
import subprocess
import sys

import pytest

from dab_core import read_constellation, threshold_snr_db
from tests.rig import ROOT
from tests.rig.tables import checked_plane_rates, checked_rate, pmfs_in


def rows_in(table):
    return list(csv.DictReader(io.StringIO(table)))


def test_a_square_qam_is_per_real_dimension_unless_asked(dab):
    rate = checked_rate(*pmfs_in(dab("rate qam16.mod --snr-db 12")[1]))
    in_the_plane = checked_plane_rates(
        *pmfs_in(dab("rate qam16.mod --snr-db 12 --dimensions 2")[1])
    )
    (summary,) = rows_in(dab("rate qam16.mod --snr-db 12 --summary")[1])
    assert in_the_plane[0] == pytest.approx(2 * rate) == float(summary["rate_bits"])
    assert summary["dimensions"] == "2"


def test_the_flags_of_rate(dab):
    def summary(flags):
        (row,) = rows_in(dab(f"rate {flags} --summary")[1])
        return {key: float(row[key]) for key in row if key not in ("design", "converged")}

    assert summary("psk8.mod --rate 2.7879355 --metric bit")["snr_db"] == pytest.approx(
        12, abs=1e-5
    )
    assert summary("psk8.mod --rate 2.8786539")["snr_db"] == pytest.approx(12, abs=1e-5)
    assert summary("forms/quadrant.txt --mirror --snr-db 12")["cardinality"] == 16
    relabelled = summary("forms/natural-labels.csv --labels gray --snr-db 12")
    assert relabelled["bit_metric_rate_bits"] == pytest.approx(1.7897009, abs=1e-6)
    (rows,) = pmfs_in(dab("rate forms/matlab-range.txt --peak-snr-db 10")[1])
    assert checked_rate(rows) == pytest.approx(1.1546, abs=1e-4)  # kit-cel's uniform 8-PAM


def test_a_summary_has_a_row_for_each_snr(dab):
    rows = rows_in(dab("pc --snr-db 0:9:9 --points 2 --summary")[1])
    assert [row["snr_db"] for row in rows] == ["0", "9"]
    assert float(rows[0]["bit_metric_rate_bits"]) == pytest.approx(0.4859441541)


def test_a_design_as_a_table_and_as_a_file(dab, tmp_path):
    line = "design --points 8 --snr-db 7.215 --shaping geometric"
    rate, _ = checked_plane_rates(*pmfs_in(dab(line)[1]))
    assert rate == pytest.approx(2.409808, abs=1e-5)
    assert dab(f"{line} -o {tmp_path / 'best.mat'}")[0] == 0
    (better,) = rows_in(dab(f"design --start {tmp_path / 'best.mat'} --rate {rate} --summary")[1])
    assert float(better["rate_bits"]) == pytest.approx(rate)
    assert float(better["snr_db"]) < 7.215 - 0.1


def test_a_design_for_two_channels_is_rated_on_each(dab, tmp_path):
    line = "design --points 4 --dimensions 1 --rate 1 --fading awgn --fading rayleigh"
    _, table, told = dab(f"{line} --shaping geometric -o {tmp_path / 'both.json'}")
    rows = rows_in(table)
    assert [row["fading"] for row in rows] == ["awgn", "rayleigh"]
    snrs = [float(row["snr_db"]) for row in rows]
    written = read_constellation(tmp_path / "both.json")
    assert snrs == pytest.approx([threshold_snr_db(written, 1, fading=r["fading"]) for r in rows])
    assert f"an MI of 1 bits per real use is {sum(snrs) / 2:.4f} dB" in told


def test_capacity_over_a_range_with_a_plot(dab, tmp_path):
    status, table, _ = dab(f"capacity binomial --trials 1:3:1 --plot {tmp_path / 'plot.html'}")
    assert status == 0
    assert table.startswith("channel,trials,cardinality,point,probability,rate_bits,upper_bound")
    assert [2 ** float(rows[0]["rate_bits"]) for rows in pmfs_in(table)] == pytest.approx(
        [2, 17 / 8, 19 / 8]
    )
    assert r"\"name\":\"Upper bound\"" in (tmp_path / "plot.html").read_text()


def test_the_capacity_of_a_matrix_under_a_cost(dab, tmp_path):
    (file := tmp_path / "matrix.csv").write_text("a,b,cost\n1,0,0\n0,1,1\n")
    status, table, _ = dab(f"capacity matrix {file} --cost-limit 0.25")
    assert status == 0
    assert [float(row["probability"]) for row in pmfs_in(table)[0]] == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize("thresholds", ["-0.5 0 0.5", "-0.5,0,0.5", "-0.5:0.5:0.5"])
def test_a_list_of_negative_numbers(dab, thresholds):
    (row,) = rows_in(
        dab(f"capacity quantized --thresholds {thresholds} --peak-snr-db -3 --summary")[1]
    )
    assert (row["peak_snr_db"], row["thresholds"]) == ("-3", "-0.5 0 0.5")


def test_a_terminal_gets_a_sentence_and_the_digits_of_the_tolerance(dab, monkeypatch):
    piped = dab("ac --peak-snr-db 15 --tol 1e-3")[1]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = dab("ac --peak-snr-db 15 --tol 1e-3")[1]
    assert re.search(r"capacity is 1\.88\d bits", shown)
    assert "design," not in shown
    assert dab("ac --peak-snr-db 15 --tol 1e-3 --csv")[1] == piped
    assert "per complex use" in dab("rate psk8.mod --snr-db 0:2:1")[1]


def test_the_help_has_examples_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "dab_app", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "dab ac --peak-snr-db 15" in done.stdout
    assert not [name for name in ("numpy", "scipy", "rich", "filelock") if name in done.stderr]


@pytest.mark.parametrize(
    ("line", "settings"),
    [
        ("capacity poisson --peak 30 --mean 5", "peak 30 counts; dark current 0; mean at most 5"),
        ("capacity poisson --peak 1:2:1 --dark-current 3", "Poisson; dark current 3 counts"),
        ("capacity quantized --peak-snr-db 3 --thresholds -0.5 0.25", "3 dB; -0.5 0.25"),
        ("capacity rings --peak-snr-db 3:4:1 --dimensions 5", "dimensions 5"),
        ("ac --peak-snr-db 3 --method classic", "Amplitude limit; classic; peak SNR 3 dB"),
        ("pc --snr-db 9 --points 4 --design equilattice", "Equilattice; 4 points; SNR 9 dB"),
        ("pc --snr-db 1:2:1 --max-gap 0.02", "power limit; within 0.02 bit"),
        ("rate psk8.mod --snr-db 1:2:1", "8 labelled points"),
        (
            "design --points 4 --snr-db 5 --peak-limit-db -1 --metric bit --seed 7",
            "joint shaping for GMI; PAPR limit -1 dB; seed 7; Es/N0 5 dB",
        ),
        (
            "design --points 2 --rate 0.5 --fading rician:3 --fading awgn",
            "Rician fading, K = 3 dB; for the mean threshold on rician:3 and awgn",
        ),
    ],
)
def test_a_headline_names_all_that_its_numbers_depend_on(dab, monkeypatch, line, settings):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "400")
    headline = dab(line)[1].splitlines()[0]
    assert [each for each in settings.split("; ") if each not in headline] == []


@pytest.mark.parametrize(
    ("flags", "file", "warning"),
    [
        ("--points 8", "a.mod", r"Warning: AFF3CT .* equally likely.*--shaping geometric"),
        ("--points 5 --shaping geometric", "a.MOD", r"Warning: AFF3CT rejects .* power of two\.$"),
        ("--points 8 --shaping geometric", "a.mod", r"\Z"),
        ("--points 8", "a.json", r"\Z"),
    ],
)
def test_a_design_that_aff3ct_would_misread_gets_a_warning(dab, tmp_path, flags, file, warning):
    status, _, errors = dab(f"design {flags} --snr-db 5 -o {tmp_path / file}")
    assert status == 0
    assert re.match(warning, re.sub(r".*PAS cannot send.*\n", "", errors))
