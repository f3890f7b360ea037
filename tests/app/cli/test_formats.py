"""The command writes the format that it is asked for, and nothing when it is refused."""

import csv
import json
import subprocess

import numpy as np
import openpyxl
import pytest
import scipy.io

from tests.rig import ROOT, SAMPLES
from tests.rig.browser import system_chromium
from tests.rig.service import DAB


def columns_in(file):
    if file.suffix == ".mat":
        variables = scipy.io.loadmat(file, squeeze_me=True).items()
        return {name: np.atleast_1d(a).tolist() for name, a in variables if name[0] != "_"}
    if file.suffix == ".npz":
        return {name: array.tolist() for name, array in np.load(file).items()}
    if file.suffix == ".json":
        return json.loads(file.read_text())
    return {
        name: cells
        for name, *cells in zip(*openpyxl.load_workbook(file).active.values, strict=True)
    }


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("suffix", [".mat", ".npz", ".json", ".xlsx"])
@pytest.mark.parametrize(
    "line",
    [
        "ac --peak-snr-db 5:6:1",
        "pc --snr-db 9 --points 4",
        "rate psk8.mod --snr-db 5",
        "rate 16qam 8psk --snr-db 5",
        "capacity gaussian --peak-snr-db 9 --power 0.1:0.3:0.1",
    ],
)
def test_each_format_has_the_columns_of_the_csv(dab, tmp_path, line, suffix):
    names, *rows = csv.reader(dab(line)[1].splitlines())
    assert dab(f"{line} -o {tmp_path}/out{suffix}")[:2] == (0, "")
    columns = columns_in(tmp_path / f"out{suffix}")
    assert [*columns] == names
    for name, texts in zip(names, zip(*rows, strict=True), strict=True):
        if name.endswith(("_bits", "_db")) or name in ("point", "i", "probability", "power"):
            assert columns[name] == [*map(float, texts)]
        elif name in ("design", "name", "label"):
            assert columns[name] == [*texts]


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".json", ".xlsx", ".txt"])
@pytest.mark.parametrize("line", ["pc --points 8", "rate psk8.mod"])
def test_each_format_reads_back_to_the_same_rates(dab, tmp_path, line, suffix):
    dab(f"{line} --snr-db 9 -o {tmp_path}/out{suffix}")
    dab(f"{line} --snr-db 9 -o {tmp_path}/out.csv")
    back = [dab(f"rate {tmp_path}/out{each} --snr-db 9 --summary") for each in (suffix, ".csv")]
    assert back[0][:2] == back[1][:2]
    assert [notes.count("Warning") for *_, notes in back] == [back[1][2].count("Warning")] * 2


@pytest.mark.parametrize(
    "line",
    [
        "rate 16qam qpsk --rate 3",
        "design --points 4 --rate 2",
        "capacity poisson --peak 1 --mean 0:1:1 --dark-current -1",
        "pc --snr-db 5 --points 4 --plot nowhere/a.html",
    ],
)
def test_a_refused_command_leaves_no_file_and_changes_none(dab, tmp_path, line):
    (folder := tmp_path / "out").mkdir()
    (folder / "kept.mat").write_text("kept")
    plot = "" if "--plot" in line else f"--plot {folder}/a.html"
    for name in "kept.mat", "new.csv":
        assert dab(f"{line} -o {folder / name} {plot}")[0] == 2
    assert {file.name: file.read_text() for file in folder.iterdir()} == {"kept.mat": "kept"}


def test_a_name_is_no_formula(dab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=1+1").write_bytes((SAMPLES / "psk8.mod").read_bytes())
    assert ",'=1+1,awgn" in dab("rate =1+1 8psk --snr-db 5")[1]
    dab("rate =1+1 8psk --snr-db 5 -o out.xlsx")
    name = openpyxl.load_workbook("out.xlsx").active["N2"]
    assert (name.value, name.data_type) == ("=1+1", "s")


@pytest.mark.sampled(every=3)
@pytest.mark.server
@pytest.mark.parametrize(
    ("line", "suffix", "start"),
    [
        ("ac --peak-snr-db 5", "pdf", b"%PDF"),
        ("ac --peak-snr-db 5:9:1", "svg", b"<svg"),
        ("rate 16qam 8psk --snr-db 5:9:2", "png", b"\x89PNG"),
    ],
)
def test_a_plot_for_a_paper(tmp_path, monkeypatch, shared_page, line, suffix, start):
    if not system_chromium():  # which the command finds by itself
        monkeypatch.setenv("BROWSER_PATH", shared_page.context.browser.browser_type.executable_path)
    done = subprocess.run([*DAB, *line.split(), "--plot", tmp_path / f"a.{suffix}"], cwd=ROOT)
    assert (done.returncode, (tmp_path / f"a.{suffix}").read_bytes()[:4]) == (0, start)


def test_without_kaleido_the_extra_is_named(dab, tmp_path, monkeypatch):
    monkeypatch.setattr("dab_app.cli.images.find_spec", lambda _: None)
    status, table, error = dab(f"ac --peak-snr-db 5 --plot {tmp_path}/a.pdf")
    assert (status, table, "dab-awgn[plots]" in error) == (2, "", True)
