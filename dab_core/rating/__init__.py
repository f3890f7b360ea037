"""What a given input carries, in 1D or 2D. Nothing here searches.

For a labelled `Constellation` it offers the standard sets, `rate_constellation` and
`threshold_snr_db`; `rating_at`, which rates one as it stands; `carried_bits`, for each bit of a
label; and `aligned`, which turns one to look like another. For a `PMF` it offers the MI and GMI,
D(x), the output density, the closed-form bounds, and `evaluate`, which scales it to unit power.
"""

from dab_core.numerics import shannon_snr_db
from dab_core.rating.alignment import aligned
from dab_core.rating.bit_metric import bit_metric_rate
from dab_core.rating.bounds import (
    SHAPING_LOSS,
    eb_n0_db,
    gap_db,
    mckellips_bound,
    shannon_capacity,
    thangaraj_bound,
)
from dab_core.rating.comparison import Compared, own_rate, threshold_in_unit
from dab_core.rating.families import apsk, has_qam, pam, psk, qam
from dab_core.rating.information import divergence, highest_output_density, mutual_information
from dab_core.rating.rates import (
    capacity_at,
    carried_bits,
    rate_constellation,
    rate_of,
    rating_at,
    rating_of_solution,
    solution_of_rating,
    threshold_snr_db,
)
from dab_core.rating.standards import STANDARD_NAMES, STANDARDS, Standard, standard_named
from dab_core.rating.unit_power import evaluate, power_solution

__all__ = [
    "SHAPING_LOSS",
    "STANDARDS",
    "STANDARD_NAMES",
    "Compared",
    "Standard",
    "aligned",
    "apsk",
    "bit_metric_rate",
    "capacity_at",
    "carried_bits",
    "divergence",
    "eb_n0_db",
    "evaluate",
    "gap_db",
    "has_qam",
    "highest_output_density",
    "mckellips_bound",
    "mutual_information",
    "own_rate",
    "pam",
    "power_solution",
    "psk",
    "qam",
    "rate_constellation",
    "rate_of",
    "rating_at",
    "rating_of_solution",
    "shannon_capacity",
    "shannon_snr_db",
    "solution_of_rating",
    "standard_named",
    "thangaraj_bound",
    "threshold_in_unit",
    "threshold_snr_db",
]
