"""`--plot`: a web page that needs no server and no network, or an image for a paper."""

import html
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

from plotly.io import to_html

from dab_app.cli.images import IMAGE_SUFFIXES, image_bytes
from dab_app.cli.readable import Result, in_order
from dab_app.figures.matrix import named_ticks
from dab_app.figures.rate import Scale, gaps_figure, most_bits_of, rates_figure, series_of
from dab_app.figures.style import Figure, axis, dots, figure, stacked
from dab_app.figures.sweep import sweep_points, sweep_rates
from dab_core import Rating
from dab_core.model import rate_unit

_NO_SETTINGS = "command", "run", "output", "plot", "csv", "summary", "swept", "input_names"
_PANEL_HEIGHT = 420  # pixels


def results_plot(results: Sequence[Result], options: Namespace) -> bytes:
    """Return the file of `--plot` for one result, or for a sweep.

    The web page of a sweep has a slider, and its image has the plots that need none.
    """
    if len(results) == 1:
        drawn = results[0].plot()
        title = drawn.layout.title.text.replace(": ", ":<br>", 1)
        drawn.update_layout(title={"text": title, "font_size": 13})
        if names := getattr(options, "input_names", None):
            drawn.update_xaxes(title="Input", **named_ticks(names))
        return figure_file([drawn.to_dict()], options.plot)
    if _is_image(options.plot):
        results, shown = in_order(results, options)
        title, stops = shown[0].setting[0], [words.setting[1] for words in shown]
        panels = [sweep_rates(title, stops, results, shown[0].unit)]
        if pmfs := [result.pmf for result in results if not isinstance(result, Rating)]:
            panels.insert(0, sweep_points(title, stops, pmfs))
        return figure_file(panels, options.plot)
    from dab_app.cli.saved_page import sweep_page

    return _encoded(sweep_page(results, options, settings_of(options)))


def comparison_plot(sweeps: Sequence[tuple[str, Sequence[Rating]]], options: Namespace) -> bytes:
    """Return the file of `--plot` for several named sweeps of ratings.

    Rates are in the unit of `--dimensions`, or else in that of the first constellation.
    """
    sweeps = [(name, sorted(sweep, key=attrgetter("snr_db"))) for name, sweep in sweeps]
    first = sweeps[0][1]
    dimensions = options.dimensions or first[0].constellation.dimensions
    as_text = [(html.escape(name, quote=False), sweep) for name, sweep in sweeps]  # for Plotly
    series = [*series_of(as_text, dimensions)]
    if len(first) == 1 or options.peak_snr_db:  # then each has SNRs of its own
        setting = "peak_snr_db" if options.peak_snr_db else "snr_db"
        snrs = {name: [getattr(rating, setting) for rating in sweep] for name, sweep in as_text}
        traces = [
            dots(curve.name, snrs[curve.group], curve.rates, curve.colour, size=8)
            | {
                "marker": {
                    "color": curve.colour,
                    "symbol": "x" if curve.dash == "dot" else "circle",
                }
            }
            for curve in series
        ]
        x = axis("Peak SNR (dB)" if options.peak_snr_db else "SNR (dB)")
        y = axis(rate_unit(dimensions).capitalize())
        return figure_file([figure(traces, x, y)], options.plot)
    scale = Scale([rating.snr_db for rating in first], dimensions)
    most = most_bits_of((sweep[0].constellation for _, sweep in sweeps), dimensions)
    if _is_image(options.plot):
        panels = [rates_figure(scale, series, most), gaps_figure(scale, series)]
        return figure_file(panels, options.plot)
    from dab_app.cli.saved_page import comparison_page

    return _encoded(comparison_page(sweeps, scale, series, most, settings_of(options)))


def figure_file(panels: Sequence[Figure], path: str) -> bytes:
    """Return the panels one above another, in the format that the suffix of `path` asks for."""
    drawn = panels[0] if len(panels) == 1 else stacked(*panels)
    if _is_image(path):
        return image_bytes(drawn, Path(path).suffix.lower(), 60 + _PANEL_HEIGHT * len(panels))
    return _encoded([to_html(drawn, config={"displaylogo": False}, validate=False)])


def _is_image(path: str) -> bool:
    return Path(path).suffix.lower() in IMAGE_SUFFIXES


def _encoded(pieces: Iterable[str]) -> bytes:
    return "".join(pieces).encode(errors="replace")


def settings_of(options: Namespace) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each argument that the results depend on."""
    yield "command", f"dab {options.command}"
    for name, value in vars(options).items():
        if name not in _NO_SETTINGS and value is not None and value is not False:
            yield name.replace("_", "-"), _text(value)


def _text(value: Any) -> str:
    """Return an argument's value as it could be typed again."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if not isinstance(value, list):
        return "yes" if value is True else str(value)
    if isinstance(value[0], list):  # numbers that were typed in groups
        return " ".join(_text(number) for group in value for number in group)
    if isinstance(value[0], float) and len(value) > 1:  # a range
        return ":".join(map(_text, [value[0], value[-1], round(value[1] - value[0], 10)]))
    return " ".join(map(_text, value))
