"""Matrices and lists of gains as people keep them, through the command."""

import csv
import json
import re
import shlex

import numpy as np
import pytest

from dab_app.cli import main
from dab_app.cli.flags import with_flags
from dab_core import Fading, InputError, qam, rate_constellation
from dab_core.files import MatrixLayout, decode, read_gains, read_matrix
from tests.rig import SAMPLES

FOLDER = SAMPLES / "channels"
EXPECTED = {
    folder / name: case
    for folder in (FOLDER, SAMPLES / "counts")
    for name, case in json.loads((folder / "expected.json").read_text()).items()
}
# The cause that is given for each file that no flag settles.
UNSETTLED = {
    "m-r-source.R": "not worked out",
    "g-touchstone.s2p": "may be powers",
    "g-dsl-tones.txt": "may be powers",
    "g-real-h-and-snr.mat": "may be powers",
    "g-delay-profile.csv": "delay profile",
}
MATRIX = np.array([[0.7, 0.3, 0], [0.1, 0.4, 0.5]])


@pytest.mark.parametrize("path", EXPECTED, ids=lambda path: path.name)
def test_the_corpus(path, capsys):
    case, name = EXPECTED[path], path.name
    line = "capacity matrix --summary" if name[0] == "m" else "rate 16qam --snr-db 10 --fading"

    def run(flags):
        status = main([*line.split(), str(path), *shlex.split(flags)])
        table, notes = capsys.readouterr()
        return notes if status else float(next(csv.DictReader(table.splitlines()))["rate_bits"])

    right = pytest.approx(case.get("bits"), abs=5e-5)
    found = run(case.get("always", ""))
    if isinstance(found, str):
        assert case["want"] != "read", found
        flags = re.findall(r"--[\w-]+", case.get("settled_by", ""))
        assert (flags[-1] if flags else UNSETTLED[name]) in found
    else:
        assert (case["want"] != "refuse", found) == (True, right)
    if "settled_by" in case:
        assert run(case["settled_by"]) == right


@pytest.mark.parametrize("path", sorted(FOLDER.glob("m-*")), ids=lambda path: path.name)
def test_a_pages_box_reads_as_the_file_does(path):
    def outcome(content):
        try:
            return read_matrix(content).matrix.tolist()
        except ValueError:
            return "refused"

    assert outcome(decode(path.read_bytes(), keeps_grids=True)) == outcome(path.read_bytes())


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("-3,+1,+3|0.7,0.3,0|0.1,0.4,0.5", {}),
        ("x,-1,0,1|-1,0.7,0.3,0|1,0.1,0.4,0.5", {}),
        ("sent,0,?,1|0,0.7,0.3,0|1,0.1,0.4,0.5", {}),
        ("i,j,e|0.7,0.3,0|0.1,0.4,0.5", {}),
        ("x,i,q,p|a,0.7,0.3,0|b,0.1,0.4,0.5", {}),
        ("00,01,11|0.7,0.3,0|0.1,0.4,0.5", {}),
        ("Channel 7, run 2||0.7 0.3 0|0.1 0.4 0.5", {}),
        ("Table 1,,,|,a,b,c|on,0.7,0.3,0|off,0.1,0.4,0.5", {}),
        ("     0    1    2|0  0.7  0.3  0.0|1  0.1  0.4  0.5", {}),
        ("     [,1] [,2] [,3]|[1,]  0.7  0.3  0.0|[2,]  0.1  0.4  0.5", {}),
        ("0.7 0.3 0|⅒ ⅖ ½", {}),
        ("7/10 3/10 0|0.1 0.4 0.5", {}),
        ("0.7,0.3,0,1|0.1,0.4,0.5,1", {}),
        (",a,b,c,All|on,0.7,0.3,0,1|off,0.1,0.4,0.5,1|All,0.4,0.35,0.25,1", {}),
        ("level,a,b,c|0.25,0.7,0.3,0|0.75,0.1,0.4,0.5", {}),
        ("input,output,prob|A,a,0.7|A,b,0.3|B,a,0.1|B,b,0.4|B,c,0.5", {}),
        ("y,x,p|0,0,0.7|1,0,0.3|0,1,0.1|1,1,0.4|2,1,0.5", {}),
        (",x,y,p|0,1,1,0.7|1,1,2,0.3|2,2,1,0.1|3,2,2,0.4|4,2,3,0.5", {}),
        ("1 1 .7|1 2 .3|1 3 0|2 1 .1|2 2 .4|2 3 .5", {}),
        ("{0: {0: 0.7, 1: 0.3}, 1: {0: 0.1, 1: 0.4, 2: 0.5}}", {}),
        ('{"on": [0.7, 0.3, 0], "off": [0.1, 0.4, 0.5]}', {}),
        ('{"0": [0.7, 0.3, 0], "1": [0.1, 0.4, 0.5]}', {}),
        (r"$P(y\mid x) = \begin{bmatrix} 0.7 & 0.3 & 0 \\ 0.1 & 0.4 & 0.5 \end{bmatrix}$", {}),
        (
            r"\[|W = \left[\begin{array}{ccc}|.7 & .3 & 0\\|.1 & .4 & .5|\end{array}\right]|\]",
            {},
        ),
        ("e = 0.3|P = [1-e e 0; 0.1 0.4 0.5]", {}),
        ("p = 0.3|W = np.array([[1 - p, p, 0], [0.1, 0.4, 0.5]])", {}),
        ("14 6 0|1 4 5", {"counts": True}),
        (",0,1,2|0,14,6,0|1,1,4,5", {"counts": True}),
        ("sent,r1,r2,r3|1,14,6,0|2,1,4,5", {"counts": True}),
        (",a,b,c,Total|a,14,6,0,20|b,1,4,5,10|Total,15,10,5,30", {"counts": True}),
        ("true,pred,n|a,a,14|a,b,6|b,a,1|b,b,4|b,c,5", {"counts": True}),
        ("0,1,2|14,6,0|1,4,5", {"counts": True, "header": True}),
        (",on,off|a,14,1|b,6,4|c,0,5", {"counts": True, "transpose": True}),
        ("A = [1 0; 0 1]|B = [0.7 0.3 0; 0.1 0.4 0.5]", {"columns": "matrix=B"}),
        ("9 0.7 0.3 0 5|9 0.1 0.4 0.5 6", {"columns": "matrix=2:4,cost=5"}),
    ],
)
def test_other_matrices(text, layout):
    found = read_matrix(text.replace("|", "\n"), "", MatrixLayout(**layout))
    assert found.matrix == pytest.approx(MATRIX)


@pytest.mark.parametrize(
    ("text", "way_out"),
    [
        ("14 6 0|1 4 5", "--counts"),
        ("0.35 0.15 0|0.05 0.2 0.25", "--counts"),
        ("0.7 0.1|0.3 0.4|0 0.5", "--transpose"),
        ("0,1|0.9,0.1|0.1,0.9|0.2,0.8|0.3,0.7", "--header"),
        ("0.5 0.7 0.3 0|0.5 0.1 0.4 0.5", "--columns matrix=2:4"),
        ("0 0.7 0.3 0|0.004 0.1 0.4 0.5", "--columns matrix=2:4 or --columns matrix=1:4"),
        ("A = [1 0; 0 1]|B = [0 1; 1 0]", "--columns matrix=A or --columns matrix=B"),
        ("0.7 0.3 0|0.1 0.4 0.05|1 0 0", "mistyped"),
        ("0.1 0.2 0.3|0.1 0.4 0.5|1 0 0", "Mend it"),
    ],
)
def test_a_refusal_names_its_way_out(text, way_out):
    with pytest.raises(InputError) as refusal:
        read_matrix(text.replace("|", "\n"))
    assert way_out in with_flags(refusal.value.reason, refusal.value.offers)


def rate_under(text, folder, columns=""):
    (folder / "gains").write_text(text.replace("|", "\n"))
    return rate_constellation(qam(4), 5, fading=read_gains(folder / "gains", columns)[0]).rate


RIGHT = pytest.approx(rate_constellation(qam(4), 5, fading=Fading.from_gains([1, 100, 100])).rate)


@pytest.mark.parametrize(
    "text",
    [
        "Attenuation (dB)|30|10|10",
        "Mean path loss in dB|30|10|10",
        "PL_dB,tx_power_dBm|30,20|10,23|10,20",
        "f,insertion loss [dB]|5,30|7,10|9,10",
        "# f (MHz)  gain (dB)|5 0|7 20|9 20",
        "# tone, re, im|5, 0, 1|7, 6, 8|9, 10, 0",
        "Re(h),Im(h),snr_db|0,1,3|6,8,4|10,0,5",
        "hRe = [0 6 10]|hIm = [1 8 0]",
        "h = [1i 6+8i 10]|snr_db = 10|fc = 2.4e9",
        "h = [1i 6+8i 10]|SNR_dB = [0 5 10]|x = [1i 1 -1]",
        "gain,gain_dB|1,0|10,20|10,20",
        "power,dB,group delay|1,0,3|100,20,4|100,20,5",
    ],
)
def test_other_gains(text, tmp_path):
    assert rate_under(text, tmp_path) == RIGHT


@pytest.mark.parametrize(
    "text",
    [
        "1|10|10",
        "a,b|5,1|3,100|4,100",
        "h,rssi_dbm|1,-40|10,-41|10,-40",
        "path loss|30|10|10",
        "loss_dB|-30|-10|-10",
        "S11 (dB),S21 (dB)|-3.5,0|-4,20|-9,20",
    ],
)
def test_one_offer_for_unclear_gains_is_right(text, tmp_path):
    with pytest.raises(InputError) as refusal:
        rate_under(text, tmp_path)
    offers = [offer["columns"] for offer in refusal.value.offers]
    assert RIGHT in [rate_under(text, tmp_path, offer) for offer in offers]


@pytest.mark.parametrize(
    "text", ["tau,dB|0,0|1,-3", "tap,re,im|0,1,0|1,0.3,0.1", "pdp_dB = [0 -3]"]
)
def test_a_delay_profile_is_refused(text, tmp_path):
    with pytest.raises(ValueError, match="delay profile"):
        rate_under(text, tmp_path)
