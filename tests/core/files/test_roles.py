"""The rules that give columns their roles, and the readings that a refusal offers."""

import csv
import io
import json
from itertools import zip_longest

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter

from dab_app.forms import as_typed
from dab_core import InputError, rate_constellation
from dab_core.files import read_file, read_text
from dab_core.files.reading import roles
from tests.rig import SAMPLES


@pytest.mark.parametrize("rule", roles.RULES, ids=lambda rule: rule.__name__)
def test_each_rule_is_needed_for_its_example(rule, monkeypatch):
    text = " ".join(rule.__doc__.split("`")[1].split()).replace(" | ", "\n")

    def outcome():
        try:
            return read_text(text).constellation()[0]
        except (ValueError, KeyError) as error:
            return str(error)

    with_it = outcome()
    assert isinstance(with_it, str) == rule.__name__.startswith("refuse")
    monkeypatch.setattr(roles, "RULES", [other for other in roles.RULES if other is not rule])
    assert outcome() != with_it


def offered(content):
    with pytest.raises(InputError) as refusal:
        read_file(content)
    return [read_file(content, **offer).constellation()[0] for offer in refusal.value.offers]


def random_set(chance, kind, count, *, is_shaped, has_labels):
    x = chance.normal(size=count) + (0 if kind == "x" else 1j * chance.normal(size=count))
    x -= x.mean()
    named = {"I": x.real, "Q": x.imag} if kind == "IQ" else {"x": x}
    p, labels = chance.dirichlet(np.ones(count)), np.roll(chance.permutation(count), 1)
    named |= ({"p": p} if is_shaped else {}) | ({"label": labels} if has_labels else {})
    return {name: values.tolist() for name, values in named.items()}


def as_csv(columns, *, is_headed=True):
    rows = zip_longest(
        *([name, *values][not is_headed :] for name, values in columns), fillvalue=""
    )
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


def tagged(sets, *forms):
    return [(form.format(k), v) for form, s in zip(forms, sets, strict=True) for k, v in s.items()]


def as_mat(variables):
    scipy.io.savemat(file := io.BytesIO(), variables)
    return file.getvalue()


def as_sheets(sets):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        for each in sets:
            sheet = book.add_worksheet()
            for at, (name, values) in enumerate(each.items()):
                sheet.write_column(0, at, [name, *map(repr, values)])
    return file.getvalue()


LAYOUTS = {
    "side by side": lambda s: as_csv(tagged(s, "{}", "{}")),
    "numbered": lambda s: as_csv(tagged(s, "{}1", "{}2")),
    "by role": lambda s: as_csv(sorted(tagged(s, "{}_a", "{}_b"))),
    "prefixed": lambda s: as_csv(tagged(s, "uniform {}", "shaped {}")),
    "in brackets": lambda s: as_csv(tagged(s, "{} (old)", "{} (new)")),
    "stacked": lambda s: b"First\n%b\nSecond\n%b" % (*(as_csv(each.items()) for each in s),),
    "sheets": as_sheets,
    "structs": lambda s: as_mat({"ref": s[0], "opt": s[1]}),
    "variables": lambda s: as_mat(dict(tagged(s, "{}_ref", "{}_new"))),
    "json": lambda s: json.dumps({"one": s[0], "two": s[1]}, default=str).encode(),
}


@pytest.mark.sampled(every=5)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_offers_give_each_of_two_sets_whole(layout):
    for seed in range(30):
        chance = np.random.default_rng(seed)
        kind = chance.choice(["x", "IQ", "complex"])
        shaped = [[True, True], [False, True], [True, False]][seed % 3]
        sets = [
            random_set(chance, kind, chance.choice([8, 16]), is_shaped=each, has_labels=seed % 2)
            for each in shaped
        ]
        found = offered(LAYOUTS[layout](sets))
        assert len(found) == 2, seed
        for shape, right in zip(found, sets, strict=True):
            x = right.get("x") or np.add(right["I"], 1j * np.array(right["Q"]))
            assert shape.points == pytest.approx(x), seed
            assert shape.probabilities == pytest.approx(right.get("p", 1 / len(x))), seed
            in_order = np.arange(len(x)).tolist()  # which unsorted points get, if they have none
            assert shape.labels.tolist() == right.get("label", in_order), seed


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("two-sheets.xlsx", [3.57940568, 3.53647230]),
        ("two-structs.mat", [3.57940568, 3.53647230]),
        ("side-by-side.csv", [3.57940568, 3.08479048]),
        ("numbered.csv", [1.78970284, 1.78488053]),
    ],
)
def test_the_rates_of_two_sets(name, rates):
    found = offered(SAMPLES / "two-sets" / name)
    assert [rate_constellation(shape, 12).rate for shape in found] == pytest.approx(rates, abs=1e-7)


@pytest.mark.parametrize(
    ("text", "offers"),
    [
        ("-1 .3 -2 .4 | 1 .5 0 .4 | 3 .2 2 .2", "point=1,probability=2 point=3,probability=4"),
        ("I,Q,I_b,Q_b,p_b | 1,2,3,1,.4 | -1,-3,-2,-2,.6", "i=I,q=Q i=I_b,q=Q_b,probability=p_b"),
        (
            "radius,Winkel | 1,45 | 2,90 | 2,270",
            "radius=radius,phase_deg=Winkel radius=radius,phase_rad=Winkel",
        ),
        ("b0b1,I,b2b3,Q | 00,-3,00,-3 | 01,-1,01,-1 | 11,1,11,1 | 10,3,10,3", "point=I,label=b0b1"),
    ],
)
def test_what_is_offered(text, offers):
    with pytest.raises(InputError) as refusal:
        read_text(text.replace(" | ", "\n"))
    assert [as_typed(offer["columns"]) for offer in refusal.value.offers] == offers.split()


def test_names_and_previews_keep_their_meaning():
    assert read_text("radius,phase_over_pi\n1,0.5\n2,1").contents.points == pytest.approx([1j, -2])
    with pytest.raises(ValueError, match=r"\(3: 0.4629, -0.04629, 1\)"):
        read_text("4.6291004988e-01 1 5\n-4.6291004988e-02 -1 7\n1 2 9")
    assert "how often" in read_text("-1 1 1").constellation()[1].routine


def test_a_choice_that_drops_probabilities_or_labels_is_warned_of():
    text = "I,Q,shaped,gray\n1,1,.1,00\n-1,1,.2,01\n-1,-1,.3,11\n1,-1,.4,10"
    warnings = read_text(text, columns="i=1,q=2").constellation()[1].warnings
    offers = [as_typed(warning.offers[0]["columns"]) for warning in warnings[:2]]
    assert offers == ["i=1,q=2,probability=shaped", "i=1,q=2,label=gray"]
    assert not read_text(text, columns="i=1,q=2,probability=3,label=4").constellation()[1].warnings


def test_a_formula_counts_only_if_its_writer_stored_its_value():
    with pytest.raises(ValueError, match=r"B2.*no stored value"):
        read_file(SAMPLES / "unevaluated-formulas.xlsx")
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["I", 1, 0, -1])
        sheet.write(0, 1, "Q")
        for row, value in enumerate([0, 1, -1], 1):
            sheet.write_formula(row, 1, f"={value}", None, value)
    assert read_file(file.getvalue()).contents.points.tolist() == [1, 1j, -1 - 1j]


@pytest.mark.parametrize(
    ("content", "left_out"),
    [
        ((SAMPLES / "octave-workspace.mat").read_bytes(), "only be an index"),
        (
            (SAMPLES / "octave-handles.txt").read_bytes(),
            "'g', which is of the type function handle",
        ),
        (as_mat({"S": scipy.sparse.eye(3), "x": [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]}), "'S', which"),
    ],
    ids=["index", "handles", "sparse"],
)
def test_a_workspace_is_read_around_what_is_no_matrix(content, left_out):
    for columns in None, "point=x":
        shape, _ = read_file(content, columns=columns).constellation()
        assert shape.points.tolist() == [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]
    assert left_out in " ".join(read_file(content).constellation()[1].warnings)


@pytest.mark.parametrize(
    "text",
    [
        "x,label,binary | -3,0,00 | -1,1,01 | 1,2,11 | 3,3,10",
        "b0,I,b1,Q | 0,-1,0,-1 | 0,-1,1,1 | 1,1,1,1 | 1,1,0,-1",
        "b0,I,b1b2,Q | 0,-1,00,-3 | 0,-1,01,-1 | 0,-1,11,1 | 0,-1,10,3 | 1,1,00,-3 | 1,1,01,-1 |"
        " 1,1,11,1 | 1,1,10,3",
    ],
)
def test_bits_are_the_labels_wherever_they_stand(text):
    constellation, notes = read_text(text.replace(" | ", "\n")).constellation()
    assert (constellation.labels[:4].tolist(), notes.assumes_labels) == ([0, 1, 3, 2], False)
