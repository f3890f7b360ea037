"""The certified capacity of any channel with a bounded input.

It offers `Channel`, `solve_channel`, `evaluate_channel`, and `excess_curve` for a figure. A
`MatrixChannel` has its own solver, in `matrix`. Any other built-in channel is a
`BuiltInChannel` with some `Parameter`s, and a `FixedRuleDensity` on a set of `Outputs`.
"""

from dab_core.capacity.channel import BuiltInChannel, Channel, Parameter
from dab_core.capacity.channels import (
    BinomialChannel,
    GaussianChannel,
    IntensityChannel,
    NoncoherentChannel,
    PoissonChannel,
    QuantizedChannel,
    RingChannel,
    all_channels,
)
from dab_core.capacity.excess import excess_curve
from dab_core.capacity.fixed_rule import FixedRuleDensity
from dab_core.capacity.matrix import MatrixChannel
from dab_core.capacity.outputs import REACH, Outputs, count_outputs, even_outputs, radius_outputs
from dab_core.capacity.results import fault_of
from dab_core.capacity.solver import evaluate_channel, solve_channel

__all__ = [
    "REACH",
    "BinomialChannel",
    "BuiltInChannel",
    "Channel",
    "FixedRuleDensity",
    "GaussianChannel",
    "IntensityChannel",
    "MatrixChannel",
    "NoncoherentChannel",
    "Outputs",
    "Parameter",
    "PoissonChannel",
    "QuantizedChannel",
    "RingChannel",
    "all_channels",
    "count_outputs",
    "evaluate_channel",
    "even_outputs",
    "excess_curve",
    "fault_of",
    "radius_outputs",
    "solve_channel",
]
