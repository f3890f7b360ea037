"""Tables of counts with awkward names, separators and margins. None may be misread."""

import numpy as np
import pandas as pd
import pytest

from dab_core import InputError
from dab_core.files import MatrixLayout, decode, read_matrix
from tests.rig.confusions import confusion

COUNTS = np.array([[50, 3, 2], [10, 30, 5], [4, 1, 20]])
MATRIX = COUNTS / COUNTS.sum(axis=1, keepdims=True)
PETS = ",cat,dog,bird|cat,50,3,2|dog,10,30,5|bird,4,1,20"


def read(text, **layout):
    return read_matrix(text.replace("|", "\n"), "", MatrixLayout(counts=True, **layout))


def outcome(content):
    try:
        return read_matrix(content, "", MatrixLayout(counts=True)).matrix
    except InputError:
        return None


@pytest.mark.parametrize(
    "seeds", [range(150), pytest.param(range(150, 6000), marks=pytest.mark.exhaustive)], ids=str
)
def test_no_table_is_misread_and_nearly_all_are_read(seeds):
    refused = []
    for seed in seeds:
        case = confusion(seed)
        matrix = outcome(case.content)
        if matrix is None:
            refused.append(seed)
        else:
            assert matrix == pytest.approx(case.matrix), seed
        if case.style == "to_excel":  # whose text a page puts into its box
            assert np.array_equal(outcome(decode(case.content, keeps_grids=True)), matrix), seed
    assert len(refused) <= len(seeds) / 50, refused


@pytest.mark.parametrize("normalize", [False, "index", "all"])
@pytest.mark.parametrize("margins_name", ["All", "Gesamt", None])
@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_string])
def test_a_crosstab_of_pandas(write, margins_name, normalize):
    names = np.array(["big cat", "dog 2", "emu"])
    actual, predicted = (np.repeat(names[k.ravel()], COUNTS.ravel()) for k in np.indices((3, 3)))
    has_margins = margins_name == "All" or (margins_name and normalize != "index")
    margins = {"margins": True, "margins_name": margins_name} if has_margins else {}
    titles = {"rownames": ["Actual"], "colnames": ["Predicted"]}
    reading = read(write(pd.crosstab(actual, predicted, normalize=normalize, **titles, **margins)))
    assert reading.matrix == pytest.approx(MATRIX, abs=1e-5)
    assert reading.input_names == reading.output_names == list(names)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (",cat,dog,bird,recall|cat,50,3,2,91|dog,10,30,5,67|bird,4,1,20,80", "column 'recall'"),
        (",cat,dog,bird,R|cat,50,3,2,91|dog,10,30,5,67|bird,4,1,20,80", "column 'R'"),
        (f"{PETS}|Total,64,34,27", "row 'Total' (the sum of the others)"),
        (f"Pets of 2024|{PETS}|n,125", "line 6 ('n 125')"),
        ("id,true,cat,dog,bird|7,cat,50,3,2|9,dog,10,30,5|4,bird,4,1,20", "column 'id'"),
        ("pred a,pred b,pred c|50,3,2|10,30,5|4,1,20", "3 outputs"),
        ("cat: 50, 3, 2|dog: 10, 30, 5|bird: 4, 1, 20", "3 inputs"),
        ("5\u202f000 300 200|1\u202f000 3\u202f000 500|400 100 2\u202f000", "3 inputs"),
    ],
)
def test_what_is_left_out_is_named(text, told):
    reading = read(text)
    assert reading.matrix == pytest.approx(MATRIX)
    assert told in " ".join([reading.notes.routine, *map(str, reading.notes.warnings)])


def test_an_output_that_is_no_class_stays_and_is_told():
    text = ",a,b,rejected|a,50,3,2|b,10,30,5"
    reading = read(text)
    assert reading.matrix == pytest.approx(MATRIX[:2])
    (offer,) = reading.notes.warnings[0].offers
    assert read(text, **offer).matrix.shape == (2, 2)


@pytest.mark.parametrize(
    "text",
    [
        ",cat,dog,bird,Total|cat,50,3,2,55|dog,10,30,5,46|bird,4,1,20,25",
        ",cat,dog,bird,year|cat,50,3,2,2019|dog,10,30,5,2024|bird,4,1,20,2021",
        ",a,b,c,All|a,50,3,2,56|b,10,30,5,45|c,4,1,20,25|All,65,34,27,126",
        "50,3,2,90.9|10,30,5,66.7|4,1,20,80.1",
        "3,5,8|50,3,2|10,30,5|4,1,20",
        "3,50,3,2|5,10,30,5|8,4,1,20",
        "Predicted\\Actual,cat,dog,bird|cat,50,10,4|dog,3,30,1|bird,2,5,20",
        ",true a,true b,true c|pred a,50,10,4|pred b,3,30,1|pred c,2,5,20",
        f"Model A|{PETS}||Model B|{PETS.replace('50', '9')}",
        f"{PETS}|cat,9,3,2|dog,10,30,5|bird,4,1,20",
        "50 3 2|10 30 5|4 1 20||9 3 2|10 30 5|4 1 20",
        ",a,b,c,a,b,c|a,50,3,2,9,3,2|b,10,30,5,1,3,5|c,4,1,20,4,1,2",
    ],
)
def test_what_is_unclear_is_refused_and_the_first_offer_is_right(text):
    with pytest.raises(InputError) as refusal:
        read(text)
    first, second = (read(text, **offer).matrix for offer in refusal.value.offers)
    assert first == pytest.approx(MATRIX)
    assert not np.array_equal(first, second)


@pytest.mark.parametrize("counts", [[[9, 2], [1, 8]], [[5, 3, 2], [1, 0, 4], [0, 1, 7]]])
def test_small_counts_that_sum_to_one_without_a_column_keep_their_first_row(counts):
    text = "\n".join(" ".join(map(str, row)) for row in counts)
    assert read(text).matrix == pytest.approx(counts / np.sum(counts, axis=1, keepdims=True))
