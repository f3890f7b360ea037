"""The pieces of work that a search is made of. Each depends on its arguments alone."""

from dataclasses import replace
from functools import partial

import numpy as np

from dab_core import limits
from dab_core.awgn import solve_pc
from dab_core.model import Constellation, Rating, gray_code, has_labels
from dab_core.shaping.anneal import anneal
from dab_core.shaping.climb import FINE, ROUGH, Accuracy, climb, rough_rate
from dab_core.shaping.folding import folded
from dab_core.shaping.problem import Problem
from dab_core.shaping.schedules import AnnealingRun, Continuation

_SHAKE = 0.02  # in σ: enough to leave a saddle that symmetry would hold a climb on
_SQUARE = 0.25  # |E[X⁴]| / E|X|⁴, which is 0 for a round design and about 0.5 for QAM
_SPLIT = 0.1  # in σ: enough for points that have merged to part within one climb


def climbed(problem: Problem, start: Constellation, accuracy: Accuracy = ROUGH) -> Rating:
    return problem.rated(climb(problem, folded(start), accuracy).constellation())


def continued(problem: Problem, start: Constellation, path: Continuation) -> Rating:
    """The local maximum above `start` at another SNR, followed from there to the problem's.

    From below this is deterministic annealing: at a low SNR the weakest bits' points merge, and as
    it rises they split again, all in the directions that suit their neighbours' labels.
    """
    chance = np.random.default_rng([problem.seed, path.number, 1])
    part = folded(start)
    for offset_db in path.offsets_db:
        there = replace(problem, snr_db=problem.snr_db + offset_db)
        shake = chance.standard_normal(part.points.shape) * min(_SPLIT / there.unit, 0.05)
        part = climb(there, part.moved(part.points + shake), ROUGH)
    return problem.rated(part.constellation())


def annealed(problem: Problem, start: Constellation, run: AnnealingRun) -> Rating:
    """`start`, annealed with its probabilities fixed, and then climbed.

    A run of several cycles is thermal cycling: each one reheats the best of those before it.
    """
    chance = np.random.default_rng([problem.seed, run.number])
    part = folded(problem.fitted(start), run.mirror_axes)
    for _ in range(run.cycles):
        found = climb(problem, anneal(problem, part, run.temperature, run.steps, chance), ROUGH)
        part = found if run.cycles == 1 else max(part, found, key=partial(rough_rate, problem))
    return problem.rated(part.constellation())


def polished(problem: Problem, start: Constellation) -> Rating:
    """`start` with its symmetry set free, and climbed at fine accuracy."""
    whole = folded(start, 0)
    shaken = whole
    if problem.shaping != "probabilistic":
        shake = np.random.default_rng(problem.seed).standard_normal(whole.points.shape)
        shaken = whole.moved(whole.points + shake * min(_SHAKE / problem.unit, 0.002))
    found = climb(problem, climb(problem, shaken, ROUGH), FINE).constellation()
    may_turn = problem.dimensions == 2 and problem.shaping != "probabilistic" and not problem.start
    return problem.rated(_upright(found) if may_turn else found)


def _upright(shape: Constellation) -> Constellation:
    """A design that is about square, turned to lie along I and Q: E[X⁴] is negative, as for QAM."""
    moment = shape.probabilities @ shape.points**4
    if abs(moment) < _SQUARE * (shape.probabilities @ np.abs(shape.points) ** 4):
        return shape
    turn = np.exp(-1j * np.angle(-moment) / 4)
    return Constellation(shape.points * turn, shape.probabilities, shape.labels)


def best_polished(problem: Problem, starts: list[Constellation]) -> Rating:
    """A climb from each start and a polish of the highest, with one rating for them all."""
    parts = (climb(problem, folded(start), ROUGH) for start in starts)
    return polished(problem, max(parts, key=partial(rough_rate, problem)).constellation())


def by_newton(problem: Problem) -> Rating:
    """The best 1D design for the MI, by `solve_pc`. If it needs fewer, points are shared."""
    count = problem.cardinality
    most = min(count, int(limits.CARDINALITY.high))
    pmf = solve_pc(problem.snr_db, most, peak_limit_db=problem.peak_limit_db).pmf
    owners = (np.arange(count) * 2 + 1) * len(pmf) // (2 * count)
    p = pmf.probabilities[owners] / np.bincount(owners)[owners]
    labels = gray_code(count) if has_labels(count) else None
    return problem.rated(Constellation(pmf.points[owners], p, labels))


def product_of(first: Constellation, second: Constellation) -> Constellation:
    """The product constellation, with `first` as I and `second` as Q."""
    labels = None
    if first.labels is not None and second.labels is not None:
        labels = (first.labels[:, None] * len(second) + second.labels).ravel()
    points = (first.points[:, None] + 1j * second.points).ravel()
    return Constellation(
        points, np.outer(first.probabilities, second.probabilities).ravel(), labels
    )


def refined(problem: Problem, start: Constellation) -> Rating:
    """The local maximum above `start`, which is the design for a nearby problem."""
    return max(problem.rated(start), climbed(problem, start, FINE), key=problem.score)
