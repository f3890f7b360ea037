"""Mass points against SNR, with area for probability."""

import math
from collections.abc import Sequence

import numpy as np

from dab_app.figures.style import BLUE, Trace, dots
from dab_core import Solution
from dab_core.model import asked_snr_db

MOST_MARKERS = 4500  # a browser takes about a second for so many
_CROWDED = 100  # more points than this overlap in a plot of ordinary height
_ROWS = 121


def evolution(solutions: Sequence[Solution], reach: float) -> list[Trace]:
    """Markers for PMFs that have few points, and a shade from -`reach` to `reach` for the rest."""
    sparse = _thinned([solution for solution in solutions if len(solution.pmf) <= _CROWDED])
    crowded = [solution for solution in solutions if len(solution.pmf) > _CROWDED]
    probabilities = [p for solution in sparse for p in solution.pmf.probabilities.tolist()]
    markers = dots(
        "Mass point",
        [asked_snr_db(solution) for solution in sparse for _ in range(len(solution.pmf))],
        [x for solution in sparse for x in solution.pmf.points.tolist()],
        BLUE,
        size=probabilities,
        sizemode="area",
        sizeref=max(probabilities, default=1) / 2 / 5.2**2,
        line={"width": 0},
        opacity=0.8,
    )
    hover = "%{x} dB<br>point %{y:.4f}<br>probability %{marker.size:.4f}<extra></extra>"
    markers |= {"hovertemplate": hover, "showlegend": False}
    return [markers, _shade(crowded, reach)] if crowded else [markers]


def _thinned(solutions: list[Solution]) -> list[Solution]:
    """Every second SNR, or third, or as few as leave few enough markers."""
    stride = math.ceil(sum(len(solution.pmf) for solution in solutions) / MOST_MARKERS)
    return [solution for solution in solutions if round(10 * asked_snr_db(solution)) % stride == 0]


def _shade(solutions: list[Solution], reach: float) -> Trace:
    edges = np.linspace(-reach, reach, _ROWS + 1)
    # Each point's probability is spread out to its neighbours, or the rows would show a moiré.
    below = [
        np.interp(edges, pmf.points, pmf.probabilities.cumsum() - pmf.probabilities / 2, 0, 1)
        for pmf in (solution.pmf for solution in solutions)
    ]
    density = np.diff(below).T / (edges[1] - edges[0])
    return {
        "type": "heatmap",
        "name": f"Density of over {_CROWDED} points",
        "x": [asked_snr_db(solution) for solution in solutions],
        "y": ((edges[1:] + edges[:-1]) / 2).tolist(),
        "z": density.round(3).tolist(),
        "zmin": 0,
        "zmax": 1.3 / reach**0.5,
        "colorscale": [[0, "rgba(26,127,193,0)"], [1, "rgba(26,127,193,1)"]],
        "showscale": False,
        "showlegend": True,
        "hovertemplate": "%{x} dB<br>density %{z} near %{y:.2f}<extra></extra>",
    }
