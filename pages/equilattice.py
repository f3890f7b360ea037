"""/equilattice: what DAB gains over plain PAM and the other textbook designs."""

import math
from typing import Any

from dash import html, register_page

from dab_app.cache import solved
from dab_app.figures.equilattice import gaps, rates
from dab_app.figures.live import pmf_grid, tallest_of
from dab_app.studies.equilattice import EquilatticeStudy
from dab_app.ui import (
    Frame,
    SliderFrames,
    View,
    cell,
    folded,
    glossary,
    heading,
    row,
    signed,
    sweep_downloads,
)
from dab_core import Solution

GAIN_HEADINGS = {"maxwell_boltzmann": "over Maxwell", "gauss_quadrature": "over Gauss"}


def slider_frames(study: EquilatticeStudy) -> SliderFrames:
    """Return a frame for each SNR: every design's PMFs, and what DAB gains over them."""

    def facts(index: int, count: int, best: Solution, *others: Solution) -> list[str]:
        """Return the table's row for `count` points, at the SNR numbered `index`."""
        if study.in_db:
            saved = (study.savings[design, count][index] for design in study.designs[1:])
            gains = [cell(saving if math.isfinite(saving) else None, 3) for saving in saved]
        else:
            gains = [signed(best.rate - other.rate, 4) for other in others]
        return [f"{best.rate:.4f}", f"{others[0].rate:.4f}", *gains]

    def frame(index: int) -> Frame | None:
        """Return the frame of the SNR numbered `index`, or None until all is solved."""
        rows = [solved(study.sweeps[d, n][index] for d in study.designs) for n in study.counts]
        lacks_curves = study.in_db and len(study.savings) < len(study.sweeps) - len(study.counts)
        if lacks_curves or any(len(solutions) < len(study.designs) for solutions in rows):
            return None
        pairs = zip(study.counts, rows, strict=True)
        cells = [text for count, solutions in pairs for text in facts(index, count, *solutions)]
        return Frame([solution for solutions in rows for solution in solutions], cells)

    def tallest(count: int) -> float:
        solutions = (s for design in study.designs for s in solved(study.sweeps[design, count]))
        return tallest_of(solutions, 1)

    labels = [str(count) for count in study.counts]
    live = pmf_grid(study.designs, labels, [tallest(count) for count in study.counts])
    columns = [
        "Points",
        "DAB rate",
        "Equilattice",
        "SNR saved (dB)" if study.in_db else "DAB gains (bits)",
    ]
    columns += [GAIN_HEADINGS[design] for design in study.designs[2:]]
    frames = [frame(index) for index in range(len(study.snrs))]
    return SliderFrames(live, study.snrs, frames, labels, columns, digits=4)


def draw(study: EquilatticeStudy) -> dict[str, Any]:
    """Return the page's figures, by the names that `layout` gives them."""
    return {
        "gaps": gaps(study.comparison, study.designs, in_db=study.in_db),
        "rates": rates(study.comparison, study.designs),
        "slider": slider_frames(study),
    }


view = View(EquilatticeStudy, draw)


def layout(**query: str) -> html.Section:
    """Return the page, with its controls set from the link's `query`."""
    return view.section(
        row(
            "top",
            heading(
                "DAB against the equilattice",
                "Plain PAM gives up as much as 0.25 bit. Shaping wins nearly all of it back.",
            ),
            row(
                "controls",
                view.control("also", query),
                view.control("unit", query),
                folded(*(view.control(name, query) for name in ("points", "from", "to", "method"))),
            ),
        ),
        view.status(*sweep_downloads()),
        row(
            "stage",
            row(
                "main",
                view.graph("gaps", "Gap to Shannon capacity, a curve for each cardinality"),
                view.slider("SNR", query),
            ),
            row("side", view.live("The PMFs; each row has its own scale"), view.facts()),
        ),
        view.sentence(),
        row("panels tall", view.graph("rates", "Rates against Shannon capacity")),
        glossary(
            "DAB, PAM, equilattice, shaping, Maxwell-Boltzmann, Gauss quadrature, Shannon, rate, "
            "gap, cardinality, PMF, SNR"
        ),
        with_first_frame=not query,
    )


TITLE = "DAB against the equilattice · DAB"
register_page(__name__, "/equilattice", name="Comparison", title=TITLE, order=3, in_menu=True)
