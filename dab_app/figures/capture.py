"""A capture on the figures of its constellation: its density, and its measured rates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dab_app.figures.style import GREY, SHADE, Figure, Trace, dots, line
from dab_app.figures.sweep import in_noise
from dab_core import Constellation
from dab_core.model import eb_n0_db_of, gap_db_of

_INK = "#d1495b"


def over_density(
    shape: Constellation, density: Sequence[Sequence[float]], reach: float, colour: str
) -> Figure:
    """The samples' density takes the place of that of Gaussian noise."""
    picture = in_noise(shape, colour)
    points, noise = picture["data"]
    centres = (
        (reach * ((2 * np.arange(len(density[0])) + 1) / len(density[0]) - 1)).round(4).tolist()
    )
    if shape.dimensions == 1:
        heights = [float(shape.probabilities.max()) * each for each in density[0]]
        behind = line(
            "Received", centres, heights, GREY, fill="tozeroy", fillcolor=SHADE, zorder=-1
        )
    else:
        behind = {key: value for key, value in noise.items() if key != "meta"}
        behind |= {"x": centres, "y": centres, "z": density, "name": "Received"}
        sizes = np.array(points["marker"]["size"]) * 0.6  # which would hide the samples
        points["marker"]["size"] = sizes.tolist()
    for name in ("xaxis", "yaxis")[: shape.dimensions]:
        picture["layout"][name]["range"] = [-reach, reach]
    return picture | {"data": [points, behind]}


def measured(
    rows: Sequence[Mapping[str, Any]], *, by_eb_n0: bool = False, as_gaps: bool = False
) -> list[Trace]:
    """A marker for each polarisation's MI and GMI, with a bar of two standard errors each way."""
    traces = []
    for name, column, symbol in (
        ("MI", "rate", "circle"),
        ("GMI", "bit_metric_rate", "diamond-open"),
    ):
        found = [row for row in rows if row["snr_db"] is not None and row[f"{column}_bits"]]
        x, y, bars = [], [], []
        for row in found:
            snr, rate, dimensions = row["snr_db"], row[f"{column}_bits"], row["dimensions"]
            ends = rate, rate + 2 * row[f"{column}_error_bits"]
            here, there = (gap_db_of(snr, end, dimensions) if as_gaps else end for end in ends)
            x.append(eb_n0_db_of(snr, rate, dimensions) if by_eb_n0 else snr)
            y.append(here)
            bars.append(abs(there - here))
        marker = dots(f"Measured {name}", x, y, _INK, size=8, symbol=symbol)
        traces.append(marker | {"error_y": {"array": bars, "color": _INK, "width": 6}, "zorder": 2})
    return [trace for trace in traces if trace["x"]]
