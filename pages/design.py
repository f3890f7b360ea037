"""/design: from a target rate, or a constellation in use, to a table for a simulator."""

from typing import Any

from dash import html, register_page

from dab_app.figures.design import chosen_pmf, own_gaps, own_rates, peak_limits
from dab_app.studies.design import DesignStudy
from dab_app.studies.own import OwnStudy
from dab_app.ui.design import candidates, matcher, own_notes, own_reel
from dab_app.ui.parts import data, download, heading, row
from dab_app.ui.view import View


def draw_design(study: DesignStudy) -> dict[str, Any]:
    return {
        "candidates": candidates(study),
        "peak": peak_limits(study),
        "chosen": chosen_pmf(study),
        "matcher": matcher(study),
    }


def draw_own(study: OwnStudy) -> dict[str, Any]:
    return {
        "notes": own_notes(study),
        "rates": own_rates(study),
        "gaps": own_gaps(study),
        "reel": own_reel(study),
    }


design, own = View(DesignStudy, draw_design), View(OwnStudy, draw_own)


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
