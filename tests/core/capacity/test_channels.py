"""The built-in channels against closed forms, published values, each other and the oracle."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import dab_core as dab
from dab_core import (
    BinomialChannel,
    GaussianChannel,
    IntensityChannel,
    NoncoherentChannel,
    PoissonChannel,
    QuantizedChannel,
    RingChannel,
    solve_channel,
)
from dab_core.capacity.results import checked_solution
from tests.rig import channel_oracle

LN2 = math.log(2)


def binary_entropy(p):
    return stats.bernoulli(p).entropy() / LN2


def assert_certified(channel, tol):
    solution = solve_channel(channel, tol=tol)
    rate, bound = channel_oracle.rate_and_bound(solution)
    assert solution.converged
    assert solution.rate == pytest.approx(rate, abs=3e-9)
    assert bound - 3e-9 <= solution.upper_bound <= bound + tol / 10
    assert solution.gap <= tol
    if overspend := channel_oracle.overspend_of(channel):
        assert solution.pmf.probabilities @ overspend(solution.pmf.points) <= -1e-12 * overspend(0)
    return solution


@pytest.mark.parametrize(
    ("channel", "capacity", "within"),
    [
        (BinomialChannel(1), 1, 0),  # closed forms
        (BinomialChannel(2), math.log2(17 / 8), 0),
        (BinomialChannel(3), math.log2(19 / 8), 0),
        (QuantizedChannel(3, [0]), 1 - binary_entropy(stats.norm.sf(10**0.15)), 0),
        (PoissonChannel(3.3), 0.6145255569 / LN2, 0),  # from the PMFs of ucando83/PoissonCapacity
        (PoissonChannel(3.4), 0.6203640098 / LN2, 0),
        (PoissonChannel(37.5), 1.3696526339 / LN2, 0),
        (PoissonChannel(100, dark_current=1), 1.6767693880 / LN2, 0),
        (PoissonChannel(120, dark_current=100), 1.1946025404 / LN2, 0),
        (RingChannel(20), 5.57949151, 1e-5),  # GrDu/BackscatterAtCapacity, which is a little low
        (BinomialChannel(4), 1.37230097, 0),  # the rest are from a separate trial solver
        (BinomialChannel(10), 1.77805904, 0),
        (BinomialChannel(25), 2.26572, 2e-5),
        (BinomialChannel(100), 3.1035, 1e-4),
        (PoissonChannel(1), 0.43640105, 0),
        (PoissonChannel(10), 1.32128702, 0),
        (PoissonChannel(50), 2.13507519, 0),
        (PoissonChannel(50, dark_current=10), 1.67010905, 0),
        (PoissonChannel(20, dark_current=1, mean=3), 1.03225151, 0),
        (IntensityChannel(20), 1.75840171, 0),
        (IntensityChannel(10, mean=0.2), 0.56309566, 0),
        (IntensityChannel(20, mean=0.2), 1.29088439, 0),
        (IntensityChannel(26, mean=0.3), 2.27709715, 0),
        (RingChannel(0), 0.98089252, 0),
        (RingChannel(5), 1.86336708, 0),
        (RingChannel(10), 2.92809645, 0),
        (RingChannel(15), 4.17992003, 0),
        (RingChannel(15.5), 4.31401400, 0),
        (RingChannel(25), 7.08138499, 0),
        (RingChannel(10, dimensions=4), 6.29907247, 0),
        (RingChannel(10, dimensions=8), 13.17450339, 0),
        (GaussianChannel(15), 1.8815431573, 0),
        (GaussianChannel(10, power=0.2), 0.7921119, 2e-7),
        (GaussianChannel(15, power=0.3), 1.6703195, 2e-7),
        (GaussianChannel(20, power=0.15), 1.9971507, 2e-7),
        (RingChannel(10, power=0.5), 2.5555107, 2e-7),
        (RingChannel(15, power=0.3), 3.3822451, 2e-7),
        (QuantizedChannel(20, [0], power=0.01), 1 - binary_entropy(stats.norm.sf(1)), 0),
        (QuantizedChannel(20, [-0.3, 0, 0.3], power=0.1), 1.4512141, 2e-7),
        (BinomialChannel(1, mean=0.2), binary_entropy(0.2), 0),
        (NoncoherentChannel(20), 0.9309612, 2e-7),
    ],
    ids=repr,
)
def test_known_capacities(channel, capacity, within):
    assert assert_certified(channel, 1e-7).rate == pytest.approx(capacity, abs=1e-7 + within)


def test_poisson_gains_its_third_point_where_it_is_known_to():
    assert [len(solve_channel(PoissonChannel(p), tol=1e-7).pmf) for p in (3.3, 3.4)] == [2, 3]


@pytest.mark.parametrize(
    ("n", "radius"), [(1, 1.665926), (2, 2.45339), (3, 3.065108), (4, 3.579646)]
)
def test_one_sphere_is_best_up_to_its_known_radius(n, radius):
    snr = 10 * math.log10(radius**2 / n)
    found = [solve_channel(RingChannel(snr + by, dimensions=n), tol=1e-7) for by in (-0.02, 0.02)]
    assert [len(solution.pmf) for solution in found] == [1, 2]


@pytest.mark.parametrize("snr", [-10, 6, 15, 27])
def test_three_channels_are_the_amplitude_constrained_one(snr):
    capacity = dab.solve_ac(snr, tol=1e-7).rate
    for channel in RingChannel(snr, dimensions=1), IntensityChannel(snr + 20 * math.log10(2)):
        assert solve_channel(channel, tol=1e-7).rate == pytest.approx(capacity, abs=2e-7)
    end = 1 + 4 * 10 ** (-snr / 20)
    quantized = (QuantizedChannel(snr, np.linspace(-end, end, count)) for count in (63, 255))
    coarse, fine = (capacity - solve_channel(channel, tol=1e-7).rate for channel in quantized)
    assert 0 < fine < coarse / 10  # the loss falls as the square of the step


def random_channels(seed, highest_db=50):
    chance = np.random.default_rng(seed)

    def decades(low, high):
        return float(f"{10 ** chance.uniform(low, high):.3g}")

    def snr(most):
        return round(chance.uniform(-20, min(most, highest_db)), 1)

    most = highest_db / 12.5
    peak = decades(-1, most)
    dark = [0, decades(-3, most)][chance.integers(2)]
    return [
        PoissonChannel(peak, dark_current=dark),
        PoissonChannel(peak, dark_current=dark, mean=peak * decades(-3, -0.2)),
        BinomialChannel(int(decades(0, most))),
        IntensityChannel(snr(50), mean=decades(-3, -0.2)),
        RingChannel(snr(40)),
        RingChannel(snr(highest_db - 18), dimensions=int(decades(0, 1.8))),
        QuantizedChannel(snr(50), np.sort(chance.normal(0, 0.7, int(decades(0, 2.4))))),
        GaussianChannel(snr(50), power=decades(-3, 0)),
        NoncoherentChannel(snr(50), power=decades(-4, 0)),
        BinomialChannel(int(decades(0, most)), mean=decades(-3, -0.2)),
        RingChannel(snr(highest_db - 18), dimensions=int(decades(0, 1)), power=decades(-2, 0)),
        QuantizedChannel(
            snr(50), np.sort(chance.normal(0, 0.5, int(decades(0, 1.5)))), power=decades(-2, 0)
        ),
    ]


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("seed", range(3))
def test_channels_at_random(seed):
    for channel in random_channels(seed, 30):
        assert_certified(channel, [1e-7, 1e-5, 1e-2][seed])


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    "channel",
    [
        RingChannel(40),
        PoissonChannel(706, mean=16.87),  # each of these has a tail of very rare points
        IntensityChannel(30.6, mean=0.00967),
        RingChannel(9.2, dimensions=34),
        RingChannel(4.8, dimensions=15),
        PoissonChannel(1.49, dark_current=0.526, mean=0.001639),
    ],
    ids=repr,
)
def test_hard_channels(channel):
    assert_certified(channel, 1e-7)


AT_THE_LIMITS = [
    *(PoissonChannel(p, dark_current=d) for p in (1e-6, 1, 1e4) for d in (0, 1e-3, 1e4)),
    *(PoissonChannel(1e4, mean=mean) for mean in (1e-6, 3, 1000, 1e4)),
    *(BinomialChannel(n) for n in (*range(1, 400, 7), 1000, 3000, 10_000)),
    *(IntensityChannel(s, mean=m) for s in range(-20, 51, 10) for m in (None, 1e-6, 0.01, 0.3)),
    *(RingChannel(snr) for snr in range(-20, 41)),
    *(RingChannel(s, dimensions=n) for s in (-20, 10, 25, 40) for n in (1, 3, 8, 64)),
    *(QuantizedChannel(s, np.linspace(-1, 1, n)) for s in (-20, 20, 50) for n in (1, 2, 15, 255)),
    *(
        kind(snr, power=power)
        for kind in (GaussianChannel, NoncoherentChannel, RingChannel)
        for snr in (-20, 10, 40)
        for power in (1e-6, 0.01, 0.5, 1)
    ),
    *(
        kind(50, power=power)
        for kind in (GaussianChannel, NoncoherentChannel)
        for power in (1e-6, 0.1)
    ),
    *(BinomialChannel(n, mean=mean) for n in (1, 100, 10_000) for mean in (1e-6, 0.1)),
    *(channel for seed in range(3, 23) for channel in random_channels(seed)),
]


@pytest.mark.whole_range
@pytest.mark.parametrize("channel", AT_THE_LIMITS, ids=lambda channel: f"{channel!r:.70}")
def test_out_to_the_limits(channel):
    assert_certified(channel, 1e-7)


def test_the_bound_can_be_recomputed_with_divergence():
    solution = solve_channel(PoissonChannel(30, dark_current=2))
    x = np.linspace(0, 30, 3001)
    expected, _ = channel_oracle.divergence_of(solution)
    found = dab.divergence(solution, x)
    assert found[::100] == pytest.approx([expected(at) for at in x[::100]], abs=1e-9)
    assert found.max() == pytest.approx(solution.upper_bound, abs=1e-6)
    with pytest.raises(ValueError, match="from 0 to 30, not 31"):
        dab.divergence(solution, [31])


def test_each_step_brackets_capacity_and_changes_nothing():
    steps = []
    solution = solve_channel(BinomialChannel(10), observer=steps.append)
    assert solution == solve_channel(BinomialChannel(10)) == pickle.loads(pickle.dumps(solution))
    assert {"start", "newton"} <= {step.action for step in steps}
    assert all(s.solution.rate - 1e-8 <= 1.77805904 <= s.solution.upper_bound + 1e-8 for s in steps)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: PoissonChannel(10_001), "peak must be a number from 1e-06 to 10,000"),
        (lambda: PoissonChannel(1, dark_current=math.nan), "dark_current"),
        (lambda: PoissonChannel(1, mean=0), "mean"),
        (lambda: BinomialChannel(2.5), "trials must be a whole number"),
        (lambda: BinomialChannel(True), "trials"),
        (lambda: RingChannel(40.1), "-20 to 40 dB"),
        (lambda: RingChannel(0, dimensions=65), "dimensions"),
        (lambda: IntensityChannel(None), "peak_snr_db"),
        (lambda: QuantizedChannel(0, [1, 0]), "ascending"),
        (lambda: QuantizedChannel(0, range(256)), "1 to 255"),
        (lambda: QuantizedChannel(0, 0), "thresholds must be a list"),
        (lambda: solve_channel("poisson"), "channel must be a Channel"),
        (lambda: solve_channel(dab.Channel()), "built-in"),
        (lambda: solve_channel(BinomialChannel(1), tol=1e-8), "tol"),
        (lambda: GaussianChannel(0, power=0), "power must be a number from 1e-06 to 1"),
        (lambda: solve_channel(BinomialChannel(1), cardinality=1), "cardinality"),
        (lambda: dab.evaluate_channel(RingChannel(0), dab.PMF([-1], [1])), "from 0 to 1, not -1"),
        (lambda: dab.evaluate_channel(RingChannel(0, power=0.5), dab.PMF([1], [1])), "costs more"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()


def test_noncoherent_fading_under_a_tight_power_limit():
    assert assert_certified(NoncoherentChannel(30, power=0.001), 1e-7).rate > 0.2821146 - 1e-7


@pytest.mark.parametrize("trials", [110, 111, 112])
def test_a_symmetric_channel_has_a_symmetric_input(trials):
    pmf = solve_channel(BinomialChannel(trials)).pmf
    assert len(pmf) == 18
    assert pmf.points == pytest.approx(1 - pmf.points[::-1], abs=1e-12)
    assert pmf.probabilities == pytest.approx(pmf.probabilities[::-1], abs=1e-12)


@pytest.mark.parametrize("snr", [10, 22.4, 30, 40])
def test_the_points_are_as_few_as_those_of_solve_ac(snr):
    fewest = len(dab.solve_ac(snr).pmf)
    assert len(solve_channel(GaussianChannel(snr)).pmf) <= fewest
    radii = solve_channel(RingChannel(snr, dimensions=1)).pmf.points
    assert len(np.union1d(radii, -radii)) <= fewest


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize(("dimensions", "most"), [(2, 20), (3, 25)])
def test_levelled_rings_are_fewer_than_those_of_the_highest_rate(dimensions, most):
    channel = RingChannel(28.2, dimensions=dimensions)
    solution = assert_certified(channel, 1e-5)
    assert len(solution.pmf) <= most
    highest = solve_channel(channel, cardinality=len(solution.pmf) - 1)
    assert dab.evaluate_channel(channel, highest.pmf).gap > 1e-4


def test_a_few_points_still_move_after_many_births():
    thresholds = -0.06440056698457909, 0.2969372340489524, 0.4765547976193357
    assert len(assert_certified(QuantizedChannel(9.3, thresholds, power=0.287), 1e-7).support) == 3


def test_points_that_serve_only_the_bound_are_not_counted():
    solution = assert_certified(IntensityChannel(30, mean=0.001), 1e-7)
    pmf, count = solution.pmf, len(solution.support)
    assert len(solution.bound_only) == len(pmf) - count > 0
    assert f": {count} points" in repr(solution)
    kept = pmf.probabilities[np.isin(pmf.points, solution.support)]
    without = dab.evaluate_channel(solution.channel, dab.PMF(solution.support, kept / kept.sum()))
    assert without.rate == pytest.approx(solution.rate, abs=1e-7)
    assert without.gap > 1e-5


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("peak_snr_db", "power", "count"),
    [*((20, 0.1, count) for count in (2, 3, 4, 8)), (15, 0.3, 4), (5, 0.262, 3), (22.8, 0.362, 7)],
)
def test_the_best_few_points_are_those_of_solve_pc(peak_snr_db, power, count):
    channel = GaussianChannel(peak_snr_db, power=power)
    found = solve_channel(channel, cardinality=count)
    assert (len(found.pmf), found.converged) == (count, True)
    papr_db = -10 * math.log10(power)
    best = dab.solve_pc(peak_snr_db - papr_db, count, peak_limit_db=papr_db)
    assert found.rate == pytest.approx(best.rate, abs=1e-7)
    assert found.upper_bound == solve_channel(channel).upper_bound
    assert f"at most {count} points" in repr(found)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    "channel", [PoissonChannel(40, dark_current=3), BinomialChannel(30), NoncoherentChannel(40)]
)
def test_no_three_points_on_a_grid_beat_the_best_three(channel):
    found = solve_channel(channel, cardinality=3)
    assert found.rate == pytest.approx(channel_oracle.rate_and_bound(found)[0], abs=1e-8)
    _, weights, log_likelihood, grid = channel_oracle.model_of(channel)
    rows = weights * np.exp([log_likelihood(x) for x in grid])
    by_rows = solve_channel(dab.MatrixChannel(rows), cardinality=3)
    assert found.rate - 1e-3 < by_rows.rate < found.rate + 1e-8


def test_an_input_of_ones_own_is_rated_and_bounded():
    pmf = dab.PMF([0, 2, 5, 9], [0.5, 0.3, 0, 0.2])
    found = dab.evaluate_channel(PoissonChannel(10, dark_current=1, mean=3), pmf)
    used = replace(found, pmf=dab.PMF([0, 2, 9], [0.5, 0.3, 0.2]))
    assert found.pmf == pmf
    assert (found.rate, found.upper_bound) == pytest.approx(
        channel_oracle.rate_and_bound(used), abs=1e-8
    )
    assert dab.evaluate_channel(PoissonChannel(10), dab.PMF([0], [1])).upper_bound == math.inf


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("snr", "threshold", "power", "count"),
    [(37, 0.8, 6e-5, 5), (48.7, 0.83, 1.2e-6, 6), (45.1, 0.7, 2.7e-6, 5)],
)
def test_a_few_points_keep_a_tight_power_limit(snr, threshold, power, count):
    channel = QuantizedChannel(snr, [-threshold, 0, threshold], power=power)
    found = solve_channel(channel, cardinality=count)
    assert found.pmf.power <= power * (1 + 1e-10)
    assert len(found.pmf) <= count
    assert found.upper_bound == pytest.approx(solve_channel(channel).upper_bound, abs=1e-5)
    sign_alone = 1 - binary_entropy(stats.norm.sf(math.sqrt(power * 10 ** (snr / 10))))
    assert found.rate == pytest.approx(sign_alone, abs=1e-6)


@pytest.mark.parametrize(
    ("points", "rate", "count", "cause"),
    [
        ([-0.51, 0.51], 0.5, None, "costs more than the limit"),
        ([-0.5, 0, 0.5], 0.5, 2, "has 3 points, and may have 2"),
        ([-0.5, 0.5], 1 + 1e-7, None, "over its upper bound"),
    ],
)
def test_a_result_that_breaks_its_word_is_withheld(points, rate, count, cause):
    pmf = dab.PMF(points, np.full(len(points), 1 / len(points)))
    with pytest.raises(ValueError, match=cause):
        checked_solution(GaussianChannel(10, power=0.25), pmf, rate, 1, max_cardinality=count)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(("peak", "count"), [(147.901, 3), (400, 4), (60, 2)])
def test_points_that_are_all_but_noiseless_have_converged(peak, count):
    best = dab.solve_channel(dab.PoissonChannel(peak, mean=peak), tol=1e-7, cardinality=count)
    assert (best.converged, best.rate) == (True, pytest.approx(np.log2(count), abs=1e-7))
