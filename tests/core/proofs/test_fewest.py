"""Proofs under a power limit: each enclosure against another quadrature, and false proofs."""

import json
import math
from copy import deepcopy
from decimal import Decimal

import numpy as np
import pytest
from flint import arb, ctx
from scipy.integrate import quad

import dab_core as dab
from dab_core.proofs import NotProvenError, power_proving, prove_rule
from dab_core.proofs.checker import enough, too_few
from dab_core.proofs.checker.power_hints import InputHints
from dab_core.proofs.checker.too_few import INFINITY, UNIT, Leaf
from tests.rig import oracle


@pytest.fixture(scope="module")
def three():
    """3 points are enough up to 3.2154 dB, and 2 are too few from -0.5621 dB."""
    with pytest.MonkeyPatch.context() as patch:  # so that each has a tree
        patch.setattr(power_proving, "_with_holes", lambda hints, *_: hints)
        return {snr: json.loads(dab.prove_pc(snr).text()) for snr in (-0.561, 3.215)}


@pytest.fixture(scope="module")
def rule():
    return json.loads(prove_rule().text())


@pytest.fixture
def check(tmp_path):
    def check_fields(fields):
        (tmp_path / "proof.json").write_text(json.dumps(fields))
        return dab.check_proof(tmp_path / "proof.json")

    return check_fields


@pytest.mark.parametrize("seed", range(4))
def test_the_rate_is_a_lower_bound_and_near(seed):
    chance = np.random.default_rng(seed)
    x, p = np.sort(chance.normal(size=5)).round(6), chance.dirichlet([0.5] * 5).round(9) + 1e-9
    power = 10 ** chance.uniform(-1, 2.5)
    centred = x - x @ p / p.sum()
    right = oracle.rate(centred, p / p.sum(), centred**2 @ p / p.sum() / power) * math.log(2)
    for density, within in (1, 0.2), (2, 0.02), (32, 2e-7):
        hints = InputHints([*map(Decimal, x)], [*map(Decimal, p)], density)
        assert right - within < enough.least_rate(hints, arb(power), enough.Allowance()) < right


@pytest.mark.parametrize("seed", range(6))
def test_a_leafs_bound_is_above_the_true_one_and_near(seed):
    """The true one is by adaptive quadrature, with the maximum of R from a fine grid."""
    chance = np.random.default_rng(seed)
    m, a, b, power = 2, 0.1, round(chance.uniform(-0.2, 0.2), 3), 3.0
    rises = [0, *chance.integers(-40, 40, 38).tolist(), 0]
    knots, heights = np.arange(-40, 41) / m, np.pad(np.cumsum([0, *rises]) / 100, 20, "edge")
    ends = chance.integers(1, 2 * UNIT, 3).cumsum().tolist()
    cells = (-INFINITY if seed % 2 else -ends[0], 0), (ends[1], ends[2])
    psi = a * knots**2 + b * knots + heights
    mass = quad(lambda y: np.exp(-np.interp(y, knots, psi)), -20, 20, points=knots, limit=999)[0]
    z = np.linspace(-8, 8, 8001)
    weights = np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    x = np.concatenate([np.linspace(max(low / UNIT, -17), high / UNIT, 700) for low, high in cells])
    highest = max(np.interp(at + z, knots, heights) @ weights for at in x)
    bound = math.log(mass / math.sqrt(2 * math.pi * math.e)) + a * (power + 1 + 1 / 24) + highest
    leaf = Leaf(m, 100, round(a * 1e9), round(b * 1e9), rises)
    with ctx.workprec(64):
        verdicts = [
            too_few.is_under(leaf, cells, arb(power), arb(bound + d)) for d in (-1e-6, 2e-4)
        ]
    assert verdicts == [False, True]


def test_what_lies_between_and_beyond_the_samples_counts():
    def stays_under(rises, cell, level):
        with ctx.workprec(64):
            return too_few._stays_under(Leaf(2, 1, 0, 0, rises), cell, arb(level))

    hill = [0, 0, 0, 4, 0, -4, 0, 0]  # R is 1.52 at 1/4, and 1.48 at the samples 0 and 1/2
    assert [stays_under(hill, (0, UNIT // 2), level) for level in (1.5, 1.53)] == [False, True]
    assert not stays_under([0, 1], (0, INFINITY), 1e6)  # it rises for ever
    assert not stays_under([-1, 0], (-INFINITY, 0), 1e6)
    assert not stays_under([0, 1, 0, 0], (0, INFINITY), 1 - 1e-12)  # which R passes only far out
    assert not stays_under([0, -1, 0, 0], (-INFINITY, 0), -1e-12)


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize(
    ("snr_db", "gap", "counts"),
    [
        (-20, 0.01, (0, 1)),
        (-18, 0.01, (1, 2)),
        (7.78, 0.01, (5, 6)),
        (12, 1, (2, 3)),
        (0, 1e-4, (3, 4)),
    ],
)
def test_the_count_is_that_of_the_solver(snr_db, gap, counts, check):
    proof = dab.prove_pc(snr_db, max_gap=gap)
    assert (proof.too_few, proof.enough) == counts
    assert max(proof.cardinality, 2) == len(dab.fewest_points(snr_db, max_gap=gap).pmf)
    assert check(json.loads(proof.text())) == proof


@pytest.mark.exhaustive
def test_what_is_out_of_reach_is_left_open(monkeypatch):
    at_the_reach = dab.prove_pc(round(dab.pc_reach(2), 5) + 1e-5)
    assert (at_the_reach.too_few, at_the_reach.enough) in [(1, 3), (2, 3)]
    monkeypatch.setattr(power_proving, "_NODES", 300)
    stages = []
    proof = dab.prove_pc(9.3, observer=stages.append)  # 6 points reach 9.25 dB
    assert (proof.too_few, proof.enough, proof.cardinality) == (5, 7, None)
    assert proof.in_words()[0].endswith("takes 6 or 7 points")
    assert [stage.done for stage in stages] == sorted(stage.done for stage in stages)


def without_a_leaf(tree):
    at = next(index for index, entry in enumerate(tree) if entry.startswith("leaf"))
    return tree[:at] + tree[at + 1 :]


def with_each(tree, kind, change):
    return [change(entry) if entry.startswith(kind) else entry for entry in tree]


def with_a_negative_multiplier(entry):
    kind, m, denominator, _, *rest = entry.split()
    return " ".join([kind, m, denominator, "-1", *rest])


@pytest.mark.parametrize(
    ("snr", "change", "cause"),
    [
        (-0.561, lambda f: {"snr_db": "-0.5623"}, "too high"),
        (3.215, lambda f: {"snr_db": "3.2155"}, "not shown within the gap"),
        (3.215, lambda f: {"density": 4}, "not shown within the gap"),
        (3.215, lambda f: {"enough": 2}, "more points than enough"),
        (3.215, lambda f: {"points": f["points"][::-1]}, "do not rise"),
        (3.215, lambda f: {"probabilities": ["0", *f["probabilities"][1:]]}, "not above 0"),
        (-0.561, lambda f: {"too_few": 3}, "of the tree|its cell"),
        (-0.561, lambda f: {"max_gap": "0.6", "too_few": 1}, "one point"),
        (-0.561, lambda f: {"tree": []}, "missing"),
        (-0.561, lambda f: {"tree": f["tree"][:-1]}, "missing"),
        (-0.561, lambda f: {"tree": without_a_leaf(f["tree"])}, "of the tree"),
        (-0.561, lambda f: {"tree": [*f["tree"], "mirror"]}, "past its end"),
        (-0.561, lambda f: {"tree": ["mirror"]}, "mirrors no node"),
        (
            -0.561,
            lambda f: {"tree": with_each(f["tree"], "leaf", lambda _: "mirror")},
            "mirrors no",
        ),
        (-0.561, lambda f: {"tree": ["cut 1 -5", *f["tree"]]}, "not inside its cell"),
        (-0.561, lambda f: {"tree": ["cut -1 5", *f["tree"]]}, "in no cell"),
        (
            -0.561,
            lambda f: {"tree": with_each(f["tree"], "leaf", with_a_negative_multiplier)},
            "negative",
        ),
        (-0.561, lambda f: {"tree": ["leaf 3 1 0 0 -9 9"]}, "step is not allowed"),
        (-0.561, lambda f: {"tree": ["leaf 2 -1 0 0 -9 9"]}, "malformed"),
        (-0.561, lambda f: {"tree": ["leaf 2 1 0 0 0 0"]}, "too high"),  # ψ has no finite mass
    ],
)
def test_a_count_that_is_nearly_true_is_rejected(three, check, snr, change, cause):
    with pytest.raises(NotProvenError, match=cause):
        check(three[snr] | change(three[snr]))


def test_the_far_end_of_a_cell_cannot_be_left_out(three):
    """A leaf for bounded cells must fail once one of them goes on for ever."""
    work, tried = [too_few.ROOT], 0
    power = arb(10**-0.0561)
    ceiling = enough.capacity(power) - arb(0.01 * math.log(2))
    for entry in three[-0.561]["tree"]:
        cells, (kind, numbers) = work.pop(), too_few._parsed(entry)
        if kind == "cut":
            work += too_few.children(cells, *numbers, count=2)[::-1]
        elif kind == "leaf" and cells[-1][1] < INFINITY:
            leaf, longer = Leaf(*numbers[:4], numbers[4:]), (cells[0], (cells[1][0], INFINITY))
            assert [too_few.is_under(leaf, c, power, ceiling) for c in (cells, longer)] == [
                True,
                False,
            ]
            tried += 1
    assert tried


@pytest.mark.exhaustive
def test_the_rule_holds_and_its_lattice_does_what_the_lemma_says(rule, check):
    proof = check(rule)
    assert [*map(str, (proof.excess_low, proof.excess_high))] == ["1.197", "1.198"]
    snr_db = float(rule["intervals"][-1]["to_db"])
    capacity = math.log2(1 + 10 ** (snr_db / 10)) / 2
    count = int(2 ** (capacity + 1.198))
    t = (np.arange(count) - (count - 1) / 2) / count
    lattice = dab.evaluate(dab.PMF(t, np.exp(-17 * t * t) / np.exp(-17 * t * t).sum()), snr_db)
    assert 0.008 < capacity - oracle.rate_of(lattice) < 0.01


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda f: f.update(excess_high="1.197"), "too many points"),
        (lambda f: f.update(entropy_excess="0.899"), "H.X. is too high"),
        (lambda f: f.update(max_gap="0.00998"), "not shown within the gap"),
        (lambda f: f["intervals"].pop(0), "H.X. is too high"),
        (lambda f: f["intervals"].pop(6), "too many points"),
        (lambda f: f["intervals"][6].update(to_db="5.7473"), "not shown within the gap"),
        (lambda f: f.update(intervals=f["intervals"][:9]), "lattice has too high an entropy"),
        (lambda f: f.update(intervals=f["intervals"][:22]), "lattice is not shown"),
        (lambda f: f.update(intervals=[]), "lattice"),
        (lambda f: f.update(excess_low="1.1971"), "excess_low allows"),
        (lambda f: f["counterexample"].update(max_gap="0.005"), "another gap"),
        (lambda f: f["counterexample"].update(snr_db="5.747"), "too high"),
    ],
)
def test_a_rule_that_is_nearly_true_is_rejected(rule, check, change, cause):
    change(fields := deepcopy(rule))
    with pytest.raises(NotProvenError, match=cause):
        check(fields)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"too_few": -1}, "too_few must be a whole number"),
        ({"tree": [["cut"]]}, "must be a string"),
        ({"points": None}, "lacks points"),
        ({"excess_high": "0.5"}, "has excess_high in a proof of a count"),
        ({"peak_snr_db": "3"}, "has density, .* in a proof under an amplitude limit"),
        ({"intervals": []}, "has density, .* in a proof of the rule"),
        ({"holes": {}}, "a tree and holes"),
        ({"holes": None, "tree": []}, "holes must be a JSON object"),
        ({"tree": [0] * 10**6}, "at most 128,000,000 bytes"),
    ],
)
def test_a_malformed_file_is_named(three, check, change, cause):
    with pytest.raises(dab.InputError, match=cause):
        check(three[3.215] | change)


@pytest.mark.exhaustive
def test_a_claim_inside_the_rule_that_would_go_unchecked_is_refused(rule, check):
    with pytest.raises(dab.InputError, match="has too_few in an interval"):
        check(rule | {"intervals": [rule["intervals"][0] | {"too_few": 9}]})
    with pytest.raises(dab.InputError, match="has excess_low in a proof of a count"):
        check(rule | {"counterexample": rule["counterexample"] | {"excess_low": "2"}})


@pytest.mark.exhaustive
@pytest.mark.parametrize("key", ["too_few", "peak_snr_db", "to_db"])
def test_a_key_that_comes_twice_is_refused(three, rule, key, tmp_path):
    binary = {"peak_snr_db": "3", "points": ["-1", "1"], "probabilities": ["0.5", "0.5"]}
    text = json.dumps({"too_few": three[3.215], "peak_snr_db": binary, "to_db": rule}[key])
    (tmp_path / "proof.json").write_text(text.replace(f'"{key}"', f'"{key}": 9, "{key}"', 1))
    with pytest.raises(dab.InputError, match=f"'{key}' twice"):
        dab.check_proof(tmp_path / "proof.json")


@pytest.mark.exhaustive
def test_quadratures_that_would_take_long_are_not_begun(three, rule, check, monkeypatch):
    crowd = {"points": list(range(244)), "probabilities": [1] * 244, "density": 4096}
    with pytest.raises(NotProvenError, match="over 2,500,000 terms"):
        check(three[3.215] | crowd | {"enough": 244})
    monkeypatch.setattr(enough, "MOST_TERMS", 20_000)  # which each of these keeps by itself
    with pytest.raises(NotProvenError, match="over 20,000 terms"):
        check(rule | {"intervals": rule["intervals"][:4] + [rule["intervals"][3]] * 99})


def test_a_leaf_that_would_take_long_is_rejected():
    """Between the two rises R is 0, so a level just above that takes ever more samples."""
    leaf = Leaf(1, 1, 0, 0, [0, 1, -1, *[0] * 58, 1, -1, 0])
    with ctx.workprec(64):
        verdicts = [
            too_few._stays_under(leaf, (-width * UNIT, width * UNIT), arb(1e-9))
            for width in (1, 20)
        ]
    assert verdicts == [True, False]


def test_a_proof_is_written_whole_and_a_wrong_suffix_is_named(tmp_path, caplog):
    for proof in dab.prove_pc(-18), dab.prove_ac(3):
        caplog.clear()
        proof.write(tmp_path / "proof.csv")
        assert "holds JSON" in caplog.text
        assert dab.check_proof(tmp_path / "proof.csv") == proof
