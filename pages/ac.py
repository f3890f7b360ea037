"""/ac: how the capacity-achieving PMF evolves under an amplitude limit."""

from typing import Any

from dash import html, register_page

from dab_app.figures.ac import ac_evolution, ac_rates, true_snr
from dab_app.figures.live import pmf_and_divergence, tallest_of
from dab_app.studies.ac import AcStudy
from dab_app.ui import (
    Frame,
    SliderFrames,
    View,
    data,
    folded,
    glossary,
    heading,
    row,
    signed,
    sweep_downloads,
)
from dab_app.ui.proof import proof_card, proof_content, prove_button
from dab_core import Solution
from dab_core.model import counts_reach, digits_for


def proof(study: AcStudy) -> list[Any]:
    """Return the content of the proof's card, which is empty if none is asked for."""
    if not study.proof:
        return []
    count = len(study.beside_proof.pmf) if study.beside_proof else "…"
    tol = f"{study.tol:g}".replace("e-0", "e-")
    remark = "The plots stop within the tolerance of capacity, which may take fewer points."
    return proof_content(study.proof, remark, (f"Points at tolerance {tol}", count))


def draw(study: AcStudy) -> dict[str, Any]:
    """Return the content of each part of the page, by its name."""
    solutions = study.table()
    digits = digits_for(study.tol)

    def frame(s: Solution) -> Frame:
        facts = f"{len(s.pmf)}", f"{s.rate:.{digits}f}", f"{s.gap:.1e}", f"{s.pmf.entropy:.2f}"
        return Frame([s], [*facts, signed(s.snr_db, 2)])

    at_the_ends = min(0.5, 1.25 / 10 ** (study.snrs[0] / 20))  # roughly, until that is solved
    live = pmf_and_divergence(
        reach=1.4,
        tallest=max(tallest_of(solutions, 0), at_the_ends),
        scale=min(100 * study.tol, 0.01),
        above=max(100 * study.tol, 0.001),
        title="D(x) − C (bits)",
    )
    labels = "Points", "Capacity (bits)", "Gap to bound", "H(X) (bits)", "True SNR (dB)"
    frames = [frame(solution) if solution else None for solution in study.sweep]
    return {
        "evolution": ac_evolution(study.snrs, study.sweep, study.transitions, study.branches),
        "rates": ac_rates(study.snrs, solutions, study.bounds),
        "excess": ac_rates(study.snrs, solutions, study.bounds, less_capacity=True),
        "true-snr": true_snr(study.snrs, solutions),
        "count": [
            f"{counts_reach(study.tol)}.",
            html.Span(" Prove it gives the optimum's.", className="online"),
        ],
        "proof": proof(study),
        "hidden": [] if study.proof and study.proof.proven else ["proof"],
        "slider": SliderFrames(live, study.snrs, frames, labels, digits=10, is_fitted=True),
    }


view = View(AcStudy, draw)


def layout(**query: str) -> html.Section:
    """Return the page, with its controls as the link sets them."""
    ends = html.Button("Zoom to the end", **data(part="ends"))
    prove = prove_button("the exact number of points, and 30 digits of capacity")
    return view.section(
        row(
            "top",
            heading(
                "AC-AWGN evolution",
                "With |X| ≤ 1, a few points reach capacity. As the SNR rises, each new one is"
                " born at the centre, or splits from it.",
            ),
            row(
                "controls",
                view.control("from", query),
                view.control("to", query),
                folded(
                    *(view.control(name, query) for name in ("tol", "method", "bounds", "prove"))
                ),
            ),
        ),
        view.status(prove, *sweep_downloads()),
        row(
            "stage",
            row(
                "main",
                view.graph("evolution", "Mass points that reach capacity; area is probability"),
                view.slider("Peak SNR", query),
            ),
            row(
                "side",
                view.live("D(x) touches capacity at each point", ends),
                view.facts(),
                view.text("count"),
            ),
        ),
        view.sentence(),
        proof_card(can_close=True),
        row(
            "panels",
            view.graph("rates", "Capacity C, and PC capacity at the true SNR"),
            view.graph("excess", "The same, with C subtracted"),
            view.graph("true-snr", "The power that is really spent"),
        ),
        glossary(
            "AC, AWGN, capacity, mass points, PMF, peak SNR, SNR, D(x), gap, tolerance, H(X), PC"
        ),
        with_first_frame=not query,
    )


TITLE = "AC-AWGN evolution · DAB"
register_page(__name__, "/ac", name="Amplitude limit", title=TITLE, order=1, in_menu=True)
register_page("home", "/", title=TITLE, layout=layout)
