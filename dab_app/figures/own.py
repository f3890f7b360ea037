"""A visitor's own constellation across SNR. Its sweep is the first of `sweeps`."""

from collections.abc import Mapping, Sequence

from dab_app.figures.comparison import curve, shannon
from dab_app.figures.style import Figure, Sweep, axis, figure, snr_axis
from dab_core.gaussian import gap_db, shannon_capacity


def own_rates(snrs: Sequence[float], sweeps: Mapping[str, Sweep], cardinality: int) -> Figure:
    traces = [curve(name, sweep, lambda s: s.rate) for name, sweep in sweeps.items()]
    most_bits = (cardinality - 1).bit_length()
    y = axis("Rate (bits)", [0, min(shannon_capacity(snrs[-1]), most_bits + 0.5)])
    return figure([*traces, shannon(snrs)], snr_axis(snrs), y)


def own_gaps(snrs: Sequence[float], sweeps: Mapping[str, Sweep]) -> Figure:
    """In dB, up to where the points run out and every gap grows without end."""
    traces = [
        curve(name, [s for s in sweep if s and s.rate > 0], gap_db)
        for name, sweep in sweeps.items()
    ]
    top = 2.5 + 2 * min(traces[0]["y"], default=0)
    return figure(traces, snr_axis(snrs), axis("Gap to Shannon (dB)", [-0.03, top]))
