"""Everything that the pages have solved for them. A key names a cache entry for good."""

import hashlib
from collections.abc import Callable
from typing import TypeVar

import dab_core
from dab_app.cache.results import Results, Task
from dab_core import PMF, Solution, Step
from dab_core.design.required import SOLVERS
from dab_core.problems.ac import classic_from, rung_below
from dab_core.problems.excess import Moment, moment_of
from dab_core.problems.transitions import UP_TO_DB

T = TypeVar("T")


def _key(*parts: object) -> str:
    return "/".join(map(str, parts))


def _swept(kind: str, snr: float, *more: object, solve: Callable[[], T]) -> Task[T]:
    """Whole decibels go first, so that a plot takes its shape at once and then fills in."""
    rank = 0 if snr % 1 == 0 else 1 if snr % 0.5 == 0 else 2
    return Task(_key(kind, float(snr), *more), lambda _: solve(), rank, snr)


def ac(snr: float, tol: float, method: str) -> Task[Solution]:
    task = _swept("ac", snr, tol, method, solve=lambda: dab_core.solve_ac(snr, tol=tol))
    if method == "newton":
        return task
    return Task(task.key, lambda results: classic_from(_below(results, snr, tol), snr, tol))


def _below(results: Results, snr: float, tol: float) -> Solution | None:
    rung = rung_below(snr)
    return None if rung is None else results.solve(ac(rung, tol, "classic"))


def pc(snr: float, count: int, method: str = "newton") -> Task[Solution]:
    return _swept(
        "pc", snr, count, method, solve=lambda: dab_core.solve_pc(snr, count, method=method)
    )


def design(name: str, snr: float, count: int, method: str = "newton") -> Task[Solution]:
    if name == "pc":
        return pc(snr, count, method)
    return _swept(name, snr, count, solve=lambda: SOLVERS[name](snr, count))


def fewest(snr: float, max_gap: float, method: str) -> Task[Solution]:
    def solve() -> Solution:
        return dab_core.fewest_points(snr, max_gap=max_gap, method=method)

    return _swept("fewest", snr, max_gap, method, solve=solve)


def clipped(snr: float, count: int, limit: float) -> Task[Solution]:
    def solve() -> Solution:
        return dab_core.solve_pc(snr, count, peak_limit_db=limit)

    return _swept("clipped", snr, count, limit, solve=solve)


def own(pmf: PMF, snrs: list[float], *, optimized: bool) -> list[Task[Solution]]:
    digest = hashlib.sha256(pmf.points.tobytes() + pmf.probabilities.tobytes()).hexdigest()
    solve = dab_core.optimize_probabilities if optimized else dab_core.evaluate

    def at(snr: float) -> Task[Solution]:
        kind = "optimized" if optimized else "own"
        return _swept(kind, snr, digest, solve=lambda: solve(pmf, snr))

    return [at(snr) for snr in snrs]


def transitions() -> Task[list[float]]:
    return Task(_key("transitions", UP_TO_DB.high), lambda _: _transitions(), rank=3)


def _transitions() -> list[float]:
    return dab_core.ac_transitions(UP_TO_DB.high)


def reach(count: int, max_gap: float) -> Task[float]:
    key = _key("reach", count, max_gap)
    return Task(key, lambda _: dab_core.pc_reach(count, max_gap=max_gap), rank=3)


def required(rate: float, count: int, name: str) -> Task[float | str]:
    """The SNR that a rate needs, or the reason why none will do."""

    def solve(_: Results) -> float | str:
        try:
            return dab_core.required_snr_db(rate, count, design=name)
        except ValueError as error:
            return str(error)

    return Task(_key("required", rate, count, name), solve)


def ac_steps(snr: float, tol: float, method: str) -> Task[tuple[Solution, list[Moment]]]:
    def solve(results: Results) -> tuple[Solution, list[Moment]]:
        steps: list[Step] = []
        if method == "newton":
            solution = dab_core.solve_ac(snr, tol=tol, observer=steps.append)
        else:
            solution = classic_from(_below(results, snr, tol), snr, tol, steps.append)
        return solution, [moment_of(step) for step in steps]

    return Task(_key("ac_steps", snr, tol, method), solve, rank=int(method == "classic"))


def pc_steps(snr: float, count: int, method: str) -> Task[tuple[Solution, list[Moment]]]:
    def solve(_: Results) -> tuple[Solution, list[Moment]]:
        steps: list[Step] = []
        solution = dab_core.solve_pc(snr, count, method=method, observer=steps.append)
        return solution, [moment_of(step) for step in steps]

    return Task(_key("pc_steps", snr, count, method), solve, rank=int(method == "classic"))
