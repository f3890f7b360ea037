"""`design_constellation`: what it promises for any arguments, and how good it is."""

import math
from itertools import product

import numpy as np
import psutil
import pytest
from scipy.spatial.distance import pdist

import dab_core as dab
from dab_core import Constellation, design_constellation
from dab_core.rating import rate_of
from dab_core.shaping import (
    checked_problem,
    design,
    gain_over_plain_db,
    gain_over_product_db,
    plan,
    run_search_for_rate,
    trials,
)
from dab_core.shaping.schedules import continuations
from dab_core.shaping.starts import starts
from tests.rig import plane_oracle
from tests.rig.records import ATSC, DVB, RECORDS


def within_limits(shape, snr, limit_db, metric):
    """The rate of `shape`, as large as the limits allow."""
    rating = dab.rate_constellation(shape, snr)
    if limit_db is not None and rating.peak_snr_db > snr + limit_db:
        rating = dab.rate_constellation(shape, peak_snr_db=snr + limit_db)
    return rate_of(rating, metric)


@pytest.mark.sampled(every=7)
@pytest.mark.parametrize(
    ("dimensions", "shaping", "metric", "limit_db", "has_start"),
    [*product((1, 2), dab.limits.SHAPINGS, dab.limits.METRICS, (None, 1.5), (False, True))],
)
def test_every_combination_keeps_its_limits(dimensions, shaping, metric, limit_db, has_start):
    chance = np.random.default_rng(5)
    points = chance.normal(size=4) + (1j * chance.normal(size=4) if dimensions == 2 else 0)
    start = Constellation(points, labels=chance.permutation(4)) if has_start else None
    options = {"shaping": shaping, "metric": metric, "peak_limit_db": limit_db, "start": start}
    found = design_constellation(6, 4, dimensions=dimensions, **options)
    shape = found.constellation
    assert (len(shape), shape.dimensions, found.converged) == (4, dimensions, True)
    assert shape.power <= 1 + 1e-12
    assert np.abs(shape.points).max() ** 2 <= 10 ** ((limit_db or 99) / 10) * (1 + 1e-12)
    assert (found.rate, found.bit_metric_rate) == pytest.approx(
        plane_oracle.rates_of(found), abs=1e-7
    )
    floors = [start] if has_start else []
    if shaping == "probabilistic" and has_start:
        assert shape.points / shape.points[0] == pytest.approx(points / points[0])
    else:
        floors.append((dab.pam if dimensions == 1 else dab.qam)(4))
    if shaping == "geometric":
        assert shape.probabilities.tolist() == [0.25] * 4
    for floor in floors:
        assert rate_of(found, metric) >= within_limits(floor, 6, limit_db, metric) - 1e-9


@pytest.mark.parametrize(
    ("count", "metric", "shaping", "trial"),
    [
        (8, "symbol", "geometric", 2.409808),  # the best of a separate L-BFGS search
        (8, "symbol", "joint", 2.437775),
        (8, "bit", "geometric", 2.45256),
        (16, "symbol", "joint", 3.279157),
        (16, "bit", "geometric", 3.20314),
        (32, "bit", "geometric", 4.00032),
        (64, "symbol", "geometric", 4.820550),
    ],
)
@pytest.mark.sampled(every=4)
def test_the_trial_rates_at_the_published_records(count, metric, shaping, trial):
    found = design_constellation(RECORDS[count][metric], count, shaping=shaping, metric=metric)
    assert rate_of(found, metric) > max(trial - 2e-5, 0.8 * math.log2(count))


@pytest.mark.parametrize(
    ("count", "snr", "rates"),
    [
        (4, 8, (1.3519774, 1.3475621)),
        (16, 18, (2.9126860, 2.8919308)),
        (64, 27, (4.4248545, 4.4110893)),
    ],
)
def test_the_trial_rates_on_the_line(count, snr, rates):
    for metric, trial in zip(dab.limits.METRICS, rates, strict=True):
        found = design_constellation(snr, count, dimensions=1, shaping="geometric", metric=metric)
        assert rate_of(found, metric) > trial - 2e-6


def test_continuation_in_snr_finds_the_labels_that_beat_the_record_of_256_points():
    problem = checked_problem(RECORDS[256]["bit"], 256, 2, "geometric", "bit")
    upward, _ = continuations(problem, 0)
    found = (trials.continued(problem, start, upward) for start in starts(problem))
    assert any(rating.bit_metric_rate > 6.4 for rating in found)


def test_it_beats_the_standards_and_stays_under_the_capacity_of_rings():
    found = design_constellation(ATSC[16][1], 16, shaping="geometric", metric="bit")
    assert found.bit_metric_rate > 4 * 8 / 15
    snr, apsk_rate, _ = DVB[16]
    found = design_constellation(snr, 16, shaping="geometric", peak_limit_db=0)
    assert apsk_rate < 3.148035 < found.rate < dab.solve_channel(dab.RingChannel(snr)).rate


def test_joint_shaping_is_above_its_floors_and_any_cardinality_will_do():
    joint = design_constellation(7, 9)
    assert joint.constellation.labels is None
    assert joint.rate >= design_constellation(7, 9, shaping="geometric").rate
    assert joint.rate >= 2 * dab.solve_pc(7, 3).rate - 1e-9


@pytest.mark.exhaustive
def test_the_same_arguments_give_the_same_result_on_any_number_of_cores(monkeypatch):
    steps = []
    options = {"shaping": "geometric", "seed": 3}
    first = design_constellation(9, 11, observer=steps.append, **options)
    rates = [step.solution.rate for step in steps]
    assert rates == sorted(rates)
    assert design_constellation(9, 11, effort=2, **options).rate >= first.rate
    monkeypatch.setattr(design, "_WORTH_PROCESSES", 0)
    monkeypatch.setattr(dab.limits, "usable_cores", lambda: 3)
    others = set(psutil.Process().children())
    workers = set()

    def note_workers(_):
        workers.update(set(psutil.Process().children()) - others)

    assert design_constellation(9, 11, observer=note_workers, **options) == first
    assert len(workers) == 3
    assert not any(worker.is_running() for worker in workers)


@pytest.mark.parametrize("snr", [-20, 50])
def test_the_ends_of_the_range(snr):
    found = design_constellation(snr, 8, metric="bit")
    assert found.bit_metric_rate == pytest.approx(min(found.upper_bound, 3), rel=1e-2)


def test_a_target_rate_is_met_at_the_snr_of_the_exact_solver():
    *_, last = run_search_for_rate(checked_problem(0, 8, 1, "joint", "symbol"), 2, 1)
    assert last.best.rate == pytest.approx(2, abs=1e-8)
    assert last.best.snr_db == pytest.approx(dab.required_snr_db(2, 8), abs=1e-4)


def test_the_gains_are_those_of_the_line():
    problem = checked_problem(10, 16, 2, "joint", "symbol")
    found = design_constellation(10, 16)
    needs = [dab.required_snr_db(found.rate / 2, 4, design=name) for name in ("equilattice", "pc")]
    gains = gain_over_plain_db(problem, found), gain_over_product_db(problem, found)
    assert gains == pytest.approx([snr - 10 for snr in needs], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cardinality": 6, "metric": "bit"}, "power of two"),
        ({"cardinality": 4097}, "cardinality"),
        ({"dimensions": 3}, "dimensions"),
        ({"shaping": "both"}, "shaping"),
        ({"effort": 0}, "effort"),
        ({"fading": "raleigh"}, "fading must be"),
        ({"start": dab.qam(16)}, "start must have the cardinality"),
        ({"start": dab.qam(4), "dimensions": 1}, "start must be real"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        design_constellation(**{"snr_db": 5, "cardinality": 4} | options)


def squared_distance(shape):
    return pdist(np.column_stack([shape.points.real, shape.points.imag])).min() ** 2


@pytest.mark.parametrize(
    ("snr", "count", "options", "best"),
    [
        (25, 16, {"shaping": "geometric"}, 16 / 35),  # hexagonal: 0.58 dB over the 16/40 of QAM
        (50, 16, {"shaping": "joint"}, 16 / 35),
        (30, 16, {"shaping": "geometric", "metric": "bit"}, 16 / 35),
        (40, 7, {"shaping": "geometric"}, 7 / 6),  # a hexagon and its centre
        (40, 8, {"shaping": "geometric", "peak_limit_db": 0}, 4 * math.sin(math.pi / 7) ** 2),
    ],
)
def test_where_rates_tie_the_tightest_packing_wins(snr, count, options, best):
    found = design_constellation(snr, count, **options)
    assert squared_distance(found.constellation) == pytest.approx(best, rel=1e-3)


def test_a_start_that_is_packed_more_tightly_is_kept(monkeypatch):
    start = design_constellation(25, 16, shaping="geometric").constellation
    monkeypatch.setattr(plan, "packings", lambda _: [])
    found = design_constellation(25, 16, shaping="geometric", start=start)
    assert squared_distance(found.constellation) == pytest.approx(16 / 35)
