"""The pieces of work that a search is made of. Each depends on its arguments alone."""

from dataclasses import replace

import numpy as np

from dab_core import limits
from dab_core.awgn import solve_pc
from dab_core.model import Constellation, Rating, gray_code, has_labels
from dab_core.shaping.anneal import anneal
from dab_core.shaping.climb import FINE, ROUGH, Accuracy, climb
from dab_core.shaping.folding import folded
from dab_core.shaping.problem import Problem
from dab_core.shaping.schedules import AnnealingRun

_SHAKE = 0.02  # in σ: enough to leave a saddle that symmetry would hold a climb on


def climbed(problem: Problem, start: Constellation, accuracy: Accuracy = ROUGH) -> Rating:
    return problem.rated(climb(problem, folded(start), accuracy).constellation())


def annealed(problem: Problem, start: Constellation, run: AnnealingRun) -> Rating:
    """`start`, annealed with its probabilities fixed, and then climbed."""
    chance = np.random.default_rng([problem.seed, run.number])
    part = folded(problem.fitted(start), run.mirror_axes)
    cooled = anneal(problem, part, run.temperature, run.steps, chance)
    return problem.rated(climb(problem, cooled, ROUGH).constellation())


def polished(problem: Problem, start: Constellation) -> Rating:
    """`start` with its symmetry set free, and climbed at fine accuracy."""
    whole = folded(start, 0)
    shaken = whole
    if problem.shaping != "probabilistic":
        shake = np.random.default_rng(problem.seed).standard_normal(whole.points.shape)
        shaken = whole.moved(whole.points + shake * min(_SHAKE / problem.unit, 0.002))
    return problem.rated(climb(problem, climb(problem, shaken, ROUGH), FINE).constellation())


def with_gaussian_weights(problem: Problem, start: Constellation, nu: float) -> Rating:
    """A climb from the points of `start` with p ∝ exp(-`nu` |x|² / mean |x|²)."""
    energies = np.abs(start.points / np.abs(start.points).max()) ** 2
    weights = np.exp(-nu * (energies - energies.min()) / energies.mean())
    return climbed(problem, Constellation(start.points, weights / weights.sum(), start.labels))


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


def refined(problem: Problem, start: Constellation, snr_db: float) -> Rating:
    """The design for a nearby SNR, at the local maximum above `start`."""
    problem = replace(problem, snr_db=snr_db)
    return max(problem.rated(start), climbed(problem, start, FINE), key=problem.score)
