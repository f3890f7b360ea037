"""One of the built-in channels, across its first parameter."""

import math
from typing import Any, NamedTuple

from dab_app.cache import Results, Task, solved, task_key
from dab_app.downloads import Download
from dab_app.forms import TOL, Field, Form, FormError
from dab_app.studies.base import Study
from dab_core import PMF, limits, solve_channel
from dab_core.capacity import BuiltInChannel, Parameter, all_channels, excess_curve, fault_of
from dab_core.files import table_text
from dab_core.model import ChannelSolution

_MOST_STOPS = 130
_STEPS_IN_TENTHS = [factor * 10**power for power in range(6) for factor in (1, 2, 5)]
_OTHERS = {p.name: p for kind in all_channels().values() for p in kind.parameters[1:]}

CHANNEL = Field(
    "channel",
    "Channel",
    "poisson",
    choices={name: kind.title for name, kind in all_channels().items()} | {"matrix": "Your matrix"},
)
POINTS = Field("points", "Points at most", "")


class Certified(NamedTuple):
    """A solution, and the curve that shows it: D(x) - λ(cost - limit) - rate at some x."""

    solution: ChannelSolution
    x: list[float]
    excess: list[float]


class ChannelsStudy(Study):
    """A sweep of one channel. It has the controls of all, and reads those of that one."""

    name = "channels"
    fields = (
        CHANNEL,
        Field("from", "From", ""),
        Field("to", "To", ""),
        *(Field(p.name, p.label, "" if p.is_optional else p.example) for p in _OTHERS.values()),
        POINTS,
        TOL,
    )

    def __init__(self, form: Form, results: Results) -> None:
        if (name := form.choice("channel")) not in all_channels():
            raise FormError("A matrix has a view of its own. Reload the page.")
        self.kind = kind = all_channels()[name]
        self.cardinality = cardinality_in(form)
        self.tol = form.number("tol", limits.TOL)
        first, *others = kind.parameters
        self.stops = _stops(form, kind)
        fixed = {other.name: _value(form, other) for other in others}
        self.limited = next((c for c in ("mean", "power") if fixed.get(c) is not None), "")
        try:
            channels = [kind(**{first.name: stop}, **fixed) for stop in self.stops]
        except ValueError as error:
            raise form.passed_on("", error) from error
        self.first_range = channels[0].input_range
        self.last_range = channels[-1].input_range
        entries = results.peek_all(
            _task(c, self.tol, self.cardinality, index) for index, c in enumerate(channels)
        )
        self.sweep = [
            _restored(channel, self.cardinality, entry) if entry else None
            for channel, entry in zip(channels, entries, strict=True)
        ]
        if missed := sum(not certified.solution.converged for certified in solved(self.sweep)):
            form.notes.append(f"{missed} of the solves did not converge.")

    def download(self, what: str, snr: float) -> Download | None:
        """Return the PMF at the slider's value `snr`, the table or the summary."""
        pairs = zip(self.stops, self.sweep, strict=True)
        solutions = [
            certified.solution
            for stop, certified in pairs
            if certified and (what != "pmf" or stop == snr)
        ]
        if what not in ("pmf", "table", "summary") or not solutions:
            return None
        name = (
            f"{self.kind.name}-pmf-{snr:g}.csv" if what == "pmf" else f"{self.kind.name}-{what}.csv"
        )
        return Download(name, table_text(solutions, is_summary=what == "summary"))


def cardinality_in(form: Form) -> int | None:
    """Return the most points that the form allows, or None if it sets no limit."""
    return form.integer("points", limits.CHANNEL_POINTS) if form.values["points"].strip() else None


def _stops(form: Form, kind: type[BuiltInChannel]) -> list[float]:
    """Return the multiples of a round step that lie in the range, and any extra stop."""
    first = kind.parameters[0]
    for name, end in zip(("from", "to"), kind.sweep, strict=True):
        form.values[name] = form.values[name] or f"{end:g}"
    allowed = first.allowed
    low = form.number("from", allowed, tenths=True)
    high = form.number("to", limits.Interval(low, allowed.high, allowed.unit), tenths=True)
    is_whole = first.kind == "whole"
    least = max(10 * (high - low) / _MOST_STOPS, 10 if is_whole else 1)
    step = next(step for step in _STEPS_IN_TENTHS if step >= least)
    tenths = range(math.ceil(round(10 * low) / step) * step, round(10 * high) + 1, step)
    if not tenths:
        raise FormError(f"The range holds no whole number of {first.label.lower()}.", "to")
    stops = [tenth // 10 if is_whole else tenth / 10 for tenth in tenths]
    # The range is given in tenths, so its lowest start stands for all that is allowed below it.
    lowest = allowed.low if low - 0.1 < allowed.low else low
    return form.with_extra_stop(stops, limits.Interval(lowest, high), is_whole=is_whole)


def _value(form: Form, parameter: Parameter) -> object:
    """Return a channel's argument from its control, which is None if optional and empty."""
    if parameter.kind == "list":
        return form.numbers(parameter.name, parameter.allowed)
    if parameter.kind == "whole":
        return form.integer(parameter.name, parameter.allowed)
    read = form.optional if parameter.is_optional else form.number
    return read(parameter.name, parameter.allowed)


def _task(
    channel: BuiltInChannel, tol: float, cardinality: int | None, index: int
) -> Task[list[Any]]:
    """Return the task that solves `channel`, the stop `index` of a sweep, for `_restored`."""

    def solve(_: Results) -> list[Any]:
        solution = solve_channel(channel, tol=tol, cardinality=cardinality)
        x, excess = excess_curve(solution)
        pmf = solution.pmf.points.tolist(), solution.pmf.probabilities.tolist()
        curve = [
            [float(f"{value:.6g}") for value in values] for values in (x, excess.clip(max=1e9))
        ]
        return [*pmf, solution.rate, solution.upper_bound, solution.converged, *curve]

    def is_outdated(entry: list[Any]) -> bool:
        if channel.are_points_radii and _is_from_release_1_1(entry):
            return True  # which kept more rings than the tolerance needs
        return bool(cardinality and fault_of(channel, PMF(*entry[:2]), cardinality))

    arguments = [*channel.arguments.values()]
    rank = 0 if index % 10 == 0 else 1 if index % 5 == 0 else 2
    most = [f"points={cardinality}"] if cardinality else []
    key = task_key("channel", channel.name, *arguments, tol, *most)
    return Task(key, solve, rank, arguments[0], is_outdated=is_outdated)


def _is_from_release_1_1(entry: list[Any]) -> bool:
    """Return whether release 1.1 wrote this cache entry.

    That release sampled its curve evenly up to the first point. Later ones crowd toward 0.
    """
    points, *_, x, _ = entry
    return bool(x[1] > min([point for point in points if point > 0], default=1) / 200)


def _restored(channel: BuiltInChannel, cardinality: int | None, entry: list[Any]) -> Certified:
    """Return the solution and its curve from the cache entry that `_task` made."""
    points, probabilities, rate, upper_bound, converged, x, excess = entry
    pmf = PMF(points, probabilities)
    solution = ChannelSolution(
        channel=channel,
        pmf=pmf,
        rate=rate,
        upper_bound=upper_bound,
        converged=converged,
        max_cardinality=cardinality,
    )
    return Certified(solution, x, excess)
