"""Constellation files as people keep them."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dab_core as dab
from dab_core import PMF
from dab_core.files import Reading, decode
from dab_core.files.reading.contents import contents_of
from dab_core.files.reading.formats import document_of
from tests.rig import SAMPLES

SHAPED = PMF([-3, -1, 1, 3], [0.15, 0.35, 0.35, 0.15])
UNIFORM = PMF([-3, -1, 1, 3], [0.25] * 4)
CLEAN = "point,probability\n-3,0.15\n-1,0.35\n1,0.35\n3,0.15\n"
LEVELS = list(zip(SHAPED.points.tolist(), SHAPED.probabilities.tolist(), strict=True))
QAM = [(i, q, p * r) for i, p in LEVELS for q, r in LEVELS]


def pmf_in(text):
    """What `read_pmf` makes of a file with this text."""
    return Reading(contents_of(document_of(text))).pmf()[0]


def assert_same(pmf, expected):
    assert pmf.points == pytest.approx(expected.points, abs=1e-12)
    assert pmf.probabilities == pytest.approx(expected.probabilities, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "rate", "note"),
    [
        ("clean.csv", 1.62469017, ""),
        ("spreadsheet.csv", 1.62469017, ""),
        ("percent-unsorted.txt", 1.62469017, ""),
        ("zeros-and-repeats.csv", 1.62469017, "merged"),
        ("rounded.csv", 1.62470363, "summed to 1.0001"),
        ("matlab-row.txt", 1.58197159, "equally likely"),
        ("qam16.mod", 1.58197159, "per real dimension"),
        ("on-off.txt", 0.95035282, "equally likely"),
        ("one-point.csv", 0, ""),
    ],
)
def test_samples(name, rate, note, caplog):
    caplog.set_level("INFO")
    found = dab.evaluate(dab.read_pmf(SAMPLES / name), 10).rate
    assert found == pytest.approx(rate, abs=1e-8 if rate else 0)
    assert note in caplog.text


@pytest.mark.parametrize(
    ("name", "cause"), [("psk8.mod", "two-dimensional"), ("sums-short.csv", "sum to 0.8")]
)
def test_refused_samples(name, cause):
    with pytest.raises(ValueError, match=rf"line.*{cause}"):
        dab.read_pmf(SAMPLES / name)


@pytest.mark.parametrize(
    "text",
    [
        "PROBABILITY;Point\n0,15;-3\n0,35;-1\n0,35;1\n0,15;3",
        "-3 0.15\n-1 0.35\n1 0.35\n3 0.15",
        "My 4-PAM, rev 2\n\nx,p\n\u22123,0.15\n\u22121,0.35\n,\n1,0.35\n3,0.15 # outer\n",
        "label,amplitude,bits,P(x)\na,-3,00,.15\nb,-1,01,.35\nc,1,11,.35\nd,3,10,.15",
        ",point,probability\n0,-3,0.15\n1,-1,0.35\n2,1,0.35\n3,3,0.15",
        '"point","probability"\r\n"-3","0,15"\r\n"-1","0,35"\r\n"1","0,35"\r\n"3","0,15"\r\n',
        "| point | probability |\n|---|---|\n| -3 | 15% |\n| -1 | 35% |\n| 1 | 35% |\n| 3 | 15% |",
        "point\t-3\t-1\t1\t3\nprobability\t0.15\t0.35\t0.35\t0.15",
        "x = [-3 -1 1 3];\np = [0.15 0.35 0.35 0.15];",
        "points = np.array([-3., -1., 1., 3.])\nprobs = np.array([.15, .35, .35, .15])",
        "[(-3, 0.15), (-1, 0.35), (1, 0.35), (3, 0.15)]",
        "[-3 0.15; -1 0.35; 1 0.35; 3 0.15]",
        '{"points": [-3, -1, 1, 3], "probabilities": [0.15, 0.35, 0.35, 0.15]}',
        "{-3: 0.15, -1: 0.35, 1: 0.35, 3: 0.15}",
        f"```csv\n{CLEAN}```",
        CLEAN.replace("\n", "\n[V],-\n", 1),
        "share\t# level\n15%\t3.\n35%\t1.\n35%\t-1.\n15%\t-3.",
        "Point;P;Remarks\n-3;0,15;\n-1;0,35;ok\n1;0,35;\n3;0,15;\n;;all checked",
        "point,count\n-3,3\n-1,7\n1,7\n3,3\nTotal,20",
        "I,Q,probability,label\n" + "".join(f"{i},{q},{p},0101\n" for i, q, p in QAM),
    ],
)
def test_forms_of_points_with_probabilities(text):
    assert_same(pmf_in(text), SHAPED)


@pytest.mark.parametrize(
    "text",
    [
        "-3\n-1\n1\n3",
        "-3, -1, 1, 3",
        "-3,-1,1,3",
        "-3;-1;1;3",
        "[-3, -1, 1, 3]",
        "pam = [-3; -1; 1; 3];",
        "Amplitude\n-3,0\n-1,0\n1,0\n3,0",
        "-3,0\n-1,0\n1,0\n3,0",
        "".join(f"{i}\t{q}\n" for i, q, _ in QAM),
        "".join(f"{i:g}{q:+g}i\n" for i, q, _ in QAM),
        " ".join(f"{i:g}{q:+g}j" for i, q, _ in QAM),
        ", ".join(f"{i:g} {'-+'[q > 0]} {abs(q):g}i" for i, q, _ in QAM),
        str([complex(i, q) for i, q, _ in QAM]),
    ],
)
def test_forms_of_points_alone(text):
    assert_same(pmf_in(text), UNIFORM)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
)
def test_encodings(encoding):
    text = "Größe µ\n" + CLEAN.replace("-3", "\u20133")
    assert pmf_in(decode(text.encode(encoding))) == SHAPED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        (CLEAN.replace("0.35", "O.35", 1), "line 3: 'O.35'"),
        (CLEAN.replace("-1,0.35", "-1,"), "line 3: a number is missing"),
        (CLEAN.replace("-1,", "nan,"), "line 3: 'nan'"),
        (CLEAN.replace("-3,0.15", "-3,-0.15"), "line 2: .*negative"),
        ("-3\n-1\nl\n3", "line 3: 'l'"),
        ("1,5\n2,5\n3,5", "line 1: .*decimal comma"),
        ("[-3 -1 1 3] / gamma(5)", "line 1: gamma.* not worked out"),
        ("[-3, -1, 1", "line 1: .*never closes"),
        ("1 2 3 4\n5 6 7 8\n9 1 2 3", "4 columns"),
        ("".join(f"{i} {q}\n" for i, q, _ in QAM[:-1]), "not a square QAM"),
        ("\n".join(map(str, range(1025))), "at most 1,024"),
        ("1\n" * 500_001, "1 MB"),
        ("1\n" * 400_000, "200,000 cells"),
        ("[\n" * 50_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_wrong_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        pmf_in(text)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_a_workbook(tmp_path):
    rows = [["Shaped 4-PAM"], [], [None, "Point", "Probability"], *([None, *row] for row in LEVELS)]
    (tmp_path / "a.xlsx").write_bytes(workbook(notes=[["read me"]], data=rows))
    assert dab.read_pmf(tmp_path / "a.xlsx") == SHAPED


def test_workbooks_that_are_refused():
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2_000_000)
    for content, message in [
        (bomb.getvalue(), "unpacked, is over 1 MB"),
        (workbook(a=LEVELS, b=LEVELS), r"in 'a'.*in 'b'.*columns={'point': 1, 'probability': 2}"),
        (workbook(a=LEVELS)[:-40], "no readable"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0", "neither text nor"),
    ]:
        with pytest.raises(ValueError, match=message):
            pmf_in(content)


def table_of(*solutions):
    text = io.StringIO()
    dab.write_table(solutions, text)
    return text.getvalue()


def test_a_table_of_many_pmfs_is_refused():
    with pytest.raises(ValueError, match="holds 2 sets"):
        pmf_in(table_of(*dab.sweep_pc([5, 6], 4)))


@given(st.lists(st.tuples(st.floats(0.01, 1e6), st.floats(1e-300, 1)), min_size=1, max_size=20))
def test_what_is_written_reads_back_exactly(pairs):
    points, weights = np.array(pairs).T
    solution = dab.evaluate(PMF(points * (-1) ** np.arange(len(pairs)), weights / weights.sum()), 3)
    assert pmf_in(table_of(solution)) == solution.pmf


PIECES = [
    *"0123456789.,;-+\t\n\n []()%#e\"'=ij|:{}/",
    "point",
    "p",
    "I",
    "Q",
    "nan",
    "1e308",
    "0.5",
]


@settings(max_examples=1500)
@given(st.one_of(st.lists(st.sampled_from(PIECES)).map("".join), st.text(), st.binary()))
def test_any_content_gives_a_pmf_or_a_clear_error(content):
    try:
        pmf = pmf_in(decode(content) if isinstance(content, bytes) else content)
        rate = dab.evaluate(pmf, 10).rate
    except ValueError as error:
        message = str(error)
    else:
        assert 0 <= rate <= pmf.entropy + 1e-12
        return
    assert message.startswith(("line", "there ", "the ", "no column", "two columns"))


@pytest.mark.parametrize("line", ["disp(x); x = sort(x)", "print(x); x.sort()", "saved = sort(x)"])
def test_code_that_may_change_a_list_is_refused_behind_a_statement_that_shows_it(tmp_path, line):
    (path := tmp_path / "set.m").write_text(f"x = [3 -1 1 -3];\n{line}\n")
    with pytest.raises(dab.InputError, match="line 2"):
        dab.read_constellation(path)
