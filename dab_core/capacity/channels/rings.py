"""A complex or vector Gaussian channel under an amplitude limit."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.special import gammaln, i0e, ive

from dab_core import limits
from dab_core.awgn.solvers import guess_ac_cardinality
from dab_core.capacity.channel import BuiltInChannel, Parameter, power_parameter
from dab_core.capacity.cost import power_cost
from dab_core.capacity.fixed_rule import FixedRuleDensity
from dab_core.capacity.outputs import Outputs, radius_outputs
from dab_core.model import Floats, from_db

_SMALL = 1e-4  # below this argument, a series takes the place of the Bessel function
_LARGE = 1e6  # the limits on SNR and dimensions keep the Bessel function's argument under this


@dataclass(frozen=True)
class RingChannel(BuiltInChannel):
    """The peak-limited Gaussian channel in 2D or in more dimensions, for `solve_channel`.

        Y = X + Z,    ‖X‖ ≤ 1,    with E‖Z‖² = 10^(-peak_snr_db/10)

    The best input is uniform on a few rings, or spheres. The points of its PMF are their radii,
    and its rate is in bits per use of all the dimensions together.

    Args:
        peak_snr_db: 1 / E‖Z‖², in dB, from -20 to 40.
        dimensions: From 1 to 64. One complex use has 2.
        power: Also hold E‖X‖² ≤ `power`, from 1e-6 to 1.

    Example:
        >>> from dab_core import solve_channel
        >>> solution = solve_channel(RingChannel(10))
        >>> round(solution.rate, 5), len(solution.pmf)
        (2.9281, 2)
    """

    peak_snr_db: float
    _: KW_ONLY
    dimensions: int = 2
    power: float | None = None

    name = "rings"
    title = "Rings"
    about = "An amplifier limits the peak of a radio signal, whose best form is then a few rings."
    conventions = (
        "Y = X + Z, with ‖X‖ ≤ 1 and Gaussian noise. Peak SNR is 1 / E‖Z‖², which in 2D is the"
        " peak Es/N0, and power is E‖X‖². Rates are bits per use of all the dimensions together."
    )
    parameters = (
        Parameter("peak_snr_db", "Peak SNR", limits.RING_SNR_DB, "18"),
        Parameter("dimensions", "Dimensions", limits.Interval(1, 64), "2", "whole"),
        power_parameter(is_listed_unset=False),
    )
    sweep = 0, 25
    point_name = "Radius"
    are_points_radii = True

    def _density(self) -> FixedRuleDensity:
        return _RingDensity(self)


class _RingDensity(FixedRuleDensity):
    """The density of ‖Y‖, in σ of one dimension. The direction of Y is uniform."""

    low = 0
    high = 1

    def __init__(self, channel: RingChannel) -> None:
        self.cost = power_cost(channel.power)
        self._dimensions = n = channel.dimensions
        self.has_rare_centre = n > 1 and not self.cost
        self.span = math.sqrt(n * from_db(channel.peak_snr_db))
        radii, log_widths = radius_outputs(math.sqrt(self.span**2 + n))
        log_surfaces = math.log(2) + n / 2 * math.log(math.pi) - gammaln(n / 2)
        self.outputs = Outputs(radii, log_widths + log_surfaces + (n - 1) * np.log(radii))
        self.output_coordinates = np.sqrt(np.maximum(radii**2 - (n - 1), 0))

    def log_likelihood(self, x: Floats, nodes: NDArray[np.intp]) -> Floats:
        """Return the log density at a point of norm y, for X uniform on the sphere of radius x."""
        y = self.outputs.values[nodes]
        radius = self.span * x
        z = np.maximum(radius * y, 1e-300)
        order = self._dimensions / 2 - 1
        if not order:
            return np.asarray(np.log(i0e(z)) - (y - radius) ** 2 / 2)
        by_bessel = _log_bessel(order)(np.log(np.maximum(z, _SMALL)))
        by_series = z**2 / (2 * self._dimensions) - z
        return np.where(z < _SMALL, by_series, by_bessel) - (y - radius) ** 2 / 2

    def own_terms(self, log_masses: Floats, nodes: NDArray[np.intp]) -> Floats:
        """Return tₖ = ln(the volume of shell k) - h(Z).

        That is because D = -h(Z) - E ln f(Y), and f is a node's mass over the volume of its shell.
        """
        noise_entropy = self._dimensions / 2 * math.log(2 * math.pi * math.e)
        return self.outputs.log_widths[nodes] - noise_entropy

    def lattice(self, count: int, tol: float) -> Floats:
        """Return the outer half of a lattice along a diameter, since the centre is no edge."""
        along = 2 * super().lattice(count, tol) - self.span
        return along[len(along) // 2 :].clip(min=0)

    def lattice_count(self, tol: float) -> int:
        """Return about the most points along a diameter that still miss a gap of `tol` bits.

        The ripples in D(x) of all rings meet at the centre. Unless they are levelled, each must be
        smaller than in 1D.
        """
        if self.has_rare_centre:
            tol *= 1.5  # levelled, they may be a little larger than in 1D
        elif self._dimensions > 1:
            tol /= 1 + self.span**2 / 30
        return guess_ac_cardinality(self.span, tol)


@lru_cache(maxsize=4)
def _log_bessel(order: float) -> CubicSpline:
    """Return a spline in ln z of ln(Γ(ν + 1) (2/z)^ν Iν(z)) - z, with ν = `order`.

    It is good to 1e-12, and ten times faster than `ive`.
    """
    log_z = np.arange(math.log(_SMALL), math.log(_LARGE), 0.001)
    z = np.exp(log_z)
    return CubicSpline(log_z, np.log(ive(order, z)) - order * np.log(z / 2) + gammaln(order + 1))
