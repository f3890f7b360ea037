"""A constellation that follows the slider. assets/plane.js draws its shades and labels."""

from typing import Any

import numpy as np

from dab_app.figures.style import BLUE, GREY, RED, SHADE, Figure, Trace, axis, dots, figure, line
from dab_core import Constellation
from dab_core.model import bits_of, label_texts

MOST_LABELLED = 64  # more labels than this would cover each other, and show on hover alone
_RARE = 1e-4  # of the likeliest point's probability; a rarer one may be off the plot
_CLOUD = [[0, "rgba(125,133,144,0)"], [1, "rgba(125,133,144,0.6)"]]
_REGIONS = [[0, "rgba(26,127,193,0.2)"], [0.5, "rgba(125,133,144,0)"], [1, "rgba(213,94,0,0.2)"]]


def reach_of(signal_set: Constellation) -> float:
    """Return the largest |I| or |Q| among the points that are not too rare to see."""
    x = signal_set.points[signal_set.probabilities >= _RARE * signal_set.probabilities.max()]
    return float(max(np.abs(x.real).max(), np.abs(x.imag).max()))


def points_patch(signal_set: Constellation, bit: int | None = None) -> Trace:
    """Return the data of the trace "points", whose areas are the probabilities.

    With `bit`, each point is coloured by that bit of its label.
    """
    p = signal_set.probabilities
    mean_size = min(13, 125 / len(signal_set) ** 0.5 + 0.6)
    sizes = (mean_size * np.sqrt(len(signal_set) * p)).clip(1.5, 60)
    marker = {"size": sizes.round(1).tolist() if np.ptp(p) else mean_size}
    patch: Trace = {
        "x": signal_set.points.real.clip(-1e9, 1e9).round(4).tolist(),
        "y": signal_set.points.imag.clip(-1e9, 1e9).round(4).tolist(),
        "customdata": [float(f"{value:.4g}") for value in p],
        "text": label_texts(signal_set) or [""] * len(signal_set),
        "marker": marker,
    }
    if bit is not None:
        marker["color"] = bits_of(signal_set)[:, bit].tolist()
    return patch


def constellation(reach: float, colour: str, *, shade: str = "", is_labelled: bool) -> Figure:
    """Return empty square axes from -`reach` to `reach`, which a `points_patch` fills.

    `shade` puts a picture behind the points: "cloud" is the density of the output, and "regions"
    shows where each value of a bit is the likelier.
    """
    points = dots("Points", [], [], colour, opacity=0.85, line={"width": 0})
    points["marker"] |= {"colorscale": [[0, BLUE], [1, RED]], "cmin": 0, "cmax": 1}
    points |= {
        "mode": "markers+text" if is_labelled else "markers",
        "hovertemplate": "%{text}<br>I %{x}, Q %{y}<br>probability %{customdata}<extra></extra>",
        "meta": {"patch": "points"} | ({"shade": "labels", "reach": reach} if is_labelled else {}),
    }
    behind = {
        "type": "heatmap",
        "colorscale": _CLOUD if shade == "cloud" else _REGIONS,
        "zmin": 0,
        "zmax": 1,
        "zsmooth": "fast",
        "showscale": False,
        "hoverinfo": "skip",
        "meta": {"shade": shade, "reach": reach},
    }
    square = {"showgrid": False, "constrain": "domain", "zeroline": True, "zerolinecolor": SHADE}
    return figure(
        [points, behind] if shade else [points],
        axis("In-phase I", [-reach, reach], **square),
        axis("Quadrature Q", [-reach, reach], scaleanchor="x", **square),
        showlegend=False,
        margin={"t": 8},
    )


def noisy_line(signal_set: Constellation, reach: float, colour: str) -> Figure:
    """Return 1D points as stems, on an axis from -`reach` to `reach`.

    The trace for the output's density is left empty, and assets/plane.js computes it for each SNR.
    """
    patch = points_patch(signal_set)
    top = float(signal_set.probabilities.max())
    stems = {"type": "percent", "value": 0, "valueminus": 100, "width": 0, "color": colour}
    points = dots(
        "Points", patch["x"], patch["customdata"], colour, size=7 if len(signal_set) < 65 else 3
    )
    points |= {
        "mode": "markers+text" if len(signal_set) <= 16 else "markers",
        "text": patch["text"],
        "customdata": patch["customdata"],
        "textposition": "top center",
        "textfont": {"size": 10},
        "error_y": stems | {"thickness": 1.5},
        "hovertemplate": "%{text}<br>point %{x}<br>probability %{y}<extra></extra>",
    }
    density = line("Output", [], [], GREY, fill="tozeroy", fillcolor=SHADE, hoverinfo="skip")
    density |= {"line": {"width": 0}, "zorder": -1, "meta": {"shade": "line", "reach": reach}}
    x = axis("Point", [-reach, reach], showgrid=False)
    y = axis("Probability", [0, 1.15 * top])
    return figure([points, density], x, y, showlegend=False, margin={"t": 8})


def with_bit_bars(picture: Figure, width: int, colour: str) -> Figure:
    """Return `picture` with a bar under it for each of the `width` bits of a label.

    Each frame sets their heights, the rate that the bit carries, with the patch "bits".
    """
    bars: dict[str, Any] = {
        "type": "bar",
        "name": "Carried",
        "x": [*range(width)],
        "marker": {"color": colour},
        "hovertemplate": "bit %{x} carries %{y:.4f}<extra></extra>",
        "xaxis": "x2",
        "yaxis": "y2",
        "meta": {"patch": "bits"},
    }
    layout = picture["layout"]
    still: dict[str, Any] = {"fixedrange": True}
    layout["yaxis"]["domain"] = [0.27, 1]
    picture["data"][0].setdefault("meta", {})["height"] = 0.73  # of the plot, to place labels in
    layout["xaxis2"] = axis("Bit of the label, from the left", anchor="y2", dtick=1, **still)
    layout["yaxis2"] = axis("Carries", [0, 1], domain=[0, 0.13], anchor="x2", dtick=1, **still)
    return {"data": [*picture["data"], bars], "layout": layout}
