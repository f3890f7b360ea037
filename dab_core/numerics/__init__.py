"""Numerical methods that serve several problems. For `dab_core` alone.

`damped_newton` maximises whatever gives it a quadratic `Model`, and `constrained_step` solves a
banded one. `snr_for_rate` inverts a rate curve. `quadrature` has the integrals for Gaussian noise.
"""

from dab_core.numerics.newton import NEGLIGIBLE_GAIN, Proposal, constrained_step, damped_newton
from dab_core.numerics.threshold import shannon_snr_db, snr_for_rate

__all__ = [
    "NEGLIGIBLE_GAIN",
    "Proposal",
    "constrained_step",
    "damped_newton",
    "shannon_snr_db",
    "snr_for_rate",
]
