"""The paper's questions, each from checked arguments to a `Solution`.

It offers the amplitude-constrained (AC) capacity and its transitions; the best power-constrained
(PC) input and the fewest points for a gap; and the textbook baselines. `PC_DESIGNS` has DAB and
the baselines by name. For a caller with a cache, the classic AC method comes one SNR at a time:
`classic_start_snrs` and `solve_ac_classic`. `highest_excess` shows where a PMF could still gain.
For figures there are `ac_branches`, `rough_peak_limited_rate` and `counting_work`.

`solvers` has the classic loop and Newton's, and `design` goes from a target rate to a 1D design.
"""

from dab_core.awgn.ac import classic_start_snrs, solve_ac, solve_ac_classic, sweep_ac
from dab_core.awgn.baselines import equilattice, gauss_quadrature, maxwell_boltzmann
from dab_core.awgn.design.matcher import blocks_with, composition
from dab_core.awgn.design.required import rate_curve, required_snr_db, snrs_on_curve
from dab_core.awgn.design.reweighting import optimize_probabilities
from dab_core.awgn.excess import Excess, highest_excess
from dab_core.awgn.fewest import fewest_points, pc_reach, sweep_fewest_points
from dab_core.awgn.pc import (
    CLASSIC_PC_LEAST_GAIN,
    PC_DESIGNS,
    rough_peak_limited_rate,
    solve_pc,
    sweep_pc,
)
from dab_core.awgn.transitions import ac_branches, ac_transitions
from dab_core.numerics.quadrature import counting_work

__all__ = [
    "CLASSIC_PC_LEAST_GAIN",
    "PC_DESIGNS",
    "Excess",
    "ac_branches",
    "ac_transitions",
    "blocks_with",
    "classic_start_snrs",
    "composition",
    "counting_work",
    "equilattice",
    "fewest_points",
    "gauss_quadrature",
    "highest_excess",
    "maxwell_boltzmann",
    "optimize_probabilities",
    "pc_reach",
    "rate_curve",
    "required_snr_db",
    "rough_peak_limited_rate",
    "snrs_on_curve",
    "solve_ac",
    "solve_ac_classic",
    "solve_pc",
    "sweep_ac",
    "sweep_fewest_points",
    "sweep_pc",
]
