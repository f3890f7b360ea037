"""/algorithm: DAB, one step at a time."""

from typing import Any

from dash import get_relative_path, html, register_page

from dab_app.figures.algorithm import convergence
from dab_app.figures.live import pmf_and_divergence, tallest_of
from dab_app.studies.algorithm import AlgorithmStudy
from dab_app.ui import (
    Frame,
    SliderFrames,
    View,
    download,
    glossary,
    heading,
    row,
    saved_page_button,
)
from dab_core.rating import highest_output_density

EXAMPLES = {
    "a birth": "snr=12.1",
    "a split": "snr=9.3",
    "probability flowing under a power limit": "channel=pc&snr=15&points=8",
    "Newton's method": "snr=20&method=newton",
}


def ending(study: AlgorithmStudy) -> str:
    """Return the sentence that says why the solver stopped, to follow that of its last step."""
    if not (study.result and study.result.converged):
        return " The solver ran out of steps here: it did not converge."
    if len(study.steps) == 1:
        return " This start already meets the stopping rule."
    if not study.is_ac:
        return " Further steps would gain too little, so the solver stops."
    if study.result.pmf != study.steps[-1].solution.pmf:
        return f" This misses the tolerance, so the {len(study.result.pmf)} points before it stand."
    return " The gap is within the tolerance, so the solver stops."


def slider_frames(study: AlgorithmStudy) -> SliderFrames:
    """Return a frame for each step of the solver, with the plot that they fill."""
    frames = []
    work = study.work.get(study.method) or [0] * len(study.steps)
    for step, integrals in zip(study.steps, work, strict=False):
        solution = step.solution
        facts = (
            f"{solution.iterations}",
            f"{len(solution.pmf)}",
            f"{solution.rate:.8f}",
            f"{solution.gap:.2e}",
        )
        frames.append(Frame([solution], facts, step.description, step.excess, cursor=integrals))
    if frames:
        frames[-1].text += ending(study)
    solutions = [step.solution for step in study.steps]
    first_and_last = solutions[:1] + solutions[-1:]
    scale = 10 * study.tol if study.is_ac else 5e-3
    live = pmf_and_divergence(
        reach=1.25 * max((float(solution.pmf.points[-1]) for solution in solutions), default=1),
        tallest=tallest_of(solutions, 0.5),
        scale=scale,
        above=3 * max([scale, *(step.excess.height for step in study.steps)]),
        title="D(x) − rate (bits)" if study.is_ac else "D(x) − λ(x² − 1) − rate",
        densest=1.15 * max(map(highest_output_density, first_and_last), default=1),
        mark_top=True,
    )
    labels = (
        "Iteration",
        "Points",
        "Rate (bits)",
        "Gap to " + ("bound" if study.is_ac else "Shannon"),
    )
    return SliderFrames(live, [*range(len(frames))], frames, labels, digits=10)


def draw(study: AlgorithmStudy) -> dict[str, Any]:
    """Return the page's figures, by the names that `layout` gives them."""
    return {
        "convergence": convergence(study.runs, study.work, study.tol, is_ac=study.is_ac),
        "slider": slider_frames(study),
    }


view = View(AlgorithmStudy, draw)


def layout(**query: str) -> html.Section:
    """Return the page, with its controls set from the link's `query`."""
    links = [
        html.A(label, href=get_relative_path(f"/algorithm?{link}"))
        for label, link in EXAMPLES.items()
    ]
    return view.section(
        row(
            "top",
            heading(
                "DAB, one step at a time",
                "Where D(x) rises above the rate, a point would gain.",
            ),
            row(
                "controls",
                view.control("channel", query),
                view.control("snr", query),
                view.control("points", query, when="channel=pc"),
                view.control("method", query),
                view.control("tol", query, when="channel=ac"),
            ),
        ),
        view.status(
            download("Download PMF", "pmf"),
            download("Download steps", "steps"),
            saved_page_button(),
        ),
        view.slider("Step", query, "step", 0, unit=""),
        view.sentence(),
        row(
            "stage short",
            view.live("The mass points, under D(x) on a stretched scale"),
            row("side", view.graph("convergence", "Both methods, closing in"), view.facts()),
        ),
        row("examples", html.Span("Watch"), *links),
        html.P(
            "D(x) is the divergence between the output for the input x and the whole output. The"
            " rate is its mean over the points. Under an amplitude limit the SNR is the peak SNR,"
            " and the maximum of D(x) bounds capacity, so the gap proves how good a PMF is. Under a"
            " power limit each x is charged λ a unit of power, and the best PMF levels the curve"
            " at its points. The classic method starts an amplitude limit from the solution 0.1 dB"
            " below, and Newton's starts cold, so it has further to go. Work is counted in "
            "integrals, and a Hessian as eight.",
            className="prose",
        ),
        glossary("DAB, Newton, D(x), mass points, PMF, rate, capacity, gap, tolerance, SNR"),
    )


TITLE = "DAB, one step at a time · DAB"
register_page(
    __name__,
    "/algorithm",
    name="Algorithm",
    title=TITLE,
    order=4,
    in_menu=True,
    group="How it works",
)
