"""The section that rates a visitor's own constellation. Older links show it on /design too."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from dash import html

from dab_app.figures.constellation import (
    MOST_LABELLED,
    constellation,
    noisy_line,
    points_patch,
    reach_of,
    with_bit_bars,
)
from dab_app.figures.rate import Scale, Series, own_gaps, own_rates
from dab_app.figures.style import DESIGNS, RED, VIOLET, Figure, blank
from dab_app.studies.rate import OwnStudy, Rated
from dab_app.ui.parts import cell, data, download, folded, heading, row, sweep_downloads
from dab_app.ui.slider_frames import Frame, SliderFrames
from dab_app.ui.view import Query, View
from dab_app.ui.words import glossary
from dab_core import Constellation, Rating
from dab_core.files import constellation_bytes
from dab_core.model import gap_db_of
from dab_core.rating import rating_of_solution


def draw(study: OwnStudy) -> dict[str, Any]:
    if not (shape := study.shape):
        nothing = SliderFrames(blank(), study.snrs, [None] * len(study.snrs), [])
        return {"notes": html.P("Reading…"), "rates": blank(), "gaps": blank(), "slider": nothing}
    scale = Scale(study.snrs, shape.dimensions, study.by_eb_n0)
    series = [*_series(study, shape)]
    notes = study.notes.adding(f"H(X) = {shape.entropy:.4f} bits.")
    doubts = [html.P([html.B("Warning: "), text], className="warning") for text in notes.warnings]
    return {
        "notes": [*doubts, html.P(notes.routine, className="routine")],
        "rates": own_rates(scale, series, len(shape)),
        "gaps": own_gaps(scale, series),
        "slider": _frames(study, shape, scale),
        "hidden": ["reweighted"] * (not study.lines),
        "handover": _handover(shape),
    }


def _usual_name(shape: Constellation) -> str:
    return f"{len(shape)}{'PAM' if shape.dimensions == 1 else 'QAM'}"


def _series(study: OwnStudy, shape: Constellation) -> Iterator[Series]:
    for name, colour, sweep in (
        (study.title, VIOLET, study.rated),
        (_usual_name(shape), RED, study.usual),
    ):
        if sweep:
            yield Series(name, colour, "solid", [r.rating.rate if r else None for r in sweep])
        if sweep and shape.labels is not None:
            by_bits = [r.rating.bit_metric_rate if r else None for r in sweep]
            yield Series(f"{name}, GMI", colour, "dot", by_bits)
    for design, dash in (("optimized", "dash"), ("pc", "solid")) if study.lines else ():
        yield Series(*DESIGNS[design], dash, [s.rate if s else None for s in study.lines[design]])


def _picture(shape: Constellation) -> Figure:
    reach = max(1.25 * reach_of(shape), 1.5)
    if shape.dimensions == 1:
        picture = noisy_line(shape, reach, VIOLET)
    else:
        picture = constellation(
            reach, VIOLET, shade="cloud", is_labelled=len(shape) <= MOST_LABELLED
        )
        points = picture["data"][0]
        patch = points_patch(shape)
        points |= patch | {"marker": points["marker"] | patch["marker"]}
    if shape.labels is None:
        return picture
    return with_bit_bars(picture, len(shape).bit_length() - 1, VIOLET)


def _frames(study: OwnStudy, shape: Constellation, scale: Scale) -> SliderFrames:
    others = [sweep for design, sweep in study.lines.items() if design != "custom"]

    def frame(index: int, own: Rated) -> Frame:
        ratings: list[Rating | None] = [own.rating]
        if study.usual:
            usual = study.usual[index]
            ratings.append(usual.rating if usual else None)
        ratings += [_as_rating(found) if (found := sweep[index]) else None for sweep in others]
        return Frame(
            [],
            [text for rating in ratings for text in _cells(rating)],
            cursor=scale.at(own.rating.snr_db, own.rating.rate or 1e-9) if scale.by_eb_n0 else None,
            sigma=(own.rating.noise_variance / shape.dimensions) ** 0.5,
            patches={"bits": {"y": own.carried}},
        )

    labels = [
        study.title,
        *[_usual_name(shape)] * bool(study.usual),
        *["Reweighted", "DAB"][: len(others)],
    ]
    unit = f"Bits per {'real' if shape.dimensions == 1 else 'complex'} use"
    columns = unit, "MI", "Gap (dB)", "GMI", "Its gap (dB)", "Eb/N0 (dB)"
    frames = [frame(index, own) if own else None for index, own in enumerate(study.rated)]
    return SliderFrames(_picture(shape), study.snrs, frames, labels, columns)


_as_rating = lru_cache(maxsize=512)(rating_of_solution)  # a page asks again as its job goes on


def _cells(rating: Rating | None) -> list[str]:
    if not rating:
        return ["…"] * 5
    by_bits = rating.bit_metric_rate
    its_gap = gap_db_of(rating.snr_db, by_bits or 0, rating.constellation.dimensions)
    numbers = (rating.rate, 4), (rating.gap_db, 3), (by_bits, 4), (its_gap, 3), (rating.eb_n0_db, 2)
    return [cell(*pair) for pair in numbers]


def _handover(shape: Constellation) -> dict[str, Any]:
    """The search keeps to what the constellation is: equally likely or not, labelled or not."""
    shaping = "joint" if shape.probabilities.max() > 1.000001 / len(shape) else "geometric"
    metric = "symbol" if shape.labels is None else "bit"
    return {
        "path": "plane",
        "query": {"points": len(shape), "shaping": shaping, "metric": metric},
        "view": "plane",
        "field": "start",
        "value": constellation_bytes(shape, ".csv").decode(),
    }


view = View(OwnStudy, draw)


def rate_section(query: Query, snr: int, level: type[html.H1 | html.H2] = html.H1) -> html.Section:
    return view.section(
        row(
            "top",
            heading(
                "Rate my constellation",
                "Paste it, drop a file, or pick a standard set. Check what was read, then see how"
                " far it is from capacity.",
                level,
            ),
            row(
                "controls",
                view.control("axis", query),
                folded(view.control("from", query), view.control("to", query)),
            ),
        ),
        row("choices", view.control("set", query)),
        view.status(
            html.Button("Improve this", className="lead", **data(part="handover")),
            download("Download reweighted", "reweighted"),
            *sweep_downloads(),
        ),
        row(
            "stage own",
            row(
                "source",
                view.control("own", query, chooses="set=own"),
                html.Button("Upload a file", **data(part="upload")),
                html.P(role="status", **data(part="file")),
                view.control("columns", query, when="set=own", unit="as i=2,q=3"),
                view.control("labels", query, when="set=own"),
                view.control("mirror", query, when="set=own"),
                view.text("notes"),
            ),
            view.live("What was read, in its noise"),
            row(
                "main",
                view.graph("gaps", "Gap to Shannon capacity"),
                view.slider("SNR", query, default=snr),
                view.facts(),
            ),
        ),
        row("panels", view.graph("rates", "MI and GMI, beside capacity")),
        glossary("constellation, label, MI, GMI, capacity, gap, SNR, Eb/N0, H(X), QAM, PAM, DAB"),
    )
