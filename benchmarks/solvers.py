"""Newton's method beside three other ways to the same answer. Prints Markdown."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

import dab_core
from benchmarks.timing import megabytes, race
from dab_core import Solution
from dab_core.awgn.solvers import Constraints, amplitude_start, power_start
from dab_core.awgn.solvers.classic import blahut_arimoto
from dab_core.model import LN2, Floats, from_db
from dab_core.numerics.quadrature import Mixture, fold

Solver = Callable[[], float]  # returns the rate that it reached, in bits


def slsqp(start: Mixture, held: Constraints, goal: float, *, explicit: bool) -> float:
    """Return the rate that SLSQP reaches with a numerical gradient, stopped at `goal` bits.

    With `explicit` it is given the constraints and the masses. Without, it is given log-masses, and
    the objective restores the constraints as Newton's method does.
    """
    moving = len(start.masses) - held.pin_peak

    def parts(variables: Floats) -> tuple[Floats, Floats]:
        """Return the sorted amplitudes and their masses that SLSQP's `variables` stand for."""
        x = np.abs(np.concatenate([variables[:moving], start.amplitudes[moving:]]))
        x = np.minimum(x, start.amplitudes[-1] * (1 if held.pin_peak else 10))
        masses = np.abs(variables[moving:]) if explicit else np.exp(variables[moving:])
        return np.sort(x), masses[np.argsort(x)]

    def loss(variables: Floats) -> float:
        return -(Mixture if explicit else held.restore)(*parts(variables)).rate

    def slack(variables: Floats) -> list[Any]:
        x, masses = parts(variables)
        return [masses.sum() - 1, *([masses @ x**2 / held.power - 1] if held.power else [])]

    def stop_at_goal(variables: Floats) -> None:
        if held.restore(*parts(variables)).rate / LN2 >= goal:
            raise StopIteration

    masses = start.masses if explicit else np.log(start.masses)
    options: dict[str, Any] = {
        "options": {"ftol": 1e-16, "maxiter": 2000},
        "callback": stop_at_goal,
    }
    if explicit:
        options["constraints"] = {"type": "eq", "fun": slack}
    outcome = minimize(loss, [*start.amplitudes[:moving], *masses], method="SLSQP", **options)
    return held.restore(*parts(outcome.x)).rate / LN2


def grid(start: Mixture, tol: float, *, seeded: bool) -> float:
    """Return the rate of Blahut-Arimoto on 201 inputs, once its bound there is within `tol`."""
    x, masses = fold(np.linspace(-1, 1, 201) * start.amplitudes[-1], np.ones(201))
    if seeded:  # a mass of 0 could never grow, so a hundredth stays spread out
        masses *= 0.01
        masses[np.abs(x - start.amplitudes[:, None]).argmin(axis=1)] += 0.99 * start.masses
    return blahut_arimoto(Mixture(x, masses), 0, tol * LN2, limit=10**7).rate / LN2


def compare(case: str, best: float, accuracy: float, rivals: dict[str, list[Solver]]) -> None:
    """Print each rival's time, in the fastest of its forms that comes within `accuracy`."""
    for name, forms in rivals.items():
        results = [(best - form(), *race(form, rivals["newton"][0])) for form in forms]
        short, seconds, ratio = min(results, key=lambda result: (result[0] > accuracy, result[2]))
        cells = f"{1000 * seconds:,.1f}", f"{ratio:,.1f}", f"{max(short, 0):.0e}"
        print("", case, name, *cells, "", sep=" | ", flush=True)


def compare_pc(snr: float, count: int) -> None:
    """Print the rows for `count` points under a power limit, at `snr` in dB."""
    best = dab_core.solve_pc(snr, count).rate
    start = power_start(from_db(snr), count)
    held = Constraints(from_db(snr))
    rivals: dict[str, list[Solver]] = {
        "newton": [lambda: dab_core.solve_pc(snr, count).rate],
        "classic": [lambda: dab_core.solve_pc(snr, count, method="classic").rate],
        "SLSQP": [partial(slsqp, start, held, best - 1e-8, explicit=e) for e in (True, False)],
    }
    if count > 32:
        del rivals["classic"]
    compare(f"PC, {count} points at {snr} dB", best, 1e-8, rivals)


def compare_ac(snr: float, tol: float) -> None:
    """Print the rows for an amplitude limit, at the peak SNR `snr` in dB."""
    best = dab_core.solve_ac(snr, tol=1e-7)
    start = amplitude_start(from_db(snr) ** 0.5, len(best.pmf), tol)
    told = start, Constraints(pin_peak=True), best.rate - tol  # it is told the cardinality too
    rivals: dict[str, list[Solver]] = {
        "newton": [lambda: dab_core.solve_ac(snr, tol=tol).rate],
        "classic": [lambda: dab_core.solve_ac(snr, tol=tol, method="classic").rate],
        "SLSQP": [partial(slsqp, *told, explicit=explicit) for explicit in (True, False)],
        "grid": [partial(grid, start, tol, seeded=seeded) for seeded in (True, False)],
    }
    compare(f"AC at {snr} dB, gap {tol:g}", best.rate, tol, rivals)


def scale(cases: dict[str, Callable[[], Solution]]) -> None:
    """Print the time and memory of each case, and its time over that of the first."""
    for case, solve in cases.items():
        seconds, ratio = race(solve, next(iter(cases.values())))
        count = len(solve().pmf)
        cells = count, f"{1000 * seconds:,.1f}", f"{ratio:.1f}", f"{megabytes(solve):.1f}"
        print("", case, *cells, "", sep=" | ", flush=True)


def shortfall(count: int) -> None:
    """Print how far below Newton's method the paper's stopping rule leaves the classic one."""
    snrs = [half / 2 for half in range(67)]
    sweeps = (dab_core.sweep_pc(snrs, count, method=method) for method in ("newton", "classic"))
    short, snr = max((a.rate - b.rate, a.snr_db) for a, b in zip(*sweeps, strict=True))
    print(f"| {count} | {short:.1e} | {snr:g} |", flush=True)


def main() -> None:
    """Print every table."""
    threadpool_limits(1)
    print("| Case | Method | ms | Times newton's | Short of the best, bits |\n" + "|---" * 5 + "|")
    compare_pc(15, 8)
    compare_pc(30, 64)
    compare_ac(15, 1e-5)
    print("\n| Case | Points | ms | Times the first | Peak MB |\n" + "|---" * 5 + "|")
    sizes = (30, 64), (50, 640), (50, 1024), (40, 1024), (0, 1024)
    scale(
        {f"PC, {count} at {snr} dB": partial(dab_core.solve_pc, snr, count) for snr, count in sizes}
    )
    scale({f"AC at {snr} dB": partial(dab_core.solve_ac, snr) for snr in (30, 48, 50)})
    print("\n| Points | Classic falls short by at most, bits | At dB |\n" + "|---" * 3 + "|")
    for count in 4, 8, 16, 32:
        shortfall(count)


if __name__ == "__main__":
    main()
