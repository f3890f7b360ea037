"""The things that every other folder speaks of. Nothing here solves for an input.

It offers the `PMF`, the `Solution` or `ChannelSolution` that holds one, and the `Step` of a solve;
the `Constellation`, its `Rating`, and ways to scale it and take it apart; bit labels;
`Fading`, with the rule that averages a rate over it; and units.
"""

from dab_core.model.channel_solution import LEAST_COUNTED, ChannelSolution
from dab_core.model.constellation import (
    Constellation,
    as_constellation,
    as_pmf,
    bits_of,
    bytes_of,
    coordinates,
    described,
    gray_labelled,
    label_texts,
    peak_of,
    root_mean_square,
    scaled,
)
from dab_core.model.fading import (
    Fading,
    averaging_rule,
    checked_fading,
    ergodic_capacity,
    fading_title,
    gain_samples,
)
from dab_core.model.labels import bit_rows, gray_code, has_labels, label_numbers
from dab_core.model.pmf import (
    PMF,
    SUM_TOLERANCE,
    Floats,
    as_probabilities,
    as_reals,
    as_vector,
)
from dab_core.model.rating import Rating, unspent_power
from dab_core.model.result import (
    Result,
    Step,
    check_observer,
    check_rate_under_bound,
    eb_n0_db_of,
    gap_db_of,
)
from dab_core.model.solution import DESIGNS, Observer, Solution, asked_snr_db
from dab_core.model.transition_matrix import as_transition_matrix
from dab_core.model.units import LN2, counted, counts_reach, digits_for, from_db, rate_unit, to_db

__all__ = [
    "DESIGNS",
    "LEAST_COUNTED",
    "LN2",
    "PMF",
    "SUM_TOLERANCE",
    "ChannelSolution",
    "Constellation",
    "Fading",
    "Floats",
    "Observer",
    "Rating",
    "Result",
    "Solution",
    "Step",
    "as_constellation",
    "as_pmf",
    "as_probabilities",
    "as_reals",
    "as_transition_matrix",
    "as_vector",
    "asked_snr_db",
    "averaging_rule",
    "bit_rows",
    "bits_of",
    "bytes_of",
    "check_observer",
    "check_rate_under_bound",
    "checked_fading",
    "coordinates",
    "counted",
    "counts_reach",
    "described",
    "digits_for",
    "eb_n0_db_of",
    "ergodic_capacity",
    "fading_title",
    "from_db",
    "gain_samples",
    "gap_db_of",
    "gray_code",
    "gray_labelled",
    "has_labels",
    "label_numbers",
    "label_texts",
    "peak_of",
    "rate_unit",
    "root_mean_square",
    "scaled",
    "to_db",
    "unspent_power",
]
