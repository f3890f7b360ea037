"""The section that rates a visitor's own constellation. Older links show it on /design too."""

from functools import lru_cache
from typing import Any

from dash import html

from dab_app.cache import solved
from dab_app.figures.capture import measured, over_density
from dab_app.figures.constellation import with_bit_bars
from dab_app.figures.rate import Scale, Series, gaps_figure, most_bits_of, rates_figure, series_of
from dab_app.figures.style import DESIGNS, VIOLET, Figure, blank
from dab_app.figures.sweep import in_noise
from dab_app.studies.captures import Captured
from dab_app.studies.rate import Rated, RateStudy
from dab_app.ui.comparison import RATING_COLUMNS, rating_cells, thresholds_table
from dab_app.ui.fading import fading_controls
from dab_app.ui.parts import (
    data,
    download,
    folded,
    heading,
    reading_notes,
    row,
    sweep_downloads,
    table,
)
from dab_app.ui.slider_frames import Frame, SliderFrames
from dab_app.ui.view import Query, View
from dab_app.ui.words import glossary
from dab_core import Constellation, Rating
from dab_core.files import constellation_bytes
from dab_core.model import rate_unit
from dab_core.rating import rating_of_solution

_CAPTURE = "The symbols sent and the samples received, as tx and rx in one file of up to 16 MB"


def draw(study: RateStudy) -> dict[str, Any]:
    if not (shape := study.shape):
        nothing = SliderFrames(blank(), [], [], [])  # the range may depend on what is read
        parts = {"rates": blank(), "gaps": blank(), "thresholds": [], "slider": nothing}
        return parts | {"notes": html.P("Reading…"), "capture": []}
    scale = Scale(study.snrs, shape.dimensions, study.by_eb_n0)
    series = _series(study, shape)
    sweeps = [study.rated, *study.others.values()]
    shapes = [rated.rating.constellation for sweep in sweeps for rated in solved(sweep)[:1]]
    most = most_bits_of([shape, *shapes], shape.dimensions)
    notes = study.notes.adding(f"H(X) = {shape.entropy:.4f} bits.")
    offered = {
        "reweighted": study.lines,
        "pmf-labelled": study.lines
        and shape.labels is not None,  # the table of a PMF has no labels
        "thresholds": study.thresholds,
        "capture": study.capture,
    }
    rates, gaps = rates_figure(scale, series, most), gaps_figure(scale, series)
    if capture := study.capture:
        rates["data"] += measured(capture.rows, by_eb_n0=scale.by_eb_n0)
        gaps["data"] += (markers := measured(capture.rows, by_eb_n0=scale.by_eb_n0, as_gaps=True))
        ends = gaps["layout"]["yaxis"]["range"]
        ends[1] = max([ends[1], *(1.15 * y for marker in markers for y in marker["y"])])
    return {
        "notes": reading_notes(notes.routine, notes.warnings, study.fields),
        "capture": _capture_facts(study.capture) if study.capture else [],
        "rates": rates,
        "gaps": gaps,
        "thresholds": thresholds_table(study.thresholds, shape.dimensions),
        "slider": _frames(study, shape, scale),
        "hidden": [name for name, is_offered in offered.items() if not is_offered],
        "handover": _handover(shape, study),
    }


def _capture_facts(capture: Captured) -> list[Any]:
    """A row for each polarisation, so that the plots stay in view."""
    names, *rows = zip(["Capture", *capture.headings], *capture.lines(), strict=True)
    words = " The bars are two errors each way."
    online = " A link does not hold the capture, and Save page does."
    if not capture.is_named:
        online += " To give its labels, pick or paste the constellation that was sent."
    return [
        html.Div(table(names, rows, "numbers"), className="scrolls", tabIndex=0),
        html.P([capture.about, words, html.Span(online, className="online")], className="remark"),
    ]


def _sweeps(study: RateStudy, shape: Constellation) -> list[tuple[str, list[Rating | None]]]:
    """A 2D set beside a 1D constellation is shown per real use."""

    def titled(name: str) -> str:
        is_halved = shape.dimensions == 1 and not name.endswith(("PAM", study.title))
        return f"{name}, per real use" if is_halved else name

    return [
        (titled(name), [r.rating if r else None for r in sweep])
        for name, sweep in {study.title: study.rated, **study.others}.items()
    ]


def _series(study: RateStudy, shape: Constellation) -> list[Series]:
    series = [*series_of(_sweeps(study, shape), shape.dimensions)]
    for design, dash in (("optimized", "dash"), ("pc", "solid")) if study.lines else ():
        series.append(
            Series(*DESIGNS[design], dash, [s.rate if s else None for s in study.lines[design]])
        )
    return series


def _picture(shape: Constellation, capture: Captured | None) -> Figure:
    picture = in_noise(shape, VIOLET)
    if capture:
        picture = over_density(shape, capture.density, capture.reach, VIOLET)
    bits = len(shape).bit_length() - 1
    return picture if shape.labels is None else with_bit_bars(picture, bits, VIOLET)


def _frames(study: RateStudy, shape: Constellation, scale: Scale) -> SliderFrames:
    sweeps = dict(_sweeps(study, shape))
    for name, design in (("Reweighted", "optimized"), ("DAB", "pc")) if study.lines else ():
        sweeps[name] = [_as_rating(found) if found else None for found in study.lines[design]]

    def frame(index: int, own: Rated) -> Frame:
        return Frame(
            [],
            [text for s in sweeps.values() for text in rating_cells(s[index], shape.dimensions)],
            cursor=scale.at(own.rating.snr_db, own.rating.rate or 1e-9) if scale.by_eb_n0 else None,
            sigma=(own.rating.noise_variance / shape.dimensions) ** 0.5,
            patches={"bits": {"y": own.carried}},
        )

    columns = rate_unit(shape.dimensions).capitalize(), *RATING_COLUMNS
    frames = [frame(index, own) if own else None for index, own in enumerate(study.rated)]
    return SliderFrames(_picture(shape, study.capture), study.snrs, frames, [*sweeps], columns)


_as_rating = lru_cache(maxsize=512)(rating_of_solution)  # a page asks again as its job goes on


def _handover(shape: Constellation, study: RateStudy) -> dict[str, Any]:
    """The search keeps equal probabilities, and is for the GMI only if the labels are its own."""
    fading = study.fading
    shaping = "joint" if shape.probabilities.max() > 1.000001 / len(shape) else "geometric"
    metric = "symbol" if shape.labels is None or study.notes.assumes_labels else study.metric
    return {
        "path": "plane",
        "query": {"points": len(shape), "shaping": shaping, "metric": metric}
        | ({"fading": str(fading)} if fading else {}),
        "view": "plane",
        "field": "start",
        "value": constellation_bytes(shape, ".csv").decode(),
    }


view = View(RateStudy, draw)


def rate_section(query: Query, snr: int, level: type[html.H1 | html.H2] = html.H1) -> html.Section:
    return view.section(
        row(
            "top",
            heading(
                "Rate my constellation",
                "Paste it, drop a file or pick a standard set, and see its gap to capacity.",
                level,
            ),
            row(
                "controls",
                *fading_controls(view, query),
                folded(view.control("from", query), view.control("to", query)),
            ),
        ),
        row(
            "choices",
            view.menu("set", query),
            view.menu("compare", query),
            view.control("axis", query),
        ),
        view.status(
            html.Button("Improve this", className="lead", **data(part="handover")),
            download("Download reweighted", "reweighted"),
            download("Download with labels", "pmf-labelled"),
            *sweep_downloads(),
        ),
        row(
            "proof captured",
            view.text("capture"),
            row(
                "buttons",
                download("Download rates", "capture"),
                html.Button("Remove", **data(part="remove")),
            ),
        ),
        row(
            "stage own",
            row(
                "source",
                view.control("own", query, chooses="set=own"),
                row(
                    "uploads",
                    html.Button("Upload a file", **data(part="upload")),
                    html.Button("Upload a capture", title=_CAPTURE, **data(part="upload-capture")),
                ),
                html.P(role="status", **data(part="file")),
                view.control("capture", {}, unseen="yes"),
                view.control("capture_columns", {}, unseen="yes"),
                view.control("columns", query, when="set=own", placeholder="i=2,q=3"),
                view.control("labels", query, when="set=own"),
                view.control("mirror", query, when="set=own"),
                view.text("notes"),
            ),
            view.live("What was read, in its noise"),
            row(
                "main",
                view.graph("gaps", "Gap to Shannon capacity: MI solid, GMI dotted"),
                view.slider("SNR", query, default=snr),
                view.facts(),
            ),
        ),
        row(
            "panels",
            view.graph("rates", "MI solid and GMI dotted, beside capacity"),
            row(
                "thresholds",
                row("titled", html.H2("Thresholds"), download("Download thresholds", "thresholds")),
                row("choices", view.control("target", query), view.control("metric", query)),
                view.text("thresholds"),
            ),
        ),
        glossary(
            "constellation, label, MI, GMI, capacity, gap, SNR, Eb/N0, H(X), QAM, PAM, DAB, "
            "fading, PAPR"
        ),
    )
