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
from dab_app.studies.capture_upload import AS_SENT
from dab_app.studies.captures import Captured
from dab_app.studies.rate import FIRST_SET, Rated, RateStudy
from dab_app.ui.capture import capture_card, capture_parts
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
)
from dab_app.ui.sheet import sheet
from dab_app.ui.slider_frames import Frame, SliderFrames
from dab_app.ui.view import Query, View
from dab_app.ui.words import glossary
from dab_core import Constellation, Rating
from dab_core.files import constellation_bytes
from dab_core.model import rate_unit
from dab_core.rating import rating_of_solution

_CAPTURE = "The symbols sent and the samples received, as tx and rx in one file of up to 16 MB"


def draw(study: RateStudy) -> dict[str, Any]:
    """Return the content of each part of the section, by its name."""
    constellation = study.constellation
    if not constellation:
        nothing = SliderFrames(blank(), [], [], [])  # the range may depend on what is read
        parts = {"rates": blank(), "gaps": blank(), "thresholds": [], "slider": nothing}
        return parts | {"notes": ""} | capture_parts(study)
    scale = Scale(study.snrs, constellation.dimensions, study.by_eb_n0)
    notes = study.notes.adding(f"H(X) = {constellation.entropy:.4f} bits.")
    offered = {
        "reweighted": study.lines,
        # The table of a PMF has no labels, so a labelled one gets a download of its own.
        "pmf-labelled": study.lines and constellation.labels is not None,
        "thresholds": study.thresholds,
        "capture": study.capture,
    }
    return {
        "notes": [
            *reading_notes(notes.routine, notes.warnings, study.fields),
            *sheet(notes.account),
        ],
        **capture_parts(study),
        **_curves(study, constellation, scale),
        "thresholds": thresholds_table(study.thresholds, constellation.dimensions),
        "slider": _frames(study, constellation, scale),
        "hidden": [name for name, is_offered in offered.items() if not is_offered],
        "handover": _handover(constellation, study),
    }


def _curves(study: RateStudy, constellation: Constellation, scale: Scale) -> dict[str, Figure]:
    """Return the figures of the rates and of the gaps, with the markers of any capture."""
    series = _series(study, constellation)
    sweeps = [study.rated, *study.others.values()]
    shown = [rated.rating.constellation for sweep in sweeps for rated in solved(sweep)[:1]]
    most_bits = most_bits_of([constellation, *shown], constellation.dimensions)
    rates, gaps = rates_figure(scale, series, most_bits), gaps_figure(scale, series)
    if study.capture:
        rates["data"] += measured(study.capture.rows, by_eb_n0=scale.by_eb_n0)
        markers = measured(study.capture.rows, by_eb_n0=scale.by_eb_n0, as_gaps=True)
        gaps["data"] += markers
        ends = gaps["layout"]["yaxis"]["range"]
        ends[1] = max([ends[1], *(1.15 * gap for marker in markers for gap in marker["y"])])
    return {"rates": rates, "gaps": gaps}


def _sweeps(
    study: RateStudy, constellation: Constellation
) -> list[tuple[str, list[Rating | None]]]:
    """Return each sweep with its title. A 2D set beside a 1D one is shown per real use."""

    def titled(name: str) -> str:
        is_halved = constellation.dimensions == 1 and not name.endswith(("PAM", study.title))
        return f"{name}, per real use" if is_halved else name

    return [
        (titled(name), [r.rating if r else None for r in sweep])
        for name, sweep in {study.title: study.rated, **study.others}.items()
    ]


def _series(study: RateStudy, constellation: Constellation) -> list[Series]:
    """Return the curves of the figures: the sweeps, and in 1D the two better designs."""
    series = list(series_of(_sweeps(study, constellation), constellation.dimensions))
    for design, dash in (("optimized", "dash"), ("pc", "solid")) if study.lines else ():
        series.append(
            Series(*DESIGNS[design], dash, [s.rate if s else None for s in study.lines[design]])
        )
    return series


def _picture(constellation: Constellation, capture: Captured | None) -> Figure:
    """Return the points over the noise or over the samples, with a bar for each bit."""
    picture = in_noise(constellation, VIOLET)
    if capture:
        picture = over_density(constellation, capture.density, capture.reach, VIOLET)
    bits = len(constellation).bit_length() - 1
    return picture if constellation.labels is None else with_bit_bars(picture, bits, VIOLET)


def _frames(study: RateStudy, constellation: Constellation, scale: Scale) -> SliderFrames:
    """Return all that follows the slider, for each of its SNRs."""
    sweeps = dict(_sweeps(study, constellation))
    for name, design in (("Reweighted", "optimized"), ("DAB", "pc")) if study.lines else ():
        sweeps[name] = [
            _as_rating(solution) if solution else None for solution in study.lines[design]
        ]

    def frame(index: int, rated: Rated) -> Frame:
        return Frame(
            [],
            [
                text
                for s in sweeps.values()
                for text in rating_cells(s[index], constellation.dimensions)
            ],
            cursor=scale.at(rated.rating.snr_db, rated.rating.rate or 1e-9)
            if scale.by_eb_n0
            else None,
            sigma=(rated.rating.noise_variance / constellation.dimensions) ** 0.5,
            patches={"bits": {"y": rated.carried}},
        )

    columns = rate_unit(constellation.dimensions).capitalize(), *RATING_COLUMNS
    frames = [frame(index, rated) if rated else None for index, rated in enumerate(study.rated)]
    return SliderFrames(
        _picture(constellation, study.capture), study.snrs, frames, [*sweeps], columns
    )


_as_rating = lru_cache(maxsize=512)(rating_of_solution)  # a page asks again as its job goes on


def _handover(constellation: Constellation, study: RateStudy) -> dict[str, Any]:
    """Return where Improve this leads, and the constellation that it takes along.

    The search keeps equal probabilities equal, and is for the GMI only if labels were given.
    """
    fading = study.fading
    shaping = (
        "joint"
        if constellation.probabilities.max() > 1.000001 / len(constellation)
        else "geometric"
    )
    metric = (
        "symbol" if constellation.labels is None or study.notes.assumes_labels else study.metric
    )
    return {
        "path": "plane",
        "query": {"points": len(constellation), "shaping": shaping, "metric": metric}
        | ({"fading": str(fading)} if fading else {}),
        "view": "plane",
        "field": "start",
        "value": constellation_bytes(constellation, ".csv").decode(),
    }


view = View(RateStudy, draw)


def rate_section(query: Query, snr: int, level: type[html.H1 | html.H2] = html.H1) -> html.Section:
    """Return the section, with its controls as `query` sets them and its slider at `snr`."""
    if query.get("set") == AS_SENT and "capture" not in query:  # a link does not hold a capture
        query = {**query, "set": FIRST_SET}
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
        capture_card(view, query),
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
                view.control("columns", query, when="set=own", placeholder="i=2,q=3"),
                view.control("rows", query, when="set=own", placeholder="2:17"),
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
            "fading, PAPR, NGMI, BER, EVM"
        ),
    )
