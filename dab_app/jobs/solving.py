"""What a job does, and what it is called."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from dab_app.cache import Results, Store, Task
from dab_app.forms import Form
from dab_app.runtime import RedisDownError
from dab_app.studies import Study, parse_request, slider_of

# Takes a task's key, and those of the tasks that could be solved beside it. False if it is taken.
Claim: TypeAlias = Callable[[str, Sequence[str]], bool]


class GiveWay(Exception):
    """This process stops between two solves. What is left is for a later one, or for another."""


def job_name(kind: type[Study], form: Form) -> str:
    """Return a name that two forms share if they need the same solves, however they are typed."""
    results = Results(None)
    later = kind(Form(kind.fields, form.given), results).later_settings()
    return hashlib.sha256(repr([kind.name, later, *results.missing]).encode()).hexdigest()[:24]


def solve_request(
    request: object,
    store: Store,
    report: Callable[[int, int], object] = lambda done, total: None,
    claim: Claim = lambda key, later: True,
) -> Study:
    """Solve and cache what a study lacks. `report` gets the tasks done and the tasks in all."""
    kind, form = parse_request(request)
    slider = slider_of(request)

    def report_progress() -> None:
        report(len(results.held), len(results.held) + len(results.missing))

    results = Results(store, after_solve=report_progress)
    while True:  # some tasks are known only from the results of others
        results.missing.clear()
        study = kind(form, results)  # a `FormError` now is for the page to find and show
        if not results.missing:
            return study
        report_progress()
        tasks = sorted(results.missing.values(), key=lambda task: (task.snr != slider, task.rank))
        _solve_each(tasks, results, claim)


def _solve_each(tasks: list[Task[Any]], results: Results, claim: Claim) -> None:
    """Solve each task that no other process has claimed.

    One that fails does not hold up the others. Its error is raised at the end.
    """
    failure = None
    known = len(results.held)
    shared = [task.key for task in tasks if task.may_be_spread]
    for task in tasks:
        try:
            if task.may_be_spread:
                shared.remove(task.key)
                if results.peek(task) is None and not claim(task.key, shared):
                    continue
            results.solve(task)
        except (RedisDownError, GiveWay):
            raise
        except Exception as error:
            error.add_note(f"while solving {task.key}")
            failure = failure or error
    if failure:
        raise failure
    if len(results.held) == known:  # other processes are at work on all that is left
        raise GiveWay
