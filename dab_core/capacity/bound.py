"""The dual upper bound on capacity, which holds for any output density (Csiszár's bound).

    C ≤ min over λ ≥ 0 of max over x of D(x) - λ c(x),    with c(x) the cost less its limit

The maximum over x is found by branch and bound on samples of D:

1. Sample D on the density's grid and at the points. Add to each sample its error estimate.
2. Choose the λ that minimises the highest sample of D - λc.
3. Between samples h apart, a curve exceeds its chord by at most κh²/8, where κ bounds its
   curvature. That gives each interval a cap. We take κ as twice the largest second difference
   nearby, which is an estimate and not a bound.
4. Cut in four each interval whose cap beats the highest sample by more than the precision asked
   for, and go to 2. When there is none, the highest cap is the bound.
"""

from typing import NamedTuple

import numpy as np

from dab_core.capacity.inputs import Input
from dab_core.capacity.transition import Curve, TransitionDensity
from dab_core.model import Floats

_MOST_ROUNDS = 14  # of steps 2 to 4, each of which cuts an interval to a quarter
_MOST_SPLIT = 2000  # the most intervals that are cut in one round
_CUTS = np.array([0.25, 0.5, 0.75])


class Bound(NamedTuple):
    """`rate` ≤ C ≤ `upper`, in nats. Each is moved outward by its quadrature's error estimate."""

    rate: float
    upper: float
    maxima: Floats  # the coordinates of the local maxima of D - λc at the input's λ, highest first
    heights: Floats  # of each, over the rate

    @property
    def gap(self) -> float:
        return self.upper - self.rate


def bound_of(current: Input, within: float, rough_above: float = np.inf) -> Bound:
    """Return the bounds on capacity that `current` gives, the upper one to about `within` nats.

    A gap over `rough_above` only guides the solver, so a tenth of it is precise enough and the
    density's survey is left out. An infinite `within` leaves out the survey and all refinement.
    """
    density = current.density
    rate, upper, u, values = sampled_bound(
        density, current.coordinates, current.masses, within, rough_above
    )
    net = values - current.multiplier * density.costs(u)
    is_rising = np.concatenate([[True], net[1:] >= net[:-1], [False]])
    maxima = np.flatnonzero(is_rising[:-1] > is_rising[1:])
    maxima = maxima[np.argsort(-net[maxima])]
    return Bound(rate, upper, u[maxima], net[maxima] - rate)


def sampled_bound(
    density: TransitionDensity,
    coordinates: Floats,
    masses: Floats,
    within: float,
    rough_above: float = np.inf,
) -> tuple[float, float, Floats, Floats]:
    """Return the rate and the upper bound of any PMF, the sampled coordinates, and D at each.

    `within` and `rough_above` are as for `bound_of`.
    """
    curve = density.curve(coordinates, masses)
    at_points, errors = curve(coordinates)
    rate = float(masses @ (at_points - errors))
    within = max(within, 10 * float(masses @ errors))
    u = np.append(density.grid, coordinates)
    values = np.append(_with_errors(curve, density.grid), at_points + errors)
    if density.has_edges:  # D has a kink at each point, so it may peak between any two of them
        middles = (coordinates[1:] + coordinates[:-1]) / 2
        u, values = np.append(u, middles), np.append(values, _with_errors(curve, middles))
    u, values, upper = _refined(density, curve, u, values, within, rate, rough_above)
    if len(density.survey) and within < np.inf and upper - rate <= rough_above:
        more = _not_yet_sampled(density.survey, u)
        u = np.append(u, more)
        values = np.append(values, _with_errors(curve, more))
        u, values, upper = _refined(density, curve, u, values, within, rate, rough_above)
    return rate, upper, u, values


def _with_errors(curve: Curve, coordinates: Floats) -> Floats:
    """Return D at each coordinate, raised by the estimate of its quadrature error."""
    values, errors = curve(coordinates)
    return values + errors


def _refined(
    density: TransitionDensity,
    curve: Curve,
    u: Floats,
    values: Floats,
    within: float,
    rate: float,
    rough_above: float,
) -> tuple[Floats, Floats, float]:
    """Run steps 2 to 4 on the `values` of D at `u`, and return all samples and the upper bound."""
    for remaining in reversed(range(_MOST_ROUNDS)):
        u, values, costs = _distinct(density, u, values)
        net = at_best_multiplier(values, costs)
        caps = _caps(u, net)
        if density.has_jump:
            # No curvature bounds a cost that jumps. So cap D alone, and subtract the lower λc of
            # the interval's two ends.
            prices = values - net
            caps = np.minimum(caps, _caps(u, values) - np.minimum(prices[1:], prices[:-1]))
        gap = net.max() - rate
        precision = max(within, gap / 10 if gap > rough_above else 0)
        unsure = np.flatnonzero(caps > net.max() + precision)
        if not len(unsure) or not remaining or density.budget.is_spent:
            break
        unsure = unsure[np.argsort(-caps[unsure])[:_MOST_SPLIT]]
        more = np.ravel(u[unsure, None] + np.diff(u)[unsure, None] * _CUTS)
        u = np.append(u, more)
        values = np.append(values, _with_errors(curve, more))
    return u, values, float(caps.max())


def _distinct(
    density: TransitionDensity, u: Floats, values: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return `u`, `values` and their costs by ascending u. Of equal u the cheapest is kept."""
    costs = density.costs(u)
    order = u.argsort()
    is_first = np.diff(u[order], prepend=-1) > 1e-12 * density.span
    kept = order[np.lexsort([costs[order], is_first.cumsum()])][is_first]
    return u[kept], values[kept], costs[kept]


def _not_yet_sampled(survey: Floats, sampled: Floats) -> Floats:
    """Return the coordinates of `survey` that have no `sampled` one within a tenth of a step.

    Two samples that nearly coincide would take their rounding errors for curvature.
    """
    steps = np.interp(sampled, survey, np.arange(len(survey)))
    nearest = steps.round().astype(int)
    return np.delete(survey, nearest[np.abs(steps - nearest) < 0.1])


def _caps(u: Floats, values: Floats) -> Floats:
    """Return a cap for each interval: the top of the parabola of curvature -κ through its ends.

    For a width h and a chord of slope m, that is the higher end plus max(κh/2 - |m|, 0)² / 2κ.
    κ is twice the largest second difference at the interval's ends and the samples next to them.
    """
    widths = np.diff(u)
    slopes = np.diff(values) / widths
    kappa = np.zeros(len(u) + 2)
    kappa[2:-2] = np.abs(np.diff(slopes)) / (widths[1:] + widths[:-1]) * 4
    kappa = np.maximum(np.maximum(kappa[:-3], kappa[1:-2]), np.maximum(kappa[2:-1], kappa[3:]))
    inward_slope = np.maximum(kappa * widths / 2 - np.abs(slopes), 0)
    return np.asarray(np.maximum(values[1:], values[:-1]) + inward_slope**2 / (2 * kappa + 1e-300))


def at_best_multiplier(values: Floats, costs: Floats) -> Floats:
    """Return `values` - λ `costs`, at the λ ≥ 0 that minimises its maximum.

    If no cost is 0 or below, no λ does that, and `values` comes back unchanged.

    Each sample is a line in λ, and the lowest point of their upper envelope is where a falling
    line crosses a rising one. The line that is highest at a crossing replaces the one of its kind.
    """
    falling = int(values.argmax())
    rising = int(costs.argmin())
    if not costs[falling] > 0 >= costs[rising]:
        return values
    for _ in range(100):
        multiplier = max((values[falling] - values[rising]) / (costs[falling] - costs[rising]), 0)
        net = values - multiplier * costs
        highest = int(net.argmax())
        if highest in (falling, rising):
            break
        if costs[highest] > 0:
            falling = highest
        else:
            rising = highest
    return net
