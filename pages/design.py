"""/design: from a target rate, or a constellation in use, to a table for a simulator."""

from typing import Any

from dash import html, register_page

from dab_app.figures.design import peak_limits, stems
from dab_app.figures.own import own_gaps, own_rates
from dab_app.figures.style import blank
from dab_app.studies.design import DesignStudy
from dab_app.studies.own import OwnStudy
from dab_app.ui import View, data, download, heading, row
from dab_app.ui.design import candidates, matcher
from dab_app.ui.own import own_frames, own_notes


def draw_design(study: DesignStudy) -> dict[str, Any]:
    peak = blank()
    if study.best:
        peak = peak_limits(study.best, study.ac_curve, study.curve, (study.limit, study.clipped))
    return {
        "candidates": candidates(study),
        "peak": peak,
        "chosen": stems(study.chosen) if study.chosen else blank(),
        "matcher": matcher(study),
    }


def draw_own(study: OwnStudy) -> dict[str, Any]:
    return {
        "notes": own_notes(study),
        "rates": own_rates(study.snrs, study.sweeps, len(study.pmf)),
        "gaps": own_gaps(study.snrs, study.sweeps),
        "slider": own_frames(study),
    }


design = View(DesignStudy, draw_design)
own = View(OwnStudy, draw_own)


def design_section(query: dict[str, str]) -> html.Section:
    return design.section(
        row(
            "top",
            heading(
                "Design a constellation",
                "The SNR that a rate per real dimension takes, what a bit-metric receiver gets,"
                " and what clipping costs.",
            ),
            row("controls", *(design.control(name, query) for name in ("rate", "points", "peak"))),
        ),
        design.status(),
        design.text("candidates"),
        row(
            "panels",
            design.graph("peak", "If the amplifier clips: DAB's rate at its SNR", cursor=False),
            design.graph("chosen", "The constellation to export", cursor=False),
        ),
        row(
            "bar",
            design.control("export", query),
            download("Download table", "table"),
            download("Download .mat", "mat"),
            download("Download QAM", "qam"),
        ),
        row("matcher", design.control("block", query), design.text("matcher")),
    )


def own_section(query: dict[str, str]) -> html.Section:
    return own.section(
        row(
            "top",
            heading(
                "How good is yours?",
                "Paste or upload points, with or without probabilities, or the I and Q of a square"
                " QAM: as text, a Python or MATLAB list, or .xlsx.",
                html.H2,
            ),
            row("controls", own.control("from", query), own.control("to", query)),
        ),
        own.status(),
        row(
            "bar",
            own.slider("SNR", query, "snr", "15", "dB"),
            download("Download yours", "pmf"),
            download("Download reweighted", "reweighted"),
            download("Download rates", "table"),
        ),
        row(
            "own",
            row(
                "source",
                own.control("own", query),
                html.Button("Upload a file", **data(part="upload")),
                html.P(role="status", **data(part="file")),
                own.text("notes"),
            ),
            own.graph("gaps", "Gap to Shannon, beside the best of its cardinality"),
            row("side", own.live("The PMFs at unit power"), own.facts()),
        ),
        own.sentence(),
        row("panels", own.graph("rates", "Rates")),
    )


def layout(**query: str) -> list[html.Section]:
    return [design_section(query), own_section(query)]


TITLE = "Design a constellation · DAB"
register_page(__name__, "/design", name="Design", title=TITLE, order=6, in_menu=True)
