"""How fast each method closes in."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from dab_app.figures.style import BLUE, GREY, RED, Figure, axis, figure, line
from dab_core import Solution, Step

_COLOURS = {"newton": BLUE, "classic": RED}
_FLOOR = 1e-13  # the quadrature's own error


def convergence(
    runs: Mapping[str, Sequence[Step[Solution]]],
    work: Mapping[str, Sequence[int]],
    tol: float,
    *,
    is_ac: bool,
) -> Figure:
    """Return a plot of each method's progress against the `work` that it has done.

    Under an amplitude limit, progress is the gap after each iteration. Under a power limit the gap
    never closes, so it is the rate that each iteration gains. The axis counts integrals, since an
    iteration of one method may cost a thousand of the other's.
    """
    traces = []
    for method, steps in runs.items():
        counted = zip(work.get(method, ()), steps, strict=False)
        after = {step.solution.iterations: (count, step.solution) for count, step in counted}
        if is_ac:
            values = [(count, solution.gap) for count, solution in after.values()]
        else:
            values = [(count, b.rate - a.rate) for (_, a), (count, b) in pairwise(after.values())]
        x = [count for count, _ in values]
        y = [max(value, _FLOOR) for _, value in values]
        style = {"mode": "lines+markers", "marker": {"size": 5}, "yhoverformat": ".2e"}
        traces.append(line(method.title(), x, y, _COLOURS[method]) | style)
    most = 1.3 * max([10, *(counts[-1] for counts in work.values())])
    rule = "Tolerance" if is_ac else "Classic stops below this"
    ends = [-0.1, math.log10(most)]
    return figure(
        [*traces, line(rule, [0.8, most], [tol] * 2, GREY, "dash")],
        axis("Work done (integrals of the output)", ends, type="log", dtick=1),
        axis("Gap (bits)" if is_ac else "Gain (bits)", type="log", exponentformat="power"),
    )
