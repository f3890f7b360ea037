"""`--plot`: one result or a sweep, as a web page that needs no server and no network."""

from collections.abc import Sequence

from plotly.io import write_html

from dab_app.cli.readable import Result, readable
from dab_app.figures.evolution import Column, markers
from dab_app.figures.style import AMBER, BLUE, GREY, Figure, axis, figure, line, stacked
from dab_core import PMF, Rating


def write_plot(results: Sequence[Result], path: str) -> None:
    drawn = results[0].plot() if len(results) == 1 else _sweep(results)
    write_html(drawn, path, config={"displaylogo": False})


def _sweep(results: Sequence[Result]) -> Figure:
    shown = [readable(result) for result in results]
    x = [each.setting[1] for each in shown]
    x_axis = axis(shown[0].setting[0])
    traces = [
        line("Rate", x, [result.rate for result in results], BLUE),
        line("Upper bound", x, [result.upper_bound for result in results], GREY, "dash"),
    ]
    by_bits = [result.bit_metric_rate for result in results if isinstance(result, Rating)]
    if by_bits and by_bits[0] is not None:
        traces.append(line("Bit-metric rate (GMI)", x, by_bits, AMBER))
    rates = figure(traces, x_axis, axis(f"Rate ({shown[0].unit})"))
    columns = [Column(s.setting[1], s.points) for s in shown if isinstance(s.points, PMF)]
    if not columns:
        return rates
    return stacked(
        figure([markers(columns, "")], x_axis, axis("Point; area is probability")), rates
    )
