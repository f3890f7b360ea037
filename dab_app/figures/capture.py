"""The figures of a capture: its density, its measured rates, and its SNR against time."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from dab_app.figures.rate import Scale, most_bits_of, rates_figure, series_of
from dab_app.figures.style import (
    BLUE,
    GREY,
    SHADE,
    VIOLET,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    line,
)
from dab_app.figures.sweep import in_noise
from dab_core import Constellation, limits, rate_constellation
from dab_core.model import eb_n0_db_of, gap_db_of

Row = Mapping[str, Any]  # of the capture table

_INK = "#d1495b"
_RATES = ("MI", "rate", "circle"), ("GMI", "bit_metric_rate", "diamond-open")
_MOST_LABELLED = 16  # more labels would cover the samples and each other, and show on hover alone
_CURVE_DB = 6  # how far the curves of AWGN reach on each side of a capture's SNR
_LEAST_RANGE_DB = 3  # of the SNR against time, so that a steady capture looks steady


def over_density(
    constellation: Constellation, density: Sequence[Sequence[float]], reach: float, colour: str
) -> Figure:
    """Return the picture of a constellation, with the samples' density behind its points."""
    picture = in_noise(constellation, colour)
    points, gaussian = picture["data"]
    bins = len(density[0])
    centres = (reach * ((2 * np.arange(bins) + 1) / bins - 1)).round(4).tolist()
    if constellation.dimensions == 1:
        heights = [float(constellation.probabilities.max()) * height for height in density[0]]
        behind = line(
            "Received", centres, heights, GREY, fill="tozeroy", fillcolor=SHADE, zorder=-1
        )
    else:
        behind = {key: value for key, value in gaussian.items() if key != "meta"}
        behind |= {"x": centres, "y": centres, "z": density, "name": "Received"}
        sizes = np.array(points["marker"]["size"]) * 0.6  # at full size they hide the samples
        points["marker"]["size"] = sizes.tolist()
        if len(constellation) > _MOST_LABELLED:
            points |= {"mode": "markers", "meta": {"patch": "points"}}
        else:
            points["meta"]["reach"] = reach
    for name in ("xaxis", "yaxis")[: constellation.dimensions]:
        picture["layout"][name]["range"] = [-reach, reach]
    return picture | {"data": [points, behind]}


def measured(rows: Sequence[Row], *, by_eb_n0: bool = False, as_gaps: bool = False) -> list[Trace]:
    """Return markers for each polarisation's MI and GMI, with bars of two standard errors."""
    traces = []
    for name, column, symbol in _RATES:
        x, y, bars = [], [], []
        for row in rows:
            snr, rate, dimensions = row["snr_db"], row[f"{column}_bits"], row["dimensions"]
            if snr is None or not rate:
                continue
            ends = rate, rate + 2 * row[f"{column}_error_bits"]
            here, there = (gap_db_of(snr, end, dimensions) if as_gaps else end for end in ends)
            x.append(eb_n0_db_of(snr, rate, dimensions) if by_eb_n0 else snr)
            y.append(here)
            bars.append(abs(there - here))
        marker = dots(f"Measured {name}", x, y, _INK, size=8, symbol=symbol)
        traces.append(marker | {"error_y": {"array": bars, "color": _INK, "width": 6}, "zorder": 2})
    return [trace for trace in traces if trace["x"]]


def snr_over_time(curves: Sequence[Sequence[Sequence[float]]]) -> Figure:
    """Return the SNR against the sample's place. A curve is its places, and then its SNRs."""
    names = ["SNR"] if len(curves) == 1 else ["Polarisation 1", "Polarisation 2"]
    traces = [
        line(name, places, snrs, colour, yhoverformat=".2f", xhoverformat="d")
        for name, (places, snrs), colour in zip(names, curves, (_INK, BLUE), strict=False)
    ]
    every_snr = [snr for _, snrs in curves for snr in snrs]
    margin = max(_LEAST_RANGE_DB - (max(every_snr) - min(every_snr)), 1) / 2
    y = axis("dB", [min(every_snr) - margin, max(every_snr) + margin], nticks=4)
    has_two = len(traces) > 1
    margins = {"l": 40, "r": 8, "t": 24 if has_two else 4, "b": 36}
    return figure(traces, axis("Sample", nticks=5), y, showlegend=has_two, margin=margins)


def capture_panels(
    constellation: Constellation,
    density: Sequence[Sequence[float]],
    reach: float,
    rows: Sequence[Row],
    curves: Sequence[Sequence[Sequence[float]]],
) -> list[Figure]:
    """Return the figures of /rate for a file: the density, the rates, and the SNR against time."""
    picture = over_density(constellation, density, reach, VIOLET)
    picture["data"][0] |= {"mode": "markers", "showlegend": False}  # only a page can place labels
    in_time = snr_over_time(curves)
    in_time["layout"]["yaxis"] |= {"title": {"text": "SNR (dB)"}, "nticks": 0}
    middle = round(rows[0]["snr_db"])
    if middle > limits.SNR_DB.high:
        return [picture, in_time]
    low, high = (
        max(middle - _CURVE_DB, limits.SNR_DB.low),
        min(middle + _CURVE_DB, limits.SNR_DB.high),
    )
    snrs = np.arange(low, high + 0.25, 0.5).tolist()
    sweep = [rate_constellation(constellation, snr) for snr in snrs]
    dimensions = constellation.dimensions
    series = list(series_of([("On AWGN", sweep)], dimensions))
    rates = rates_figure(Scale(snrs, dimensions), series, most_bits_of([constellation], dimensions))
    rates["data"] += measured(rows)
    lowest = min(rate for trace in rates["data"] for rate in trace["y"])
    rates["layout"]["yaxis"]["range"][0] = 0.9 * lowest
    return [picture, rates, in_time]


def series_panels(rows: Sequence[Row]) -> list[Figure]:
    """Return the SNR and the rates of many captures, against the names of their files."""
    rated = [row for row in rows if row["snr_db"] is not None]
    names = [escape(row["file"]) for row in rated]
    files = axis("File", type="category")

    def markers(name: str, column: str, symbol: str) -> Trace:
        values = [row[column] for row in rated]
        return dots(name, [], values, _INK, size=8, symbol=symbol) | {"x": names}

    rates = [markers(name, f"{column}_bits", symbol) for name, column, symbol in _RATES]
    return [
        figure([markers("SNR", "snr_db", "square")], files, axis("SNR (dB)")),
        figure(rates, files, axis("Bits per use, in one polarisation")),
    ]
