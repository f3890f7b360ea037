"""One constellation, and what a PAPR limit or a short matcher costs it."""

from collections.abc import Mapping

from dab_app.figures.style import BLUE, DESIGNS, GREY, RED, Figure, Trace, axis, dots, figure, line
from dab_core import Solution


def stems(solution: Solution) -> Figure:
    """Return a figure of the PMF, in its design's colour."""
    points = solution.pmf.points.tolist()
    probabilities = solution.pmf.probabilities.tolist()
    name, colour = DESIGNS[solution.design]
    x = [end for point in points for end in (point, point, None)]
    y = [end for probability in probabilities for end in (0, probability, None)]
    return figure(
        [line(name, x, y, colour, hoverinfo="skip"), dots(name, points, probabilities, colour)],
        axis("Point", hoverformat=".4f"),
        axis("Probability", [0, 1.1 * max(probabilities)]),
        showlegend=False,
    )


def peak_limits(
    power_alone: Solution,
    peak_alone: Mapping[float, float | None],
    both: Mapping[float, float | None],
    marked: tuple[float, Solution | None],
) -> Figure:
    """Return a figure of the rate against the PAPR limit in dB, and of each limit alone."""
    ends = [min(both), max(both)]
    traces = [
        _rates("Both limits", both, BLUE, "solid"),
        _rates("Amplitude limit alone (AC)", peak_alone, GREY, "dot"),
        line("Power limit alone (PC)", ends, [power_alone.rate] * 2, GREY, "dash"),
    ]
    limit, clipped = marked
    if clipped:
        traces.append(dots("Your limit", [limit], [clipped.rate], BLUE, size=10))
    lowest = min(traces[0]["y"], default=0)
    margin = max(power_alone.rate - lowest, 0.01) / 8
    x = axis("PAPR limit (dB)", [ends[0] - 0.1, ends[1] + 0.1], hoverformat=".2f")
    return figure(traces, x, axis("Rate (bits)", [lowest - margin, power_alone.rate + margin]))


def _rates(name: str, by_limit: Mapping[float, float | None], colour: str, dash: str) -> Trace:
    """Return a line through the rates that are solved so far."""
    solved = {limit: rate for limit, rate in by_limit.items() if rate is not None}
    return line(name, list(solved), list(solved.values()), colour, dash)


def gains_by_block(
    curves: Mapping[str, Mapping[int, float]], ideal: float | None, marked: tuple[int, float] | None
) -> Figure:
    """Return a figure of the gain that each matcher's rate loss leaves, against the block length.

    `ideal` is the gain in dB of an ideal matcher, and `marked` the visitor's block and its gain.
    """
    traces = [
        line(kind.upper(), list(gains), list(gains.values()), colour, mode="lines+markers")
        for (kind, gains), colour in zip(curves.items(), (BLUE, RED), strict=False)
    ]
    if ideal is not None:
        traces.append(line("Ideal matcher", [13, 20_000], [ideal] * 2, GREY, "dash"))
    if marked:
        ring = {"size": 14, "symbol": "circle-open", "line": {"width": 2}}
        traces.append(dots("Your block", [marked[0]], [marked[1]], GREY, **ring))
    x = axis("Block length", type="log", tickvals=[4**power for power in range(8)], tickformat=",d")
    ends = [min(-0.5, marked[1] - 0.2 if marked else 0), max(ideal or 0, 0.3) + 0.15]
    y = axis("Gain over plain PAM's GMI (dB)", ends, zeroline=True, zerolinecolor=GREY)
    return figure(traces, x, y)
