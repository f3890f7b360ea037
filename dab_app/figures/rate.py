"""Several constellations across SNR: their rates, and their gaps to capacity."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

from dab_app.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    PINK,
    RED,
    VIOLET,
    Figure,
    Trace,
    axis,
    figure,
    line,
    snr_axis,
)
from dab_core import Constellation, Fading, Rating
from dab_core.model import eb_n0_db_of, fading_title, gap_db_of
from dab_core.rating import Compared, capacity_at

_COLOURS = VIOLET, RED, GREEN, PINK, BLUE, AMBER, "#8c6d46", "#17a2b8", "#7a8b1e", "#d1495b"


class Series(NamedTuple):
    """One rate at each SNR, in the unit of the `Scale`, or None where it is not yet solved."""

    name: str
    colour: str
    dash: str
    rates: Sequence[float | None]
    fading: Fading | None = None
    group: str = ""  # a GMI shares the entry of its MI in the legend


def series_of(
    sweeps: Sequence[tuple[str, Sequence[Rating | None]]], dimensions: int
) -> Iterator[Series]:
    """Yield the MI of each named sweep, and its GMI as a dotted line if it has labels.

    The rates are in bits per `dimensions` real uses.
    """
    for (name, sweep), colour in zip(sweeps, cycle(_COLOURS)):
        first = next(filter(None, sweep), None)
        rows = [Compared(rating, unit=dimensions) if rating else None for rating in sweep]
        fading = first.fading if first else None
        yield Series(name, colour, "solid", [r.rate if r else None for r in rows], fading, name)
        if first and first.bit_metric_rate is not None:
            rates = [r.bit_metric_rate if r else None for r in rows]
            yield Series(f"{name}, GMI", colour, "dot", rates, fading, name)


class Scale(NamedTuple):
    """The horizontal axis, and the dimensions of one use."""

    snrs: Sequence[float]
    dimensions: int
    by_eb_n0: bool = False

    def at(self, snr: float, rate: float) -> float:
        """Return where an SNR in dB lies on the axis, which for Eb/N0 depends on the `rate`."""
        return eb_n0_db_of(snr, rate, self.dimensions) if self.by_eb_n0 else snr

    def trace(self, series: Series, of: Callable[[Series, float, float], float]) -> Trace:
        """Return the line of `series`, at the height `of(series, snr, rate)` for each SNR."""
        solved = [(snr, rate) for snr, rate in zip(self.snrs, series.rates, strict=True) if rate]
        x = [self.at(*pair) for pair in solved]
        y = [of(series, *pair) for pair in solved]
        trace = line(series.name, x, y, series.colour, series.dash)
        if series.group:
            trace |= {"legendgroup": series.group, "showlegend": series.name == series.group}
        return trace

    def figure(self, traces: Sequence[Trace], title: str, top: float) -> Figure:
        """Return `traces` over this axis, with a vertical one called `title` from 0 to `top`."""
        x = snr_axis(self.snrs, "SNR (dB)" if self.dimensions == 1 else "SNR = Es/N0 (dB)")
        if self.by_eb_n0:
            ends = [-1.8, max([2, *traces[0]["x"]]) + 0.2]
            x = axis("Eb/N0 (dB)", ends, hoverformat=".2f")
        traces[0]["zorder"] = 1  # the visitor's own, which another may lie on
        return figure(traces, x, axis(title, [-top / 100, top]))


def most_bits_of(signal_sets: Iterable[Constellation], dimensions: int) -> float:
    """Return log₂ of the size of the largest constellation, per `dimensions` real uses."""
    return max(
        math.log2(len(signal_set)) * dimensions / signal_set.dimensions
        for signal_set in signal_sets
    )


def rates_figure(scale: Scale, series: Sequence[Series], most_bits: float) -> Figure:
    """Return the rates of `series`, with the capacity of each channel that they are on."""
    bounds = [
        Series(
            f"Capacity, {fading_title(fading)}" if fading else "Shannon capacity",
            GREY,
            "dash",
            [capacity_at(scale.dimensions, snr, fading) for snr in scale.snrs],
        )
        for fading in dict.fromkeys(rated.fading for rated in series)
    ]
    traces = [scale.trace(curve, lambda _, __, rate: rate) for curve in [*series, *bounds]]
    top = min(max(bound.rates[-1] or 0 for bound in bounds), most_bits + 0.5)
    unit = "real" if scale.dimensions == 1 else "complex"
    return scale.figure(traces, f"Bits per {unit} use", top)


def gaps_figure(scale: Scale, series: Sequence[Series]) -> Figure:
    """Return the gap of each of `series` to Shannon's capacity, in dB.

    The axis ends about where the first constellation runs out of points, since from there its gap
    grows without end.
    """

    def gap(curve: Series, snr: float, rate: float) -> float:
        return gap_db_of(snr, rate, scale.dimensions, curve.fading)

    traces = [scale.trace(curve, gap) for curve in series]
    gaps = traces[0]["y"] or [0]
    most = 2.5 + 2 * min(gaps)
    top = 1.03 * max(gaps) if most < max(gaps) < most + 4 else most
    return scale.figure(traces, "Gap to Shannon (dB)", top)
