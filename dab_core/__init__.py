"""Few signal points that come close to the capacity of a real Gaussian channel.

Start with `solve_ac` for an amplitude limit, `solve_pc` or `fewest_points` for a power limit, or
`evaluate` for a constellation of your own. Rates are in bits per real channel use.

The names listed here are the library, and keep working in every later release. The folders below
this one are private to the project.
"""

import sys

from dab_core import model
from dab_core.design import composition, optimize_probabilities, required_snr_db
from dab_core.files import read_pmf, read_table, write_table
from dab_core.gaussian import bit_metric_rate, divergence, evaluate, mutual_information
from dab_core.model import PMF, Solution, Step
from dab_core.problems import (
    ac_transitions,
    equilattice,
    fewest_points,
    gauss_quadrature,
    maxwell_boltzmann,
    pc_reach,
    solve_ac,
    solve_pc,
    sweep_ac,
    sweep_fewest_points,
    sweep_pc,
)

__all__ = [
    "PMF",
    "Solution",
    "Step",
    "ac_transitions",
    "bit_metric_rate",
    "composition",
    "divergence",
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

# A result that was pickled with release 1.0 looks for its classes under these names.
sys.modules["dab_core.pmf"] = model
sys.modules["dab_core.solution"] = model
