"""What a user holds: a channel, which makes the `TransitionDensity` that the solver works on."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from dab_core.capacity.cost import Cost, mean_cost, own_cost
from dab_core.capacity.family import FamilyDensity
from dab_core.capacity.transition import Budget, TransitionDensity
from dab_core.limits import FINITE, POWER, InputError, Interval, argument_error
from dab_core.model import LN2, PMF, Floats, as_vector


class Channel:
    """A channel whose input lies in an interval, or is a row of a matrix, for `solve_channel`.

    Take a built-in one, such as `PoissonChannel`, or a `MatrixChannel`, or
    make your own with `from_distribution`.

    Example:
        >>> from scipy import stats
        >>> from dab_core import solve_channel
        >>> laplace = Channel.from_distribution(lambda x: stats.laplace(x, 1), 0, 1)
        >>> solution = solve_channel(laplace)
        >>> solution.pmf.points, solution.converged
        (array([0., 1.]), True)
    """

    @staticmethod
    def from_distribution(
        family: Callable[[Floats], Any],
        low: float,
        high: float,
        *,
        mean: float | None = None,
        cost: Callable[[Floats], Floats] | None = None,
        cost_limit: float | None = None,
    ) -> "Channel":
        """A channel of your own, from the distribution of Y given x. It needs no derivative.

        Args:
            family: Takes an array x, and gives a univariate `scipy.stats` distribution, such as
                `lambda x: scipy.stats.laplace(loc=x, scale=0.3)`. It must have a density on the
                real numbers or lie on the whole numbers, and be continuous in x. For a mixture it
                gives a list of (weight, distribution), whose weights may depend on x.
            low: The least input.
            high: The greatest input.
            mean: Also hold E[X] ≤ `mean`, which must be above `low`.
            cost: In place of `mean`, any function of an array x, such as `np.square`. One with a
                jump, such as `x != 0`, still gets true bounds, which may stay further apart.
            cost_limit: Hold E[`cost`(X)] ≤ `cost_limit`, which must be above the least cost.

        Returns:
            The `Channel`. Its bound rests on samples of x, 513 of them evenly spaced, so the family
            must have no bump or dip that is narrower than 1/128 of the range.

        Raises:
            ValueError: At some x the family gives NaN, or does not sum to 1. The message has the x.
        """
        if not callable(family):
            raise TypeError(f"family must be a function of x, not {family!r:.60}")
        low = FINITE.number("low", low)
        high = FINITE.number("high", high)
        if not low < high:
            raise argument_error("high", f"must be above low, which is {low:g}, not {high:g}")
        return _OwnChannel(
            FamilyDensity(family, low, high, _cost(low, high, mean, cost, cost_limit))
        )

    def _density(self) -> TransitionDensity:
        """Return the channel's p(y|x), in the form that the solver works on."""
        raise TypeError("channel must be a built-in one, or come from Channel.from_distribution")

    def _overspends(self, pmf: PMF) -> bool:
        """Return whether `pmf` passes the channel's limit on a cost, if it has one."""
        cost = self._density().cost
        return cost is not None and cost.is_passed_by(pmf)

    def _divergences(self, pmf: PMF, inputs: Floats) -> Floats:
        """Return D(x) in bits at each of `inputs`, for the output of `pmf`."""
        density = self._density()
        density.check_range(inputs)
        is_used = pmf.probabilities > 0
        curve = density.curve(density.coordinates(pmf.points[is_used]), pmf.probabilities[is_used])
        pieces = np.array_split(density.coordinates(inputs), len(inputs) // 2000 + 1)
        nats = np.concatenate([curve(piece)[0] for piece in pieces])
        return np.where(nats < density.infinite, nats.clip(min=0) / LN2, np.inf)


def _cost(
    low: float,
    high: float,
    mean: float | None,
    function: Callable[[Floats], Floats] | None,
    limit: float | None,
) -> Cost | None:
    """Return the limit that the arguments of `from_distribution` ask for, or None if none."""
    if (function is None) != (limit is None):
        raise InputError("cost and cost_limit must be given together")
    if function is not None:
        if mean is not None:
            raise InputError("mean and cost cannot both be given: one limit is held at a time")
        return own_cost(function, FINITE.number("cost_limit", limit), low, high)
    if mean is None:
        return None
    mean = FINITE.number("mean", mean)
    if not mean > low:
        raise argument_error("mean", f"must be above low, which is {low:g}, not {mean:g}")
    return mean_cost(mean, low)


@dataclass(frozen=True, repr=False)
class _OwnChannel(Channel):
    """The channel that `Channel.from_distribution` makes of a user's family."""

    law: FamilyDensity  # released pickles have this name

    def _density(self) -> TransitionDensity:
        return self.law.charged_to(Budget())

    def __str__(self) -> str:
        limit = f", {self.law.cost}" if self.law.cost else ""
        return f"your own, on [{self.law.low:g}, {self.law.high:g}]{limit}"

    def __repr__(self) -> str:
        return f"<Channel: {self}>"


def density_of(channel: object) -> TransitionDensity:
    """Return the transition density of the argument `channel`, after checking its type."""
    if not isinstance(channel, Channel):
        raise TypeError(f"channel must be a Channel, not {channel!r:.60}")
    return channel._density()


@dataclass(frozen=True)
class Parameter:
    """An argument of a built-in channel, which is also a flag and a control.

    `example` is its text on the page. An `is_optional` argument may be None. Tables and cache keys
    that were released before an argument existed must not change, so such an argument has
    `is_listed_unset` False, and appears in them only when it is set.
    """

    name: str
    label: str
    allowed: Interval
    example: str
    kind: Literal["number", "whole", "list"] = "number"
    is_optional: bool = False
    is_listed_unset: bool = True
    most: int = 255  # the most numbers that a list may have

    @property
    def title(self) -> str:
        return f"{self.label} ({self.allowed.unit})" if self.allowed.unit else self.label

    def in_words(self, value: float | Sequence[float]) -> str:
        """Return the argument with its value and unit, such as "dark current 2 counts"."""
        numbers = " ".join(f"{number:.10g}" for number in np.atleast_1d(value))
        return f"{self.label[0].lower()}{self.label[1:]} {numbers} {self.allowed.unit}".rstrip()

    def checked(self, value: object, name: str = "") -> Any:
        """Return `value` as this kind of argument, or refuse it under `name` or its usual name."""
        name = name or self.name
        if value is None and self.is_optional:
            return None
        if self.kind == "whole":
            return self.allowed.integer(name, value)
        if self.kind == "number":
            return self.allowed.number(name, value)
        if not isinstance(value, Iterable):
            raise TypeError(f"{name} must be a list of numbers, not {value!r}")
        numbers = as_vector(name, value)  # type: ignore[arg-type]
        Interval(1, self.most).integer(f"the number of {name}", len(numbers))
        if (numbers[1:] <= numbers[:-1]).any():
            raise argument_error(name, f"must be ascending, with none repeated, not {value!r:.60}")
        return tuple(self.allowed.numbers(name, numbers))


def power_parameter(example: str = "", *, is_listed_unset: bool = True) -> Parameter:
    """Return the optional parameter `power`, a limit on E[X²] where the peak is 1.

    If it `is_listed_unset`, a table has its column even where it is not given.
    """
    return Parameter(
        "power", "Power at most", POWER, example, is_optional=True, is_listed_unset=is_listed_unset
    )


class BuiltInChannel(Channel):
    """The base of the frozen dataclasses in `capacity/channels`.

    The command and the page are built from its class variables. The page sweeps the first
    parameter.
    """

    name: ClassVar[str]  # in the command and in links
    title: ClassVar[str]
    about: ClassVar[str]  # one sentence on where it arises
    conventions: ClassVar[str] = "Rates are bits per use."  # its formula and its units
    parameters: ClassVar[Sequence[Parameter]]
    sweep: ClassVar[tuple[float, float]]  # of the first parameter, on the page
    point_name: ClassVar[str] = "Point"
    are_points_radii: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for parameter in self.parameters:
            value = parameter.checked(getattr(self, parameter.name))
            object.__setattr__(self, parameter.name, value)

    @property
    def input_range(self) -> tuple[float, float]:
        density = self._density()
        return density.low, density.high

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments by name, as tables and cache keys list them."""
        arguments = {}
        for parameter in self.parameters:
            value = getattr(self, parameter.name)
            if value is not None or parameter.is_listed_unset:
                arguments[parameter.name] = value
        return arguments

    def __str__(self) -> str:
        return self.in_words()

    def in_words(self, *, leaving_out: str = "") -> str:
        """Return the channel's title with each argument that is set, except `leaving_out`."""
        shown = [parameter for parameter in self.parameters if parameter.name != leaving_out]
        values = self.arguments
        settings = [p.in_words(values[p.name]) for p in shown if values.get(p.name) is not None]
        return ", ".join([f"{self.title} channel", *settings])
