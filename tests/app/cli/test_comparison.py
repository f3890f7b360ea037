"""`dab rate` with several inputs, standard sets and fading."""

import csv

import pytest

import dab_core as library


def rows_of(table):
    return list(csv.DictReader(table.splitlines()))


def test_files_and_standard_sets_on_two_channels(dab):
    status, table, notes = dab(
        "rate qam16.mod 64QAM:5.5 4pam --snr-db 0:10:10 --fading awgn --fading Rayleigh"
    )
    rows = {(row["name"], row["fading"], row["snr_db"]): row for row in rows_of(table)}
    assert (status, len(rows), notes[:16]) == (0, 12, "qam16.mod: Read ")
    assert table.splitlines()[0].endswith(",converged,name,fading")
    for name, bits in ("qam16.mod", 2.5935240), ("4pam", 2.5935240 / 2):
        assert float(rows[name, "rayleigh", "10"]["rate_bits"]) == pytest.approx(bits, abs=1e-6)
    assert float(rows["64QAM:5.5", "awgn", "0"]["entropy_bits"]) == pytest.approx(5.5)


def test_thresholds_under_a_file_of_gains(dab, tmp_path):
    gains = tmp_path / "a,b.txt"
    gains.write_text("dB\n0\n10")
    _, table, notes = dab(f"rate 16qam 16apsk --rate 2.5 --metric bit --fading {gains}")
    fading = library.Fading.from_gains([1, 10])
    qam, apsk = rows_of(table)
    expected = library.threshold_snr_db(library.qam(16), 2.5, metric="bit", fading=fading)
    assert (float(qam["snr_db"]), qam["fading"]) == (pytest.approx(expected), str(gains))
    assert float(apsk["bit_metric_rate_bits"]) == pytest.approx(2.5)
    assert "2 gains, as powers in dB" in notes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("qam --snr-db 3", "no such file, and the standard sets are"),
        ("lost.csv 16qam --snr-db 3", "lost.csv"),
        ("16qam:4.5 --snr-db 3", "16qam:4.5: entropy must be"),
        ("16qam qpsk --rate 3", "qpsk: rate must be"),
        ("16qam --snr-db 3 --fading rice", '"rician:6"'),
        ("16qam --snr-db 3 --fading on-off.txt", "power, amplitude or dB"),
        ("16qam --snr-db 3 --mirror", "for a file"),
    ],
)
def test_refusals(dab, arguments, cause):
    status, table, error = dab(f"rate {arguments}")
    assert (status, table, cause in error) == (2, "", True)


@pytest.mark.parametrize("where", ["--snr-db 5", "--snr-db 9:5:-2", "--peak-snr-db 5:7:1"])
def test_a_plot_has_every_curve(dab, tmp_path, where):
    assert dab(f"rate 16qam 8pam {where} --fading rician:3 --plot {tmp_path / 'a.html'}")[0] == 0
    page = (tmp_path / "a.html").read_text()
    assert all(f"{name}, rician:3, GMI" in page for name in ("16qam", "8pam"))


def test_mixed_units_are_told_and_dimensions_makes_them_one(dab):
    def thresholds(flags):
        _, table, notes = dab(f"rate 8pam 64qam --rate 2 {flags}")
        return [round(float(row["snr_db"]), 2) for row in rows_of(table)], "mixed" in notes

    assert thresholds("") == ([12.62, 5.03], True)
    assert thresholds("--dimensions 1") == ([12.62, 12.62], False)
    assert "per complex use, and without it" in dab("rate qam16.mod --snr-db 5 --fading awgn")[2]
