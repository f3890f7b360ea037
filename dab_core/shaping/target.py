"""A search turned round: the rate is given, and the SNR is to be as low as it can.

Each step takes the SNR at which the design carries the rate, and climbs again there. The SNR never
rises, and since a design is at a local maximum, each step squares the error.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from dab_core import limits
from dab_core.model import Constellation, Rating
from dab_core.numerics import snr_for_rate
from dab_core.shaping import trials
from dab_core.shaping.design import Progress, run_search
from dab_core.shaping.problem import Problem
from dab_core.shaping.starts import plain, starts

_STEPS = 3


def run_search_for_rate(problem: Problem, rate: float, effort: int) -> Iterator[Progress]:
    """As `run_search`. The SNR of `problem` is not used; the last result carries `rate`."""
    for progress in run_search(replace(problem, snr_db=_first_snr_db(problem, rate)), effort):
        yield progress._replace(
            best=replace(progress.best, converged=False), share=0.99 * progress.share
        )
    best = at_lowest_snr(problem, progress.best.constellation, rate)
    if problem.start:
        with suppress(ValueError):  # the start may not carry the rate at all
            given = problem.start
            if problem.shaping == "geometric":
                given = Constellation(given.points, labels=given.labels)
            best = min(best, at_threshold(problem, given, rate), key=lambda found: found.snr_db)
    yield Progress(best, "The search has ended.", 1)


def at_lowest_snr(problem: Problem, shape: Constellation, rate: float) -> Rating:
    """The local maximum above `shape`, at the SNR where that carries `rate`."""
    for _ in range(_STEPS):
        snr_db = at_threshold(problem, shape, rate).snr_db
        shape = trials.refined(problem, shape, snr_db).constellation
    return at_threshold(problem, shape, rate)


def at_threshold(problem: Problem, shape: Constellation, rate: float) -> Rating:
    """`shape`, fitted to the limits, at the SNR where it carries `rate`."""

    def rated(snr_db: float) -> Rating:
        return replace(problem, snr_db=snr_db).rated(shape)

    def rate_at(snr_db: float) -> float:
        return problem.score(rated(snr_db))

    return rated(snr_for_rate(rate_at, rate, shape.entropy, problem.dimensions))


def _first_snr_db(problem: Problem, rate: float) -> float:
    """Where a quick design carries `rate`, which is a little above where the best one does."""
    most = math.log2(problem.cardinality)
    if not 0 < rate < most:
        raise ValueError(
            f"rate must be above 0 and below log₂ {problem.cardinality} = {most:.6g} bits,"
            f" not {rate:.12g}"
        )
    shapes = [plain(problem), *starts(problem)]
    if problem.shaping == "probabilistic":
        geometry = problem.start or shapes[0]
        shapes = [Constellation(geometry.points, labels=shapes[0].labels)]
        if geometry.labels is not None:
            shapes = [Constellation(geometry.points, labels=geometry.labels)]
    try:
        snr_db = at_threshold(problem, shapes[0], rate).snr_db
    except ValueError:  # out of the range of SNRs: the search at its end will tell
        return limits.SNR_DB.low if rate < 0.5 else limits.SNR_DB.high
    for _ in range(2):
        there = replace(problem, snr_db=snr_db)
        best = max((trials.climbed(there, shape) for shape in shapes), key=problem.score)
        shapes = [best.constellation]
        with suppress(ValueError):
            snr_db = min(snr_db, at_threshold(problem, shapes[0], rate).snr_db)
    return snr_db
