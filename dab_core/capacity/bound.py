"""The upper bound on capacity: the least over λ ≥ 0 of the maximum of D(x) - λ(x - mean)."""

from typing import NamedTuple

import numpy as np

from dab_core.capacity.inputs import Input, costs_at
from dab_core.capacity.law import Curve, Law
from dab_core.model import Floats

_MOST_ROUNDS = 14
_MOST_SPLIT = 2000  # intervals in one round
_CUTS = np.array([0.25, 0.5, 0.75])


class Bound(NamedTuple):
    """`upper` and `rate` are in nats, each moved outward by what its integral may be off."""

    rate: float
    upper: float
    hills: Floats  # the places of the tops at the input's own λ, highest first
    heights: Floats  # of each, over the rate

    @property
    def gap(self) -> float:
        return self.upper - self.rate


def bound_of(held: Input, within: float, hopeless: float = np.inf) -> Bound:
    """The bound, at most about `within` too high.

    Past a gap of `hopeless` it only guides the solver, and so does one for an infinite `within`.
    Then a tenth of the gap is near enough, and the law's survey is left out.
    """
    law = held.law
    curve = law.curve(held.places, held.masses)
    at_points, doubts = curve(held.places)
    rate = float(held.masses @ (at_points - doubts))
    within = max(within, 10 * float(held.masses @ doubts))
    places = np.append(law.grid, held.places)
    values = np.append(np.add(*curve(law.grid)), at_points + doubts)
    places, values, upper = _refined(law, curve, places, values, within, rate, hopeless)
    if len(law.survey) and within < np.inf and upper - rate <= hopeless:
        more = _not_yet_sampled(law.survey, places)
        places = np.append(places, more)
        values = np.append(values, np.add(*curve(more)))
        places, values, upper = _refined(law, curve, places, values, within, rate, hopeless)
    net = values - held.price * costs_at(law, places)
    is_rising = np.concatenate([[True], net[1:] >= net[:-1], [False]])
    tops = np.flatnonzero(is_rising[:-1] > is_rising[1:])
    tops = tops[np.argsort(-net[tops])]
    return Bound(rate, upper, places[tops], net[tops] - rate)


def _refined(
    law: Law,
    curve: Curve,
    places: Floats,
    values: Floats,
    within: float,
    rate: float,
    hopeless: float,
) -> tuple[Floats, Floats, float]:
    """More samples of D, in ascending order, and the bound that they give.

    Between samples h apart, D exceeds its chord by at most κh²/8, for a curvature κ. Each interval
    that could so beat the highest sample is cut in four, and the last allowance is in the bound.
    """
    for remaining in reversed(range(_MOST_ROUNDS)):
        order = places.argsort()
        order = order[np.diff(places[order], prepend=-1) > 1e-12 * law.span]
        places = places[order]
        values = values[order]
        net = at_best_price(values, costs_at(law, places))
        caps = _caps(places, net)
        gap = net.max() - rate
        unsure = np.flatnonzero(caps > net.max() + max(within, gap / 10 if gap > hopeless else 0))
        if not (len(unsure) and remaining) or law.is_spent:
            break
        unsure = unsure[np.argsort(-caps[unsure])[:_MOST_SPLIT]]
        more = np.ravel(places[unsure, None] + np.diff(places)[unsure, None] * _CUTS)
        places = np.append(places, more)
        values = np.append(values, np.add(*curve(more)))
    return places, values, float(caps.max())


def _not_yet_sampled(survey: Floats, places: Floats) -> Floats:
    """Two samples that nearly coincide would take their rounding errors for curvature."""
    steps = np.interp(places, survey, np.arange(len(survey)))
    nearest = steps.round().astype(int)
    return np.delete(survey, nearest[np.abs(steps - nearest) < 0.1])


def _caps(places: Floats, values: Floats) -> Floats:
    """The most that each interval may reach, if it bends twice as much as any near it."""
    widths = np.diff(places)
    slopes = np.diff(values) / widths
    bends = np.zeros(len(places) + 2)
    bends[2:-2] = np.abs(np.diff(slopes)) / (widths[1:] + widths[:-1]) * 4
    bends = np.maximum(np.maximum(bends[:-3], bends[1:-2]), np.maximum(bends[2:-1], bends[3:]))
    # The top of the parabola through both ends lies inside only if it bends enough.
    past_the_end = np.maximum(bends * widths / 2 - np.abs(slopes), 0)
    return np.asarray(np.maximum(values[1:], values[:-1]) + past_the_end**2 / (2 * bends + 1e-300))


def at_best_price(values: Floats, costs: Floats) -> Floats:
    """`values` - λ `costs`, at the λ ≥ 0 that makes its maximum least."""
    dear = int(values.argmax())
    cheap = 0
    net = values
    for _ in range(100 if costs[dear] > 0 else 0):  # two lines cross, and the highest replaces one
        price = max((values[dear] - values[cheap]) / (costs[dear] - costs[cheap]), 0)
        net = values - price * costs
        highest = int(net.argmax())
        if highest in (dear, cheap):
            break
        if costs[highest] > 0:
            dear = highest
        else:
            cheap = highest
    return net
