"""The integral behind every rate, in nats and in units of the noise's σ. For `dab_core` alone.

With f the output density, D(x) = -∫ φ(y - x) ln f(y) dy - ½ ln 2πe and I = Σ p D(x). Each rule
here is the trapezoidal one, on equally spaced nodes. Each point touches only a window of them, so
the cost is linear in the number of points.

There are several evaluators, because their callers need different things:

- `Mixture` gives D, D′, D″ and the Hessian at the points of a symmetric PMF, for the AC and PC
  solvers. It integrates over y > 0 alone. `highest_divergence` finds the maximum of D on its nodes.
- `NodeWindows` gives D and D′ at the points of any PMF.
- `divergences_at` gives D at any x, also where f underflows.
- `equivocations` gives H(X|Y) and each H(Bᵢ|Y), for every reported rate of a `Constellation`.
- `rate_gradient` gives the MI or GMI with its gradient, for a search, and trades digits for speed.

`banded_products` builds their Hessians.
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
