"""A transition matrix, as people and programs write it."""

import io

import numpy as np
import pytest
from scipy.io import savemat

from dab_core.files import decode, read_matrix

MATRIX = [[0.7, 0.3, 0], [0.1, 0.4, 0.5]]


@pytest.mark.parametrize(
    "text",
    [
        "0.7 0.3 0\n0.1 0.4 0.5",
        "0,7;0,3;0\r\n0,1;0,4;0,5\r\n",
        "W = [0.7 0.3 0; 0.1 0.4 0.5];",
        "np.array([[7/10, 3/10, 0],\n [1/10, 2/5, 1/2]])",
        "y0,y1,y2\n0.7,0.3,0\n0.1,0.4,0.5",
        "zero,erased,one\n0.7,0.3,0\n0.1,0.4,0.5",
        "x,a,b,c\n0,0.7,0.3,0\n1,0.1,0.4,0.5",
        ",0,1,2\n0,0.7,0.3,0.0\n1,0.1,0.4,0.5",
        "0,1,2\n0.7,0.3,0.0\n0.1,0.4,0.5",
        "a,b,c,name\n0.7,0.3,0,off\n0.1,0.4,0.5,on",
        "off 0.7 0.3 0\non 0.1 0.4 0.5",
        ",y0,y1,y2\nx0,0.7,0.3,0\nx1,0.1,0.4,0.5",
        '"","V1","V2","V3"\n"1",0.7,0.3,0\n"2",0.1,0.4,0.5',
    ],
)
def test_text(text):
    matrix, costs, notes, *_ = read_matrix(text)
    assert matrix == pytest.approx(np.array(MATRIX))
    assert (costs, notes.warnings) == (None, ())


@pytest.mark.parametrize("save", [savemat, lambda file, arrays: np.savez(file, **arrays)])
def test_a_binary_file_with_costs_and_its_text_in_a_box(save):
    save(file := io.BytesIO(), {"W": np.array(MATRIX), "costs": np.array([0.0, 2.0])})
    for content in file.getvalue(), decode(file.getvalue()):
        reading = read_matrix(content)
        assert reading.matrix == pytest.approx(np.array(MATRIX))
        assert reading.channel(None, 1)[0].costs.tolist() == [0, 2]
        assert "costs were left out" in reading.channel(None, None)[1].warnings[0]


@pytest.mark.parametrize(
    ("text", "rows", "doubt"),
    [
        ("0.33 0.33 0.33\n1 0 0", 2, "rescaled"),
        ("Run 7\n0.5 0.5 0\n1 0 0", 2, "line 1"),
        ("0.5,0.5,\n0,0.5,0.5", 2, "read as 0"),
    ],
)
def test_a_doubt_is_told(text, rows, doubt):
    matrix, _, notes, *_ = read_matrix(text)
    assert len(matrix) == rows
    assert doubt in notes.warnings[0]


@pytest.mark.parametrize("first", ["1/2 1/2", "½ ½", "0 1"])
def test_a_first_row_in_another_style_is_an_input(first):
    assert len(read_matrix(f"{first}\n0.9 0.1\n1 0").matrix) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.7,0.3,0\n0.1,,0.5\n0,0,1", "row 1, column 1 .* is missing"),
        ("0.7,0.3,0\n0.1,O.4,0.5\n0,0,1", r"line 2: .*'O\.4'"),
        ("0.7 0.1\n0.3 0.4\n0 0.5", "transposed"),
        ("A = [1 0; 0 1]\nB = [0 1; 1 0]", "several matrices"),
        ("n/a,0.3,0\n0.1,0.4,0.5\n0.25,0.25,0.5", "line 1: .*n/a"),
        ("", "no matrix"),
        ("0 " * 200_001, "as an array"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_matrix(text)
