"""Files by kind: a corpus with its right values, real writers, and the way out of each refusal."""

import csv
import io
import json
import re

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import dab_core as dab
from dab_core import InputError
from dab_core.files import decode, read_file, read_text
from tests.rig import SAMPLES

CORPUS = SAMPLES / "corpus"
EXPECTED = json.loads((CORPUS / "expected.json").read_text())
# Of the files that may be read or refused, these are refused. The rest must still read.
REFUSED = {
    "trellis-line.txt",
    "counter.txt",
    "pmf-grid.csv",
    "polar-amp-ph.csv",
    "polar-betrag.csv",
    "value-counts.txt",
    "grc-block.yml",
    "unique-counts.txt",
    "ring-table.csv",
    "fixed-point-hex.txt",
    "phases-only.csv",
    "composition.csv",
    "polar-ring-deg.csv",
}


def assert_same(found, points, probabilities, labels, tolerance):
    """The same set at any scale, in any order."""
    ours, theirs = (x / np.linalg.norm(x) for x in (found.points, np.asarray(points)))
    distances = abs(ours - theirs[:, None])
    match = distances.argmin(axis=1)
    assert sorted(match) == list(range(len(ours)))
    assert distances.min(axis=1).max() < tolerance
    assert found.probabilities[match] == pytest.approx(probabilities, abs=tolerance / 10)
    assert labels is None or found.labels[match].tolist() == list(labels)


def outcome(read):
    try:
        return read().constellation()
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_corpus(name):
    path, right = CORPUS / name, EXPECTED[name]
    found = outcome(lambda: read_file(path))
    if right["want"] == "either":
        assert isinstance(found, str) == (name in REFUSED), found
    if isinstance(found, str):
        assert right["want"] != "read", found
        with pytest.raises(InputError) as refusal:
            read_file(path).constellation()
        for offer in refusal.value.offers:
            read_file(path, **offer).constellation()
        return
    assert right["want"] != "refuse"
    points = np.add(right["i"], 1j * np.array(right["q"]))
    assert_same(found[0], points, right["p"], right["labels"], 1e-3)
    assert outcome(lambda: read_text(decode(path.read_bytes(), name))) == found  # as a page does


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def workbook(*sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{index}")
        for row in rows:
            sheet.append(row)
    change(book)
    return saved(book.save)


def random_arrays(chance):
    """Named arrays in a random layout, and the constellation that they stand for."""
    width = int(chance.integers(2, 7))
    count = 2**width
    x = chance.normal(size=count) + (1j * chance.normal(size=count) if chance.random() < 0.7 else 0)
    x -= x.mean()
    p = chance.dirichlet(np.ones(count))
    labels = chance.permutation(count) if chance.random() < 0.7 else np.arange(count)
    bits = labels[:, None] >> np.arange(width)[::-1] & 1

    def one_of(*options):
        return options[chance.integers(len(options))]

    points = {one_of("x", "points", "Constellation", "s"): x}
    if np.iscomplexobj(x):
        points = one_of(
            points,
            {"I": x.real, "Q": x.imag},
            {"im": x.imag, "re": x.real},
            {"X": np.column_stack([x.real, x.imag])},
            {"points": np.array([x.real, x.imag])},
            {"radius": abs(x), "phase_deg": np.angle(x, deg=True)},
            {"mag": abs(x), "phase_rad": np.angle(x)},
        )
    arrays = [
        *points.items(),
        one_of(("p", p), ("probabilities", p), ("pmf", p + 0j), ("weight", 7 * p)),
        one_of(
            ("labels", labels),
            ("Decimal", labels),
            ("sym_map", labels + 1),
            ("bits", bits),
            ("bits", np.array([f"{label:0{width}b}" for label in labels])),
        ),
    ]
    return dict(arrays[index] for index in chance.permutation(len(arrays))), (x, p, labels)


def table(arrays, *, is_across=False):
    columns = []
    for name, values in arrays.items():
        if values.ndim == 1:
            columns.append([name, *values.tolist()])
        elif name == "bits":
            columns += [[f"b{index}", *bit] for index, bit in enumerate(values.T.tolist())]
        else:
            parts = (values if len(values) == 2 else values.T).tolist()
            columns += [[axis, *part] for axis, part in zip("IQ", parts, strict=True)]
    return columns if is_across else list(zip(*columns, strict=True))


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def as_cells(rows):
    return [[str(cell) if isinstance(cell, complex) else cell for cell in row] for row in rows]


def as_blocks(arrays):
    text = io.StringIO()
    for name, values in arrays.items():
        np.savetxt(text, values, "%s", header=name)
    return text.getvalue()


def as_grid(arrays):
    """Each list as a matrix of four rows, as MATLAB's reshape makes it."""
    are_lists = all(v.ndim == 1 and len(v) > 8 and v.dtype.kind != "U" for v in arrays.values())
    return {k: v.reshape(4, -1, order="F") if are_lists else v for k, v in arrays.items()}


def printed(arrays, how):
    with np.printoptions(threshold=9999):
        return "\n".join(f"{name} = {how(values)}" for name, values in arrays.items())


WRITERS = {
    "npz": lambda a: saved(lambda file: np.savez(file, **a)),
    "mat": lambda a: saved(lambda file: savemat(file, a, do_compression=True)),
    "mat, a struct": lambda a: saved(lambda file: savemat(file, {"opt": a, "snr": 3})),
    "mat, grids": lambda a: saved(lambda file: savemat(file, as_grid(a))),
    "mat, version 4": lambda a: saved(lambda file: savemat(file, a, format="4", oned_as="column")),
    "xlsx": lambda a: workbook(as_cells(table(a))),
    "xlsx, across": lambda a: workbook(as_cells(table(a, is_across=True))),
    "csv": lambda a: as_csv(table(a)),
    "csv, quoted": lambda a: as_csv(table(a), delimiter=";", quoting=csv.QUOTE_ALL),
    "csv, across": lambda a: as_csv(table(a, is_across=True), delimiter="\t"),
    "json": lambda a: json.dumps({k: v.tolist() for k, v in a.items()}, default=str, indent=1),
    "json, records": lambda a: json.dumps(
        [dict(zip(table(a)[0], row, strict=True)) for row in table(a)[1:]], default=str
    ),
    "savetxt": as_blocks,
    "repr": lambda a: printed(a, repr),
    "print": lambda a: printed(a, str),
}


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize("form", WRITERS)
def test_real_writers_in_random_layouts_are_read_or_refused(form):
    refusals = []
    for seed in range(40):
        arrays, right = random_arrays(np.random.default_rng(seed))
        content = WRITERS[form](arrays)
        content = content if isinstance(content, bytes) else content.encode()
        found = outcome(lambda: read_file(content))  # noqa: B023
        if isinstance(found, str):
            refusals.append(found)
        else:
            assert_same(found[0], *right, 1e-6)
    assert len(refusals) <= 4, refusals


ROWS = [["I", "Q"], [1, 1], [-1, 1], [1, -2], [-1, -2]]


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda book: setattr(book["s0"].row_dimensions[3], "hidden", True), "hidden rows"),
        (lambda book: setattr(book["s0"].column_dimensions["B"], "hidden", True), "hidden columns"),
        (
            lambda book: setattr(book.copy_worksheet(book["s0"]), "sheet_state", "hidden"),
            "is hidden",
        ),
    ],
)
def test_what_a_workbook_hides_is_named(change, doubt):
    shape, notes = read_text(decode(workbook(ROWS, change=change))).constellation()
    assert len(shape) == 4
    assert doubt in notes.warnings[0]


def test_workbooks_that_would_lose_numbers_are_refused():
    with pytest.raises(ValueError, match=r"B6.* open the workbook.* save it"):
        read_file(workbook([*ROWS, [3, "=1+1"]]))
    with pytest.raises(ValueError, match="'s0' is hidden"):
        read_file(workbook(ROWS, change=lambda book: setattr(book["s0"], "sheet_state", "hidden")))


def test_columns_by_number_heading_and_path(tmp_path):
    path = tmp_path / "wide.txt"
    path.write_text("a b c d e\n9 1 1 1 0\n8 -1 1 0 0\n7 1 -2 1 1\n6 -1 -2 0 1")
    for columns in {"i": 2, "q": 3, "label": 4}, {"i": "b", "q": "C", "label": "d"}:
        found = dab.read_constellation(path, columns=columns)
        assert found == dab.Constellation([1 + 1j, -1 + 1j, 1 - 2j, -1 - 2j], None, [2, 0, 3, 1])
    found = dab.read_pmf(path, columns={"point": "a", "probability": 4})
    assert found == dab.PMF([9, 8, 7, 6], [0.5, 0, 0.5, 0])
    polar = dab.read_constellation(path, columns={"radius": 1, "phase_rad": 2})
    assert polar.points[0] == pytest.approx(9 * np.exp(1j))

    structs = CORPUS / "two-structs.mat"
    with pytest.raises(
        ValueError, match=re.escape("{'point': 'opt.x', 'probability': 'opt.p'} or")
    ):
        dab.read_constellation(structs)
    shaped = dab.read_constellation(structs, columns={"point": "opt.x", "probability": "opt.p"})
    assert shaped.entropy < dab.read_constellation(structs, columns={"point": "opt.x"}).entropy

    path.write_text("1,5\n2,5\n3,5")
    assert dab.read_constellation(path, columns={"point": 1}).points.tolist() == [1.5, 2.5, 3.5]
    assert dab.read_constellation(path, columns={"i": 1, "q": 2}).points[0] == 1 + 5j
    path.write_text("1+1j 2+1j\n-1+1j 2-1j")
    assert dab.read_constellation(path, columns={"point": 2}).points.tolist() == [2 + 1j, 2 - 1j]


@pytest.mark.parametrize(
    ("columns", "error", "cause"),
    [
        ({"x": 1}, ValueError, "the roles are point, i"),
        ({"q": 1}, ValueError, "in one way"),
        ({"point": 1, "i": 2}, ValueError, "in one way"),
        ({"point": 0}, ValueError, "no column 0.* 1 'point'"),
        ({"point": "level"}, ValueError, "no column 'level'"),
        ({"i": 1, "q": "point"}, ValueError, "two roles"),
        ({"point": 1.5}, TypeError, "a name or a number"),
        ([1, 2], TypeError, "a dict"),
    ],
)
def test_wrong_columns_are_named(columns, error, cause):
    with pytest.raises(error, match=cause):
        dab.read_constellation(SAMPLES / "clean.csv", columns=columns)


def test_only_doubts_are_logged_as_warnings(caplog):
    caplog.set_level("INFO")
    dab.read_constellation(CORPUS / "hex-labels.csv")
    dab.read_constellation(CORPUS / "x-y.csv")
    assert [record.levelname for record in caplog.records] == ["INFO", "INFO", "WARNING"]


@pytest.mark.parametrize("path", sorted((SAMPLES / "octave").iterdir()), ids=lambda p: p.name)
def test_what_octave_itself_wrote(path):
    """Octave 7.3 saved 16QAM with p ∝ exp(-|x - 1/2|² / 10), and the label 5k + 3 at point k."""
    x = np.add.outer([-3, -1, 1, 3], [-3j, -1j, 1j, 3j]).ravel()
    weights = np.exp(-0.1 * abs(x - 0.5) ** 2)
    labels = None if path.stem == "grid" else (5 * np.arange(16) + 3) % 16
    assert_same(dab.read_constellation(path), x, weights / weights.sum(), labels, 1e-3)
