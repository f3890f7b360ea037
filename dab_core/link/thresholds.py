"""The least power at which amplitudes meet a code: where Σ H(Bᵢ|Y) equals its parity bits.

Lengths are in σ, so the power is the SNR. An amplitude stands for two points, ±x.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import minimize
from scipy.special import entr

from dab_core.model import LN2, Floats, bit_rows, gray_code
from dab_core.numerics.quadrature import Grid, rate_gradient

# From the amplitudes' probabilities to the nats that a matcher puts into each, and their gradient.
Payload: TypeAlias = Callable[[Floats], tuple[float, Floats]]

_GRID = Grid(step=0.25, reach=7.0, side=512)
_RARE = 1e-30  # added to each probability, so that its logarithm is finite

_MOST_NEWTON_STEPS = 60
_LONGEST_LOG_STEP = 0.3  # far from the threshold Σ H(Bᵢ|Y) is flat, and a full step overshoots
_LAST_LOG_STEP = 1e-5  # the error after a Newton step is about its square

_LEAST_GAP = 1e-4  # two points may nearly merge, and keep their order
_LEAST_SCALE = 1e-3  # this and the next two only keep SLSQP's trial steps finite
_LARGEST_GAP_OR_SCALE = 100
_LARGEST_ROOT = 3
_LEAST_SHARE = 0.02  # of an equal probability: a rarer amplitude's gap is scaled as if it had this
_PAYLOAD_TOLERANCE = 1e-7  # in nats: how far SLSQP may end short of a payload


class Amplitudes(NamedTuple):
    """The positive half of a symmetric constellation."""

    x: Floats  # rising, and above 0
    p: Floats  # which sum to 1

    @property
    def power(self) -> float:
        """The mean of x², which is the SNR."""
        return float(self.p @ self.x**2)


class Demand(NamedTuple):
    """The nats that each amplitude must carry, and the `payload` that says how many it does."""

    payload: Payload
    nats: float


class Slack(NamedTuple):
    """By how many nats a constraint is met, with the gradients in the amplitudes' x and p."""

    nats: float
    by_x: Floats
    by_p: Floats


def entropy_of(p: Floats) -> tuple[float, Floats]:
    """Return the entropy of `p` in nats, and its gradient: the `Payload` of an ideal matcher."""
    return float(entr(p).sum()), -np.log(p + _RARE) - 1


class Code:
    """An ideal binary code with `parity_rate` bits per real use, on Gray-labelled points."""

    def __init__(self, cardinality: int, parity_rate: float) -> None:
        self._labels = bit_rows(gray_code(cardinality))
        self._parity_nats = parity_rate * LN2
        self.lattice = np.arange(1.0, cardinality, 2)  # the amplitudes of equal spacing

    def slack(self, x: Floats, p: Floats) -> Slack:
        """Return the parity less Σ H(Bᵢ|Y). The code can decode where that is 0 or more."""
        points = np.concatenate([-x[::-1], x])
        probabilities = np.concatenate([p[::-1], p]) / 2 + _RARE
        gradient = rate_gradient(points[:, None], probabilities, self._labels, _GRID)
        # A point's share of the GMI, less its share of the entropy, is its share of -Σ H(Bᵢ|Y).
        by_p = (gradient.shares + np.log(probabilities))[len(p) :]
        return Slack(self._parity_nats + float(p @ by_p), p * gradient.forces[len(p) :, 0], by_p)

    def at_threshold(self, x: Floats, p: Floats) -> Amplitudes:
        """Return the amplitudes scaled to no slack, by Newton's method in the scale's logarithm."""
        for _ in range(_MOST_NEWTON_STEPS):
            slack = self.slack(x, p)
            slope = max(float(slack.by_x @ x), 1e-12)
            log_step = min(max(-slack.nats / slope, -_LONGEST_LOG_STEP), _LONGEST_LOG_STEP)
            x = x * math.exp(log_step)
            if abs(log_step) < _LAST_LOG_STEP:
                break
        return Amplitudes(x, p)

    def prices(self, amplitudes: Amplitudes) -> Floats:
        """Return the gradient of the threshold's power in the probabilities, up to a constant."""
        x, p = amplitudes
        slack = self.slack(x, p)
        return np.asarray(x**2 - 2 * amplitudes.power * slack.by_p / (slack.by_x @ x))

    def optimised(
        self, start: Amplitudes, *, moves_points: bool, demand: Demand | None = None
    ) -> Amplitudes:
        """Return the amplitudes near `start` whose threshold is lowest, as SLSQP finds them.

        If it `moves_points`, each gap between them is free, and otherwise only their scale. With a
        `demand`, the probabilities are free too. If SLSQP fails, `start` is returned at its
        threshold.
        """
        problem = _LeastPower(self, start, moves_points, demand)
        outcome = minimize(  # type: ignore[call-overload]
            problem.log_power,
            problem.first_variables,
            jac=True,
            method="SLSQP",
            bounds=problem.bounds,
            constraints={
                "type": "ineq",
                "fun": lambda variables: problem.constraints(variables)[0],
                "jac": lambda variables: problem.constraints(variables)[1],
            },
            options={"ftol": 1e-10, "maxiter": 400},
        )
        end = self.at_threshold(*problem.amplitudes(outcome.x))
        start = self.at_threshold(*start)
        if demand:
            has_succeeded = demand.payload(end.p)[0] > demand.nats - _PAYLOAD_TOLERANCE
        else:
            has_succeeded = end.power < start.power
        return end if has_succeeded else start


class _LeastPower:
    """The problem of `Code.optimised`, in the variables that SLSQP sees.

    First come the gaps between the amplitudes, or their one scale if the points do not move. With
    a demand, roots u follow, which give probabilities that always sum to 1: p = u²/|u|².
    """

    def __init__(
        self, code: Code, start: Amplitudes, moves_points: bool, demand: Demand | None
    ) -> None:
        self._code = code
        self._demand = demand
        self._fixed_p = start.p
        self._known_constraints: dict[bytes, tuple[Floats, Floats]] = {}
        if moves_points:
            count = len(start.x)
            # In these units each gap matters about as much as any other.
            units = 1 / np.sqrt(start.p + _LEAST_SHARE / count)
            self._to_x = np.tril(np.ones((count, count))) * units
            lengths = np.diff(start.x, prepend=0) / units
            self.bounds = [(least, _LARGEST_GAP_OR_SCALE) for least in _LEAST_GAP / units]
        else:
            self._to_x = start.x[:, None]
            lengths = np.ones(1)
            self.bounds = [(_LEAST_SCALE, _LARGEST_GAP_OR_SCALE)]
        roots = np.sqrt(start.p) if demand else np.empty(0)
        self.bounds += [(0, _LARGEST_ROOT)] * len(roots)
        self.first_variables = np.concatenate([lengths, roots])
        self._length_count = len(lengths)

    def amplitudes(self, variables: Floats) -> Amplitudes:
        """Return the amplitudes that `variables` stand for."""
        lengths, roots = variables[: self._length_count], variables[self._length_count :]
        p = roots**2 / (roots @ roots) if self._demand else self._fixed_p
        return Amplitudes(self._to_x @ lengths, p)

    def log_power(self, variables: Floats) -> tuple[float, Floats]:
        """Return the logarithm of the power, which is minimised, and its gradient."""
        amplitudes = self.amplitudes(variables)
        x, p = amplitudes
        gradient = self._by_variables(variables, p, by_x=2 * p * x, by_p=x**2)
        return math.log(amplitudes.power), gradient / amplitudes.power

    def constraints(self, variables: Floats) -> tuple[Floats, Floats]:
        """Return the slack of the code and of any demand, and a row of the gradient of each.

        SLSQP asks for the two in separate calls, so they are remembered.
        """
        key = variables.tobytes()
        if key not in self._known_constraints:
            x, p = self.amplitudes(variables)
            slacks = [self._code.slack(x, p)]
            if self._demand:
                carried, by_p = self._demand.payload(p)
                slacks.append(Slack(carried - self._demand.nats, np.zeros_like(x), by_p))
            values = [slack.nats for slack in slacks]
            rows = [self._by_variables(variables, p, slack.by_x, slack.by_p) for slack in slacks]
            self._known_constraints[key] = np.array(values), np.array(rows)
        return self._known_constraints[key]

    def _by_variables(self, variables: Floats, p: Floats, by_x: Floats, by_p: Floats) -> Floats:
        """Return a gradient in the variables, from those in x and in p, by the chain rule."""
        by_lengths = by_x @ self._to_x
        if not self._demand:
            return by_lengths
        roots = variables[self._length_count :]
        return np.concatenate([by_lengths, 2 * roots * (by_p - p @ by_p) / (roots @ roots)])
