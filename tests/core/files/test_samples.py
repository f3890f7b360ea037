"""The files of captures and of gains. Their size changes nothing but the limit."""

import io
import json
import struct

import numpy as np
import pytest
import scipy.sparse
from scipy.io import loadmat, savemat

import dab_core as dab
from dab_core.files import read_capture, read_file, read_gains
from dab_core.files.reading.formats.binary import binary_workspace


def link(count):
    chance = np.random.default_rng(count)
    sent = chance.choice(dab.qam(16).points, count).round(6)
    return sent, (sent + chance.normal(0, 0.1, 2 * count).view(complex)).round(6)


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def table(tx, rx, heading="tx_i,tx_q,rx_i,rx_q", separator=",", end="\n"):
    columns = np.c_[tx.real, tx.imag, rx.real, rx.imag].tolist()
    return end.join([heading, *(separator.join(map(repr, row)) for row in columns), ""])


def octave(**variables):
    return "# Created by Octave 7.3.0\n" + "".join(
        f"# name: {name}\n# type: complex matrix\n# rows: {len(values)}\n# columns: 1\n"
        + "".join(f" ({z.real!r},{z.imag!r})\n" for z in values.tolist())
        + "\n\n"
        for name, values in variables.items()
    )


def with_an_object(tx, rx):
    """A struct with a member of MATLAB's class 17, which its strings and datetimes have."""
    content = saved(lambda f: savemat(f, {"run": {"when": np.uint16(7), "tx": tx, "rx": rx}}))
    flags_of_a_uint16 = struct.pack("<4I", 6, 8, 11, 0)
    assert content.count(flags_of_a_uint16) == 1
    return content.replace(flags_of_a_uint16, struct.pack("<4I", 6, 8, 17, 0))


WRITERS = {
    "object": with_an_object,
    "empty struct": lambda tx, rx: saved(lambda f: savemat(f, {"o": {}, "tx": tx, "rx": rx})),
    "sparse": lambda tx, rx: saved(
        lambda f: savemat(f, {"s": {"H": scipy.sparse.eye(3), "tx": tx, "rx": rx}})
    ),
    "version 4": lambda tx, rx: saved(lambda f: savemat(f, {"tx": tx, "rx": rx}, format="4")),
    "dict": lambda tx, rx: saved(lambda f: np.savez(f, tx=tx, rx=rx, setup={"a": 1}, note=None)),
    "octave": lambda tx, rx: octave(tx=tx, rx=rx),
    "trailing commas": lambda tx, rx: table(tx, rx, end=",\n"),
    "CR": lambda tx, rx: table(tx, rx, end="\r"),
    "UTF-16": lambda tx, rx: table(tx, rx, "tx_i\ttx_q\trx_i\trx_q", "\t", "\r\n").encode("utf-16"),
    "decimal commas": lambda tx, rx: table(tx, rx, "Run 7\ntxI;txQ;rxI;rxQ", ";").replace(".", ","),
    "Q alone": lambda tx, rx: table(tx, rx, "Tx I,Q,Rx I,Q"),
    "merged cells": lambda tx, rx: table(tx, rx, "tx,,rx,"),
    "two headings": lambda tx, rx: table(tx, rx, "sent,,received,\nI,Q,I,Q"),
    "footer": lambda tx, rx: table(tx, rx) + "\nEnd of the record\n",
    "index": lambda tx, rx: ",tx,rx\n" + "".join(f"{k},{z},{rx[k]}\n" for k, z in enumerate(tx)),
    "across": lambda tx, rx: "".join(
        f"{name},{','.join(map(str, values)).replace('j', 'i').replace('(', '').replace(')', '')}\n"
        for name, values in (("tx", tx), ("rx", rx))
    ),
}


def capture_in(content):
    return read_capture([io.BytesIO(content if isinstance(content, bytes) else content.encode())])


@pytest.mark.sampled(every=5)
@pytest.mark.parametrize("count", [300, 40_000], ids=["small", "over 1 MB"])
@pytest.mark.parametrize("form", WRITERS)
def test_a_capture_is_read_at_any_size(form, count):
    tx, rx = link(count)
    capture = capture_in(WRITERS[form](tx, rx))
    assert np.array_equal(capture.sent, [tx])
    assert np.array_equal(capture.received, [rx])
    assert not capture.warnings


@pytest.mark.parametrize(("form", "name"), [("object", "'run.when'"), ("dict", "'setup'")])
def test_what_cannot_be_read_is_named(form, name):
    assert name in capture_in(WRITERS[form](*link(300))).routine


def test_a_spreadsheets_error_is_no_comment():
    lines = table(*link(300)).split("\n")
    lines[9] = "#N/A," + lines[9].partition(",")[2]
    assert np.isnan(capture_in("\n".join(lines)).sent[0][8])  # which the rating refuses


def test_a_list_of_samples_that_is_left_out_is_warned_of():
    tx, rx = link(300)
    (warning,) = capture_in(saved(lambda f: np.savez(f, tx=tx, rx=rx, other=2 * rx))).warnings
    assert "'other'" in warning


@pytest.mark.parametrize("count", [300, 5000, 200_000])
def test_received_samples_alone_are_named_as_such(count, tmp_path):
    np.save(path := tmp_path / "a.npy", link(count)[1].astype(np.complex64))
    with pytest.raises(dab.InputError, match="received samples"):
        capture_in(path.read_bytes())
    with pytest.raises(dab.InputError, match="received samples"):
        dab.read_pmf(path)


@pytest.mark.parametrize(
    "content",
    [
        link(300)[1].astype(np.complex64).tobytes(),
        (1000 * link(300_000)[1].view(float)).astype(np.int16).tobytes(),
        json.dumps({"global": {"core:datatype": "cf32_le"}, "captures": []}).encode(),
    ],
    ids=["float32", "int16", "SigMF"],
)
def test_raw_samples_get_the_way_to_convert_them(content):
    with pytest.raises(dab.InputError, match=r"numpy\.fromfile"):
        capture_in(content)
    with pytest.raises(dab.InputError, match=r"numpy\.fromfile|over 1 MB"):
        read_file(content)


@pytest.mark.exhaustive
def test_the_most_gains_are_read_from_savetxt(tmp_path):
    gains = np.random.default_rng(1).exponential(size=100_000)
    np.savetxt(path := tmp_path / "gains.txt", gains, header="power")
    assert read_gains(path)[0] == dab.Fading.from_gains(gains)


@pytest.mark.parametrize("is_compressed", [False, True])
def test_a_mat_file_reads_as_scipy_reads_it(is_compressed):
    chance = np.random.default_rng(1)
    variables = {
        f"a{kind}": (100 * chance.normal(size=(3, 4, 2))).astype(kind)
        for kind in ("f8", "f4", "i1", "i2", "i4", "i8", "c8", "c16", "bool")
    }
    variables |= {"text": ["größe", "other"], "one": 1j}
    content = saved(lambda file: savemat(file, variables, do_compression=is_compressed))
    theirs = loadmat(io.BytesIO(content), squeeze_me=True)
    ours = dict(binary_workspace(io.BytesIO(content), 10**6).arrays)
    assert {name: values.tolist() for name, values in ours.items()} == {
        name: np.asarray(theirs[name]).tolist() for name in variables
    }
