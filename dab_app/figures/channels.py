"""Any channel across its first parameter: the points, the capacity, and the certificate."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dab_app.figures.evolution import Column, markers
from dab_app.figures.live import stretched_axis
from dab_app.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    RED,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    line,
    snr_axis,
)
from dab_core import PMF, ChannelSolution
from dab_core.capacity import BuiltInChannel

_HOVER = "%{customdata:.5g}<br>probability %{y:.4f}<extra></extra>"


def channel_evolution(
    kind: type[BuiltInChannel],
    stops: Sequence[float],
    columns: Sequence[Column],
    ends: Sequence[float],
) -> Figure:
    """Return the points of each PMF against the channel's first parameter.

    `stops` are that parameter's values, and `ends` are the least and the greatest input.
    """
    first = kind.parameters[0]
    margin = (ends[1] - ends[0]) / 25
    points = markers(columns, first.allowed.unit)
    points["marker"]["sizemin"] = 1  # a point is born with no probability, and should be seen
    return figure(
        [points],
        snr_axis(stops, first.title) | {"showgrid": False},
        axis(kind.point_name, [ends[0] - margin, ends[1] + margin], showgrid=False),
    )


def channel_rates(
    kind: type[BuiltInChannel], stops: Sequence[float], solutions: Mapping[float, ChannelSolution]
) -> Figure:
    """Return the capacity, H(X) and log₂|X| against the channel's first parameter."""
    x, solved = [*solutions], [*solutions.values()]
    entropy, size = ("H(radius)", "log₂(rings)") if kind.are_points_radii else ("H(X)", "log₂|X|")
    traces = [
        line("Capacity C", x, [solution.rate for solution in solved], BLUE),
        line(entropy, x, [solution.pmf.entropy for solution in solved], GREEN),
        line(size, x, [math.log2(len(solution.support)) for solution in solved], AMBER),
    ]
    if solved and (most := solved[0].max_cardinality):
        traces[0]["name"] = f"MI of at most {most:,} points"
        traces.insert(
            0, line("Capacity C", x, [solution.upper_bound for solution in solved], GREY, "dash")
        )
    return figure(
        traces, snr_axis(stops, kind.parameters[0].title), axis("Bits per use", rangemode="tozero")
    )


def certificate(
    x_title: str,
    ends: Sequence[float],
    tallest: float,
    scale: float,
    title: str,
    *,
    has_rings: bool,
    above: float | None = None,
) -> Figure:
    """Return empty axes for a PMF, with the divergence D(x) above it.

    Each frame of the slider fills them with a `certificate_patch`, and with `ring_shapes` if the
    points are the radii of rings. `scale` and `above` are as for `stretched_axis`.
    """
    upper = {"yaxis": "y2", "hoverinfo": "skip"}
    stems = {"type": "percent", "value": 0, "valueminus": 100, "width": 0, "color": BLUE}
    traces = [
        dots("Probability", [], [], BLUE, size=7)
        | {"error_y": stems, "hovertemplate": _HOVER, "meta": {"patch": "pmf"}},
        line("D(x)", [], [], RED, meta={"patch": "curve"}, **upper),
        dots("At the points", [], [], BLUE, size=5) | {"meta": {"patch": "touch"}, **upper},
    ]
    margin = (ends[1] - ends[0]) / 25
    x = axis(x_title, [ends[0] - margin, ends[1] + margin], showgrid=False)
    y = axis("Probability", [0, 1.08 * tallest], domain=[0, 0.52], fixedrange=True)
    more: dict[str, Any] = {
        "yaxis2": stretched_axis(title, scale, above or scale) | {"domain": [0.58, 1]}
    }
    if has_rings:
        x["domain"] = [0, 0.44]
        hidden = {
            "visible": False,
            "range": [-1.06, 1.06],
            "fixedrange": True,
            "constrain": "domain",
        }
        more["xaxis3"] = hidden | {"domain": [0.47, 1], "anchor": "y3"}
        more["yaxis3"] = hidden | {"scaleanchor": "x3", "anchor": "x3"}
        traces.append(dots("Rings", [], [], BLUE) | {"xaxis": "x3", "yaxis": "y3"})
    return figure(traces, x, y, showlegend=False, **more)


def certificate_patch(
    pmf: PMF, x: Sequence[float], excess: Sequence[float], scale: float, unit: float
) -> dict[str, Trace]:
    """Return the data that one PMF puts into the traces of `certificate`.

    `excess` is D(x) less the rate, in bits, at the inputs `x`. Every input is divided by `unit`.

    D(x) is drawn as asinh(bits / `scale`), to suit a `stretched_axis`.
    """
    along = [round(place / unit, 5) for place in x]
    heights = [round(math.asinh(value / scale), 3) for value in excess]
    points = (pmf.points / unit).round(5).tolist()
    nearest = np.abs(np.array(x) - pmf.points[:, None]).argmin(axis=1)
    return {
        "pmf": {"x": points, "y": pmf.probabilities.tolist(), "customdata": pmf.points.tolist()},
        "curve": {"x": along, "y": heights},
        "touch": {"x": points, "y": [heights[index] for index in nearest]},
    }


def ring_shapes(pmf: PMF) -> list[dict[str, Any]]:
    """Return a circle for each radius of `pmf`, as Plotly's shapes.

    The area of a circle's line shows its probability, within the widths that can be seen.
    """
    shapes = []
    for radius, probability in zip(pmf.points.tolist(), pmf.probabilities.tolist(), strict=True):
        drawn = round(max(radius, 0.012), 4)
        width = round(min(max(9 * probability / drawn, 0.5), 9), 1)
        box = {"x0": -drawn, "x1": drawn, "y0": -drawn, "y1": drawn, "xref": "x3", "yref": "y3"}
        shapes.append({"type": "circle", "line": {"color": BLUE, "width": width}, **box})
    return shapes
