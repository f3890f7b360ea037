"""What a given PMF does on the real Gaussian channel, in bits. Nothing here searches.

It offers MI and GMI, D(x) and the output density; the closed-form bounds, and the distances
from Shannon's; and `evaluate`, which scales any PMF to unit power and rates it.
"""

from dab_core.gaussian.bit_metric import bit_metric_rate
from dab_core.gaussian.bounds import (
    SHAPING_LOSS,
    eb_n0_db,
    gap_db,
    mckellips_bound,
    shannon_capacity,
    thangaraj_bound,
)
from dab_core.gaussian.information import divergence, highest_output_density, mutual_information
from dab_core.gaussian.unit_power import evaluate, power_solution
from dab_core.numerics import shannon_snr_db

__all__ = [
    "SHAPING_LOSS",
    "bit_metric_rate",
    "divergence",
    "eb_n0_db",
    "evaluate",
    "gap_db",
    "highest_output_density",
    "mckellips_bound",
    "mutual_information",
    "power_solution",
    "shannon_capacity",
    "shannon_snr_db",
    "thangaraj_bound",
]
