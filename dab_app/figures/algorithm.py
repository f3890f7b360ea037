"""How fast each method closes in."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from dab_app.figures.style import BLUE, GREY, RED, Figure, axis, figure, line
from dab_core import Solution, Step

_COLOURS = {"newton": BLUE, "classic": RED}
_FLOOR = 1e-13  # the quadrature's own error


def convergence(runs: Mapping[str, Sequence[Step[Solution]]], tol: float, *, is_ac: bool) -> Figure:
    """The gap after each iteration. Under a power limit it stays open, so there: the gain."""
    traces = []
    for method, steps in runs.items():
        after = {step.solution.iterations: step.solution for step in steps}
        if is_ac:
            values = {count: solution.gap for count, solution in after.items()}
        else:
            values = {b.iterations: b.rate - a.rate for a, b in pairwise(after.values())}
        y = [max(value, _FLOOR) for value in values.values()]
        style = {"mode": "lines+markers", "marker": {"size": 5}, "yhoverformat": ".2e"}
        traces.append(line(method.title(), [*values], y, _COLOURS[method]) | style)
    last = max([1, *(steps[-1].solution.iterations for steps in runs.values())])
    rule = "Tolerance" if is_ac else "Classic stops below this"
    return figure(
        [*traces, line(rule, [0, last], [tol] * 2, GREY, "dash")],
        axis("Iteration", [-last / 40, last * 1.025], **({"dtick": 1} if last < 8 else {})),
        axis("Gap (bits)" if is_ac else "Gain (bits)", type="log", exponentformat="power"),
    )
