"""Transition matrices against closed forms (Cover and Thomas, chapter 7) and the dual bound."""

import io
import math
import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog
from scipy.special import rel_entr

import dab_core as dab
from dab_core import MatrixChannel, solve_channel


def h2(p):
    return stats.entropy([p, 1 - p], base=2)


def assert_certified(matrix, costs=None, limit=None):
    """The rate from its definition, and the bound as a linear programme in λ."""
    solution = solve_channel(MatrixChannel(matrix, costs=costs, cost_limit=limit), tol=1e-7)
    matrix = np.array(matrix, float)
    rows, p = solution.pmf.points.astype(int), solution.pmf.probabilities
    divergences = rel_entr(matrix, p @ matrix[rows]).sum(axis=1) / math.log(2)
    excess = np.zeros(len(matrix)) if costs is None else np.array(costs) - limit
    allowed = excess <= (0 if excess.min() == 0 else np.inf)
    lines = np.column_stack([-np.ones(len(matrix)), -excess])[allowed]
    price = linprog([1, 0], lines, -divergences[allowed]).x[1]
    assert solution.converged
    assert p @ excess[rows] <= 1e-12
    assert solution.rate == pytest.approx(p @ divergences[rows], abs=1e-12)
    assert solution.upper_bound == pytest.approx(
        (divergences - price * excess)[allowed].max(), abs=2e-7
    )
    assert solution.gap <= 1e-7
    return solution


@pytest.mark.parametrize(
    ("matrix", "costs", "limit", "capacity", "rows"),
    [
        ([[0.9, 0.1], [0.1, 0.9]], None, None, 1 - h2(0.1), [0, 1]),
        ([[0.7, 0.3, 0], [0, 0.3, 0.7]], None, None, 0.7, [0, 1]),
        ([[1, 0], [0.5, 0.5]], None, None, math.log2(1.25), [0, 1]),
        ([[1, 0, 0], [0.5, 0.5, 0], [1, 0, 0], [0, 1, 0]], None, None, 1, [0, 3]),
        ([[0.3, 0.7]] * 3, None, None, 0, [0]),
        ([[1]], None, None, 0, [0]),
        ([[0.9, 0.1], [0.1, 0.9]], [0, 1], 0.2, h2(0.26) - h2(0.1), [0, 1]),
        ([[1, 0], [0, 1], [0, 1]], [0, 5, 1], 0.25, h2(0.25), [0, 2]),
        (np.eye(3), [2, 7, 2], 2, 1, [0, 2]),
    ],
)
def test_closed_forms(matrix, costs, limit, capacity, rows):
    solution = assert_certified(matrix, costs, limit)
    assert solution.rate == pytest.approx(capacity, abs=1e-8)
    assert solution.pmf.points.tolist() == rows


def test_rows_that_are_alike():
    solution = assert_certified(stats.binom.pmf(range(101), 100, np.linspace(0, 1, 201)[:, None]))
    assert 3.103460 < solution.rate < 3.103467  # from a separate trial solver
    assert len(solution.pmf) <= 2 * 17  # at most two rows around each point of the binomial channel


def random_matrix(chance, rows, columns):
    matrix = chance.random((rows, columns)) ** chance.choice([1, 8, 60])
    matrix *= chance.random(matrix.shape) < chance.choice([1, 0.5, 0.1])
    matrix[range(rows), chance.integers(columns, size=rows)] += chance.choice([1e-3, 1])
    return matrix / matrix.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(s, marks=pytest.mark.whole_range) for s in range(12, 400))]
)
def test_matrices_at_random(seed):
    chance = np.random.default_rng(seed)
    matrix = random_matrix(chance, *chance.integers(2, [(40, 40), (400, 6), (6, 400)][seed % 3]))
    costs = 10 * chance.random(len(matrix)) ** 3
    assert len(assert_certified(matrix).pmf) <= matrix.shape[1]
    assert_certified(matrix, costs, costs.min() + chance.choice([0, 1e-4, 0.1, 20]))


@pytest.mark.exhaustive
@pytest.mark.parametrize(("count", "limit"), [(2, None), (3, None), (2, 0.3)])
def test_the_best_few_rows_are_those_of_a_full_search(count, limit):
    def capacity(rows, **options):
        limited = {"costs": costs[rows], "cost_limit": limit} if limit else {}
        return solve_channel(MatrixChannel(matrix[rows], **limited), **options)

    for seed in range(40 if count == 2 and not limit else 6):
        chance = np.random.default_rng(seed)
        matrix, costs = chance.dirichlet(np.full(5, 0.5), 7), chance.permutation(7) / 7
        found = capacity(slice(None), cardinality=count)
        subsets = [[*rows] for rows in combinations(range(7), count)]
        best = max(capacity(rows).rate for rows in subsets if costs[rows].min() <= (limit or 1))
        assert (found.rate, found.exact) == (pytest.approx(best, abs=1e-7), True)
        assert found.upper_bound == pytest.approx(capacity(slice(None)).upper_bound, abs=1e-5)


def test_the_best_of_too_many_subsets_is_not_called_exact():
    matrix = np.random.default_rng(0).dirichlet(np.full(40, 0.1), 60)
    assert not solve_channel(MatrixChannel(matrix), cardinality=8).exact


@pytest.mark.parametrize("costs", [[0, 1, 1e10], [0, 1e-300, 1e308], [-1e10, 1, 0]])
def test_the_slack_of_a_limit_ignores_the_inputs_that_are_not_used(costs):
    channel = MatrixChannel(np.eye(3), costs=costs, cost_limit=0)
    with pytest.raises(ValueError, match="costs more than the limit"):
        dab.evaluate_channel(channel, dab.PMF([costs.index(0), 1], [0.5, 0.5]))


@pytest.mark.parametrize(
    ("costs", "limit", "capacity"),
    [
        ([0.1 + 0.2, 0.1 + 0.2, 1], 0.3, 1),
        ([0.3, 0.1 + 0.2, 1], 0.3, 1),
        ([0.3, 0.3, 1], 0.1 + 0.2, 1),
        ([0, 1, 1e200], 0.1, h2(0.1)),
        ([0, 0, 1e300], 1e-300, 1),
        ([-1e308, 0, 1e308], 0, math.log2(3)),
    ],
)
def test_costs_at_the_edge_of_rounding_and_of_overflow(costs, limit, capacity):
    found = solve_channel(MatrixChannel(np.eye(3), costs=costs, cost_limit=limit))
    assert (found.rate, found.upper_bound) == pytest.approx((capacity, capacity), abs=1e-7)
    assert dab.evaluate_channel(found.channel, found.pmf).rate == pytest.approx(found.rate)


def test_an_input_of_ones_own():
    channel = MatrixChannel([[0.9, 0.1, 0], [0.1, 0.9, 0], [0, 0.5, 0.5]])
    found = dab.evaluate_channel(channel, dab.PMF([0, 1], [0.5, 0.5]))
    assert (found.rate, found.upper_bound) == (pytest.approx(1 - h2(0.1)), math.inf)
    assert dab.divergence(found, [1, 2]).tolist() == [pytest.approx(found.rate), math.inf]
    with pytest.raises(ValueError, match=r"row numbers from 0 to 2, not 0\.5"):
        dab.evaluate_channel(channel, dab.PMF([0.5], [1]))


def test_a_result_is_pickled_whole_and_tabled_without_its_matrix():
    found = solve_channel(MatrixChannel(np.eye(3), costs=[0, 1, 2], cost_limit=0.5), cardinality=2)
    assert pickle.loads(pickle.dumps(found)) == found
    dab.write_table([found], file := io.StringIO())
    assert "\nmatrix,3,3,0.5,2,2,0," in file.getvalue()
    (read,) = dab.read_table(file.getvalue().split())
    assert read == replace(found, channel=read.channel, iterations=0)
    assert "cost_limit 0.5" in repr(read)
    with pytest.raises(TypeError, match="from a table"):
        dab.divergence(read, [0])


def test_rounded_rows_are_rescaled_with_a_note(caplog):
    channel = MatrixChannel([[0.33, 0.33, 0.33], [1, 0, 0]])
    assert channel.matrix[0] == pytest.approx([1 / 3] * 3)
    assert "row 0 (counted from 0) sums to 0.99" in caplog.text


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        ([[1, 0.5], [0, 0.5]], {}, "transposed"),
        ([[0.9, 0.11], [0.1, 0.89]], {}, "transposed"),  # and not rounded
        ([[0.9, 0.1], [1.2, -0.2]], {}, r"row 1, column 1 .* is -0\.2"),
        ([[0.9, None], [0, 1]], {}, "row 0, column 1 .* is missing"),
        ([[0.5, 0.5], [1]], {}, "row 1, column 1 .* is missing"),
        ([[90, 10], [20, 80]], {}, "row 0 .* sums to 100"),
        ([0.5, 0.5], {}, "rows and columns"),
        ([["1", "0"]], {}, "real numbers"),
        (np.ones((4097, 1)), {}, "rows must be a whole number from 1 to 4,096"),
        (np.eye(2), {"costs": [1, 2]}, "together"),
        (np.eye(2), {"costs": [1], "cost_limit": 1}, "1 for 2 rows"),
        (np.eye(2), {"costs": [1, 2], "cost_limit": 0.5}, "least cost, which is 1"),
    ],
)
def test_refusals(matrix, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        MatrixChannel(matrix, **options)
