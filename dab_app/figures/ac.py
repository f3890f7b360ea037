"""The amplitude-constrained channel: the paper's first two figures."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import TypeAlias

from dab_app.figures.evolution import evolution
from dab_app.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    PINK,
    RED,
    Figure,
    Numbers,
    Sweep,
    Trace,
    axis,
    dots,
    figure,
    line,
    snr_axis,
)
from dab_core import Solution
from dab_core.rating import mckellips_bound, shannon_capacity, thangaraj_bound

# For one cardinality: some peak SNRs, with the exact optimum's points at each.
Branches: TypeAlias = Sequence[tuple[float, Sequence[float]]]

PEAK_SNR = "Peak SNR (dB)"
_BOUNDS = {
    "mckellips": ("McKellips", mckellips_bound, "dot"),
    "thangaraj": ("Thangaraj et al.", thangaraj_bound, "dashdot"),
}


def ac_evolution(
    snrs: Sequence[float],
    sweep: Sweep,
    transitions: Sequence[float],
    branches: Sequence[Branches] = (),
) -> Figure:
    """Return the paper's Fig. 1: the points of each PMF against the peak SNR.

    Dotted lines stand where the cardinality changes at the tolerance. Triangles mark the
    `transitions` of the exact optimum, in dB, and its `branches` are drawn behind the points.
    """
    solutions = [solution for solution in sweep if solution]
    width = max(snrs[-1] - snrs[0], 1)
    changes = [
        after.peak_snr_db
        for before, after in pairwise(sweep)
        if before and after and len(before.pmf) != len(after.pmf)
    ]
    for index, (before, after) in enumerate(pairwise(changes)):
        if after - before < width / 110:  # from here on the lines would hide the points
            changes = changes[:index]
            break
    rules = line(
        "Transition at the tolerance",
        [x for snr in changes for x in (snr, snr, None)],
        [-1.06, 1.06, None] * len(changes),
        GREY,
        "dot",
        hoverinfo="x",
    )
    rules["line"]["width"] = 1
    exact = {n: snr for n, snr in enumerate(transitions, 2) if snrs[0] <= snr <= snrs[-1]}
    marks = dots("Exact transition", [*exact.values()], [-1.11] * len(exact), RED, size=8)
    marks["marker"]["symbol"] = "triangle-up"
    marks["text"] = [f"{n} → {n + 1} points at {snr:.4f} dB" for n, snr in exact.items()]
    return figure(
        [
            *evolution(solutions, 1),
            *([_tree(branches)] if branches else []),
            rules,
            marks | {"hoverinfo": "text"},
        ],
        snr_axis(snrs, PEAK_SNR) | {"showgrid": False},
        axis("Point", [-1.16, 1.18], showgrid=False),
        annotations=_cardinality_labels(solutions, width) if all(sweep) else [],
    )


def _tree(branches: Sequence[Branches]) -> Trace:
    """Return one trace that follows each point of the exact optimum across the SNRs."""
    x: list[float | None] = []
    y: list[float | None] = []
    for span in branches:
        for branch in zip(*(points for _, points in span), strict=True):
            x += [*(round(snr, 4) for snr, _ in span), None]
            y += [*(round(point, 4) for point in branch), None]
    tree = line("Exact optimum", x, y, AMBER, hoverinfo="skip", zorder=-1)
    tree["line"]["width"] = 1.2
    return tree


def _cardinality_labels(solutions: Sequence[Solution], width: float) -> list[dict[str, object]]:
    """Return a label with the cardinality over each span of SNRs that has room for it.

    `width` is that of the whole axis, in dB.
    """
    labels: list[dict[str, object]] = []
    last = -math.inf
    for count, group in groupby(solutions, key=lambda solution: len(solution.pmf)):
        span = [solution.peak_snr_db for solution in group]
        middle = (span[0] + span[-1]) / 2
        room = width / 55 * len(str(count))
        if span[-1] - span[0] + 0.1 > room or middle - last > 1.4 * room:
            labels.append({"x": middle, "y": 1.11, "text": str(count), "font": {"size": 10}})
            last = middle
    return labels


def ac_rates(
    snrs: Sequence[float],
    solutions: Sequence[Solution],
    bounds: Sequence[str] = (),
    *,
    less_capacity: bool = False,
) -> Figure:
    """Return the capacity with the curves that lie above it, among them the named `bounds`.

    With `less_capacity`, each curve is drawn as its distance above the capacity.
    """
    peaks = [solution.peak_snr_db for solution in solutions]
    curves: list[tuple[str, Numbers, str, str]] = [
        ("log₂|X|", [math.log2(len(s.pmf)) for s in solutions], AMBER, "solid"),
        ("H(X)", [s.pmf.entropy for s in solutions], GREEN, "solid"),
        ("PC capacity", [shannon_capacity(s.snr_db) for s in solutions], GREY, "dash"),
    ]
    for name in bounds:
        label, bound, dash = _BOUNDS[name]
        curves.append((label, [bound(peak) for peak in peaks], PINK, dash))
    floors = [solution.rate if less_capacity else 0.0 for solution in solutions]
    traces = [
        line(name, peaks, [y and y - floor for y, floor in zip(ys, floors, strict=True)], *style)
        for name, ys, *style in curves
    ]
    if less_capacity:
        y = axis("Bits above capacity", [0, 1.5 if snrs[-1] > 25 else 1.2])
    else:
        traces.append(line("C", peaks, [solution.rate for solution in solutions], BLUE))
        y = axis("Bits", [0, mckellips_bound(snrs[-1]) + 1.4])
    return figure(traces, snr_axis(snrs, PEAK_SNR), y)


def true_snr(snrs: Sequence[float], solutions: Sequence[Solution]) -> Figure:
    """Return a plot of the true SNR, E[X²] over the noise variance, against the peak SNR."""
    ends = [snrs[0], snrs[-1]]
    peaks = [solution.peak_snr_db for solution in solutions]
    return figure(
        [
            line("True SNR", peaks, [solution.snr_db for solution in solutions], BLUE),
            line("All power at the peaks", ends, ends, GREY, "dash"),
        ],
        snr_axis(ends, PEAK_SNR),
        axis("True SNR (dB)", [ends[0] - (5 if ends[0] > 4 else 0), ends[1] + 0.5]),
    )
