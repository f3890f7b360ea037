"""Mass points against SNR, with area for probability."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dab_app.figures.style import BLUE, Trace, dots
from dab_core import PMF, Solution
from dab_core.model import asked_snr_db

MOST_MARKERS = 4500  # a browser takes about a second for so many
_CROWDED = 100  # more points than this overlap in a plot of ordinary height
_ROWS = 121


class Column(NamedTuple):
    """A PMF, and where along the axis it stands."""

    at: float
    pmf: PMF


def evolution(
    solutions: Sequence[Solution], reach: float, *, is_thinned: bool = True
) -> list[Trace]:
    """Return the traces of the PMFs of `solutions` against their SNRs.

    A PMF of few points is drawn as markers, and a crowded one as a shade from -`reach` to `reach`.
    If `is_thinned`, SNRs are skipped until a browser can draw the markers quickly.
    """
    columns = [Column(asked_snr_db(solution), solution.pmf) for solution in solutions]
    sparse = [column for column in columns if len(column.pmf) <= _CROWDED]
    crowded = [column for column in columns if len(column.pmf) > _CROWDED]
    stride = math.ceil(sum(len(column.pmf) for column in sparse) / MOST_MARKERS)
    stride = stride if is_thinned else 1
    thinned = [column for column in sparse if round(10 * column.at) % stride == 0]
    return [markers(thinned, "dB"), *([_shade(crowded, reach)] if crowded else [])]


def markers(columns: Sequence[Column], unit: str) -> Trace:
    """Return one trace with a marker for each point of each PMF, whose area is its probability.

    `unit` is that of the horizontal axis, for the text under the pointer.
    """
    probabilities = [p for column in columns for p in column.pmf.probabilities.tolist()]
    trace = dots(
        "Mass point",
        [column.at for column in columns for _ in range(len(column.pmf))],
        [x for column in columns for x in column.pmf.points.tolist()],
        BLUE,
        size=probabilities,
        sizemode="area",
        sizeref=max(probabilities, default=1) / 2 / 5.2**2,
        line={"width": 0},
        opacity=0.8,
    )
    hover = f"%{{x}} {unit}<br>point %{{y:.4f}}<br>probability %{{marker.size:.4f}}<extra></extra>"
    return trace | {"hovertemplate": hover, "showlegend": False}


def _shade(columns: list[Column], reach: float) -> Trace:
    """Return a heatmap of the probability density of each PMF, from -`reach` to `reach`."""
    edges = np.linspace(-reach, reach, _ROWS + 1)
    # Each point's probability is spread out to its neighbours, or the rows would show a moiré.
    below = [
        np.interp(edges, pmf.points, pmf.probabilities.cumsum() - pmf.probabilities / 2, 0, 1)
        for _, pmf in columns
    ]
    density = np.diff(below).T / (edges[1] - edges[0])
    return {
        "type": "heatmap",
        "name": f"Density of over {_CROWDED} points",
        "x": [column.at for column in columns],
        "y": ((edges[1:] + edges[:-1]) / 2).tolist(),
        "z": density.round(3).tolist(),
        "zmin": 0,
        "zmax": 1.3 / reach**0.5,
        "colorscale": [[0, "rgba(26,127,193,0)"], [1, "rgba(26,127,193,1)"]],
        "showscale": False,
        "showlegend": True,
        "hovertemplate": "%{x} dB<br>density %{z} near %{y:.2f}<extra></extra>",
    }
