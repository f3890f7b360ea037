"""The ways to improve a symmetric input, in nats and in units of σ. For `dab_core` alone.

`ascend` is Newton's method under some `Constraints`, from `amplitude_start` or `power_start`.
`classic_ac` and `classic_pc` are DAB as the paper gives it. `best_peak_limited` holds a power and
a peak together. Each tells a `Recorder` of its steps, which turns them into solutions on an
`AmplitudeChannel` or a `PowerChannel`.
"""

from dab_core.awgn.solvers.classic import classic_ac, classic_pc
from dab_core.awgn.solvers.constraints import Constraints
from dab_core.awgn.solvers.newton import ascend
from dab_core.awgn.solvers.peak_limited import best_peak_limited, roughly_peak_limited
from dab_core.awgn.solvers.recorder import Recorder
from dab_core.awgn.solvers.scaling import AmplitudeChannel, PowerChannel
from dab_core.awgn.solvers.starts import (
    WIDEST_CUTOFF,
    amplitude_start,
    guess_ac_cardinality,
    guess_points_per_sigma,
    power_start,
)

__all__ = [
    "WIDEST_CUTOFF",
    "AmplitudeChannel",
    "Constraints",
    "PowerChannel",
    "Recorder",
    "amplitude_start",
    "ascend",
    "best_peak_limited",
    "classic_ac",
    "classic_pc",
    "guess_ac_cardinality",
    "guess_points_per_sigma",
    "power_start",
    "roughly_peak_limited",
]
