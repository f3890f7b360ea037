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

NO_OUTPUT = -1e15  # in place of the logarithm of 0. Any mass that counts then makes D huge
_CALL = 20_000  # evaluations of a density that take as long as SciPy's freezing of one
_QUARTILES = np.array([[0.25], [0.5], [0.75]])


class Family:
    """Every method takes a flat x. Each evaluation of the density is charged to `budget`."""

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
        """ln p(y|x) as [x, node], for a `y` that broadcasts to that. A pole stands for nothing."""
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
        """Of each part of the mixture, as [part, quartile, x]."""
        with _quietly():
            parts = self._parts(x)
            try:
                found = [(getattr(p, "ppf", None) or p.icdf)(_QUARTILES) for _, p in parts]
                quartiles = np.array([np.broadcast_to(each, (3, len(x))) for each in found], float)
            except (ValueError, RuntimeError, OverflowError) as error:
                if len(x) > 1:
                    return np.concatenate([self.quartiles(one) for one in x[:, None]], axis=2)
                raise InputError(
                    f"the family has no quartiles, so it does not sum to 1, at x = {x[0]:.10g}"
                ) from error
        _refuse_nan(x, np.where(np.isfinite(quartiles), 0, np.nan).reshape(-1, len(x)).T)
        return quartiles

    def edges(self, x: Floats) -> Floats:
        """The ends of each part's support, as [part, end, x]."""
        with _quietly():
            ends = [part.support() for _, part in self._parts(x)]
        return np.array([[np.broadcast_to(end, x.shape) for end in pair] for pair in ends], float)

    def _called(self, x: Floats) -> Any:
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
        """Each weight with its distribution."""
        given = self._called(x)
        parts = [*given] if isinstance(given, list | tuple) else [(1.0, given)]
        for pair in parts or [None]:
            is_pair = isinstance(pair, list | tuple) and len(pair) == 2
            if not (is_pair and (hasattr(pair[1], "ppf") or hasattr(pair[1], "icdf"))):
                raise TypeError(
                    "family must give a scipy.stats distribution, or for a mixture a list of"
                    f" (weight, distribution), not {given!r:.60}"
                )
            if getattr(getattr(pair[1], "dist", None), "name", "") == "vonmises":
                raise InputError(
                    "vonmises repeats along the whole line, so it does not sum to 1. Use"
                    " vonmises_line, which holds one turn, and does not wrap around"
                )
        weights = np.array([np.broadcast_to(weight, x.shape) for weight, _ in parts], float)
        is_right = (np.abs(weights.sum(axis=0) - 1) <= SUM_TOLERANCE) & (weights >= 0).all(axis=0)
        if not is_right.all():
            at = is_right.argmin()
            raise InputError(
                "the weights of a mixture must be 0 or more and sum to 1, not"
                f" {weights[:, at].tolist()} at x = {x[at]:.10g}"
            )
        return parts


def _refuse_nan(x: Floats, rows: Floats) -> None:
    if (has_nan := np.isnan(rows).any(axis=1)).any():
        raise InputError(
            f"the family gives NaN at x = {x[has_nan.argmax()]:.10g}, so a parameter may be out of"
            " its range there. Narrow the range of x. SciPy's newer classes leave out the ends:"
            " in place of stats.Binomial(n=n, p=x), use stats.binom(n, x)"
        )


@contextmanager
def _quietly() -> Iterator[None]:
    """SciPy warns of overflows far out in a tail. What comes of them is checked here."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        yield
