"""A visitor's own constellation across SNR, beside others."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dab_app.figures.style import GREY, Figure, Trace, axis, figure, line, snr_axis
from dab_core.model import eb_n0_db_of, gap_db_of
from dab_core.rating import shannon_capacity


class Series(NamedTuple):
    """One rate at each SNR, or None where it is not yet solved."""

    name: str
    colour: str
    dash: str
    rates: Sequence[float | None]


class Scale(NamedTuple):
    """The horizontal axis."""

    snrs: Sequence[float]
    dimensions: int
    by_eb_n0: bool

    def at(self, snr: float, rate: float) -> float:
        return eb_n0_db_of(snr, rate, self.dimensions) if self.by_eb_n0 else snr

    def trace(self, series: Series, of: Callable[[float, float], float]) -> Trace:
        found = [(snr, rate) for snr, rate in zip(self.snrs, series.rates, strict=True) if rate]
        x = [self.at(*pair) for pair in found]
        return line(series.name, x, [of(*pair) for pair in found], series.colour, series.dash)

    def figure(self, traces: Sequence[Trace], title: str, top: float) -> Figure:
        x = snr_axis(self.snrs, "SNR (dB)" if self.dimensions == 1 else "SNR = Es/N0 (dB)")
        if self.by_eb_n0:
            ends = [-1.8, max([2, *traces[0]["x"]]) + 0.2]
            x = axis("Eb/N0 (dB)", ends, hoverformat=".2f")
        traces[0]["zorder"] = 1  # the visitor's own, which another may lie on
        return figure(traces, x, axis(title, [-top / 100, top]))


def own_rates(scale: Scale, series: Sequence[Series], cardinality: int) -> Figure:
    capacities = [scale.dimensions * shannon_capacity(snr) for snr in scale.snrs]
    curves = [*series, Series("Shannon capacity", GREY, "dash", capacities)]
    traces = [scale.trace(curve, lambda _, rate: rate) for curve in curves]
    top = min(capacities[-1], (cardinality - 1).bit_length() + 0.5)
    return scale.figure(
        traces, f"Bits per {'real' if scale.dimensions == 1 else 'complex'} use", top
    )


def own_gaps(scale: Scale, series: Sequence[Series]) -> Figure:
    """In dB, up to where the points run out and every gap grows without end."""
    traces = [
        scale.trace(curve, lambda snr, rate: gap_db_of(snr, rate, scale.dimensions))
        for curve in series
    ]
    gaps = traces[0]["y"] or [0]
    most = 2.5 + 2 * min(gaps)
    return scale.figure(
        traces, "Gap to Shannon (dB)", 1.03 * max(gaps) if most < max(gaps) < most + 3 else most
    )
