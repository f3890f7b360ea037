"""`dab capture`, and received samples that are given to `dab rate`."""

import csv
import io
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from dab_core import qam, rate_capture, read_constellation
from tests.released import RELEASES

chance = np.random.default_rng(2)
TX, TX2 = chance.choice(qam(16).points, (2, 2000))
RX, RX2 = np.array([TX, TX2]) + chance.normal(0, 0.15, (2, 4000)).view(complex)
PARTS = np.c_[TX.real, TX.imag, RX.real, RX.imag]


def rows_of(text):
    return [*csv.DictReader(io.StringIO(text))]


def table(header, values=PARTS, delimiter=","):
    return lambda path: np.savetxt(path, values, delimiter=delimiter, header=header, comments="")


WRITERS = {
    "plain.mat": lambda path: savemat(path, {"tx": TX, "rx": RX, "fs": 1e9}),
    "struct.mat": lambda path: savemat(path, {"run": {"txSym": TX, "rxSym": RX}}, do_compression=1),
    "parts.mat": lambda path: savemat(
        path, dict(zip(["txI", "txQ", "rxI", "rxQ"], PARTS.T, strict=True))
    ),
    "xy.npz": lambda path: np.savez_compressed(path, x=TX, y=RX),
    "unnamed.npz": lambda path: np.savez(path, RX, TX),
    "columns.npz": lambda path: np.savez(path, sent=PARTS[:, :2], received=PARTS[:, 2:]),
    "both.npy": lambda path: np.save(path, np.c_[TX, RX]),
    "bare.csv": table(""),
    "turned.csv": table("rx_im;rx_re;tx_im;tx_re", PARTS[:, ::-1], ";"),
    "complex.txt": table("# tx rx", np.c_[TX, RX], " "),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_capture_as_labs_keep_it(dab, tmp_path, name):
    WRITERS[name](tmp_path / name)
    (row,) = rows_of(dab(f"capture {tmp_path / name} --constellation 16qam").out)
    true = rate_capture(TX, RX, qam(16))
    found = [float(row[key]) for key in ("snr_db", "rate_bits", "bit_metric_rate_bits", "ngmi")]
    assert found == pytest.approx([true.snr_db, true.rate, true.bit_metric_rate, true.ngmi])


@pytest.mark.parametrize(
    ("release", "arguments"),
    [("1.3", "capture.mat"), ("1.4", "capture.npz --sent-as labels --taps 7 --span 0:2200")],
)
def test_a_released_capture_gives_its_table(dab, release, arguments):
    folder = RELEASES[0].with_name(release)
    (then,) = rows_of((folder / "capture.csv").read_text())
    (now,) = rows_of(dab(f"capture {folder}/{arguments} --constellation 16qam").out)
    assert list(now)[: len(then)] == list(then)
    assert [float(now[key]) for key in then] == pytest.approx([*map(float, then.values())])


def test_two_files_and_two_polarisations(dab, tmp_path):
    np.save(tmp_path / "a.npy", np.c_[TX, TX2])
    savemat(tmp_path / "b.mat", {"rx_x": RX, "rx_y": 1j * np.roll(RX2, 4)})
    said = dab(f"capture {tmp_path}/a.npy {tmp_path}/b.mat --plot {tmp_path}/plot.html")
    rates = [rate_capture(*pair).rate for pair in ((TX, RX), (TX2, RX2))]
    assert [float(row["rate_bits"]) for row in rows_of(said.out)] == pytest.approx(
        [*rates, sum(rates)]
    )
    assert "cyclic delay of 4" in said.err
    assert "Measured MI" in (tmp_path / "plot.html").read_text()
    assert "swapped" in dab(f"capture {tmp_path}/b.mat {tmp_path}/a.npy").err


def test_an_unclear_file_offers_the_readings_that_work_best_first(dab, tmp_path):
    arrays = {"rx": RX2, "rx_raw": np.repeat(RX + RX2 - TX2, 2), "rx_eq": RX}
    np.savez(file := tmp_path / "run.npz", tx=TX, **arrays)
    offers = dab(f"capture {file}").err.partition(" Try ")[2].strip().split(" or ")
    assert offers == [
        "--columns sent=tx,received=rx_eq",
        "--columns sent=tx,received=rx_raw --taps 1",
    ]
    assert [dab(f"capture {file} {offer}").status for offer in offers] == [0, 0]


def test_the_flags_that_are_offered_mend_the_capture(dab, tmp_path):
    labels = qam(16).labels[np.abs(TX[:, None] - qam(16).points).argmin(axis=1)]
    np.savez(file := tmp_path / "run.npz", tx=labels, rx=np.r_[RX[:1800].conj(), RX2[:200]])
    command = f"capture {file} --constellation 16qam"
    for _ in range(2):
        command += " " + dab(command).err.rpartition(" Try ")[2].strip()
    said = dab(command)
    (row,) = rows_of(said.out)
    assert float(row["snr_db"]) == pytest.approx(rate_capture(TX, RX).snr_db, abs=0.1)
    assert float(row["evm"]) == pytest.approx(10 ** (-float(row["snr_db"]) / 20))
    assert "Of 2,000 received samples, the 1,800 in 0:1800 were rated" in said.err
    assert "with knowledge of what was sent" in said.err
    assert "Warning" not in said.err


def test_each_file_gets_a_row(dab, tmp_path):
    names = [str(tmp_path / f"{power}dBm.npz") for power in range(3)]
    for name, received in zip(names, [RX, RX2, 2 * RX - TX], strict=True):
        np.savez(name, tx=TX, rx=received)
    said = dab(f"capture --each {' '.join(names)} --plot {tmp_path}/sweep.html")
    rows = rows_of(said.out)
    assert [row["file"] for row in rows] == names
    assert float(rows[0]["snr_db"]) - float(rows[2]["snr_db"]) == pytest.approx(6, abs=0.1)
    assert (rows[1]["snr_db"], said.status) == ("", 1)
    assert "1dBm.npz: sent and received are unrelated" in said.err
    assert "2dBm.npz" in (tmp_path / "sweep.html").read_text()
    assert "--each" in dab(f"capture {' '.join(names)}").err


def test_the_file_of_a_link_rates_its_qam(dab, tmp_path):
    dab(f"pas --rate 1.25 --points 4 --code-rate 3/4 --block-length 32 -o {tmp_path}/link.json")
    line = read_constellation(tmp_path / "link.json")
    sent = chance.choice(line.points, 4000, p=line.probabilities).view(complex)
    np.savez(tmp_path / "run.npz", tx=sent, rx=sent + RX - TX)
    said = dab(f"capture {tmp_path}/run.npz --constellation {tmp_path}/link.json")
    assert (rows_of(said.out)[0]["dimensions"], "Warning" in said.err) == ("2", False)


def test_a_spoilt_first_row_is_not_taken_for_a_title(dab, tmp_path):
    table("tx_i,tx_q,rx_i,rx_q\nn/a,1,1,1")(file := tmp_path / "run.csv")
    assert "line 2 has a cell" in dab(f"capture {file}").err


def test_a_file_that_only_unpacks_to_too_much_is_refused(dab, tmp_path):
    with zipfile.ZipFile(file := tmp_path / "run.npz", "w") as archive:
        header = {"descr": "<c16", "fortran_order": False, "shape": (10**9,)}
        with archive.open("tx.npy", "w") as member:
            np.lib.format.write_array_header_1_0(member, header)
    assert "over 400 MB" in dab(f"capture {file}").err


def test_no_cloud_is_rated_in_silence(dab, tmp_path):
    np.save(tmp_path / "cloud.npy", RX[:1024])
    np.savez(tmp_path / "run.npz", tx=TX, rx=RX)
    assert "dab capture" in dab(f"rate {tmp_path}/cloud.npy --snr-db 10").err
    refusal = dab(f"rate {tmp_path}/run.npz --snr-db 10").err
    assert "dab capture" in refusal
    assert "point=rx" not in refusal
    turns = np.arange(4096)  # a golden-angle design, which has no symmetry
    np.save(tmp_path / "design.npy", np.sqrt(-np.log1p(-turns / 4096)) * np.exp(2.399963j * turns))
    assert "dab capture" not in dab(f"rate {tmp_path}/design.npy --snr-db 10").err
