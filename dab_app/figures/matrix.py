"""A transition matrix, and each of its inputs against capacity."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from dab_app.figures.style import BLUE, GREY, RED, Figure, axis, dots, figure, line, stacked
from dab_core.model import Floats

_MOST_WRITTEN = 8  # rows or columns that have room for their numbers
_MOST_NAMED = 40  # rows or columns that have room for their names
_LONGEST_NAME = 14  # characters
_FAR = 1e6  # bits; a row this far from the rate is not allowed, or has an output of its own


def matrix_picture(
    entries: Sequence[Sequence[float]],
    stride: Sequence[int],
    input_names: Sequence[str] = (),
    output_names: Sequence[str] = (),
) -> Figure:
    """Return the matrix as a heat map. `entries` has every `stride`-th row and column."""
    rows, columns = len(entries), len(entries[0])
    cells = {
        "type": "heatmap",
        "z": entries,
        "dy": stride[0],
        "dx": stride[1],
        "zmin": 0,
        "colorscale": [[0, "rgba(26,127,193,0.04)"], [1, "rgba(26,127,193,0.7)"]],
        "showscale": False,
        "hovertemplate": "p(%{x} | %{y}) = %{z}<extra></extra>",
    }
    written = []
    if max(rows, columns) <= _MOST_WRITTEN:
        cells |= {"xgap": 2, "ygap": 2}
        written = [
            {"x": y, "y": x, "text": f"{entry:.3g}", "font": {"size": 13}}
            for x, row in enumerate(entries)
            for y, entry in enumerate(row)
        ]
    x = _numbered("Output y (column)", columns * stride[1], output_names)
    y = _numbered("Input x (row)", rows * stride[0], input_names)
    y["range"].reverse()
    return figure([cells], x, y, showlegend=False, annotations=written)


def inputs_against_capacity(
    probabilities: Floats,
    excess: Floats,
    rate: float,
    names: tuple[str, str],
    input_names: Sequence[str] = (),
) -> Figure:
    """Return D(x) of each input above its probability. `names` are those of D and of the rate."""
    count = len(excess)
    is_used = probabilities > 0
    size = 10 if count <= 40 else 5
    divergences = [line(names[1], [-0.5, count - 0.5], [rate] * 2, GREY, "dash", hoverinfo="skip")]
    for name, colour, is_shown in ("Used", BLUE, is_used), ("Unused", RED, ~is_used):
        rows = np.flatnonzero(is_shown & (np.abs(excess) < _FAR))
        hover = {"hovertemplate": "input %{x}: %{y:.6f} bits<extra></extra>"}
        heights = (rate + excess[rows]).tolist()
        if len(rows):
            divergences.append(dots(name, rows.tolist(), heights, colour, size=size) | hover)
    heights = rate + np.append(excess[np.abs(excess) < _FAR], 0)
    margin = max(float(np.ptp(heights)) / 8, rate / 50, 1e-6)
    ends = [float(heights.min()) - margin, float(heights.max()) + margin]
    bars = {
        "type": "bar",
        "name": "Probability",
        "x": np.flatnonzero(is_used).tolist(),
        "y": probabilities[is_used].tolist(),
        "width": 0.5 if count <= 40 else max(0.8, count / 250),
        "marker": {"color": BLUE, "line": {"width": 0}},
        "showlegend": False,
        "hovertemplate": "input %{x}: %{y:.6f}<extra></extra>",
    }
    return stacked(
        figure(
            divergences[::-1], _numbered("", count, input_names), axis(f"{names[0]} (bits)", ends)
        ),
        figure(
            [bars],
            _numbered("Input x (row)", count, input_names),
            axis("Probability", rangemode="tozero"),
        ),
    )


def _numbered(title: str, count: int, names: Sequence[str]) -> dict[str, Any]:
    """Return an axis of `count` rows or columns, with their names if they have room."""
    ticks = named_ticks(names) or ({"dtick": 1} if count <= 12 else {})
    margin = max(0.5, count / 100)
    return axis(title, [-margin, count - 1 + margin], showgrid=False, **ticks)


def named_ticks(names: Sequence[str]) -> dict[str, Any]:
    """Return an axis's settings for `names` at 0, 1, 2, ..., or none if they lack room."""
    if not 0 < len(names) <= _MOST_NAMED:
        return {}
    return {
        "tickvals": list(range(len(names))),
        "ticktext": list(map(_tick, names)),
        "automargin": True,
    }


def _tick(name: str) -> str:
    """Return a name that fits an axis, and that Plotly takes neither for HTML nor for TeX."""
    short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
    return escape(short, quote=False).replace("$", "&#36;")
