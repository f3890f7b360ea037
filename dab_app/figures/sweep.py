"""Any command's results over a range: the figures of `--plot`."""

from collections.abc import Sequence

from dab_app.figures.constellation import (
    MOST_LABELLED,
    constellation,
    noisy_line,
    points_patch,
    reach_of,
)
from dab_app.figures.evolution import Column, markers
from dab_app.figures.style import AMBER, BLUE, GREY, Figure, Trace, axis, dots, figure, line
from dab_core import PMF, Constellation, Rating, Solution
from dab_core.model import ChannelSolution


def sweep_rates(
    title: str,
    stops: Sequence[float],
    results: Sequence[Solution | Rating | ChannelSolution],
    unit: str,
) -> Figure:
    """Return the MI, any GMI and the upper bound of `results` against the `stops` swept."""
    by_bits = [result.bit_metric_rate for result in results if isinstance(result, Rating)]
    traces = [
        line("Mutual information (MI)", stops, [result.rate for result in results], BLUE),
        line("Upper bound", stops, [result.upper_bound for result in results], GREY, "dash"),
    ]
    if by_bits and by_bits[0] is not None:
        traces.insert(1, line("GMI", stops, by_bits, AMBER))
    return figure(traces, _around(title, stops, 0.01), axis(f"Rate ({unit})"))


def sweep_points(title: str, stops: Sequence[float], pmfs: Sequence[PMF]) -> Figure:
    points = markers([*map(Column, stops, pmfs)], "")
    x = _around(title, stops, 0.01)
    return figure([points], x | {"showgrid": False}, _point_axis(pmfs))


def swept_pmf(pmfs: Sequence[PMF]) -> tuple[Figure, list[dict[str, Trace]]]:
    """Return empty stems on axes that hold every PMF, and the patch that draws each."""
    stems = {"type": "percent", "value": 0, "valueminus": 100, "width": 0, "color": BLUE}
    heads = dots("Probability", [], [], BLUE, size=7) | {
        "error_y": stems,
        "hovertemplate": "point %{x:.5g}<br>probability %{y:.4f}<extra></extra>",
        "meta": {"patch": "pmf"},
    }
    y = axis("Probability", [0, 1.08 * max(float(pmf.probabilities.max()) for pmf in pmfs)])
    patches = [{"pmf": {"x": pmf.points.tolist(), "y": pmf.probabilities.tolist()}} for pmf in pmfs]
    return figure([heads], _point_axis(pmfs), y, showlegend=False), patches


def in_noise(signal_set: Constellation, colour: str = BLUE) -> Figure:
    """Return a picture of a constellation over the output's density at the slider's SNR."""
    reach = (
        max(1.25 * reach_of(signal_set), 1.5)
        if len(signal_set) <= 32
        else 1.13 * reach_of(signal_set)
    )
    if signal_set.dimensions == 1:
        return noisy_line(signal_set, reach, colour)
    picture = constellation(
        reach, colour, shade="cloud", is_labelled=len(signal_set) <= MOST_LABELLED
    )
    points = picture["data"][0]
    patch = points_patch(signal_set)
    points |= patch | {"marker": points["marker"] | patch["marker"]}
    return picture


def _point_axis(pmfs: Sequence[PMF]) -> dict[str, object]:
    ends = [float(pmf.points[end]) for pmf in pmfs for end in (0, -1)]
    return _around("Point", ends, 0.04) | {"showgrid": False}


def _around(title: str, values: Sequence[float], share: float) -> dict[str, object]:
    margin = share * (max(values) - min(values)) or 1
    return axis(title, [min(values) - margin, max(values) + margin])
