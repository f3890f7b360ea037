"""Several constellations or channels over a range of SNR, as a saved page."""

import math
from collections.abc import Iterable, Iterator, Sequence

from dash import html

from dab_app.downloads import Download
from dab_app.figures.rate import Scale, Series, gaps_figure, rates_figure
from dab_app.figures.style import VIOLET
from dab_app.figures.sweep import in_noise
from dab_app.ui import Frame, SliderFrames, View, data, download, glossary, heading, row
from dab_app.ui.comparison import RATING_COLUMNS, rating_cells
from dab_app.ui.drawing import drawing_of
from dab_app.ui.saved_page import SavedView, Setting, saved_page
from dab_core import Rating
from dab_core.files import table_text
from dab_core.model import rate_unit


def comparison_page(
    sweeps: Sequence[tuple[str, Sequence[Rating]]],
    scale: Scale,
    series: Sequence[Series],
    most_bits: float,
    settings: Iterable[tuple[str, str]],
) -> Iterator[str]:
    """Yield the HTML of the page. Each named sweep has a rating at each SNR of `scale`."""
    first = sweeps[0][1]
    stops, dimensions, _ = scale
    unit = rate_unit(dimensions)
    constellation = first[0].constellation
    frames = [
        Frame(
            [],
            [cell for _, sweep in sweeps for cell in rating_cells(sweep[index], dimensions)],
            sigma=math.sqrt(rating.noise_variance / constellation.dimensions),
        )
        for index, rating in enumerate(first)
    ]
    names, columns = [name for name, _ in sweeps], [unit.capitalize(), *RATING_COLUMNS]
    parts = {
        "rates": rates_figure(scale, series, most_bits),
        "gaps": gaps_figure(scale, series),
        "slider": SliderFrames(in_noise(constellation, VIOLET), stops, frames, names, columns),
    }
    view = SavedView(
        title="Constellations compared · DAB",
        section=_section(unit),
        settings=[Setting(*pair) for pair in settings],
        drawing=drawing_of(parts),
        at=stops[len(stops) // 2],
        pmfs=(Download(f"pmf-{rating.snr_db:g}dB.csv", table_text([rating])) for rating in first),
    )
    return saved_page(view)


def _section(unit: str) -> html.Section:
    """Return the empty layout of the page, whose rates are in `unit`."""
    rates = View.graph("rates", "MI solid and GMI dotted, beside capacity")
    children = [
        row("top", heading("Constellations compared", f"Rates are in {unit}.")),
        View.status(download("Download PMF", "pmf")),
        row(
            "stage",
            row("main", rates, View.slider("SNR", {}), View.facts()),
            row("side", View.live("The first one, in its noise")),
        ),
        row("panels", View.graph("gaps", "Gap to Shannon capacity, under the same fading")),
        glossary("MI, GMI, capacity, SNR, gap, fading"),
    ]
    return html.Section(children, **data(view="sweep", state="loading"))
