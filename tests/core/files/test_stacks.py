"""Sets that stand one above another, and single sets that only look so."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import dab_core as dab
from dab_core.files import decode, read_file, read_text
from tests.rig import SAMPLES

SETS = [dab.qam(16), dab.psk(16), dab.psk(8), dab.qam(4), dab.qam(64, entropy=5), dab.qam(32)]
KEYS = {
    "name": ["first set", "second set", "third set"],
    "code_rate": ["2/3", "3/4", "5/6"],
    "snr_db": [-2, 0, 12.5],
    "run": [1, 2, 3],
    "Bezeichnung": ["alt", "neu", "neuer"],
}


def offered(content):
    with pytest.raises(dab.InputError) as refusal:
        read_file(content).constellation()
    return [read_file(content, **offer).constellation()[0] for offer in refusal.value.offers]


@pytest.mark.parametrize("path", sorted((SAMPLES / "stacked").iterdir()), ids=lambda p: p.name)
def test_the_samples_offer_the_rows_of_each_set(path):
    with pytest.raises(dab.InputError) as refusal:
        dab.read_constellation(path)
    assert [list(offer) for offer in refusal.value.offers] == [["rows"], ["rows"]]
    sets = [dab.read_constellation(path, **offer) for offer in refusal.value.offers]
    rates = [dab.rate_constellation(constellation, 12).rate for constellation in sets]
    assert rates == pytest.approx([3.5794, 3.0848], abs=1e-4)


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def stacked(seed):
    """Return a file of two or three sets in a random layout, the sets, and if they have labels."""
    chance = np.random.default_rng(seed)

    def one_of(options):
        return options[chance.integers(len(options))]

    sets = [SETS[k] for k in chance.permutation(len(SETS))[: one_of([2, 2, 3])]]
    is_shaped, has_labels = any(s.entropy == pytest.approx(5) for s in sets), one_of([0, 1])
    frames = []
    for constellation in sets:
        frame = pd.DataFrame({"I": constellation.points.real, "Q": constellation.points.imag})
        if is_shaped:
            frame["p"] = constellation.probabilities
        if has_labels:
            frame["label"] = constellation.labels
        frames.append(frame)
    key = one_of(list(KEYS))
    for frame, value in zip(frames, KEYS[key], strict=False):
        frame.attrs["title"] = f"{key} {value}"
    keyed = pd.concat(f.assign(**{key: v}) for f, v in zip(frames, KEYS[key], strict=False))
    keyed = keyed[[key, *frames[0]]] if one_of([0, 1]) else keyed
    sep = one_of(",;\t")

    def blocks(form, header=True):
        tables = (f.to_csv(index=False, sep=sep, header=header) for f in frames)
        return "".join(
            form.format(f.attrs["title"], t) for f, t in zip(frames, tables, strict=True)
        )

    heading = sep.join(frames[0]) + "\n"
    writers = [
        lambda: keyed.to_csv(index=False, sep=sep),
        lambda: keyed.to_csv(sep=sep),
        lambda: pd.concat(frames).to_csv(sep=sep),
        lambda: saved(lambda file: keyed.to_excel(file, index=False)),
        lambda: saved(lambda file: savemat(file, keyed.to_dict("list"))),
        lambda: blocks("Set\n{1}\n"),
        lambda: blocks("{1}"),
        lambda: blocks("# {0}\n{1}"),
        lambda: heading + blocks("# {0}\n{1}", header=False),
        lambda: heading + blocks("Another set\n{1}", header=False),
        lambda: heading + blocks("{1}\n", header=False),
    ]
    content = writers[seed % len(writers)]()
    return content if isinstance(content, bytes) else content.encode(), sets, has_labels


@pytest.mark.parametrize(
    "seeds", [range(44), pytest.param(range(44, 600), marks=pytest.mark.exhaustive)], ids=str
)
def test_each_offer_is_one_whole_set(seeds):
    for seed in seeds:
        content, sets, has_labels = stacked(seed)
        for form in dict.fromkeys([content, decode(content).encode()]):  # the second is a page's
            constellations = offered(form)
            assert len(constellations) == len(sets), seed
            for read, written in zip(constellations, sets, strict=True):
                assert read.points == pytest.approx(written.points), seed
                assert read.probabilities == pytest.approx(written.probabilities), seed
                assert not has_labels or list(read.labels) == list(written.labels), seed


def table_of(constellation, **columns):
    points = constellation.points
    return pd.DataFrame({"I": points.real, "Q": points.imag, **columns}).to_csv(index=False)


APSK = dab.apsk([4, 12], [1, 2.7])


@pytest.mark.parametrize(
    "text",
    [
        table_of(APSK, ring=[1] * 4 + [2] * 12),
        table_of(APSK, kind=["inner"] * 4 + ["outer"] * 12),
        table_of(APSK, place=[*range(4), *range(12)]),
        table_of(dab.qam(16), group=np.repeat([1, 2, 3, 4], 4)),
        table_of(dab.qam(16), name=["16QAM"] * 16),
        table_of(dab.psk(16), name=["a"] * 8 + ["b"] * 8, label=dab.psk(16).labels),
    ],
    ids=["ring", "words", "counter", "sectors", "constant", "labels"],
)
def test_the_parts_of_one_set_are_joined(text):
    assert len(read_text(text).constellation()[0]) == 16


def test_sets_whose_rows_alternate_are_refused():
    with pytest.raises(dab.InputError, match="several sets, by 'name'"):
        read_text(table_of(dab.qam(16), name=["a", "b"] * 8))


@pytest.mark.parametrize("names", [("qam", "psk"), ("psk8", "qam16"), ("qam", "golden")])
def test_two_complex_variables_get_an_offer_each(names):
    sets = dict(zip(names, [dab.qam(16).points, dab.psk(16).points], strict=True))
    constellations = offered(saved(lambda file: savemat(file, sets)))
    assert [list(each.points) for each in constellations] == [list(x) for x in sets.values()]


@pytest.mark.parametrize("rows", [(0, 3), (5, 4), (90, 99), "2-17"])
def test_wrong_rows_are_named(rows):
    with pytest.raises(dab.InputError) as refusal:
        read_file(SAMPLES / "clean.csv", rows=rows)
    assert refusal.value.argument == "rows"


def test_counts_of_points_may_have_thousands_and_a_total_must_be_the_sum():
    text = "point\tcount\n-3\t750\n-1\t1,750\n1\t1,750\n3\t750\n"
    assert read_text(text).pmf()[0] == dab.PMF([-3, -1, 1, 3], [0.15, 0.35, 0.35, 0.15])
    assert len(read_text("point,count\n-1,3\n1,7\nTotal,10").pmf()[0]) == 2
    with pytest.raises(dab.InputError, match="line 4"):
        read_text("point,count\n-1,3\n1,7\nTotal,12")


def test_a_tab_wins_over_the_spaces_in_a_name():
    text = "name\tlevel\nPoint 4\t-3\nPoint 7\t-1\nPoint 9\t1\nPoint 2\t3"
    assert read_text(text).contents.points.tolist() == [-3, -1, 1, 3]


@pytest.mark.parametrize("text", ["-1 3\n1 3\n3 1\n-3 1", "1 1\n-1 1\n1 2\n-1 2"])
def test_a_column_that_may_name_the_sets_is_offered_as_a_coordinate_too(tmp_path, text):
    (path := tmp_path / "set.txt").write_text(text)
    with pytest.raises(dab.InputError) as raised:
        dab.read_constellation(path)
    assert {"columns": {"i": 1, "q": 2}} in raised.value.offers
    assert {"columns": {"point": 1, "probability": 2}} in raised.value.offers
