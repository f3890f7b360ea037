"""One solve by each method, step by step."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias

from dab_app.cache import Results, Task, task_key
from dab_app.downloads import Download, csv_download, table_download
from dab_app.forms import METHOD, TOL, Field, Form
from dab_app.studies.ac import ac_task, classic_start
from dab_app.studies.base import Study
from dab_core import Solution, Step, limits, solve_ac, solve_pc
from dab_core.awgn import (
    CLASSIC_PC_LEAST_GAIN,
    Excess,
    classic_start_snrs,
    counting_work,
    highest_excess,
    solve_ac_classic,
)
from dab_core.files import TABLE_COLUMNS, table_rows
from dab_core.model import Observer

# As the cache holds them. A step is its action, description and solution, and then its `Excess`.
_StoredStep: TypeAlias = tuple[str, str, Solution, float, float, float]
_StoredRun: TypeAlias = tuple[Solution, list[_StoredStep]]


@dataclass(frozen=True, kw_only=True)
class StepWithExcess(Step[Solution]):
    """A step, and where its solution could still gain."""

    excess: Excess


class AlgorithmStudy(Study):
    name = "algorithm"
    fields = (
        Field("channel", "Limit on", "ac", choices={"ac": "Amplitude", "pc": "Power"}),
        Field("snr", "SNR", "12.1", "dB"),  # the solution 0.1 dB below has one point fewer
        Field("points", "Points", "8"),
        replace(METHOD, default="classic"),
        TOL,
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.method = form.choice("method")
        self.is_ac = form.choice("channel") == "ac"
        snrs = limits.AC_SNR_DB if self.is_ac else limits.PC_SNR_DB
        snr = form.number("snr", snrs[self.method])
        has_classic = snr <= snrs["classic"].high
        if self.is_ac:
            self.tol = form.number("tol", limits.TOL)
            runs = {method: _ac_run(snr, self.tol, method) for method in limits.METHODS}
            if has_classic:  # asked for here so that the progress bar counts them
                results.peek_all(
                    ac_task(start_snr, self.tol, "classic") for start_snr in classic_start_snrs(snr)
                )
        else:
            self.tol = CLASSIC_PC_LEAST_GAIN
            count = form.integer("points", limits.PC_CARDINALITY[self.method])
            runs = {method: _pc_run(snr, count, method) for method in limits.METHODS}
            has_classic = has_classic and count <= limits.PC_CARDINALITY["classic"].high
        if not has_classic:
            del runs["classic"]
            form.notes.append("This is beyond the classic method, so only Newton's is drawn.")

        self.runs: dict[str, list[StepWithExcess]] = {}
        self.result: Solution | None = None
        self.work: dict[str, list[int]] = {}
        for method, run in runs.items():
            # The method shown is solved before the classic method's starts, and the other after.
            rank = -2 if method == self.method else 1
            if work := results.peek(_work_task(run, rank + 1)):
                self.work[method] = work
            if stored := results.peek(_steps_task(run, rank)):
                result, steps = stored
                self.runs[method] = [_restored(step) for step in steps]
                if method == self.method:
                    self.result = result
        self.steps = self.runs.get(self.method, [])

    def can_save(self, results: Results) -> bool:
        return bool(self.steps)

    def download(self, what: str, snr: float) -> Download | None:
        """Return the PMF of the step numbered `snr` for "pmf", or every step for "steps"."""
        if what == "pmf" and snr in range(len(self.steps)):  # the slider counts steps
            name = f"{self.method}-pmf-step-{snr:g}.csv"
            solution = self.steps[int(snr)].solution
            if self.result and snr == len(self.steps) - 1 and solution.pmf == self.result.pmf:
                solution = replace(solution, converged=self.result.converged)
            return table_download(name, [solution])
        if what == "steps":
            return csv_download(f"{self.method}-steps.csv", _step_rows(self.steps))
        return None


class _Run(NamedTuple):
    """One method's solve of the problem that was asked for.

    `prepared` first solves whatever the method starts from. It returns the solve itself, a function
    of the observer that is told each step.
    """

    key: str
    method: str
    prepared: Callable[[Results], Callable[[Observer], Solution]]


def _ac_run(snr: float, tol: float, method: str) -> _Run:
    """Return the run of `method` under an amplitude limit, at the peak SNR `snr` in dB."""

    def prepared(results: Results) -> Callable[[Observer], Solution]:
        if method == "newton":
            return lambda observer: solve_ac(snr, tol=tol, observer=observer)
        return partial(solve_ac_classic, classic_start(results, snr, tol), snr, tol)

    return _Run(task_key("ac_steps", snr, tol, method), method, prepared)


def _pc_run(snr: float, count: int, method: str) -> _Run:
    """Return the run of `method` for `count` points under a power limit, at `snr` in dB."""

    def solve(observer: Observer) -> Solution:
        return solve_pc(snr, count, method=method, observer=observer)

    return _Run(task_key("pc_steps", snr, count, method), method, lambda _: solve)


def _steps_task(run: _Run, rank: int) -> Task[_StoredRun]:
    """Return the task whose result is the run's solution and each of its steps."""

    def solve(results: Results) -> _StoredRun:
        steps: list[Step[Solution]] = []
        result = run.prepared(results)(steps.append)
        return result, [_stored(step) for step in steps]

    return Task(run.key, solve, rank)


def _work_task(run: _Run, rank: int) -> Task[list[int]]:
    """Return the task that counts how many integrals the run has taken by each step."""

    def solve(results: Results) -> list[int]:
        solver = run.prepared(results)
        counts: list[int] = []
        with counting_work() as work:
            solver(lambda _: counts.append(max(work.integrals, 1)))
        return counts

    return Task(task_key("work", run.key), solve, rank)


def _stored(step: Step[Solution]) -> _StoredStep:
    return step.action, step.description, step.solution, *highest_excess(step.solution)


def _restored(stored: _StoredStep) -> StepWithExcess:
    """Return the step that `_stored` turned into a tuple for the cache."""
    action, description, solution, *excess = stored
    return StepWithExcess(
        action=action, description=description, solution=solution, excess=Excess(*excess)
    )


def _step_rows(steps: Sequence[Step[Solution]]) -> Iterator[Sequence[object]]:
    """Yield a CSV's heading, and then a row for each point of each step.

    A row names its step, and has the columns of the usual table except `converged`.
    """
    yield "step", "iteration", "action", "description", *TABLE_COLUMNS[:-1]
    for index, step in enumerate(steps):
        about_step = index, step.solution.iterations, step.action, step.description
        for row in table_rows(step.solution).splitlines():
            yield *about_step, *row.split(",")[:-1]
