"""The built-in channels, one a file. `all_channels` finds them: there is no list to add to."""

import pkgutil
from functools import cache
from importlib import import_module

from dab_core.capacity.channel import BuiltInChannel
from dab_core.capacity.channels.binomial import BinomialChannel
from dab_core.capacity.channels.gaussian import GaussianChannel
from dab_core.capacity.channels.intensity import IntensityChannel
from dab_core.capacity.channels.noncoherent import NoncoherentChannel
from dab_core.capacity.channels.poisson import PoissonChannel
from dab_core.capacity.channels.quantized import QuantizedChannel
from dab_core.capacity.channels.rings import RingChannel

__all__ = [
    "BinomialChannel",
    "GaussianChannel",
    "IntensityChannel",
    "NoncoherentChannel",
    "PoissonChannel",
    "QuantizedChannel",
    "RingChannel",
    "all_channels",
]


@cache
def all_channels() -> dict[str, type[BuiltInChannel]]:
    """Return the class of every channel that a file in this folder defines, by its name."""
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        import_module(module.name)
    kinds = [kind for kind in BuiltInChannel.__subclasses__() if __name__ in kind.__module__]
    return {kind.name: kind for kind in sorted(kinds, key=lambda kind: kind.name)}
