"""What each argument may be, and the checks that refuse anything else by its name.

`ranges` has one `Interval` for each kind of argument, so that the library, the command and the
pages accept the same values. `checks` has the class itself, and the checks of words and sweeps.
`usable_cores` is what the machine allows. Nothing here imports NumPy.
"""

from dab_core.limits.checks import MAX_SWEEP, Interval, one_of, sweep
from dab_core.limits.cores import usable_cores
from dab_core.limits.ranges import (
    AC_SNR_DB,
    BLOCK_LENGTH,
    CARDINALITY,
    CHANNEL_POINTS,
    DESIGNED_POINTS,
    EFFORT,
    FINITE,
    GAINS,
    MATRIX_SIDE,
    MAX_GAP,
    MEAN,
    METHODS,
    METRICS,
    NAKAGAMI_M,
    NOISE_VARIANCE,
    PC_CARDINALITY,
    PC_SNR_DB,
    PEAK_LIMIT_DB,
    POWER,
    RATED_POINTS,
    RICIAN_K_DB,
    RING_SNR_DB,
    SEED,
    SHAPINGS,
    SNR_DB,
    TOL,
    TRANSITIONS_UP_TO_DB,
)

__all__ = [
    "AC_SNR_DB",
    "BLOCK_LENGTH",
    "CARDINALITY",
    "CHANNEL_POINTS",
    "DESIGNED_POINTS",
    "EFFORT",
    "FINITE",
    "GAINS",
    "MATRIX_SIDE",
    "MAX_GAP",
    "MAX_SWEEP",
    "MEAN",
    "METHODS",
    "METRICS",
    "NAKAGAMI_M",
    "NOISE_VARIANCE",
    "PC_CARDINALITY",
    "PC_SNR_DB",
    "PEAK_LIMIT_DB",
    "POWER",
    "RATED_POINTS",
    "RICIAN_K_DB",
    "RING_SNR_DB",
    "SEED",
    "SHAPINGS",
    "SNR_DB",
    "TOL",
    "TRANSITIONS_UP_TO_DB",
    "Interval",
    "one_of",
    "sweep",
    "usable_cores",
]
