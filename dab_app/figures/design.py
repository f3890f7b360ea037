"""The figures of the design page."""

from dab_app.figures.comparison import curve, gap_db, shannon
from dab_app.figures.style import (
    BLUE,
    DESIGNS,
    GREY,
    Figure,
    axis,
    blank,
    dots,
    figure,
    line,
    snr_axis,
)
from dab_app.studies.design import DesignStudy
from dab_app.studies.own import OwnStudy
from dab_core.solvers.channels import shannon_capacity


def chosen_pmf(study: DesignStudy) -> Figure:
    """The constellation that the downloads hold."""
    if not (solution := study.chosen):
        return blank()
    x, p = solution.pmf.points.tolist(), solution.pmf.probabilities.tolist()
    name, colour = DESIGNS[solution.design]
    stem_x, stem_y = [v for at in x for v in (at, at, None)], [v for y in p for v in (0, y, None)]
    traces = [line(name, stem_x, stem_y, colour, hoverinfo="skip"), dots(name, x, p, colour)]
    y = axis("Probability", [0, 1.1 * max(p)])
    return figure(traces, axis("Point", hoverformat=".4f"), y, showlegend=False)


def peak_limits(study: DesignStudy) -> Figure:
    """The rate against the peak limit, between the two results that it meets."""
    if not (best := study.best):
        return blank()
    ends = [min(study.curve), max(study.curve)]
    traces = []
    for name, sweep, *style in [
        ("Both limits", study.curve, BLUE, "solid"),
        ("Peak limit alone (AC)", study.ac_curve, GREY, "dot"),
    ]:
        found = {limit: solution.rate for limit, solution in sweep.items() if solution}
        traces.append(line(name, [*found], [*found.values()], *style))
    traces.append(line("Power limit alone (PC)", ends, [best.rate] * 2, GREY, "dash"))
    if study.clipped:
        traces.append(dots("Your limit", [study.limit], [study.clipped.rate], BLUE, size=10))
    lowest = min(traces[0]["y"], default=0)
    margin = max(best.rate - lowest, 0.01) / 8
    x = axis("Peak limit over the power (dB)", [ends[0] - 0.1, ends[1] + 0.1], hoverformat=".2f")
    return figure(traces, x, axis("Rate (bits)", [lowest - margin, best.rate + margin]))


def own_rates(study: OwnStudy) -> Figure:
    traces = [curve(name, study.sweeps[name], lambda s: s.rate) for name in study.sweeps]
    y = axis("Rate (bits)", [0, min(shannon_capacity(study.snrs[-1]), _most_bits(study) + 0.5)])
    return figure([*traces, shannon(study.snrs)], snr_axis(study.snrs), y)


def own_gaps(study: OwnStudy) -> Figure:
    """In dB, up to where the points run out and every gap grows without end."""
    sweeps = {name: [s for s in sweep if s and s.rate > 0] for name, sweep in study.sweeps.items()}
    traces = [curve(name, sweeps[name], gap_db) for name in sweeps]
    top = 2.5 + 2 * min(traces[0]["y"], default=0)
    return figure(traces, snr_axis(study.snrs), axis("Gap to Shannon (dB)", [-0.03, top]))


def _most_bits(study: OwnStudy) -> int:
    return (len(study.pmf) - 1).bit_length()
