"""/plane: the best constellation in 2D, as the SNR rises."""

import math
from typing import Any

from dash import html, register_page

from dab_app.cache import solved
from dab_app.figures.constellation import constellation, points_patch, reach_of
from dab_app.figures.style import (
    BLUE,
    GREEN,
    GREY,
    RED,
    VIOLET,
    Figure,
    axis,
    figure,
    line,
    snr_axis,
)
from dab_app.studies.plane import METRICS, Design, PlaneStudy
from dab_app.ui import (
    Frame,
    SliderFrames,
    View,
    cell,
    data,
    download,
    folded,
    glossary,
    heading,
    row,
    sweep_downloads,
)
from dab_app.ui.fading import fading_controls
from dab_core.files import SUFFIXES, aff3ct_warning
from dab_core.link import pas_warning
from dab_core.model import fading_title, gap_db_of, rate_unit, unspent_power

_UNFINISHED = "The search is unfinished. This is its best so far, and its files are named so."


def gains(study: PlaneStudy) -> Figure:
    """Return the figure of each design's gains, under that of its gap to Shannon capacity."""
    problem = study.problem
    ended = [(design.rating, design.gains) for design in solved(study.designs) if design.gains]
    x = [rating.snr_db for rating, _ in ended]
    gaps = [gap_db_of(r.snr_db, problem.score(r), problem.dimensions, r.fading) for r, _ in ended]
    plain = "QAM" if problem.dimensions == 2 else "PAM"
    traces = [
        line(f"Gain over {plain}", x, [gains_db[0] for _, gains_db in ended], RED),
        line("Gain over the best 1D-NUC", x, [gains_db[1] for _, gains_db in ended], GREEN),
    ]
    if problem.start:
        over_start = [design.gain_over_start for design in solved(study.designs) if design.gains]
        traces.append(line("Gain over the start", x, over_start, VIOLET))
    values = [y for trace in traces for y in trace["y"] if y is not None]
    y = axis("Gain (dB)", [min([0, *values]) - 0.03, max([1, *values]) + 0.1])
    above = {}
    if not study.has_ring_bound:  # it grows without end once the points run out
        finite = [gap if math.isfinite(gap) else None for gap in gaps]
        traces.append(line("Gap to Shannon", x, finite, BLUE, yaxis="y2"))
        top = 1.1 * max([1, *filter(None, finite)])
        above = {"yaxis2": axis("Gap (dB)", [0, top], domain=[0.64, 1])}
        y["domain"] = [0, 0.58]
    drawn = [trace | {"mode": "lines+markers"} for trace in traces if any(trace["y"])]
    return figure(drawn, snr_axis(study.snrs), y, **above)


def rates(study: PlaneStudy) -> Figure:
    """Return the figure of each design's MI and GMI, beside capacity and any start."""
    ratings = [design.rating for design in solved(study.designs)]
    x = [rating.snr_db for rating in ratings]
    bound = "Capacity under the PAPR limit" if study.has_ring_bound else "Shannon capacity"
    if study.problem.fading:
        bound = "Ergodic Shannon capacity"
    traces = [
        line("MI", x, [rating.rate for rating in ratings], BLUE),
        line("GMI", x, [r.bit_metric_rate for r in ratings], BLUE, "dot"),
        line(bound, x, [rating.upper_bound for rating in ratings], GREY, "dash"),
    ]
    if study.problem.start:
        start_rates = [design.start_rate for design in solved(study.designs)]
        traces.append(line(f"{METRICS[study.problem.metric]} of the start", x, start_rates, VIOLET))
    y = axis(rate_unit(study.problem.dimensions).capitalize(), rangemode="tozero")
    return figure(traces, snr_axis(study.snrs), y)


def slider_frames(study: PlaneStudy) -> SliderFrames:
    """Return all that follows the slider, for each of its SNRs."""
    problem = study.problem
    limit = problem.peak_limit_db
    remark = f"{fading_title(problem.fading)}, at the mean SNR. " if problem.fading else ""
    remark += "" if limit is None else f"PAPR limit {limit:g} dB. "
    remark += "" if study.bit is None else "Blue is 0, orange is 1."

    def start_facts(design: Design) -> list[str]:
        if not problem.start:
            return []
        if design.start_rate is None:
            return ["…"] * 3
        gain_bits = problem.score(design.rating) - design.start_rate
        return [cell(design.start_rate, 4), cell(gain_bits, 4), cell(design.gain_over_start, 3)]

    def frame(design: Design) -> Frame:
        rating = design.rating
        gap = rating.upper_bound - problem.score(rating)
        facts = [cell(rating.rate, 4), cell(rating.bit_metric_rate, 4), cell(gap, 4)]
        facts += [cell(gain, 3) for gain in design.gains] if design.gains else ["…", "…"]
        return Frame(
            [],
            [*facts, cell(rating.peak_snr_db - rating.snr_db, 2), *start_facts(design)],
            f"{remark} {unspent_power(rating)} {pas_warning(rating.constellation)}".replace("`", "")
            if rating.converged
            else _UNFINISHED,
            sigma=(rating.noise_variance / problem.dimensions) ** 0.5,
            patches={
                "points": points_patch(
                    rating.constellation, None if rating.constellation.labels is None else study.bit
                )
            },
        )

    reaches = [reach_of(design.rating.constellation) for design in solved(study.designs)]
    if not all(design and design.rating.converged for design in study.designs):
        reaches.append(min(2.0, problem.peak))  # so that the axes stay still as results arrive
    reach = min(max(reaches), 3.0) * 1.07
    shade = "" if study.bit is None else "regions"
    live = constellation(reach, BLUE, shade=shade, is_labelled=study.shows_labels)
    labels = [
        f"MI ({rate_unit(problem.dimensions)})",
        "GMI",
        f"Gap to {'ring capacity' if study.has_ring_bound else 'Shannon'} (bits)",
        f"Over {'QAM' if problem.dimensions == 2 else 'PAM'} (dB)",
        "Over 1D-NUC (dB)",
        "PAPR (dB)" if limit is None else "Peak over allowed power (dB)",
    ]
    if problem.start:
        metric = METRICS[problem.metric]
        labels += [f"{metric} of the start", "Over the start (bits)", "Over the start (dB)"]
    return SliderFrames(live, study.snrs, [frame(d) if d else None for d in study.designs], labels)


def draw(study: PlaneStudy) -> dict[str, Any]:
    """Return the content of each part of the page, by its name."""
    warnings = (aff3ct_warning(design.rating.constellation) for design in solved(study.designs))
    warning = max(warnings, key=len, default="")
    return {
        "gains": gains(study),
        "rates": rates(study),
        "slider": slider_frames(study),
        "aff3ct": html.P(warning, className="warning", role="alert") if warning else "",
    }


view = View(PlaneStudy, draw)


def layout(**query: str) -> html.Section:
    """Return the page, with its controls as the link sets them."""
    files = [download(suffix, f"pmf{suffix}") for suffix in SUFFIXES]
    return view.section(
        row(
            "top",
            heading(
                "Design in 2D",
                "The best constellation that a search finds. It evens out as the SNR rises.",
            ),
            row(
                "controls",
                *(view.control(name, query) for name in ("points", "shaping", "metric")),
                folded(
                    *(
                        view.control(name, query)
                        for name in ("from", "to", "peak", "effort", "seed", "start")
                    )
                ),
            ),
        ),
        row("choices", *fading_controls(view, query)),
        view.control(
            "around", {"around": query.get("snr", "10")} | query, follows="slider", unseen="yes"
        ),
        view.status(*sweep_downloads()),
        html.Div(view.text("aff3ct"), hidden=True, **data(about="pmf.mod")),
        row(
            "stage even lower",
            row(
                "side",
                view.live("The design; area is probability", *files),
                row(
                    "choices",
                    view.control("labels", query, cosmetic="yes"),
                    view.control("bit", query, unit="0 is the leftmost", cosmetic="yes"),
                ),
                view.sentence(),
            ),
            row(
                "main",
                view.graph("gains", "What it gains at its own rate, and what is left"),
                view.slider("SNR", query, default=10),
                view.facts(),
            ),
        ),
        row("panels", view.graph("rates", "MI and GMI, beside capacity")),
        glossary(
            "constellation, shaping, MI, GMI, label, QAM, 1D-NUC, Shannon, gap, PAPR, SNR, fading"
        ),
    )


TITLE = "Design in 2D · DAB"
register_page(
    __name__,
    "/plane",
    name="Design in 2D",
    title=TITLE,
    order=8,
    in_menu=True,
    group="Your own",
)
