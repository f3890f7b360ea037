"""The integral behind every rate, in nats and in units of the noise's σ. For `dab_core` alone.

With f the output density, D(x) = -∫ φ(y - x) ln f(y) dy - ½ ln 2πe and I = Σ p D(x). Each rule
here is the trapezoidal one, on equally spaced nodes. Each point touches only a window of them, so
the cost is linear in the number of points.

Which evaluator of D(x) serves what, and why there are several, is the table under "The quadrature"
in docs/method.md. `banded_products` gives their Hessians.
"""

from dab_core.numerics.quadrature.anywhere import divergences_at
from dab_core.numerics.quadrature.band import banded_products
from dab_core.numerics.quadrature.equivocation import Equivocations, equivocations
from dab_core.numerics.quadrature.gradient import Gradient, rate_gradient
from dab_core.numerics.quadrature.maximum import highest_divergence
from dab_core.numerics.quadrature.mixture import Mixture, fold
from dab_core.numerics.quadrature.rule import STEP, TINY
from dab_core.numerics.quadrature.tiles import Grid
from dab_core.numerics.quadrature.windows import NodeWindows
from dab_core.numerics.quadrature.work import counting_work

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
