"""Labelled constellations, in every form that is read and written."""

import io
import json
import pickle
import re
import zipfile

import komm
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import dab_core as dab
from dab_core import Constellation, read_constellation, write_constellation
from dab_core.files import SUFFIXES, decode, read_text
from tests.rig import SAMPLES

FORMS = SAMPLES / "forms"
PSK = 2, 2.8747135, 2.8700882
PAM = 1, 1.7897028, 1.7897009
NATURAL = 1, 1.7897028, 1.7203802
RANGE = 1, 1.9122841, 1.8899384
AT_12_DB = {
    "numpy-padded.txt": (1, 1.6777103, 1.6776545),
    "matlab-range.txt": RANGE,
    "matlab-console.txt": RANGE,
    "symbol-value.csv": PAM,
    "torch.txt": PAM,
    "pandas-unnamed.csv": PAM,
    "polar.csv": PSK,
    "in-phase.csv": PSK,
    "numpy-scalars.txt": PSK,
    "pgfplots.tex": PSK,
    "natural-labels.csv": NATURAL,
    "dict.txt": NATURAL,
    "shared-points.csv": (1, 1.7433857, 1.5609676),
    "amplitudes.csv": (1, 2.0210386, 2.0194564),
    "quadrant.txt": (2, 3.5309315, 3.5288825),
    "numpy-wrapped.txt": (2, 3.5794057, 3.5794017),
    "shaped.json": (2, 2.8715112, 2.8695594),
    "rounding-in-q.txt": (1, 0.9998539, 0.9998539),
    "../psk8.mod": (2, 2.8786539, 2.7879355),
}


@pytest.mark.parametrize("name", AT_12_DB)
def test_each_sample(name):
    shape = read_constellation(FORMS / name, mirror=name in ("amplitudes.csv", "quadrant.txt"))
    rating = dab.rate_constellation(shape, 12)
    found = shape.dimensions, rating.rate, rating.bit_metric_rate
    assert found == pytest.approx(AT_12_DB[name], abs=1e-6)


def random_constellation(seed, *, is_plain=False):
    chance = np.random.default_rng(seed)
    count = int(chance.choice([8, 16, 64] if is_plain else [1, 2, 3, 4, 12, 16, 64]))
    x = chance.normal(size=count) + (1j * chance.normal(size=count) if seed % 2 or is_plain else 0)
    p = chance.dirichlet(np.ones(count)) if is_plain or chance.integers(2) else None
    is_labelled = count in (2, 4, 8, 16, 64) and (is_plain or chance.integers(3))
    scale = 1 if is_plain else 10.0 ** chance.integers(-6, 7)
    return Constellation(x * scale, p, chance.permutation(count) if is_labelled else None)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_is_written_reads_back_equal(tmp_path, suffix):
    for shape in [*map(random_constellation, range(40)), dab.qam(32), dab.psk(2), dab.qam(4096)]:
        write_constellation(shape, tmp_path / f"file{suffix}")
        assert read_constellation(tmp_path / f"file{suffix}") == shape


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def rows(header, *columns, between=","):
    cells = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return "\n".join([header, *(between.join(map(str, row)) for row in cells)])


def bits(labels):
    return (labels[:, None] >> np.arange(len(labels).bit_length() - 1)[::-1]) & 1


def strings(labels):
    return ["".join(map(str, row)) for row in bits(labels)]


def matlab(x):
    return " ".join(f"{z.real!r}{z.imag:+}i" for z in x.tolist())


# Each takes the points, the probabilities and the labels. The first five give the points alone.
WRITERS = {
    "print": lambda x, p, n: str(x),
    "repr": lambda x, p, n: repr(x),
    "pairs": lambda x, p, n: repr(np.column_stack([x.real, x.imag])),
    "pgfplots": lambda x, p, n: (
        "coordinates {" + " ".join(f"({z.real},{z.imag})" for z in x) + "};"
    ),
    "npy": lambda x, p, n: saved(lambda file: np.save(file, x)),
    "csv": lambda x, p, n: rows("I,Q,probability,label", x.real, x.imag, p, strings(n)),
    "tabs": lambda x, p, n: rows("label\tre\tim\tp", n, x.real, x.imag, p, between="\t"),
    "degrees": lambda x, p, n: rows(
        "radius,phase (deg),p,bits", abs(x), np.angle(x, True), p, strings(n)
    ),
    "radians": lambda x, p, n: rows("amplitude,angle_rad,p,label", abs(x), np.angle(x), p, n),
    "python": lambda x, p, n: (
        f"points = {x.tolist()}\nprobs = {p.tolist()}\nlabels = {bits(n).tolist()}"
    ),
    "matlab": lambda x, p, n: f"x = [{matlab(x)}];\np = {p.tolist()};\nlabels = {n.tolist()};",
    "json": lambda x, p, n: json.dumps(
        {
            "real": x.real.tolist(),
            "imag": x.imag.tolist(),
            "probabilities": p.tolist(),
            "labels": strings(n),
        }
    ),
    "mat": lambda x, p, n: saved(
        lambda file: savemat(file, {"X": np.column_stack([x.real, x.imag]), "P": p, "L": bits(n)})
    ),
    "npz": lambda x, p, n: saved(
        lambda file: np.savez_compressed(file, symbols=x, pmf=p, labels=n)
    ),
}


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("form", WRITERS)
def test_random_constellations_as_other_programs_write_them(tmp_path, form):
    for seed in range(8):
        shape = random_constellation(seed, is_plain=True)
        content = WRITERS[form](shape.points, shape.probabilities, shape.labels)
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        found = read_constellation(tmp_path / "file")
        assert found.points == pytest.approx(shape.points, abs=1e-7)
        if form in [*WRITERS][5:]:
            assert found.probabilities == pytest.approx(shape.probabilities)
            assert found.labels.tolist() == shape.labels.tolist()


def test_the_rule_for_labels(tmp_path):
    points, labels = tmp_path / "points.txt", tmp_path / "labels.txt"
    points.write_text("-3 -1 1 3")
    labels.write_text("1 1\n0 0\n0 1\n1 0")
    for rule, expected in (None, [0, 1, 3, 2]), ("order", [0, 1, 2, 3]), (labels, [3, 0, 1, 2]):
        assert read_constellation(points, labels=rule).labels.tolist() == expected
    points.write_text("1 -3 -1 3")
    for rule, expected in (None, [0, 1, 2, 3]), ("gray", [3, 0, 1, 2]):
        assert read_constellation(points, labels=rule).labels.tolist() == expected


def test_a_column_that_is_left_out_is_named():
    assert "'distance'" in str(read_text("I,Q,distance\n1,1,5\n-1,2,7").constellation()[1].warnings)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((FORMS / "elided.txt").read_bytes(), "left out"),
        ((FORMS / "probabilities-alone.txt").read_bytes(), "no points"),
        (b"point,label\n-3,00\n-1,01\n1,01\n3,10", "repeated"),
        (b"point,label\n-3,000\n-1,001\n1,011\n3,110", "wide"),
        (b"x = [-3 -1 1 3]; labels = [0 1 3];", "too few"),
        (b"I,Q\n1.5,0.5\n(1.25),0.75", "line 3: '(1.25)' may be a negative number"),
        (b"x = 0:1e-9:1", "range"),
        (b"x = [1, -1, __import__('os').getpid()]", "line 1"),
        (pickle.dumps([1, -1]), "pickled"),
        (saved(lambda file: np.save(file, np.array([1, None]))), "pickled"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM".ljust(388) + b"\x89HDF", "-v7"),
        (saved(lambda f: savemat(f, {"X": np.arange(64.0).reshape(16, 4) - 9})), "such as four"),
        (saved(lambda file: np.savez_compressed(file, x=np.zeros(10**6))), "1 MB"),
        (saved(lambda f: savemat(f, {"x": np.zeros(10**6)}, do_compression=True)), "1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_say_why(content, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read_text(decode(content))


def test_a_styled_empty_cell_far_down_does_not_count():
    book = openpyxl.Workbook()
    for point in -3, -1, 1, 3:
        book.active.append([point])
    book.active["XFD1048576"].font = openpyxl.styles.Font(bold=True)
    for _ in range(20):
        book.create_sheet()["A1048576"].font = openpyxl.styles.Font(bold=True)
    content = saved(book.save)
    assert zipfile.is_zipfile(io.BytesIO(content))
    assert read_text(decode(content)).pmf()[0].points.tolist() == [-3, -1, 1, 3]


TEXTS = [path.read_text() for path in sorted(FORMS.iterdir())]
PIECES = [*"[](){},;:=#%'\"\n\t .-+ejiE019", "...", "nan", "1e999", "array(", "label", "pi", "\\"]


@settings(max_examples=400)
@given(
    st.sampled_from(TEXTS),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.sampled_from(PIECES)), max_size=4),
)
def test_damaged_text_is_read_or_refused_and_nothing_else(text, edits):
    for share, lost, piece in edits:
        at = int(share * len(text))
        text = text[:at] + piece + text[at + lost :]
    try:
        shape, _ = read_text(text).constellation()
    except ValueError:
        return
    assert np.isfinite(shape.points).all()


def test_komm_finds_both_rates_by_simulation(tmp_path):
    rating = dab.design_constellation(8, 8, metric="bit")
    write_constellation(rating.constellation, tmp_path / "best.npz")
    file = np.load(tmp_path / "best.npz")
    order = file["labels"].argsort()
    p, variance = file["probabilities"][order], rating.noise_variance
    modulation = komm.Constellation(file["points"][order, None])
    chance = np.random.default_rng(1)
    sent = chance.choice(8, 200_000, p=p)
    received = komm.GaussianChannel(variance, rng=chance).transmit(
        modulation.indices_to_symbols(sent)
    )
    posteriors = modulation.posteriors(received, variance, p).reshape(-1, 8)
    table = bits(np.arange(8))
    own_bits = np.where(table[sent], posteriors @ table, posteriors @ (1 - table))
    entropy = -np.log2(p[sent])
    by_symbol = entropy + np.log2(posteriors[np.arange(len(sent)), sent])
    by_bits = entropy + np.log2(own_bits).sum(axis=1)
    found = by_symbol.mean(), by_bits.mean()
    assert found == pytest.approx((rating.rate, rating.bit_metric_rate), abs=0.01)
