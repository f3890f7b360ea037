"""A limit on the mean of a function of the input: E[c(X)] ≤ limit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from dab_core.model import Floats

_SAMPLES = 4097  # of a user's cost, in the search for its minimum


@dataclass(frozen=True)
class Cost:
    """`function` is c, and `cheapest` is the x at which it is least. There it is under `limit`."""

    name: str
    function: Callable[[Floats], Floats]
    limit: float
    cheapest: float

    def __str__(self) -> str:
        return f"{self.name} at most {self.limit:.10g}"

    def excess(self, x: Floats) -> Floats:
        """c(x) - limit, scaled to be -1 at the cheapest x."""
        return (self.function(x) - self.limit) / self._room

    @cached_property
    def _room(self) -> float:
        return self.limit - float(self.function(np.array([self.cheapest]))[0])


def mean_cost(limit: float | None, low: float = 0) -> Cost | None:
    """E[X] ≤ `limit`, for an X from `low` upward."""
    return None if limit is None else Cost("mean", np.positive, limit, low)


def power_cost(limit: float | None) -> Cost | None:
    """E[X²] ≤ `limit`, for an X that may be 0."""
    return None if limit is None else Cost("power", np.square, limit, 0.0)


def own_cost(function: Callable[[Floats], Floats], limit: float, low: float, high: float) -> Cost:
    """A user's cost, once it is known that some input from `low` to `high` is under `limit`."""
    if not callable(function):
        raise TypeError(f"cost must be a function of x, not {function!r:.60}")
    checked = _Checked(function)
    x = np.linspace(low, high, _SAMPLES)
    at = int(checked(x).argmin())
    around = x[max(at - 1, 0)], x[min(at + 1, _SAMPLES - 1)]
    refined = minimize_scalar(
        lambda each: checked(np.array([each]))[0],
        bounds=around,
        options={"xatol": 1e-12 * (high - low)},
    )
    candidates = np.array([x[at], refined.x])
    costs = checked(candidates)
    cheapest = float(candidates[costs.argmin()])
    if not limit > costs.min():
        raise ValueError(
            f"cost_limit must be above the least cost, which is {costs.min():.6g} at"
            f" x = {cheapest:.6g}, not {limit:g}"
        )
    return Cost("mean cost", checked, limit, cheapest)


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
        if not (is_finite := np.isfinite(costs)).all():
            at = is_finite.argmin()
            raise ValueError(f"cost must be finite, not {costs[at]} at x = {flat[at]:.10g}")
        return costs.reshape(x.shape)
