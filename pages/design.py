"""/design: from a target rate to a 1D constellation, as files for a simulator."""

from typing import Any

from dash import html, register_page

from dab_app.figures.design import gains_by_block, peak_limits, stems
from dab_app.figures.style import blank
from dab_app.studies.design import DesignStudy
from dab_app.ui import View, download, glossary, heading, row
from dab_app.ui.design import answer, candidates, link_in_words, matcher_table
from dab_app.ui.rate import rate_section

RATED_HERE = {"own", "from", "to", "snr"}  # an address of release 1.0 with these rates its own
LINK_DEFAULTS = {"code_rate": "auto", "block": "256", "matcher": "auto"}


def draw(study: DesignStudy) -> dict[str, Any]:
    """Return each part of the page. Those of a folded section are empty, as it is not solved."""
    peak = blocks = blank()
    if study.best and study.curve:
        peak = peak_limits(study.best, study.ac_curve, study.curve, (study.limit, study.clipped))
    links = study.links
    chosen_link = links.chosen if links else None
    if links and links.curves:
        ideal_gain_db = links.ideal.gain_db if links.ideal else None
        marked = (study.block, chosen_link.gain_db) if chosen_link else None
        blocks = gains_by_block(links.curves, ideal_gain_db, marked)
    return {
        "answer": answer(study),
        "chosen": stems(study.chosen) if study.chosen else blank(),
        "candidates": candidates(study) if "candidates" in study.opened else [],
        "peak": peak,
        "link": link_in_words(links) if links else [],
        "matcher": matcher_table(chosen_link) if chosen_link else [],
        "blocks": blocks,
        "hidden": [] if chosen_link else ["link"],
    }


view = View(DesignStudy, draw)


def layout(**query: str) -> list[html.Section]:
    """Return the page. A folded section starts open if the address sets one of its controls."""
    section = view.section(
        row(
            "top",
            heading(
                "Design in 1D",
                "Say how many bits each use must carry, and with how many points.",
            ),
            row("controls", view.control("rate", query), view.control("points", query)),
        ),
        view.status(),
        view.text("answer"),
        row(
            "panels lead",
            view.graph("chosen", "The points, and how often each is sent", cursor=False),
        ),
        row(
            "buttons",
            download("Download table", "table"),
            download("Download .mat", "mat"),
            download("Download QAM", "qam"),
        ),
        view.folded_section(
            "candidates",
            "Compare with other designs, or take one of them",
            row("choices", view.control("export", query)),
            view.text("candidates"),
            is_open=query.get("export", "pc") != "pc",
        ),
        view.folded_section(
            "peak",
            "If the amplifier clips",
            row("choices", view.control("peak", query)),
            row("panels", view.graph("peak", "The rate that a PAPR limit leaves", cursor=False)),
            is_open=query.get("peak", "5") != "5",
        ),
        view.folded_section(
            "link",
            "Matchers: what a link with a code rate and a block length gains",
            row(
                "choices",
                *(view.control(name, query) for name in LINK_DEFAULTS),
                download("Download points and matcher", "link"),
            ),
            view.text("link"),
            view.text("matcher"),
            row("panels", view.graph("blocks", "The gain that the rate loss leaves", cursor=False)),
            is_open=any(query.get(name, usual) != usual for name, usual in LINK_DEFAULTS.items()),
        ),
        glossary(
            "SNR, PAM, QAM, DAB, Maxwell-Boltzmann, equilattice, MI, GMI, Eb/N0, "
            "PAPR, PAS, distribution matcher, CCDM, ESS, rate loss"
        ),
    )
    return [section, rate_section(query, 15, html.H2)] if query.keys() & RATED_HERE else [section]


TITLE = "Design in 1D · DAB"
register_page(
    __name__,
    "/design",
    name="Design in 1D",
    title=TITLE,
    order=7,
    in_menu=True,
    group="Your own",
)
