"""The converse by holes: each lemma against another computation, real inputs, and false proofs."""

import json
import math
from decimal import Decimal
from itertools import combinations, pairwise

import numpy as np
import pytest
from flint import arb, ctx
from scipy.special import ndtr

import dab_core as dab
from dab_core.proofs import NotProvenError, branching
from dab_core.proofs.checker import holes
from dab_core.proofs.checker.holes import HEIGHT_UNIT
from dab_core.proofs.hole_profiles import Grid
from dab_core.proofs.hole_search import HoleSearch, _Table
from tests.rig import ROOT, oracle

RELEASED = ROOT / "tests/released/1.4/holes-proof.json"  # 11 points are too few at 15 dB
LOSS_UNIT = holes._SCALE**2


def quiet(*_):
    pass


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(64):
        yield


@pytest.fixture
def check(tmp_path):
    """Check the released file, with some of its claims and of its holes' hints replaced."""

    def check_changed(claims=(), **hints):
        fields = json.loads(RELEASED.read_text()) | dict(claims)
        for name, change in hints.items():
            fields["holes"][name] = change(fields["holes"][name]) if callable(change) else change
        (tmp_path / "proof.json").write_text(json.dumps(fields))
        return dab.check_proof(tmp_path / "proof.json")

    return check_changed


class Coarse:
    """A table with so few cells that every hole can be rebuilt as docs/fewest.md describes it."""

    def __init__(self, variance, cells, bins, bin_width, **rows):
        """`rows` may give a string for the last two `caps`, or for the last two `profiles`."""
        self.table = _Table(Grid(variance, cells, bins, bin_width, steps=2 * cells), quiet)
        hints = self.table.hints(0.0)
        changes = {key: getattr(hints, key)[:-2] + [rows[key]] * 2 for key in rows}
        self.hints = hints._replace(**changes)
        self.line = holes._Line(self.hints)
        self.half_lines = holes._half_line_losses(self.line, self.hints.caps)
        self.shares = holes._hole_shares(self.line, self.hints.profiles, quiet)

    def steps(self, left, right):
        """Return (start, end, height) for each step in the hole between two nodes."""
        cells, width, bins = self.hints.cells, self.hints.bin_width, self.line.bins
        if right - left < 2 * cells:
            return []
        if left + right < 0 and right - left < 8 * cells:
            return [(-end, -start, b) for start, end, b in self.steps(-right, -left)]
        if right - left < 8 * cells:
            index = (right - left - 2 * cells) * bins + (left + right) // (2 * width)
            return self._laid(self.hints.profiles[index], left, right - left)
        mirrored = [(-end, -start, b) for start, end, b in self._cap(-right)]
        return [*self._cap(left), (left / cells + 4, right / cells - 4, -12), *mirrored]

    def _cap(self, left):
        if math.isinf(left):
            return []
        index = min((left + self.line.end) // self.hints.bin_width, len(self.hints.caps) - 1)
        return self._laid(self.hints.caps[index], left, 4 * self.hints.cells)

    def _laid(self, text, left, length):
        heights = [int(word) / HEIGHT_UNIT for word in text.split()]
        ends = (left + np.arange(len(heights) + 1) * length // len(heights)) / self.hints.cells
        return list(zip(ends, ends[1:], heights, strict=False))

    def holes(self):
        nodes = [-math.inf, *range(-self.line.end, self.line.end + 1), math.inf]
        return [ends for ends in combinations(nodes, 2) if ends != (-math.inf, math.inf)]

    def least_mean_outside(self, left, right):
        starts, ends, heights = np.array(self.steps(left, right) or [(0, 0, 0)]).T
        distances = np.linspace(0, 5, 26)
        x = np.append(left / self.hints.cells - distances, right / self.hints.cells + distances)
        x = x[np.isfinite(x), None]
        return ((ndtr(ends - x) - ndtr(starts - x)) @ heights).min()

    def true_loss(self, left, right):
        spread = math.sqrt(self.hints.variance)
        steps = self.steps(left, right)
        return sum((ndtr(v / spread) - ndtr(u / spread)) * -math.expm1(b) for u, v, b in steps)

    def bounded_loss(self, left, right):
        """Return the bound that the checker's tables give."""
        if math.isinf(left) or math.isinf(right):
            return self.half_lines[left if math.isinf(right) else -right] / LOSS_UNIT
        if right - left >= 8 * self.hints.cells:
            return (self.half_lines[left] + self.half_lines[-right]) / LOSS_UNIT + math.expm1(-12)
        if right - left < 2 * self.hints.cells:
            return 0
        share = self.shares[abs(left + right) // (2 * self.hints.bin_width)][right - left]
        return share / holes._SCALE * float(self.line.tail[left] - self.line.tail[right])


@pytest.mark.parametrize("grid", [(9.0, 4, 3, 11), (40.0, 3, 4, 12)])
def test_every_profile_has_no_negative_mean_outside_and_loses_what_the_checker_says(grid):
    coarse = Coarse(*grid)
    assert min(coarse.least_mean_outside(*hole) for hole in coarse.holes()) > -1e-14
    excesses = [coarse.true_loss(*hole) - coarse.bounded_loss(*hole) for hole in coarse.holes()]
    assert -1e-14 < min(excesses) < 1e-10
    assert np.median(excesses) < 0.02  # for bins as wide as 3 or 4


@pytest.mark.parametrize("price", [0, 1e-4, 0.01, 0.1, 0.9])
def test_the_path_is_the_cheapest_over_all_sets_of_cells(price):
    """Against a plain shortest path over every pair of cells, and against the finder's."""
    coarse = Coarse(12.0, 2, 3, 6)
    cells = list(pairwise([-math.inf, *range(-18, 19), math.inf]))
    costs = []
    for start, _ in cells:
        as_first = 0 if math.isinf(start) else coarse.bounded_loss(-math.inf, start)
        earlier = zip(costs, cells, strict=False)
        after = [cost + coarse.bounded_loss(end, start) for cost, (_, end) in earlier]
        costs.append(price + min([as_first, *after]))
    lasts = [0 if math.isinf(end) else coarse.bounded_loss(end, math.inf) for _, end in cells]
    right = min(np.add(costs, lasts))
    whole_price = int(price * LOSS_UNIT)
    path = holes._cheapest_path(coarse.line, coarse.shares, coarse.half_lines, whole_price, quiet)
    assert right - 1e-10 < path / LOSS_UNIT <= right + 1e-15
    assert coarse.table.cheapest_path(price) == pytest.approx(right, abs=1e-10)


@pytest.mark.sampled(every=6)
@pytest.mark.parametrize(
    ("snr_db", "gap"), [(7, 0.01), (4, 0.1), (9, 1), (12, 0.001), (16, 0.03), (21, 0.3)]
)
def test_the_bound_never_passes_the_gap_of_a_real_input(snr_db, gap):
    """Hints are valid for any count and SNR, so those for one are tried on its neighbours."""
    enough = len(dab.fewest_points(snr_db, max_gap=gap).pmf)
    with np.errstate(all="ignore"):
        trial = HoleSearch(snr_db, gap, enough, quiet)._with_best_variance(8, 8)
    hints = trial.table.hints(trial.price)
    ratios = []
    for count in range(max(enough - 2, 2), enough + 2):
        for snr in snr_db, snr_db + 0.3:
            real = dab.solve_pc(snr, count)
            real_gap = (real.upper_bound - oracle.rate_of(real)) * math.log(2)
            ratios.append(holes.least_gap(count, hints, arb(10 ** (snr / 10)), quiet) / real_gap)
    assert 0.1 < max(map(float, ratios)) < 1


def test_where_the_holes_settle_a_count_no_tree_is_grown(monkeypatch):
    monkeypatch.setattr(branching, "Search", None)
    stages = []
    proof = dab.prove_pc(20, observer=stages.append)
    assert (proof.too_few, proof.cardinality) == (20, 21)
    assert [stage.done for stage in stages] == sorted(stage.done for stage in stages)


def test_the_proof_that_release_1_4_wrote_holds():
    assert dab.check_proof(RELEASED) == dab.CardinalityProof(Decimal(15), Decimal("0.01"), 11, 12)


@pytest.mark.parametrize(
    "claims",
    [
        {"too_few": 12},
        {"snr_db": "14.466"},  # the reach of 11 points
        {"max_gap": "0.01412"},  # the best 11 points have a gap of 0.014115 bit
    ],
    ids=str,
)
def test_a_claim_that_is_nearly_true_is_rejected(check, claims):
    with pytest.raises(NotProvenError, match="not shown to lose enough"):
        check(claims)


def with_heights(index, change):
    def change_row(rows):
        heights = change([int(word) for word in rows[index].split()])
        return [*rows[:index], " ".join(map(str, heights)), *rows[index + 1 :]]

    return change_row


@pytest.mark.parametrize(
    ("hints", "cause"),
    [
        ({"profiles": with_heights(200, lambda b: [*b[:8], b[0], *b[9:]])}, "no valley"),
        ({"profiles": with_heights(200, lambda b: [h - 2 for h in b])}, "negative mean at an end"),
        ({"profiles": with_heights(200, lambda b: [999, -999, -999])}, "negative mean at an end"),
        ({"profiles": with_heights(200, lambda b: [-999, -999, 999])}, "negative mean at an end"),
        ({"profiles": with_heights(200, lambda b: [9, 0, 9])}, "positive mean at its middle"),
        ({"profiles": lambda rows: rows[:-1]}, "need 768 profiles"),
        ({"profiles": lambda rows: ["1.5", *rows[1:]]}, "whole numbers"),
        ({"caps": with_heights(8, lambda b: [h - 2 for h in b])}, "negative mean at its end"),
        ({"caps": with_heights(8, lambda b: [*b[:-1], 0])}, "rises, or is too deep"),
        ({"caps": with_heights(8, lambda b: [*b[:-1], -49153])}, "rises, or is too deep"),
        ({"caps": lambda rows: rows[1:]}, "in pairs"),
        ({"caps": []}, "in pairs"),
        ({"bin_width": 20_000}, "too many cells"),
        ({"cells": 256, "bin_width": 1, "caps": ["99999"] * 132}, "too many profiles"),
        ({"variance": "1"}, "too little mass"),
        ({"variance": "33"}, "not shown to lose enough"),
        ({"price": "0"}, "not shown to lose enough"),
        ({"price": "0.01"}, "not shown to lose enough"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_hints_that_break_a_lemma_are_rejected(check, hints, cause):
    with pytest.raises(NotProvenError, match=cause):
        check(**hints)


def test_a_negative_price_is_refused(check):
    with pytest.raises(dab.InputError, match="price must be a decimal number from 0"):
        check(price="-0.001")


def skip_the_check(monkeypatch, cause):
    require = holes.require
    monkeypatch.setattr(holes, "require", lambda holds, why: cause in why or require(holds, why))


@pytest.mark.parametrize(
    ("cause", "hints"),
    [
        ("negative mean at an end", {"profiles": lambda rows: ["-4096"] * len(rows)}),
        ("negative mean at its end", {"caps": lambda rows: ["-40000"] * len(rows)}),
        ("not shown to lose enough", {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_without_a_check_a_false_claim_would_pass(check, monkeypatch, cause, hints):
    """The claim is false, since 12 points keep the gap."""
    with pytest.raises(NotProvenError, match=cause):
        check({"too_few": 12}, **hints)
    skip_the_check(monkeypatch, cause)
    assert check({"too_few": 12}, **hints).too_few == 12


@pytest.mark.parametrize(
    ("cause", "rows"),
    [
        ("no valley", {"profiles": "-4000 20000 0 -12000 -12000 0 20000 -4000"}),
        ("positive mean at its middle", {"profiles": "-4000 20000 20000 20000 20000 20000 20000"}),
        ("rises, or is too deep", {"caps": "-4000 20000 0 0"}),
        ("rises, or is too deep", {"caps": "268 268 268 -99999"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_without_a_check_a_false_profile_would_pass(monkeypatch, cause, rows):
    """Its mean is negative somewhere outside its hole, so Lemma 8 does not hold with it."""
    with pytest.raises(NotProvenError, match=cause):
        Coarse(9.0, 4, 1, 17, **rows)
    skip_the_check(monkeypatch, cause)
    coarse = Coarse(9.0, 4, 1, 17, **rows)
    assert min(coarse.least_mean_outside(*hole) for hole in coarse.holes()) < -1e-9


def test_without_its_check_a_negative_price_would_rule_out_any_count(monkeypatch):
    hints = Coarse(9.0, 4, 1, 17).hints._replace(price=Decimal("-0.0001"))
    with pytest.raises(NotProvenError, match="price of a point is negative"):
        holes.least_gap(1000, hints, arb(8), quiet)
    skip_the_check(monkeypatch, "price")
    assert holes.least_gap(1000, hints, arb(8), quiet) > 0.09
