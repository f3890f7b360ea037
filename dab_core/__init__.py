"""Few signal points that come close to the capacity of a real Gaussian channel.

The names listed here are the library, and keep working in every later release.
The submodules are private.
"""

from dab_core.design.matcher import composition
from dab_core.design.required import required_snr_db
from dab_core.design.reweighting import evaluate, optimize_probabilities
from dab_core.files.reading.reader import read_pmf
from dab_core.files.table import read_table, write_table
from dab_core.gaussian.bit_metric import bit_metric_rate
from dab_core.model.pmf import PMF
from dab_core.model.solution import Solution, Step
from dab_core.problems.ac import solve_ac, sweep_ac
from dab_core.problems.baselines import equilattice, gauss_quadrature, maxwell_boltzmann
from dab_core.problems.fewest import fewest_points, pc_reach, sweep_fewest_points
from dab_core.problems.pc import solve_pc, sweep_pc
from dab_core.problems.transitions import ac_transitions
from dab_core.quadrature.windows import mutual_information

__all__ = [
    "PMF",
    "Solution",
    "Step",
    "ac_transitions",
    "bit_metric_rate",
    "composition",
    "equilattice",
    "evaluate",
    "fewest_points",
    "gauss_quadrature",
    "maxwell_boltzmann",
    "mutual_information",
    "optimize_probabilities",
    "pc_reach",
    "read_pmf",
    "read_table",
    "required_snr_db",
    "solve_ac",
    "solve_pc",
    "sweep_ac",
    "sweep_fewest_points",
    "sweep_pc",
    "write_table",
]
