"""The results of a command over a range, as a saved page."""

from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from dash import html

from dab_app.cli.readable import Readable, Result, in_order
from dab_app.downloads import Download
from dab_app.figures.sweep import in_noise, sweep_points, sweep_rates, swept_pmf
from dab_app.ui import (
    NOT_CONVERGED,
    Frame,
    SliderFrames,
    View,
    data,
    download,
    glossary,
    heading,
    row,
)
from dab_app.ui.drawing import drawing_of
from dab_app.ui.saved_page import SavedView, Setting, saved_page
from dab_core import Rating
from dab_core.files import table_text
from dab_core.model import ChannelSolution
from dab_core.rating import solution_of_rating


def sweep_page(
    results: Sequence[Result], options: Namespace, settings: Iterable[tuple[str, str]]
) -> Iterator[str]:
    """Yield the HTML of a page whose slider has a stop for each result."""
    results, shown = in_order(results, options)
    title, unit = shown[0].setting[0], shown[0].unit
    stops = [words.setting[1] for words in shown]
    parts: dict[str, Any] = {"rates": sweep_rates(title, stops, results, unit)}
    if isinstance(results[0], Rating):
        picture = in_noise(results[0].constellation)
        patches: list[dict[str, Any]] = [{}] * len(stops)
    else:
        pmfs = [result.pmf for result in results if not isinstance(result, Rating)]
        picture, patches = swept_pmf(pmfs)
        parts["evolution"] = sweep_points(title, stops, pmfs)
    frames = [*map(_frame, results, shown, patches)]
    parts["slider"] = SliderFrames(picture, stops, frames, [*shown[0].cells])
    is_awgn = not isinstance(results[0], ChannelSolution)
    return saved_page(
        SavedView(
            title=f"{shown[0].subject} · DAB",
            section=_section(shown[0], has_evolution="evolution" in parts, is_awgn=is_awgn),
            settings=[Setting(*pair) for pair in settings],
            drawing=drawing_of(parts),
            at=stops[len(stops) // 2],
            pmfs=map(_pmf, results, stops),
        )
    )


def _section(words: Readable, *, has_evolution: bool, is_awgn: bool) -> html.Section:
    """Return the empty layout of the page. `words` are those of its first result."""
    label, _, slider_unit = words.setting[0].removesuffix(")").partition(" (")
    graphs = [View.graph("rates", "The rate, and its upper bound")]
    if has_evolution:
        graphs.insert(0, View.graph("evolution", "Mass points; area is probability"))
    children = [
        row("top", heading(words.subject, f"Rates are in {words.unit}.")),
        View.status(download("Download PMF", "pmf")),
        row(
            "stage",
            row("main", graphs[0], View.slider(label, {}, unit=slider_unit)),
            row("side", View.live("The points at the slider"), View.facts()),
        ),
        html.P(className="remark", **data(part="text")),
        row("panels", *graphs[1:]) if has_evolution else None,
        glossary("MI, capacity, PMF, SNR, peak SNR, gap") if is_awgn else None,
    ]
    return html.Section(children, **data(view="sweep", state="loading"))


def _frame(result: Result, words: Readable, patches: dict[str, Any]) -> Frame:
    """Return what the page shows of one result, when the slider stands on it."""
    text = words.sentence if result.converged else f"{words.sentence} {NOT_CONVERGED}"
    frame = Frame([], [*words.cells.values()], text, patches=patches)
    if isinstance(result, Rating):
        frame.sigma = (result.noise_variance / result.constellation.dimensions) ** 0.5
    return frame


def _pmf(result: Result, stop: float) -> Download:
    """Return the download of one result, named for the slider's value `stop`."""
    if isinstance(result, Rating) and result.constellation.dimensions == 1:
        result = solution_of_rating(result)
    return Download(f"pmf-{stop:.12g}.csv", table_text([result]))
