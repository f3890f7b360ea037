"""The power-constrained channel: the paper's fifth figure, and the lower half of its third."""

import math
from collections.abc import Sequence

from dab_app.figures.evolution import evolution
from dab_app.figures.style import AMBER, GREEN, GREY, Figure, axis, figure, line, snr_axis
from dab_core import Solution
from dab_core.rating import shannon_capacity

PAPER_GAP = 0.01  # bit
# The paper's two rules for that gap, in bits above capacity.
CARDINALITY_RULE = 1.2
ENTROPY_RULE = 0.9
REACH = 3.6  # in standard deviations; the points beyond are too rare to see
_LEAST_SEEN = 1e-5  # the probability below which a marker is too small to see


def pc_evolution(
    snrs: Sequence[float], solutions: Sequence[Solution], *, is_thinned: bool = True
) -> Figure:
    """Return the plot of the mass points against the SNR, with room for all that can be seen."""
    pmfs = (solution.pmf for solution in solutions if solution.snr_db % 1 == 0)
    outermost = max((pmf.points[pmf.probabilities > _LEAST_SEEN][-1] for pmf in pmfs), default=0)
    reach = max(REACH, math.ceil(2 * outermost) / 2)
    return figure(
        evolution(solutions, reach, is_thinned=is_thinned),
        snr_axis(snrs) | {"showgrid": False},
        axis("Point", [-reach, reach], showgrid=False),
    )


def cardinalities(
    snrs: Sequence[float],
    solutions: Sequence[Solution],
    max_gap: float,
    *,
    less_capacity: bool = False,
) -> Figure:
    """Return the plot of log₂|X| and H(X) against capacity.

    The paper's two rules are drawn only at its own gap, since they do not hold at a smaller one.
    """
    ends = [shannon_capacity(snrs[0]), shannon_capacity(snrs[-1])]
    capacities = [solution.upper_bound for solution in solutions]
    pmfs = [solution.pmf for solution in solutions]
    curves = [
        ("log₂|X|", capacities, [math.log2(len(pmf)) for pmf in pmfs], AMBER, "solid"),
        ("H(X)", capacities, [pmf.entropy for pmf in pmfs], GREEN, "solid"),
    ]
    if max_gap == PAPER_GAP:
        for excess, colour in (CARDINALITY_RULE, AMBER), (ENTROPY_RULE, GREEN):
            curves.append((f"C + {excess}", ends, [end + excess for end in ends], colour, "dot"))
    curves.append(("C", ends, ends, GREY, "dash"))
    traces = []
    for name, xs, ys, colour, dash in curves:
        shown = [y - x for x, y in zip(xs, ys, strict=True)] if less_capacity else ys
        traces.append(line(name, xs, shown, colour, dash))
    x_axis = axis("Capacity C (bits)", [ends[0] - 0.05, ends[1] + 0.05], hoverformat=".4f")
    return figure(traces, x_axis, axis("Bits above capacity" if less_capacity else "Bits"))
