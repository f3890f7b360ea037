"""/channels: points being born on other channels than the paper's, and a matrix of one's own."""

from typing import Any

from dash import html, register_page

from dab_app.figures.channels import (
    certificate,
    certificate_patch,
    channel_evolution,
    channel_rates,
    ring_shapes,
)
from dab_app.figures.evolution import Column
from dab_app.studies.channels import Certified, ChannelsStudy
from dab_app.ui import (
    NOT_CONVERGED,
    Frame,
    SliderFrames,
    View,
    folded,
    glossary,
    heading,
    row,
    sweep_downloads,
)
from dab_app.ui.matrix import matrix_section
from dab_app.ui.view import widened
from dab_core import ChannelSolution
from dab_core.capacity import all_channels
from dab_core.model import counts_reach, digits_for

_COSTS = {"": "", "mean": " − λ(x − mean)", "power": " − λ(x² − power)"}


def _remark(solution: ChannelSolution) -> str:
    """Return what the visitor should know of `solution` beyond its numbers, if anything."""
    if not solution.converged:
        return NOT_CONVERGED
    if not len(rare := solution.bound_only):
        return ""
    return (
        f"Not counted: {len(rare)} more of probability under 1e-9, from {rare[0]:.3g} to"
        f" {rare[-1]:.3g}, for the bound alone."
    )


def slider_frames(study: ChannelsStudy, columns: list[Column]) -> SliderFrames:
    """Return all that follows the slider, for each of its stops."""
    digits = digits_for(study.tol)
    scale = min(100 * study.tol, 0.01)
    kind = study.kind
    grows = study.first_range != study.last_range  # then inputs are drawn over the slider's value

    def frame(stop: float, certified: Certified) -> Frame:
        solution = certified.solution
        facts = (
            f"{len(solution.support)}",
            f"{solution.rate:.{digits}f}",
            f"{solution.gap:.1e}",
            f"{solution.pmf.entropy:.2f}",
        )
        return Frame(
            [],
            facts,
            _remark(solution),
            patches=certificate_patch(
                solution.pmf, certified.x, certified.excess, scale, stop if grows else 1
            ),
            layout={"shapes": ring_shapes(solution.pmf)} if kind.are_points_radii else {},
        )

    unit = study.stops[-1] if grows else 1
    excess = f"D(x){_COSTS[study.limited]} − {'MI' if study.cardinality else 'C'}"
    live = certificate(
        kind.point_name + (f" ÷ {kind.parameters[0].label.lower()}" if grows else ""),
        [end / unit for end in study.last_range],
        max((float(column.pmf.probabilities.max()) for column in columns), default=1),
        scale,
        excess if study.limited else f"{excess} (bits)",
        has_rings=kind.are_points_radii,
        above=3 if study.cardinality else None,
    )
    labels = (
        "Rings" if kind.are_points_radii else "Points",
        "MI (bits)" if study.cardinality else "Capacity (bits)",
        "Gap to bound",
        "H(radius) (bits)" if kind.are_points_radii else "H(X) (bits)",
    )
    pairs = zip(study.stops, study.sweep, strict=True)
    frames = [frame(stop, certified) if certified else None for stop, certified in pairs]
    return SliderFrames(live, study.stops, frames, labels)


def draw(study: ChannelsStudy) -> dict[str, Any]:
    """Return the content of each part of the page, by its name."""
    solutions = {
        stop: certified.solution
        for stop, certified in zip(study.stops, study.sweep, strict=True)
        if certified
    }
    columns = [Column(stop, solution.pmf) for stop, solution in solutions.items()]
    return {
        "evolution": channel_evolution(study.kind, study.stops, columns, study.last_range),
        "rates": channel_rates(study.kind, study.stops, solutions),
        "count": "These are the best points found."
        if study.cardinality
        else f"{counts_reach(study.tol)}.",
        "slider": slider_frames(study, columns),
    }


view = View(ChannelsStudy, draw)


def layout(**query: str) -> html.Section:
    """Return the page, with its controls as the link sets them."""
    if query.get("channel") == "matrix":
        return matrix_section(query)
    kind = all_channels().get(str(query.get("channel")), all_channels()["poisson"])
    first, *others = kind.parameters
    slider = "snr" if first.allowed.unit == "dB" else first.name
    ends = zip(("from", "to"), kind.sweep, strict=True)
    defaults = {end: widened(end, value, query, slider, first.allowed) for end, value in ends}
    query = defaults | {other.name: other.example for other in others} | query
    unit = first.allowed.unit
    words = "capacity, mass points, PMF, D(x), gap to bound, tolerance"
    words += ", H(radius)" if kind.are_points_radii else ", H(X)"
    if unit == "dB":
        words += ", peak SNR"
    return view.section(
        row(
            "top",
            heading("Other channels", kind.about),
            row(
                "controls",
                *(view.control(other.name, query, unit=other.allowed.unit) for other in others),
                folded(
                    view.control("from", query, unit=unit),
                    view.control("to", query, unit=unit),
                    view.control("points", query),
                    view.control("tol", query),
                ),
            ),
        ),
        row("choices", view.control("channel", query, reloads="yes")),
        view.status(*sweep_downloads()),
        row(
            "stage lower",
            row(
                "main",
                view.graph("evolution", "Best mass points; area is probability"),
                view.slider(
                    first.label,
                    query,
                    slider,
                    first.example,
                    unit,
                    allowed=first.allowed,
                    is_whole=first.kind == "whole",
                ),
            ),
            row(
                "side",
                view.live("The input, under D(x), whose maximum bounds capacity"),
                view.facts(),
                view.text("count"),
            ),
        ),
        view.sentence(),
        row("panels", view.graph("rates", "Capacity")),
        glossary(words, kind.conventions),
    )


TITLE = "Other channels · DAB"
register_page(
    __name__,
    "/channels",
    name="Other channels",
    title=TITLE,
    order=9,
    in_menu=True,
    group="Your own",
)
