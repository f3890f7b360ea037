"""The mutual information of a PMF, and the two curves behind it: D(x) and the output density."""

from __future__ import annotations  # so that help() does not spell out ArrayLike

import math

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.model import (
    LN2,
    PMF,
    ChannelSolution,
    Constellation,
    Floats,
    Solution,
    as_pmf,
    as_reals,
)
from dab_core.numerics.quadrature import NodeWindows, divergences_at


def mutual_information(pmf: PMF | Constellation, noise_variance: float) -> float:
    """The mutual information (MI) of a PMF, as it stands, on Y = X + Z with Gaussian noise Z.

        I(X; Y) = h(Y) - ½ log₂(2πe E[Z²])

    Args:
        pmf: The input X, which may be a 1D `Constellation`. It is not scaled; `evaluate` does that.
        noise_variance: E[Z²], in the square of the points' unit, from 1e-300 to 1e300.

    Returns:
        The rate in bits per real channel use, to 1e-12 bit.

    Example:
        >>> round(mutual_information(PMF([-1, 1], [0.5, 0.5]), 1.0), 10)
        0.4859441541
    """
    sigma = math.sqrt(limits.NOISE_VARIANCE.number("noise_variance", noise_variance))
    pmf = as_pmf(pmf)
    probabilities = pmf.probabilities / pmf.probabilities.sum()
    nats = probabilities @ NodeWindows(pmf.points, sigma).divergences(probabilities)
    return min(max(0.0, float(nats) / LN2), pmf.entropy)  # rounding must not cross either bound


def divergence(solution: Solution | ChannelSolution, points: ArrayLike) -> Floats:
    """D(x): how far the output for the input x lies from the output of `solution` as a whole.

        D(x) = ∫ φ(y - x) log₂(φ(y - x) / f(y)) dy,    f(y) = Σ pᵢ φ(y - xᵢ)

    Here φ is the density of the noise. The mean of D over the PMF is the rate. Its maximum over
    the inputs that are allowed is an upper bound on capacity, so this checks what `solve_ac`
    reports.

    Args:
        solution: Any `Solution`, also one from `evaluate` or `read_table`. Its `pmf` and its
            `noise_variance` are used. Or a result of `solve_channel`, with that channel's
            p(y|x) in place of φ.
        points: The inputs x, in the unit of the PMF's points: a number, or an array of any shape
            and order. They may lie anywhere, between the mass points or outside them; for
            `solve_channel`, anywhere in the channel's range.

    Returns:
        D(x) in bits, in the shape of `points`, to 1e-10 bit or to ten digits if that is more.
        For `solve_channel` it is rougher where x is over five widths of noise from every point.

    Example:
        >>> from dab_core import solve_ac
        >>> solution = solve_ac(15)
        >>> curve = divergence(solution, np.linspace(-1, 1, 2001))
        >>> print(f"{solution.rate:.6f} {curve.max():.6f} {solution.upper_bound:.6f}")
        1.881543 1.881543 1.881543
        >>> divergence(solution, [0, 1, 1.2]).round(4)
        array([1.8807, 1.8815, 3.0095])
    """
    if isinstance(solution, ChannelSolution):
        if not hasattr(solution.channel, "_divergences"):
            raise TypeError(
                f"solution has no p(y|x), since it is of a {solution.channel}. Give its pmf and the"
                " channel itself to evaluate_channel first"
            )
        given = as_reals("points", points)
        return np.asarray(
            solution.channel._divergences(solution.pmf, given.ravel()).reshape(given.shape)
        )
    if not isinstance(solution, Solution):
        raise TypeError(f"solution must be a Solution, not {solution!r:.60}")
    sigma = math.sqrt(limits.NOISE_VARIANCE.number("noise_variance", solution.noise_variance))
    given = as_reals("points", points)
    ascending, indices = np.unique(given.ravel(), return_inverse=True)
    nats = divergences_at(ascending, solution.pmf, sigma).clip(min=0)  # rounding may pass 0
    return np.asarray(nats[indices] / LN2).reshape(given.shape)


def highest_output_density(solution: Solution) -> float:
    """Return the maximum of f(y) over the quadrature's nodes, per unit of the points."""
    pmf = solution.pmf
    sigma = solution.noise_variance**0.5
    return float(NodeWindows(pmf.points, sigma).density(pmf.probabilities).max() / sigma)
