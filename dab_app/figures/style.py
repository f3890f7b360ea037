"""The template, the colours and the few shapes that every figure is made of."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from dab_core import Solution

Figure: TypeAlias = dict[str, Any]
Trace: TypeAlias = dict[str, Any]
Numbers: TypeAlias = Sequence[float | None]
Sweep: TypeAlias = Sequence[Solution | None]

# After Okabe and Ito, in tones that read on white and on near-black.
BLUE = "#1a7fc1"
RED = "#d55e00"
GREEN = "#009e73"
PINK = "#c86ba0"
AMBER = "#c99000"
VIOLET = "#8a6fd6"
GREY = "#7d8590"
SHADE = "rgba(125,133,144,0.18)"
DESIGNS = {
    "pc": ("DAB", BLUE),
    "equilattice": ("Equilattice", RED),
    "maxwell_boltzmann": ("Maxwell-Boltzmann", GREEN),
    "gauss_quadrature": ("Gauss quadrature", PINK),
    "custom": ("Yours", VIOLET),
    "optimized": ("Yours, reweighted", AMBER),
}

_AXIS = {
    "automargin": True,
    "gridcolor": "rgba(125,133,144,0.16)",
    "linecolor": GREY,
    "showline": True,
    "tickcolor": GREY,
    "ticklen": 4,
    "ticks": "outside",
    "title": {"standoff": 8},
    "zeroline": False,
}
_LEGEND = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "itemwidth": 30}
# The text is dark, as a saved figure needs it. The style sheet recolours it on a dark screen.
_TEMPLATE = {
    "layout": {
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": "#3b424c"},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 54, "r": 14, "t": 30, "b": 44},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": _LEGEND,
        "showlegend": True,
        "hoverlabel": {"namelength": -1},
        "annotationdefaults": {"showarrow": False, "font": {"size": 11}},
    }
}


def figure(traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], **more: Any) -> Figure:
    """Return a figure of `traces` on the axes `x` and `y`. `more` goes into its layout."""
    # A zoom outlasts new results, but not a new range.
    layout = {"template": _TEMPLATE, "xaxis": x, "yaxis": y, "uirevision": str([x, y])}
    return {"data": list(traces), "layout": layout | more}


def blank() -> Figure:
    """Return a figure with nothing in it, to stand where results are awaited."""
    return figure([], {"visible": False}, {"visible": False})


def axis(title: str, ends: Sequence[float] | None = None, **more: Any) -> dict[str, Any]:
    """Return an axis called `title`. With `ends`, it stays still while results arrive."""
    return {"title": {"text": title}, **({"range": list(ends)} if ends else {}), **more}


def snr_axis(snrs: Sequence[float], title: str = "SNR (dB)") -> dict[str, Any]:
    """Return an axis that holds all of `snrs`, with a small margin."""
    margin = max(snrs[-1] - snrs[0], 5) / 100
    return axis(title, [snrs[0] - margin, snrs[-1] + margin], hoverformat=".4~f")


def line(name: str, x: Numbers, y: Numbers, colour: str, dash: str = "solid", **more: Any) -> Trace:
    """Return a curve through `x` and `y`, or a marker if there is only one point."""
    return {
        "type": "scatter",
        "mode": "lines" if len(x) != 1 else "markers",
        "name": name,
        "x": list(x),
        "y": list(y),
        "line": {
            "color": colour,
            "width": 2 if dash == "solid" else 1.4,
            "dash": dash,
            "simplify": False,
        },
        "yhoverformat": ".4f",
        **more,
    }


def dots(name: str, x: Numbers, y: Numbers, colour: str, **marker: Any) -> Trace:
    """Return markers at `x` and `y`. `marker` has Plotly's settings for them."""
    return line(name, x, y, colour, mode="markers", marker={"color": colour, **marker})


def stacked(*panels: Figure) -> Figure:
    """Return one figure of `panels`, top to bottom, each with its own axes and legend."""
    whole = figure([], {}, {})
    share = 1 / len(panels)
    for index, panel in enumerate(panels):
        n = str(index + 1) if index else ""  # Plotly's axes are x, x2, x3, ...
        layout = panel["layout"]
        top = 1 - index * share
        domain = [top - share * (0.97 if panel is panels[-1] else 0.78), top - share * 0.06]
        axes = {"xaxis": f"x{n}", "yaxis": f"y{n}", "legend": f"legend{n}"}
        # Among panels, a `zorder` costs Plotly its axis lines. So the traces are sorted instead.
        traces = [trace | axes for trace in panel["data"]]
        whole["data"] += sorted(traces, key=lambda trace: trace.pop("zorder", 0))
        whole["layout"][f"xaxis{n}"] = layout["xaxis"] | {"anchor": f"y{n}"}
        whole["layout"][f"yaxis{n}"] = layout["yaxis"] | {"anchor": f"x{n}", "domain": domain}
        whole["layout"][f"legend{n}"] = _LEGEND | {"y": domain[1] + 0.004}
        whole["layout"].setdefault("annotations", []).extend(
            note | {"xref": f"x{n}", "yref": f"y{n}"} for note in layout.get("annotations", [])
        )
    return whole
