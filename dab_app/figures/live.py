"""The small plots that follow the slider. Each is a figure with empty traces.

A trace's `meta` says what assets/curves.js fills it with: `role` is the kind of curve, and
`places` lists [which PMF of the frame, shift in x, shift in y, scale of y]. With `patch` in place
of a role, each frame brings the trace's data itself, under that name.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from dab_app.figures.pc import REACH
from dab_app.figures.style import (
    BLUE,
    DESIGNS,
    GREY,
    RED,
    SHADE,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    line,
)
from dab_core import Solution

_HOVER = "point %{customdata[0]:.4f}<br>probability %{customdata[1]:.4f}<extra></extra>"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_COLUMN = 2 * REACH + 0.8


def tallest_of(solutions: Iterable[Solution], default: float) -> float:
    """Return the highest probability in any of `solutions`, or `default` if there are none."""
    return max((float(s.pmf.probabilities.max()) for s in solutions), default=default)


def _stems(name: str, colour: str, size: float = 7, **meta: Any) -> list[Trace]:
    """Return the two empty traces of a stem plot: its lines and their heads."""
    stems = line(name, [], [], colour, showlegend=False, hoverinfo="skip")
    heads = dots(name, [], [], colour, size=size) | {"hovertemplate": _HOVER}
    stems["line"]["width"] = size / 4
    return [
        stems | {"meta": {"role": "stems", **meta}},
        heads | {"meta": {"role": "heads", **meta}},
    ]


def _area(name: str, **more: Any) -> Trace:
    """Return an empty trace that is shaded down to zero, for a density."""
    edge = {"color": GREY, "width": 1}
    return line(name, [], [], GREY, fill="tozeroy", fillcolor=SHADE, hoverinfo="skip", **more) | {
        "line": edge
    }


def pmf_and_divergence(
    *,
    reach: float,
    tallest: float,
    scale: float,
    above: float,
    title: str,
    densest: float = 1.07,
    mark_top: bool = False,
) -> Figure:
    """Return empty axes for a PMF and its output density, with D(x) above them.

    D(x) dips by tenths of a bit and decides by millionths, so it has a `stretched_axis` of `scale`
    and `above`. The other axes hold points within ±`reach`, probabilities up to `tallest` and
    densities up to `densest`. `mark_top` adds a marker at the maximum of D(x).
    """
    upper = {"yaxis": "y2", "hoverinfo": "skip"}
    traces = [
        _area("Output density", meta={"role": "density", "reach": reach}, yaxis="y3"),
        *(trace | {"showlegend": False} for trace in _stems("Probability", BLUE)),
        line("D(x)", [], [], RED, meta={"role": "divergence", "scale": scale}, **upper),
        dots("At the points", [], [], BLUE, size=5)
        | {"meta": {"role": "touch", "scale": scale}, "showlegend": False, **upper},
    ]
    if mark_top:
        top = dots("Maximum", [], [], RED, size=10, symbol="diamond-open", line={"width": 2})
        traces.append(top | {"meta": {"role": "top", "scale": scale}, **upper})
    split = 0.45 if mark_top else 0.55
    still = {"fixedrange": True}  # so that a drag zooms along x alone
    return figure(
        traces,
        axis("Point x", [-reach, reach], showgrid=False),
        axis("Probability", [0, 1.08 * tallest], domain=[0, split - 0.03], **still),
        yaxis2=stretched_axis(title, scale, above) | {"domain": [split + 0.03, 1]},
        yaxis3=axis("Density", [0, densest], overlaying="y", side="right", showgrid=False, **still)
        | {"tickmode": "auto", "nticks": 4},
    )


def stretched_axis(title: str, scale: float, above: float) -> dict[str, Any]:
    """Return an axis for values drawn as asinh(bits / `scale`), with its ticks in bits.

    It runs from -1.5 bits to `above` bits.
    """
    powers = range(0, math.floor(math.log10(scale)), -1 if scale >= 1e-4 else -2)
    ticks = {0.0: "0"} | {
        math.asinh(sign * 10.0**power / scale): ("−" if sign < 0 else "") + _power_of_ten(power)
        for power in powers
        for sign in (1, -1)
    }
    ends = [-math.asinh(1.5 / scale), math.asinh(above / scale)]
    marks = {"tickvals": [*ticks], "ticktext": [*ticks.values()]}
    return axis(title, ends, zeroline=True, zerolinecolor=GREY, fixedrange=True, **marks)


def _power_of_ten(power: int) -> str:
    return f"10{str(power).translate(_SUPERSCRIPT)}" if power < -2 else f"{10.0**power:g}"


def pmf_over_gaussian() -> Figure:
    """Return axes with the Gaussian density, and empty stems for a PMF over it.

    A stem shows its probability divided by the spacing of the points, which tends to the density.
    """
    x = [REACH * step / 60 for step in range(-60, 61)]
    bell = [math.exp(-(point**2) / 2) / math.sqrt(2 * math.pi) for point in x]
    traces = [_area("Gaussian") | {"x": x, "y": bell}, *_stems("PMF", BLUE, 6, per_spacing=True)]
    y = axis("Probability ÷ spacing", [0, 0.48])
    return figure(traces, axis("Point", [-REACH, REACH], showgrid=False), y, dragmode=False)


def pmf_grid(
    designs: Sequence[str], rows: Sequence[str], tallest: Sequence[float], reach: float = REACH
) -> Figure:
    """Return empty stems for a grid of PMFs: `designs` across, and cardinalities down.

    `rows` are the captions of the rows, and `tallest` the highest probability in each. A frame
    lists its PMFs row by row. All share one pair of axes, since Plotly redraws twenty subplots too
    slowly for a drag.

    Each column shows the points from -`reach` to `reach`.
    """
    traces = []
    width = _COLUMN * reach / REACH
    for column, design in enumerate(designs):
        places = [
            [row * len(designs) + column, column * width, len(rows) - 1 - row, 0.85 / tallest[row]]
            for row in range(len(rows))
        ]
        traces += _stems(*DESIGNS[design], 4.5 if rows[1:] else 6, places=places, reach=width / 2)
    step = 2 if reach == REACH else float(f"{reach / 2:.1g}")
    marks = [(column * width + x, x) for column in range(len(designs)) for x in (-step, 0, step)]
    x = axis("Point", [-width / 2, width * (len(designs) - 0.5)], showgrid=False)
    x |= {"tickvals": [place for place, _ in marks], "tickangle": 0}
    x |= {"ticktext": [f"{label:g}".replace("-", "−") for _, label in marks]}
    y = axis("Points" if rows[0] else "Probability", [0, len(rows)], tickvals=[*range(len(rows))])
    y |= {"ticktext": list(rows)[::-1], "ticks": "", "ticklabelshift": -8 if rows[0] else 0}
    if not rows[0]:  # one row has room for a scale
        ticks = [round(float(f"{tallest[0] / 4:.1g}") * step, 6) for step in range(6)]
        y |= {"tickvals": [0.85 * tick / tallest[0] for tick in ticks], "ticktext": ticks}
    return figure(traces, x, y, dragmode=False)
