"""Points and their probabilities as a Plotly figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dab_core.display.html import COLOUR

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_LABELLED = 64  # more labels than this would cover each other, and show on hover alone


def plot(
    title: str, points: NDArray[Any], probabilities: NDArray[Any], labels: Sequence[str] = ()
) -> "Figure":
    """Return a Plotly figure of the points, with their `labels` if there are any.

    Real `points` are drawn as stems, and complex ones as discs whose area is probability.
    """
    from plotly.graph_objects import Figure

    figure = Figure(layout={"title": {"text": title}, "template": "simple_white"})
    trace: dict[str, Any] = {
        "name": "Points",
        "mode": "markers+text" if 0 < len(labels) <= _MOST_LABELLED else "markers",
        "text": list(labels) or None,
        "textposition": "top center",
        "customdata": probabilities.tolist(),
        "hovertemplate": "(%{x:.4f}, %{y:.4f})<br>probability %{customdata:.4g}<extra></extra>",
        "showlegend": False,
    }
    if np.iscomplexobj(points):
        widest = min(14, 130 / len(points) ** 0.5 + 1)
        sizes = (widest * np.sqrt(probabilities / probabilities.max())).tolist()
        marker = {"color": COLOUR, "size": sizes, "opacity": 1}
        figure.add_scatter(x=points.real.tolist(), y=points.imag.tolist(), marker=marker, **trace)
        figure.update_xaxes(title="I", constrain="domain")
        return figure.update_yaxes(title="Q", scaleanchor="x")
    # A stem is an error bar that reaches 100% of the way down to the axis.
    stems = {"type": "percent", "value": 0, "valueminus": 100, "width": 0, "color": COLOUR}
    x = points.tolist()
    figure.add_scatter(x=x, y=probabilities.tolist(), marker_color=COLOUR, error_y=stems, **trace)
    return figure.update_xaxes(title="Point").update_yaxes(title="Probability", rangemode="tozero")
