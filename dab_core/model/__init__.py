"""The things that every other folder speaks of. Nothing here integrates or solves.

It offers the `PMF`, the `Solution` that holds one and the `Step` of a solve; bit labels; and the
conversions between units.
"""

from dab_core.model.labels import gray_labels, has_labels, label_bits
from dab_core.model.pmf import PMF, SUM_TOLERANCE, Floats, as_probabilities, as_reals, check_pmf
from dab_core.model.solution import DESIGNS, Observer, Solution, Step, asked_snr_db
from dab_core.model.units import LN2, from_db, to_db

__all__ = [
    "DESIGNS",
    "LN2",
    "PMF",
    "SUM_TOLERANCE",
    "Floats",
    "Observer",
    "Solution",
    "Step",
    "as_probabilities",
    "as_reals",
    "asked_snr_db",
    "check_pmf",
    "from_db",
    "gray_labels",
    "has_labels",
    "label_bits",
    "to_db",
]
