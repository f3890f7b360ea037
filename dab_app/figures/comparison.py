"""Designs side by side: the paper's third and fourth figures."""

from collections.abc import Callable, Sequence

from dab_app.figures.style import DESIGNS, GREY, Figure, Trace, axis, figure, line, snr_axis
from dab_app.studies.base import solved
from dab_app.studies.equilattice import EquilatticeStudy
from dab_core import Solution
from dab_core.gaussian.bounds import SHAPING_LOSS
from dab_core.solvers.channels import in_db, shannon_capacity, shannon_snr_db

_LOSS = f"Shaping loss, {SHAPING_LOSS:.2f} bit"


def gap_db(solution: Solution) -> float:
    """How much less SNR a Gaussian input would need for the same rate."""
    return solution.snr_db - shannon_snr_db(solution.rate)


def curve(design: str, sweep: Sequence[Solution | None], of: Callable[[Solution], float]) -> Trace:
    """One design across SNR, in its colour."""
    name, colour = DESIGNS[design]
    solutions = solved(sweep)
    dash = "dash" if design == "optimized" else "solid"  # it often lies on DAB's curve
    return line(name, [s.snr_db for s in solutions], [of(s) for s in solutions], colour, dash)


def shannon(snrs: Sequence[float]) -> Trace:
    return line("Shannon capacity", snrs, [shannon_capacity(snr) for snr in snrs], GREY, "dash")


def rates(study: EquilatticeStudy, designs: Sequence[str]) -> Figure:
    """Each design's rates, with the cardinality at the end of its curve."""
    snrs, top = study.snrs, shannon_capacity(study.snrs[-1])
    traces = [*_curves(study, designs, lambda solution: solution.rate), shannon(snrs)]
    if "equilattice" in designs:
        traces.append(line(_LOSS, snrs, [c - SHAPING_LOSS for c in traces[-1]["y"]], GREY, "dot"))
    labels, above = [], top + 1
    for count in reversed(study.counts):
        if (last := study.sweeps[designs[0], count][-1]) and above - last.rate > top / 20:
            place = {"x": snrs[-1], "y": last.rate, "xanchor": "right", "yshift": -14}
            labels.append(place | {"text": f"{count} points"})
            above = last.rate
    return figure(traces, snr_axis(snrs), axis("Rate (bits)", [0, top * 1.02]), annotations=labels)


def gaps(study: EquilatticeStudy) -> Figure:
    """Each design's distance from Shannon capacity, up to where it runs out of points."""
    snrs, loss = study.snrs, in_db(4**SHAPING_LOSS) if study.in_db else SHAPING_LOSS
    traces = _curves(study, study.designs, gap_db if study.in_db else lambda s: s.gap)
    name = f"Shaping loss, {loss:.2f} dB" if study.in_db else _LOSS
    labels = []
    for count in study.counts:
        *_, trace = (trace for trace in traces if trace["text"] == f"{count} points")
        beyond = [x for x, y in zip(trace["x"], trace["y"], strict=True) if y > 1.7 * loss]
        if beyond and beyond[0] > snrs[0] and all(study.sweeps["pc", count]):
            labels.append({"x": beyond[0], "y": 1.7 * loss, "text": str(count), "xshift": 15})
    return figure(
        [*traces, line(name, [snrs[0], snrs[-1]], [loss, loss], GREY, "dot")],
        snr_axis(snrs),
        axis(f"Gap to capacity ({'dB' if study.in_db else 'bits'})", [-0.02 * loss, 2 * loss]),
        annotations=labels,
    )


def _curves(
    study: EquilatticeStudy, designs: Sequence[str], of: Callable[[Solution], float]
) -> list[Trace]:
    return [
        curve(design, study.sweeps[design, count], of)
        | {"text": f"{count} points", "legendgroup": design, "showlegend": count == study.counts[0]}
        | {"legendrank": designs.index(design)}
        for design in reversed(designs)  # DAB on top
        for count in study.counts
    ]
