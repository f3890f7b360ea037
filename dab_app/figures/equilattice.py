"""Designs side by side: the paper's third and fourth figures."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from dab_app.figures.style import DESIGNS, GREY, Figure, Sweep, Trace, axis, figure, line, snr_axis
from dab_core import Solution
from dab_core.model import to_db
from dab_core.rating import SHAPING_LOSS, gap_db, shannon_capacity

_LOSS = f"Shaping loss, {SHAPING_LOSS:.2f} bit"


class DesignSweeps(NamedTuple):
    """A sweep over `snrs` for each design and each of the ascending `counts` of points."""

    snrs: Sequence[float]
    counts: Sequence[int]
    sweeps: Mapping[tuple[str, int], Sweep]


def curve(design: str, sweep: Sweep, of: Callable[[Solution], float]) -> Trace:
    """Return a line of one design across the SNRs, whose heights are `of` each solution."""
    name, colour = DESIGNS[design]
    solutions = [solution for solution in sweep if solution]
    dash = "dash" if design == "optimized" else "solid"  # it often lies on DAB's curve
    return line(name, [s.snr_db for s in solutions], [of(s) for s in solutions], colour, dash)


def shannon(snrs: Sequence[float]) -> Trace:
    return line("Shannon capacity", snrs, [shannon_capacity(snr) for snr in snrs], GREY, "dash")


def rates(comparison: DesignSweeps, designs: Sequence[str]) -> Figure:
    """Return the rates of `designs` against the SNR, with each cardinality at its curve's end."""
    snrs, counts, sweeps = comparison
    top = shannon_capacity(snrs[-1])
    traces = [*_curves(comparison, designs, lambda solution: solution.rate), shannon(snrs)]
    if "equilattice" in designs:
        traces.append(line(_LOSS, snrs, [c - SHAPING_LOSS for c in traces[-1]["y"]], GREY, "dot"))
    labels = []
    last_labelled = top + 1
    for count in reversed(counts):
        end = sweeps[designs[0], count][-1]
        if end and last_labelled - end.rate > top / 20:
            place = {"x": snrs[-1], "y": end.rate, "xanchor": "right", "yshift": -14}
            labels.append(place | {"text": f"{count} points"})
            last_labelled = end.rate
    return figure(traces, snr_axis(snrs), axis("Rate (bits)", [0, top * 1.02]), annotations=labels)


def gaps(comparison: DesignSweeps, designs: Sequence[str], *, in_db: bool = False) -> Figure:
    """Return how far `designs` are from Shannon's capacity, in bits or `in_db`."""
    snrs, counts, sweeps = comparison
    loss = to_db(4**SHAPING_LOSS) if in_db else SHAPING_LOSS
    traces = _curves(comparison, designs, gap_db if in_db else lambda solution: solution.gap)
    name = f"Shaping loss, {loss:.2f} dB" if in_db else _LOSS
    labels = []
    for count in counts:
        *_, trace = (trace for trace in traces if trace["text"] == f"{count} points")
        beyond = [x for x, y in zip(trace["x"], trace["y"], strict=True) if y > 1.7 * loss]
        if beyond and beyond[0] > snrs[0] and all(sweeps["pc", count]):
            labels.append({"x": beyond[0], "y": 1.7 * loss, "text": str(count), "xshift": 15})
    return figure(
        [*traces, line(name, [snrs[0], snrs[-1]], [loss, loss], GREY, "dot")],
        snr_axis(snrs),
        axis(f"Gap to capacity ({'dB' if in_db else 'bits'})", [-0.02 * loss, 2 * loss]),
        annotations=labels,
    )


def _curves(
    comparison: DesignSweeps, designs: Sequence[str], of: Callable[[Solution], float]
) -> list[Trace]:
    """Return a `curve` for each design at each cardinality, with one legend entry a design."""
    return [
        curve(design, comparison.sweeps[design, count], of)
        | {
            "text": f"{count} points",
            "legendgroup": design,
            "showlegend": count == comparison.counts[0],
            "legendrank": designs.index(design),
        }
        for design in reversed(designs)  # DAB on top
        for count in comparison.counts
    ]
