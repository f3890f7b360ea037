"""A user's function from x to a distribution, or to a mixture of several."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

import numpy as np

from dab_core.capacity.transition import Budget
from dab_core.limits import InputError
from dab_core.model import SUM_TOLERANCE, Floats

NO_OUTPUT = -1e15  # stands for ln 0, so that D is huge if any mass lies where there is no output
# Freezing a SciPy distribution takes as long as this many evaluations of its density.
_CALL = 20_000
_QUARTILES = np.array([[0.25], [0.5], [0.75]])


class Family:
    """A user's family, whose answers are checked. Every method takes a flat array of x.

    Each evaluation of the density is charged to `budget`.
    """

    def __init__(self, function: Callable[[Floats], Any], x: Floats) -> None:
        self._function = function
        self.budget = Budget()
        with _quietly():
            kinds = {
                not hasattr(part, "logpdf") or bool(np.isposinf(part.logpdf(quartiles)).all())
                for (_, part), quartiles in zip(self._parts(x), self.quartiles(x), strict=True)
            }
        if len(kinds) > 1:
            raise InputError("the parts of a mixture must all have a density, or all be discrete")
        self.is_discrete = kinds.pop()

    def log_densities(self, x: Floats, y: Floats) -> Floats:
        """Return ln p(y|x) as [x, node], for a `y` that broadcasts to that shape.

        Where the density is 0, and also exactly on a pole, the result is `NO_OUTPUT`.
        """
        terms = []
        with _quietly():
            for weight, part in self._parts(x):
                logs = (part.logpmf if self.is_discrete else part.logpdf)(y.T) + np.log(weight)
                terms.append(np.broadcast_to(logs, (y.shape[1], len(x))))
                self.budget.work += _CALL + terms[-1].size
            total = reduce(np.logaddexp, terms).T
        _refuse_nan(x, total)
        return np.where(np.isfinite(total), total, NO_OUTPUT).clip(min=NO_OUTPUT)

    def quartiles(self, x: Floats) -> Floats:
        """Return the three quartiles of each part of the mixture, as [part, quartile, x]."""
        with _quietly():
            parts = self._parts(x)
            try:
                by_part = [(getattr(p, "ppf", None) or p.icdf)(_QUARTILES) for _, p in parts]
                quartiles = np.array(
                    [np.broadcast_to(values, (3, len(x))) for values in by_part], float
                )
            except (ValueError, RuntimeError, OverflowError) as error:
                if len(x) > 1:
                    return np.concatenate([self.quartiles(one) for one in x[:, None]], axis=2)
                raise InputError(
                    f"the family has no quartiles, so it does not sum to 1, at x = {x[0]:.10g}"
                ) from error
        _refuse_nan(x, np.where(np.isfinite(quartiles), 0, np.nan).reshape(-1, len(x)).T)
        return quartiles

    def edges(self, x: Floats) -> Floats:
        """Return the two ends of each part's support, as [part, end, x]."""
        with _quietly():
            ends = [part.support() for _, part in self._parts(x)]
        return np.array([[np.broadcast_to(end, x.shape) for end in pair] for pair in ends], float)

    def _called(self, x: Floats) -> Any:
        """Return what the user's function gives for `x`, with advice if it fails only on arrays."""
        try:
            return self._function(x)
        except (TypeError, ValueError) as error:
            if len(x) == 1:
                raise
            self._function(x[len(x) // 2])  # if that fails too, the array is not the cause
            raise type(error)(
                f"family is called with an array of x, and fails on that ({error}). In place of"
                " stats.Mixture, give a list of (weight, distribution). In place of math's"
                " functions and `if`, use NumPy's and np.where"
            ) from error

    def _parts(self, x: Floats) -> list[tuple[Any, Any]]:
        """Return the family at `x` as checked (weight, distribution) pairs, even if it has one."""
        given = self._called(x)
        parts = list(given) if isinstance(given, list | tuple) else [(1.0, given)]
        _check_distributions(parts, given)
        _check_weights(parts, x)
        return parts


def _check_distributions(parts: list[Any], given: object) -> None:
    """Refuse what the family has `given`, unless its `parts` are (weight, distribution) pairs."""
    if not parts or not all(_is_weighted_distribution(part) for part in parts):
        raise TypeError(
            "family must give a scipy.stats distribution, or for a mixture a list of"
            f" (weight, distribution), not {given!r:.60}"
        )
    for _, distribution in parts:
        if getattr(getattr(distribution, "dist", None), "name", "") == "vonmises":
            raise InputError(
                "vonmises repeats along the whole line, so it does not sum to 1. Use"
                " vonmises_line, which holds one turn, and does not wrap around"
            )


def _is_weighted_distribution(part: object) -> bool:
    """Return whether `part` is a pair whose second item is a SciPy distribution, old or new."""
    if not isinstance(part, list | tuple) or len(part) != 2:
        return False
    return hasattr(part[1], "ppf") or hasattr(part[1], "icdf")


def _check_weights(parts: list[tuple[Any, Any]], x: Floats) -> None:
    """Refuse a mixture whose weights are negative, or do not sum to 1, at some x."""
    weights = np.array([np.broadcast_to(weight, x.shape) for weight, _ in parts], float)
    is_right = (np.abs(weights.sum(axis=0) - 1) <= SUM_TOLERANCE) & (weights >= 0).all(axis=0)
    if not is_right.all():
        first = is_right.argmin()
        raise InputError(
            "the weights of a mixture must be 0 or more and sum to 1, not"
            f" {weights[:, first].tolist()} at x = {x[first]:.10g}"
        )


def _refuse_nan(x: Floats, rows: Floats) -> None:
    """Refuse a family whose row of values has a NaN at any of the inputs `x`."""
    has_nan = np.isnan(rows).any(axis=1)
    if has_nan.any():
        raise InputError(
            f"the family gives NaN at x = {x[has_nan.argmax()]:.10g}, so a parameter may be out of"
            " its range there. Narrow the range of x. SciPy's newer classes leave out the ends:"
            " in place of stats.Binomial(n=n, p=x), use stats.binom(n, x)"
        )


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence SciPy's warnings of overflow far out in a tail, since the results are checked."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        yield
