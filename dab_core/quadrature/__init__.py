"""The integral behind every rate, in nats and in units of the noise's σ. For `dab_core` alone.

With f the output density, D(x) = -∫ φ(y - x) ln f(y) dy - ½ ln 2πe and I = Σ p D(x). The rule
has equally spaced nodes, and each point touches only a window of them, so the cost is linear in
the number of points.

`NodeWindows` integrates for any PMF. `Mixture` does so for a symmetric one, with the derivatives
that the solvers need, whose Hessian comes from `banded_products`.
`highest_divergence` finds the maximum of D(x), and `divergences_at` gives
D(x) wherever it is asked for. For labelled points on the line or in the plane, `equivocations`
is exact, and `rate_gradient` is quick on a `Grid` of the caller's choice.
"""

from dab_core.quadrature.anywhere import divergences_at
from dab_core.quadrature.band import banded_products
from dab_core.quadrature.equivocation import Equivocations, equivocations
from dab_core.quadrature.gradient import Gradient, rate_gradient
from dab_core.quadrature.maximum import highest_divergence
from dab_core.quadrature.mixture import Mixture, fold
from dab_core.quadrature.rule import STEP, TINY
from dab_core.quadrature.tiles import Grid
from dab_core.quadrature.windows import NodeWindows
from dab_core.quadrature.work import counting_work

__all__ = [
    "STEP",
    "TINY",
    "Equivocations",
    "Gradient",
    "Grid",
    "Mixture",
    "NodeWindows",
    "banded_products",
    "counting_work",
    "divergences_at",
    "equivocations",
    "fold",
    "highest_divergence",
    "rate_gradient",
]
