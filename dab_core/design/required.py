"""The SNR that a rate needs."""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from dab_core.limits import ranges as limits
from dab_core.model.solution import Solution
from dab_core.problems.baselines import equilattice, gauss_quadrature, maxwell_boltzmann
from dab_core.problems.pc import solve_pc
from dab_core.solvers.channels import shannon_snr_db

SOLVERS: dict[str, Callable[[float, int], Solution]] = {
    "pc": solve_pc,
    "equilattice": equilattice,
    "maxwell_boltzmann": maxwell_boltzmann,
    "gauss_quadrature": gauss_quadrature,
}
_RESOLVED = 1e-9  # nearer than this to its ceiling, the rate no longer fixes the SNR


def required_snr_db(rate: float, cardinality: int, *, design: str = "pc") -> float:
    """The SNR at which `cardinality` points carry `rate` bits a real dimension.

    `design` is "pc", "equilattice", "maxwell_boltzmann" or "gauss_quadrature". A rate that the
    points cannot carry, or that needs an SNR outside the limits, raises `ValueError`.

    >>> round(required_snr_db(0.5, 2), 3)
    0.187
    """
    solve = SOLVERS[limits.one_of("design", design, SOLVERS)]
    cardinality = limits.CARDINALITY.integer("cardinality", cardinality)
    rate = limits.Interval(0, math.inf, "bit").number("rate", rate)
    if rate > math.log2(cardinality) - _RESOLVED:
        raise ValueError(
            f"rate must be below log₂ {cardinality} = {math.log2(cardinality):.6g} bits:"
            f" {cardinality} points cannot carry {rate:.12g} at any SNR"
        )
    low, high = limits.SNR_DB.low, limits.SNR_DB.high
    least, most = solve(low, cardinality).rate, solve(high, cardinality).rate
    if not least <= rate <= most - _RESOLVED / 2:
        raise ValueError(
            f"rate must be from {least:.6g} to {most:.6g} bits, which is what {cardinality} points"
            f" of this design carry {limits.SNR_DB}, not {rate:.12g}"
        )
    low = max(low, shannon_snr_db(rate) - 1e-3)
    return float(
        brentq(lambda snr_db: solve(snr_db, cardinality).rate - rate, low, high, xtol=1e-9)
    )
