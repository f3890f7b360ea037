"""Running a search: `design_constellation`, and the same a trial at a time."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

from dab_core import limits
from dab_core.model import PMF, Constellation, Fading, Rating, Step, check_observer
from dab_core.shaping.plan import Search
from dab_core.shaping.problem import Problem, checked_problem
from dab_core.shaping.workers import Workers
from dab_core.shaping.workload import expected_seconds, expected_trials

_WORTH_PROCESSES = 6  # seconds of work that repay worker processes, which take one second to start


class Progress(NamedTuple):
    """The state of a search after one trial. `share` is about how much of it is done."""

    best: Rating
    description: str
    share: float


def design_constellation(
    snr_db: float,
    cardinality: int,
    *,
    dimensions: int = 2,
    shaping: str = "joint",
    metric: str = "symbol",
    peak_limit_db: float | None = None,
    start: Constellation | PMF | None = None,
    effort: int = 1,
    seed: int = 0,
    observer: Callable[[Step[Rating]], object] | None = None,
    fading: Fading | str | None = None,
) -> Rating:
    """The best constellation that a search finds for a Gaussian channel. It is not proven best.

        max I(X; Y), or max H(X) - Σ H(Bᵢ|Y),    over X of N points with E|X|² ≤ 1

    The same arguments give the same result on one machine. It is never below the QAM or PAM of its
    size, unless it must keep the geometry of `start`. Rates within 1e-8 bit of log₂ N count as
    equal, and then the largest minimum distance wins. A long search uses every core.

    Args:
        snr_db: The power allowed over the noise variance, in dB, from -20 to 50. In 2D that is
            Es/N0.
        cardinality: The number of points N, from 2 to 4,096.
        dimensions: 2 for complex points (2D), or 1 for real ones (1D).
        shaping: "geometric" (GCS, NUC) moves equally likely points. "probabilistic" (PCS) keeps
            the geometry of `start`, or of QAM, up to scale, and chooses the probabilities.
            "joint" does both.
        metric: "symbol" for the MI, or "bit" for the GMI, which needs a power of two. At a
            power of two the result has labels either way.
        peak_limit_db: A PAPR limit, from -20 to 50 dB: max |x|² ≤ 10^(limit/10). At 0 or below
            the peak alone binds. The result's `snr_db` is that of the power allowed, even if the
            design spends less.
        start: A `Constellation` or `PMF` of N points to improve. The result is no worse than it is
            once scaled to the limits, and for "geometric" made equally likely.
        effort: The number of rounds, from 1 to 1,000. More never give a lower rate. A round
            anneals the best designs; for "probabilistic" it tries new starting probabilities.
            In 1D only the GMI is annealed, so for the MI more rounds add little or nothing.
        seed: Chooses the search's random moves, from 0 to 2³² - 1.
        observer: A function that is called with a `Step` after each trial. Its `solution` is the
            best `Rating` so far.
        fading: A `Fading`, or its name: "awgn", "rayleigh", "rician:6" or "nakagami:2". The
            design is then for the ergodic rate, at this mean SNR.

    Returns:
        The `Rating` of the design, in bits per complex use, or per real use in 1D.

    Raises:
        ValueError, TypeError: An argument is outside its limits. The message names it.

    Example:
        >>> design = design_constellation(10.117, 16, shaping="geometric", metric="bit")
        >>> round(design.bit_metric_rate, 3)
        3.206
    """
    problem = checked_problem(
        snr_db, cardinality, dimensions, shaping, metric, peak_limit_db, start, seed, fading
    )
    rounds = limits.EFFORT.integer("effort", effort)
    check_observer(observer)
    for progress in run_search(problem, rounds):
        if observer and progress.share < 1:
            observer(
                Step(action="search", description=progress.description, solution=progress.best)
            )
    if observer:
        observer(Step(action="search", description=progress.description, solution=progress.best))
    return progress.best


def run_search(problem: Problem, effort: int) -> Iterator[Progress]:
    """Run the search, and yield its progress after each trial and once more at the end.

    Only the last progress has `share` 1, and a rating that is `converged`.
    """
    search = Search(problem)
    stages = search.stages(effort)
    is_long = expected_seconds(problem, effort) > _WORTH_PROCESSES
    total = expected_trials(problem, effort)
    done = 0
    workers = Workers(limits.usable_cores() if is_long else 1)
    with closing(workers), suppress(StopIteration):
        stage = next(stages)
        while True:
            ratings = []
            for rating in workers.results(stage.trials):
                ratings.append(rating)
                search.keep(rating)
                done += 1
                assert search.best
                so_far = replace(search.best, converged=False)
                yield Progress(so_far, stage.description, min(done / total, 0.99))
            stage = stages.send(ratings)
    assert search.best
    yield Progress(search.best, "The search has ended.", 1)
