"""The search for a constellation, in 1D or 2D.

It offers `design_constellation`. For a progress bar there are `run_search` and
`run_search_for_rate`, on a `checked_problem`; `at_threshold` rates a design on each of its
channels. For a caller with a cache and workers, a `Search` hands out its trials a stage at a time.
`expected_seconds` says what a search will cost, and the two gains what it has saved. Where it
`can_tie`, minimum distance decides between equal rates.
`from_asymmetric_start` checks the symmetry that the paper's solver assumes.
"""

from dab_core.shaping.asymmetry import from_asymmetric_start
from dab_core.shaping.design import Progress, design_constellation, run_search
from dab_core.shaping.gains import gain_over_plain_db, gain_over_product_db
from dab_core.shaping.packing import can_tie
from dab_core.shaping.plan import Search, Trial
from dab_core.shaping.problem import Problem, checked_problem
from dab_core.shaping.target import at_threshold, run_search_for_rate
from dab_core.shaping.workload import expected_seconds

__all__ = [
    "Problem",
    "Progress",
    "Search",
    "Trial",
    "at_threshold",
    "can_tie",
    "checked_problem",
    "design_constellation",
    "expected_seconds",
    "from_asymmetric_start",
    "gain_over_plain_db",
    "gain_over_product_db",
    "run_search",
    "run_search_for_rate",
]
