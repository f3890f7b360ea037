"""The power-constrained channel: the paper's fifth figure, and the lower half of its third."""

import math
from collections.abc import Sequence

from dab_app.figures.evolution import evolution
from dab_app.figures.style import AMBER, GREEN, GREY, Figure, axis, figure, line, snr_axis
from dab_core import Solution
from dab_core.rating import shannon_capacity

# The paper's two rules for a gap of 0.01 bit, in bits above capacity.
CARDINALITY_RULE = 1.2
ENTROPY_RULE = 0.9
REACH = 3.6  # in standard deviations; the points beyond are too rare to see


def pc_evolution(
    snrs: Sequence[float], solutions: Sequence[Solution], *, is_thinned: bool = True
) -> Figure:
    seen = (s.pmf.points[s.pmf.probabilities > 1e-5][-1] for s in solutions if s.snr_db % 1 == 0)
    reach = max(REACH, math.ceil(2 * max(seen, default=0)) / 2)
    return figure(
        evolution(solutions, reach, is_thinned=is_thinned),
        snr_axis(snrs) | {"showgrid": False},
        axis("Point", [-reach, reach], showgrid=False),
    )


def cardinalities(
    snrs: Sequence[float], solutions: Sequence[Solution], *, less_capacity: bool = False
) -> Figure:
    """log₂|X| and H(X) against capacity, under the paper's two rules."""
    ends = [shannon_capacity(snrs[0]), shannon_capacity(snrs[-1])]
    capacities = [solution.upper_bound for solution in solutions]
    curves = [
        ("log₂|X|", capacities, [math.log2(len(s.pmf)) for s in solutions], AMBER, "solid"),
        ("H(X)", capacities, [s.pmf.entropy for s in solutions], GREEN, "solid"),
        (f"C + {CARDINALITY_RULE}", ends, [c + CARDINALITY_RULE for c in ends], AMBER, "dot"),
        (f"C + {ENTROPY_RULE}", ends, [c + ENTROPY_RULE for c in ends], GREEN, "dot"),
        ("C", ends, ends, GREY, "dash"),
    ]
    traces = [
        line(name, xs, [y - x * less_capacity for x, y in zip(xs, ys, strict=True)], *style)
        for name, xs, ys, *style in curves
    ]
    x = axis("Capacity C (bits)", [ends[0] - 0.05, ends[1] + 0.05], hoverformat=".4f")
    return figure(traces, x, axis("Bits above capacity" if less_capacity else "Bits"))
