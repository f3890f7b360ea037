"""A transition matrix with its costs."""

from __future__ import annotations  # so that help() does not spell out ArrayLike

import hashlib
import logging
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr

from dab_core.capacity.channel import Channel
from dab_core.capacity.cost import WIDEST_RANGE, over_limit, overspends
from dab_core.limits import FINITE, argument_error
from dab_core.model import LN2, PMF, Floats, as_transition_matrix, as_vector


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MatrixChannel(Channel):
    """A discrete memoryless channel (DMC), for `solve_channel`. Immutable.

    The points of its PMF are row numbers from 0. Rows that the optimum does not use are left out.

    Args:
        matrix: The transition matrix, of up to 4,096 rows and columns. Row x is p(y|x), and sums to
            1. Rows that miss by up to 0.02 count as rounded: they are rescaled, and the logger
            `dab_core` gets a warning.
        costs: One number for each row.
        cost_limit: Hold the mean of `costs` to at most this, which is no less than the least.

    Raises:
        ValueError: An entry is negative or missing, or a row does not sum to 1. The message names
            it. If the columns sum to 1 instead, it says that the matrix is transposed.

    Example:
        >>> from dab_core import solve_channel
        >>> z_channel = MatrixChannel([[1, 0], [0.5, 0.5]])
        >>> solution = solve_channel(z_channel)
        >>> round(2**solution.rate, 6), solution.pmf.probabilities.round(4)
        (1.25, array([0.6, 0.4]))
    """

    matrix: Floats
    costs: Floats | None
    cost_limit: float | None

    name = "matrix"

    def __init__(
        self, matrix: ArrayLike, *, costs: ArrayLike | None = None, cost_limit: float | None = None
    ) -> None:
        rows, note = as_transition_matrix(matrix)
        rows.flags.writeable = False
        if costs is not None and cost_limit is None:
            raise argument_error("cost_limit", "must be given together with the costs")
        if costs is None and cost_limit is not None:
            raise argument_error("costs", "must be given together with a limit on their mean")
        if costs is not None:
            cost_limit = FINITE.number("cost_limit", cost_limit)
            costs = _checked_costs(costs, cost_limit, len(rows))
        vars(self).update(matrix=rows, costs=costs, cost_limit=cost_limit)
        if note:
            logging.getLogger("dab_core").warning(note)

    @property
    def arguments(self) -> dict[str, Any]:
        """The size and the cost limit, which are all that a table keeps of the channel."""
        rows, columns = self.matrix.shape
        return {"rows": rows, "columns": columns, "cost_limit": self.cost_limit}

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of all that its capacity depends on."""
        digest = hashlib.sha256(repr(self.arguments).encode())
        digest.update(self.matrix.data)
        digest.update(self.excess_costs.data)
        return digest.hexdigest()

    @cached_property
    def excess_costs(self) -> Floats:
        """Each row's cost over the limit, scaled to -1 or 0 at the least. All 0 with no costs.

        It is infinite for a row that no input can afford, or only with a probability under 1e-100.
        """
        if self.costs is None or self.cost_limit is None:
            return np.zeros(len(self.matrix))
        excess = over_limit(self.costs, self.cost_limit)
        room = -excess.min()
        is_affordable = excess / WIDEST_RANGE <= room if room else excess == 0
        return np.asarray(np.where(is_affordable, excess, np.inf) / (room or 1))

    @cached_property
    def entropies(self) -> Floats:
        """H(Y | X = x) of each row, in nats."""
        return np.asarray(entr(self.matrix).sum(axis=1))

    def row_divergences(self, p: Floats) -> Floats:
        """Return D(x) of every row in nats, for the probabilities `p` of all rows.

        It is infinite for a row that has an output which `p` never gives.
        """
        output = p @ self.matrix
        is_reached = output > 0
        finite = -self.entropies - self.matrix @ np.log(np.where(is_reached, output, 1))
        return np.where(self.matrix @ ~is_reached > 0, np.inf, finite.clip(min=0))

    def on_every_row(self, pmf: PMF) -> Floats:
        """Return the probability of each row under `pmf`, with 0 for rows that it leaves out."""
        rows = self._row_numbers(pmf.points)
        return np.bincount(rows, pmf.probabilities, len(self.matrix)).astype(float)

    def _overspends(self, pmf: PMF) -> bool:
        costs, limit = self.costs, self.cost_limit
        if costs is None or limit is None:
            return False
        return overspends(self.on_every_row(pmf), costs, limit, costs.min())

    def _divergences(self, pmf: PMF, inputs: Floats) -> Floats:
        return self.row_divergences(self.on_every_row(pmf))[self._row_numbers(inputs)] / LN2

    def _row_numbers(self, points: Floats) -> NDArray[np.intp]:
        last = len(self.matrix) - 1
        wrong = points[points != points.round().clip(0, last)]
        if len(wrong):
            raise argument_error(
                "points", f"must be row numbers from 0 to {last}, not {wrong[0]:g}"
            )
        return points.astype(np.intp)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load only the fields of a pickle, so that this release derives the rest again."""
        vars(self).update({name: state[name] for name in ("matrix", "costs", "cost_limit")})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MatrixChannel) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def _subject(self) -> str:
        return "Matrix channel, {:,} × {:,}".format(*self.matrix.shape)

    def __str__(self) -> str:
        limit = "" if self.cost_limit is None else f", mean cost at most {self.cost_limit:.10g}"
        return self._subject + limit

    def __repr__(self) -> str:
        return f"<{self}>"


def _checked_costs(costs: ArrayLike, limit: float, rows: int) -> Floats:
    """Return `costs` as a read-only array, if there is one a row and some row is affordable.

    A row is affordable if its cost is at most `limit`.
    """
    checked = as_vector("costs", costs)
    if len(checked) != rows:
        raise argument_error("costs", f"must be one a row: {len(checked)} for {rows} rows")
    if over_limit(checked, limit).min() > 0:
        raise argument_error(
            "cost_limit",
            f"must be at least the least cost, which is {checked.min():g}, not {limit:g}",
        )
    checked.flags.writeable = False
    return checked
