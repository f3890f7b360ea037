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
# A design is square above this |E[X⁴]| / E|X|⁴, which is 0 if round and about 0.5 for QAM.
_SQUARE = 0.25
_SPLIT = 0.1  # in σ: enough for points that have merged to part within one climb


def climbed(problem: Problem, start: Constellation, accuracy: Accuracy = ROUGH) -> Rating:
    """Return the rating of the local maximum above `start`, which keeps any mirror symmetry."""
    return problem.rated(climb(problem, folded(start), accuracy).constellation())


def continued(problem: Problem, start: Constellation, path: Continuation) -> Rating:
    """Climb from `start` at each SNR of `path` in turn, and return the rating at the problem's.

    From below this is deterministic annealing: at a low SNR the weakest bits' points merge, and as
    it rises they split again, all in the directions that suit their neighbours' labels.
    """
    rng = np.random.default_rng([problem.seed, path.number, 1])
    part = folded(start)
    for offset_db in path.offsets_db:
        there = replace(problem, snr_db=problem.snr_db + offset_db)
        shake = rng.standard_normal(part.points.shape) * min(_SPLIT / there.unit, 0.05)
        part = climb(there, part.moved(part.points + shake), ROUGH)
    return problem.rated(part.constellation())


def annealed(problem: Problem, start: Constellation, run: AnnealingRun) -> Rating:
    """Anneal `start` with its probabilities fixed, climb, and return the rating.

    A run of several cycles is thermal cycling: each one reheats the best of those before it.
    """
    rng = np.random.default_rng([problem.seed, run.number])
    part = folded(problem.fitted(start), run.mirror_axes)
    for _ in range(run.cycles):
        maximum = climb(problem, anneal(problem, part, run.temperature, run.steps, rng), ROUGH)
        part = maximum if run.cycles == 1 else max(part, maximum, key=partial(rough_rate, problem))
    return problem.rated(part.constellation())


def polished(problem: Problem, start: Constellation) -> Rating:
    """Return the rating of `start` after a climb at fine accuracy, with no symmetry imposed."""
    whole = folded(start, 0)
    shaken = whole
    if problem.shaping != "probabilistic":
        shake = np.random.default_rng(problem.seed).standard_normal(whole.points.shape)
        shaken = whole.moved(whole.points + shake * min(_SHAKE / problem.unit, 0.002))
    maximum = climb(problem, climb(problem, shaken, ROUGH), FINE).constellation()
    may_turn = problem.dimensions == 2 and problem.shaping != "probabilistic" and not problem.start
    return problem.rated(_upright(maximum) if may_turn else maximum)


def _upright(constellation: Constellation) -> Constellation:
    """Return a design that is about square turned to lie along I and Q, and any other as it is.

    Along I and Q means that E[X⁴] is real and negative, as it is for QAM.
    """
    moment = constellation.probabilities @ constellation.points**4
    if abs(moment) < _SQUARE * (constellation.probabilities @ np.abs(constellation.points) ** 4):
        return constellation
    turn = np.exp(-1j * np.angle(-moment) / 4)
    return Constellation(
        constellation.points * turn, constellation.probabilities, constellation.labels
    )


def best_polished(problem: Problem, starts: list[Constellation]) -> Rating:
    """Climb from each start, polish the highest, and return its rating, the only one made."""
    parts = (climb(problem, folded(start), ROUGH) for start in starts)
    return polished(problem, max(parts, key=partial(rough_rate, problem)).constellation())


def by_newton(problem: Problem) -> Rating:
    """Return the rating of the best 1D design for the MI, from `solve_pc`.

    If that has fewer points than the cardinality, several labels share a point.
    """
    count = problem.cardinality
    most = min(count, int(limits.CARDINALITY.high))
    pmf = solve_pc(problem.snr_db, most, peak_limit_db=problem.peak_limit_db).pmf
    owners = (np.arange(count) * 2 + 1) * len(pmf) // (2 * count)
    p = pmf.probabilities[owners] / np.bincount(owners)[owners]
    labels = gray_code(count) if has_labels(count) else None
    return problem.rated(Constellation(pmf.points[owners], p, labels))


def product_of(first: Constellation, second: Constellation) -> Constellation:
    """Return the product constellation, with `first` as I and `second` as Q."""
    labels = None
    if first.labels is not None and second.labels is not None:
        labels = (first.labels[:, None] * len(second) + second.labels).ravel()
    points = (first.points[:, None] + 1j * second.points).ravel()
    return Constellation(
        points, np.outer(first.probabilities, second.probabilities).ravel(), labels
    )


def refined(problem: Problem, start: Constellation) -> Rating:
    """Return the rating of `start`, a design for a nearby problem, or of a better climb from it."""
    return max(problem.rated(start), climbed(problem, start, FINE), key=problem.score)
