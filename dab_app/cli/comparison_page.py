"""`--plot` for several constellations or channels."""

import html as text
import math
from argparse import Namespace
from collections.abc import Sequence

from dash import html
from plotly.io import write_html

from dab_app.cli.plot import settings_of, write_page
from dab_app.downloads import Download
from dab_app.figures.rate import Scale, gaps_figure, rates_figure, series_of
from dab_app.figures.style import VIOLET, axis, dots, figure
from dab_app.figures.sweep import in_noise
from dab_app.ui import Frame, SliderFrames, View, data, download, glossary, heading, row
from dab_app.ui.comparison import RATING_COLUMNS, rating_cells
from dab_app.ui.drawing import drawing_of
from dab_app.ui.saved import SavedView, Setting, saved_page
from dab_core import Rating
from dab_core.files import table_text
from dab_core.model import rate_unit


def write_comparison(sweeps: Sequence[tuple[str, Sequence[Rating]]], options: Namespace) -> None:
    """Rates are in the unit of the first. Over a range of SNR the page has a slider."""
    first = sweeps[0][1]
    dimensions = first[0].constellation.dimensions
    unit = rate_unit(dimensions)
    as_text = [(text.escape(name, quote=False), sweep) for name, sweep in sweeps]  # for Plotly
    if len(first) == 1 or options.peak_snr_db:  # then each has SNRs of its own
        setting = "peak_snr_db" if options.peak_snr_db else "snr_db"
        snrs = {name: [getattr(rating, setting) for rating in sweep] for name, sweep in as_text}
        traces = [
            dots(each.name, snrs[each.group], each.rates, each.colour, size=8)
            | {"marker": {"color": each.colour, "symbol": "x" if each.dash == "dot" else "circle"}}
            for each in series_of(as_text, dimensions)
        ]
        x = axis("Peak SNR (dB)" if options.peak_snr_db else "SNR (dB)")
        drawn = figure(traces, x, axis(unit.capitalize()))
        write_html(drawn, options.plot, config={"displaylogo": False}, validate=False)
        return
    order = sorted(range(len(first)), key=lambda index: first[index].snr_db)
    stops = [first[index].snr_db for index in order]
    scale = Scale(stops, dimensions)
    series = [*series_of([(name, [s[i] for i in order]) for name, s in as_text], dimensions)]
    shapes = [sweep[0].constellation for _, sweep in sweeps]
    most = max(math.log2(len(shape)) * dimensions / shape.dimensions for shape in shapes)
    frames = [
        Frame(
            [],
            [cell for _, sweep in sweeps for cell in rating_cells(sweep[index], dimensions)],
            sigma=math.sqrt(first[index].noise_variance / dimensions),
        )
        for index in order
    ]
    names, columns = [name for name, _ in sweeps], [unit.capitalize(), *RATING_COLUMNS]
    parts = {
        "rates": rates_figure(scale, series, most),
        "gaps": gaps_figure(scale, series),
        "slider": SliderFrames(in_noise(shapes[0], VIOLET), stops, frames, names, columns),
    }
    view = SavedView(
        title="Constellations compared · DAB",
        section=_section(unit),
        settings=[Setting(*pair) for pair in settings_of(options)],
        drawing=drawing_of(parts),
        at=stops[len(stops) // 2],
        pmfs=(Download(f"pmf-{first[i].snr_db:g}dB.csv", table_text([first[i]])) for i in order),
    )
    write_page(saved_page(view), options.plot)


def _section(unit: str) -> html.Section:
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
