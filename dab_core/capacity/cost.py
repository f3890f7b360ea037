"""A limit on the mean of a function of the input: E[c(X)] ≤ limit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from dab_core.limits import InputError, argument_error
from dab_core.model import PMF, Floats

_SAMPLES = 4097  # the number of x at which a user's cost is sampled, in the search for its minimum
_SLACK = 1e-9  # a limit may be passed by this share of its scale
_ROUNDING = 4 * np.finfo(float).eps
# A cost may pass the limit by this multiple of the limit's height over the least cost.
WIDEST_RANGE = 1e100


def over_limit(costs: Floats, limit: float) -> Floats:
    """Return (`costs` - `limit`) / 2, or 0 where they differ by rounding alone.

    The halving keeps the difference from overflowing.
    """
    excess = costs / 2 - limit / 2
    return np.where(np.abs(excess) <= _ROUNDING * abs(limit), 0, excess)


def overspends(probabilities: Floats, costs: Floats, limit: float, least: float) -> bool:
    """Return whether the mean of `costs` passes `limit` by more than a small slack.

    `least` is the cost of the channel's cheapest input.

    The slack does not depend on the cost of any input that is not used.
    """
    room = -float(over_limit(np.array(least), limit))
    scale = min(room, float(probabilities @ np.abs(costs / 2)) + abs(limit) / 2)
    slack = _SLACK * scale + (_ROUNDING * abs(limit) if room else 0)
    return float(probabilities @ over_limit(costs, limit)) > slack


@dataclass(frozen=True)
class Cost:
    """The limit E[`function`(X)] ≤ `limit`. The cost is least, and under it, at x = `cheapest`."""

    name: str
    function: Callable[[Floats], Floats]
    limit: float
    cheapest: float
    jump: float | None = None  # an x at which c is not continuous

    def __str__(self) -> str:
        return f"{self.name} at most {self.limit:.10g}"

    def excess(self, x: Floats) -> Floats:
        """Return c(x) - limit, scaled to be -1 at the cheapest x."""
        return (self.function(x) - self.limit) / (self.limit - self._least)

    def is_passed_by(self, pmf: PMF) -> bool:
        return overspends(pmf.probabilities, self.function(pmf.points), self.limit, self._least)

    @cached_property
    def _least(self) -> float:
        return float(self.function(np.array([self.cheapest]))[0])


def mean_cost(limit: float | None, low: float = 0) -> Cost | None:
    """Return the limit E[X] ≤ `limit` for an X from `low` upward, or None without a limit."""
    return None if limit is None else Cost("mean", np.positive, limit, low)


def power_cost(limit: float | None) -> Cost | None:
    """Return the limit E[X²] ≤ `limit` for an X that may be 0, or None without a limit."""
    return None if limit is None else Cost("power", np.square, limit, 0.0)


def own_cost(function: Callable[[Floats], Floats], limit: float, low: float, high: float) -> Cost:
    """Return a user's cost as a `Cost`, with its cheapest input and any jump located.

    It is refused if no x from `low` to `high` is under `limit`, or if some x is too far over it.
    """
    if not callable(function):
        raise TypeError(f"cost must be a function of x, not {function!r:.60}")
    checked = _Checked(function)
    x = np.linspace(low, high, _SAMPLES)
    sampled = checked(x)
    candidates = _candidate_minima(checked, x, sampled, low, high)
    costs = checked(candidates)
    cheapest = float(candidates[costs.argmin()])
    room = -over_limit(costs, limit).min()
    if not room > 0:
        raise argument_error(
            "cost_limit",
            f"must be above the least cost, which is {costs.min():.6g} at"
            f" x = {cheapest:.6g}, not {limit:g}",
        )
    if over_limit(sampled, limit).max() / WIDEST_RANGE > room:
        raise InputError(
            f"cost reaches {sampled.max():.3g} at x = {x[sampled.argmax()]:.6g}, so far over"
            " cost_limit that no probability is small enough; narrow the range of x"
        )
    jump = _jump(checked, np.union1d(x, [cheapest]), 1e-6 * room)
    return Cost("mean cost", checked, limit, cheapest, jump)


def _candidate_minima(
    function: Callable[[Floats], Floats], x: Floats, sampled: Floats, low: float, high: float
) -> Floats:
    """Return three inputs, one of which has the least cost, from the costs `sampled` at `x`.

    They are the cheapest sample, the local minimum beside it, and the input nearest to 0, where
    an on-off cost dips between samples.
    """
    lowest = int(sampled.argmin())
    around = x[max(lowest - 1, 0)], x[min(lowest + 1, len(x) - 1)]
    with np.errstate(all="ignore"):
        refined = minimize_scalar(
            lambda point: function(np.array([point]))[0],
            bounds=around,
            options={"xatol": 1e-12 * (high - low)},
        )
    return np.array([x[lowest], refined.x, min(max(low, 0), high)])


def _jump(function: Callable[[Floats], Floats], x: Floats, least: float) -> float | None:
    """Return an x at which `function` / 2 jumps by more than `least`, or None if there is none.

    Each interval between the samples `x` is bisected 40 times, keeping its steeper half. A
    continuous function then hardly changes across it, and a jump stays.
    """
    ends = np.array([x[:-1], x[1:]])
    values = function(ends) / 2
    at_first = np.abs(values[1] - values[0])
    for _ in range(40):
        middles = ends.mean(axis=0)
        between = function(middles) / 2
        replaced = (np.abs(between - values[0]) > np.abs(values[1] - between)).astype(int)
        ends[replaced, np.arange(len(middles))] = middles
        values[replaced, np.arange(len(middles))] = between
    steps = np.abs(values[1] - values[0])
    is_jump = (steps > least) & (steps > at_first / 10)
    if not is_jump.any():
        return None
    return float(ends[0, is_jump.argmax()].round(12)) + 0.0  # adding 0 turns -0 into 0


@dataclass(frozen=True)
class _Checked:
    """A user's function, which sees only flat arrays and must be finite on them."""

    function: Callable[[Floats], Floats]

    def __call__(self, x: Floats) -> Floats:
        flat = x.flatten()
        try:
            with np.errstate(all="ignore"):
                costs = np.broadcast_to(self.function(flat), flat.shape).astype(
                    float, casting="safe"
                )
        except (TypeError, ValueError) as error:
            raise TypeError(
                f"cost must take an array of x and give a real number for each: {error}"
            ) from error
        is_finite = np.isfinite(costs)
        if not is_finite.all():
            first = is_finite.argmin()
            raise argument_error(
                "cost", f"must be finite, not {costs[first]} at x = {flat[first]:.10g}"
            )
        return costs.reshape(x.shape)
