"""The certified capacity of any channel with a bounded input.

It offers `Channel` and `solve_channel`, and `excess_curve` for a figure. A built-in channel is a
`BuiltInChannel` with some `Parameter`s, and a `FixedRuleDensity` on a set of `Outputs`.
"""

from dab_core.capacity.channel import BuiltInChannel, Channel, Parameter
from dab_core.capacity.channels import (
    BinomialChannel,
    IntensityChannel,
    PoissonChannel,
    QuantizedChannel,
    RingChannel,
    all_channels,
)
from dab_core.capacity.excess import excess_curve
from dab_core.capacity.fixed_rule import FixedRuleDensity
from dab_core.capacity.outputs import REACH, Outputs, count_outputs, even_outputs, radius_outputs
from dab_core.capacity.solver import solve_channel

__all__ = [
    "REACH",
    "BinomialChannel",
    "BuiltInChannel",
    "Channel",
    "FixedRuleDensity",
    "IntensityChannel",
    "Outputs",
    "Parameter",
    "PoissonChannel",
    "QuantizedChannel",
    "RingChannel",
    "all_channels",
    "count_outputs",
    "even_outputs",
    "excess_curve",
    "radius_outputs",
    "solve_channel",
]
