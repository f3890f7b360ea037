"""Rating and climbing in 2D, beside the 10×10 Gauss-Hermite rule. Prints Markdown."""

import time
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from benchmarks.timing import megabytes, print_row, race
from dab_core import Constellation, bit_metric_rate, equilattice, qam, rate_constellation
from dab_core.model import LN2, Floats, bits_of, from_db
from dab_core.shaping import checked_problem, trials
from dab_core.shaping.starts import starts
from tests.rig.records import RECORDS

_NODES, _WEIGHTS = np.polynomial.hermite.hermgauss(10)
NOISE = (_NODES[:, None] + 1j * _NODES).ravel()
WEIGHTS = np.outer(_WEIGHTS, _WEIGHTS).ravel() / np.pi


def likelihood_ratios(x: NDArray[Any], sent: int) -> Floats:
    """Return p(y|point) / p(y|sent) for each point and each node y of the rule.

    The points `x` are in units of the noise's standard deviation.
    """
    d = x[sent] - x
    cross = np.column_stack([d.real, d.imag]) @ np.stack([-2 * NOISE.real, -2 * NOISE.imag])
    cross -= (np.abs(d) ** 2)[:, None]
    return np.asarray(np.exp(cross.clip(min=-700)))  # the clip spares it slow underflows


def hermite_rates(constellation: Constellation, snr_db: float) -> tuple[float, float]:
    """Return the MI and the GMI of equally likely points, by the Gauss-Hermite rule."""
    x = constellation.points * from_db(snr_db) ** 0.5
    bits = bits_of(constellation)
    losses = np.zeros(1 + bits.shape[1])
    for sent in range(len(x)):
        ratios = likelihood_ratios(x, sent)
        logs = np.log(ratios.sum(axis=0))
        losses[0] += logs @ WEIGHTS
        losses[1:] += (logs - np.log((bits == bits[sent]).T.astype(float) @ ratios)) @ WEIGHTS
    losses /= len(x) * LN2
    return constellation.entropy - losses[0], constellation.entropy - losses[1:].sum()


def hermite_climb(start: Constellation, snr_db: float, goal: float) -> float:
    """Return the seconds that L-BFGS on the rule's GMI takes to reach `goal` bits, or NaN.

    After each iteration the true rate is looked at, off the clock.
    """
    bits = bits_of(start)
    count = len(start)
    radius = (count * from_db(snr_db)) ** 0.5
    spent = [0.0]

    def loss(variables: Floats) -> tuple[float, Floats]:
        """Return what the rule's GMI falls short of H(X) by, unscaled, and its gradient."""
        started = time.perf_counter()
        scale = radius / np.linalg.norm(variables)
        x = variables.view(complex) * scale
        total = 0.0
        gradient = np.zeros(count, complex)
        for sent in range(count):
            ratios = likelihood_ratios(x, sent)
            agrees = (bits == bits[sent]).astype(float)
            whole = ratios.sum(axis=0)
            parts = agrees.T @ ratios
            total += np.log(whole / parts).sum(axis=0) @ WEIGHTS
            shares = ratios * (bits.shape[1] * WEIGHTS / whole - agrees @ (WEIGHTS / parts))
            pulls = 2 * (
                shares.sum(axis=1) * (x[sent] - x)
                + shares @ NOISE.real
                + 1j * (shares @ NOISE.imag)
            )
            gradient += pulls
            gradient[sent] -= pulls.sum()
        gradient -= x * np.vdot(x, gradient).real / radius**2
        spent[0] += time.perf_counter() - started
        return total, gradient.view(float) * scale

    def stop_at_goal(variables: Floats) -> None:
        constellation = Constellation(variables.view(complex), labels=start.labels)
        if (rate_constellation(constellation, snr_db).bit_metric_rate or 0) >= goal:
            raise StopIteration

    first = start.points.view(float) * radius / np.linalg.norm(start.points)
    options = {"maxcor": 20, "maxiter": 1000, "ftol": 1e-13}
    outcome = minimize(
        loss, first, jac=True, method="L-BFGS-B", callback=stop_at_goal, options=options
    )  # type: ignore[call-overload]
    return (
        spent[0] if outcome.status == 99 else float("nan")
    )  # 99 says that the callback stopped it


def main() -> None:
    """Print the table of ratings and the table of climbs."""
    threadpool_limits(1)
    print("\n| QAM | ms | Times faster | Times 256's | Error | The rule's error | Most MB |")
    print("|---" * 7 + "|")
    smallest = partial(rate_constellation, qam(256), RECORDS[256]["bit"])
    for count in 256, 1024, 4096:
        snr = RECORDS[count]["bit"]
        constellation = qam(count)
        ours = partial(rate_constellation, constellation, snr)
        theirs = partial(hermite_rates, constellation, snr)
        line = equilattice(snr, round(count**0.5))
        exact = 2 * np.array([line.rate, bit_metric_rate(line.pmf, line.noise_variance)])
        started = time.perf_counter()
        rates = theirs(), (ours().rate, ours().bit_metric_rate or 0)
        theirs_seconds = time.perf_counter() - started
        errors = (f"{np.abs(pair - exact).max():.0e}" for pair in rates[::-1])
        seconds, share = race(ours, theirs if count < 4096 else int)
        if count == 4096:  # once is all the time that there is for it
            share = seconds / (theirs_seconds - 2 * seconds)
        most = max(
            megabytes(partial(rate_constellation, constellation, snr_db))
            for snr_db in (-20, 10, 30, 50)
        )
        ratios = f"{1 / share:.0f}", f"{race(ours, smallest)[1]:.1f}"
        print_row(count, f"{1000 * seconds:.1f}", *ratios, *errors, f"{most:.0f}")

    print("\n| Climb, 256 points | Rate | Ours, s | Times faster |\n" + "|---" * 4 + "|")
    problem = checked_problem(RECORDS[256]["bit"], 256, 2, "geometric", "bit")
    for name, start in zip(("Gray square", "Gray rings"), starts(problem), strict=False):
        climb = partial(trials.climbed, problem, start)
        rate = problem.score(climb())
        theirs_seconds = hermite_climb(start, problem.snr_db, rate - 5e-4)
        seconds, _ = race(climb, int)
        print_row(name, f"{rate:.5f}", f"{seconds:.2f}", f"{theirs_seconds / seconds:.0f}")


if __name__ == "__main__":
    main()
