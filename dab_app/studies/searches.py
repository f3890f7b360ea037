"""A search for a constellation as cached tasks, so that the solvers share it."""

from contextlib import suppress
from dataclasses import replace

from dab_app.cache import Results, Task, solved, task_key
from dab_app.studies.pasted import digest_of
from dab_core import Rating
from dab_core.model import bytes_of
from dab_core.shaping import Problem, Search, Trial, can_tie, expected_seconds, run_search

_ONE_TASK_SECONDS = 1.0  # a shorter search is not worth taking apart
_PLAN = "plan-2"  # change it when the trials of a search change. Finished searches stay valid


def problem_key(problem: Problem) -> str:
    """Return the part of a cache key that holds all that a search depends on.

    Raise the number in its name if the stored designs turn out to be wrong.
    """
    start = digest_of(bytes_of(problem.start)) if problem.start else None
    name = "search-2" if can_tie(problem) else "search-1"  # the first version broke no ties
    arguments = vars(problem) | {"start": start}
    if not problem.fading:  # so that the keys on AWGN are the released ones
        del arguments["fading"]
    return task_key(name, *arguments.values())


def searched(problem: Problem, effort: int, results: Results) -> Rating | None:
    """Return the design that `design_constellation` would give, from cached trials.

    Until all are solved, it is the best so far and is not `converged`, or else None.
    """
    name = problem_key(problem)
    key = task_key(name, "effort", effort)
    whole = Task(key, lambda _: _last(problem, effort), snr=problem.snr_db, may_be_spread=True)
    if (finished := results.peek(whole)) or expected_seconds(problem, effort) < _ONE_TASK_SECONDS:
        return finished
    del results.missing[key]
    search = Search(problem)
    stages = search.stages(effort)
    number = 0
    with suppress(StopIteration):
        stage = next(stages)
        while True:
            number += 1
            ratings = results.peek_all(
                _trial_task(task_key(name, _PLAN, number, index), trial, problem)
                for index, trial in enumerate(stage.trials)
            )
            for rating in solved(ratings):
                search.keep(rating)
            if not all(ratings):
                return replace(search.best, converged=False) if search.best else None
            stage = stages.send(solved(ratings))
    results.peek(Task(key, lambda _: search.best))  # so that a later visit reads one entry
    return search.best


def _trial_task(key: str, trial: Trial, problem: Problem) -> Task[Rating]:
    """Return the task that runs one trial of a search."""
    return Task(key, lambda _: trial(), snr=problem.snr_db, may_be_spread=True)


def _last(problem: Problem, effort: int) -> Rating:
    """Run a whole search, and return its design."""
    *_, last = run_search(problem, effort)
    return last.best
