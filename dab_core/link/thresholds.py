"""The least power at which amplitudes meet a code: where Σ H(Bᵢ|Y) equals its parity bits.

Lengths are in σ, so the power is the SNR. An amplitude stands for two points, ±x.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import minimize
from scipy.special import entr

from dab_core.model import LN2, Floats, bit_rows, gray_code
from dab_core.numerics.quadrature import Grid, rate_gradient

# The nats that a matcher can put into each amplitude at these probabilities, and their gradient.
Payload: TypeAlias = Callable[[Floats], tuple[float, Floats]]

_GRID = Grid(step=0.25, reach=7.0, side=512)
_CLOSEST = 1e-4  # two points may nearly merge, and keep their order
_RARE = 1e-30


class Amplitudes(NamedTuple):
    x: Floats  # rising, and above 0
    p: Floats

    @property
    def power(self) -> float:
        return float(self.p @ self.x**2)


def entropy_of(p: Floats) -> tuple[float, Floats]:
    """The `Payload` of an ideal matcher."""
    return float(entr(p).sum()), -np.log(p + _RARE) - 1


class Code:
    def __init__(self, cardinality: int, parity_bits: float) -> None:
        self._bits = bit_rows(gray_code(cardinality))
        self._parity = parity_bits * LN2
        self.lattice = np.arange(1.0, cardinality, 2)

    def _spare(self, x: Floats, p: Floats) -> tuple[float, Floats, Floats]:
        """The parity less Σ H(Bᵢ|Y), in nats, and its gradients in x and in p."""
        both = np.concatenate([p[::-1], p]) / 2 + _RARE
        found = rate_gradient(np.concatenate([-x[::-1], x])[:, None], both, self._bits, _GRID)
        slopes = (found.shares + np.log(both))[len(p) :]
        return self._parity + float(p @ slopes), p * found.forces[len(p) :, 0], slopes

    def at_threshold(self, x: Floats, p: Floats) -> Amplitudes:
        """Scaled to meet the code, by Newton's method in the logarithm of the scale."""
        for _ in range(60):
            spare, by_x, _ = self._spare(x, p)
            step = min(max(-spare / max(float(by_x @ x), 1e-12), -0.3), 0.3)
            x = x * math.exp(step)
            if abs(step) < 1e-5:  # and so its square is the error
                break
        return Amplitudes(x, p)

    def prices(self, at: Amplitudes) -> Floats:
        """The gradient of the threshold's power in the probabilities, but for a constant."""
        _, by_x, by_p = self._spare(*at)
        return np.asarray(at.x**2 - 2 * at.power * by_p / (by_x @ at.x))

    def best(
        self, start: Amplitudes, *, moves: bool, payload: Payload | None = None, least: float = 0
    ) -> Amplitudes:
        """The local optimum, by SLSQP.

        If it `moves`, each gap between the points is free, and otherwise only their scale. With a
        `payload` of at `least` so many nats, the probabilities are free too, as p = u²/|u|².
        """
        size = len(start.x)
        # Each gap in units in which it matters about as much as any other.
        units = 1 / np.sqrt(start.p + 0.02 / size)
        to_x = np.tril(np.ones((size, size))) * units if moves else start.x[:, None]
        first = np.diff(start.x, prepend=0) / units if moves else np.ones(1)
        count = len(first)

        def unpacked(v: Floats) -> Amplitudes:
            u = v[count:]
            return Amplitudes(to_x @ v[:count], u**2 / (u @ u) if payload else start.p)

        def packed(v: Floats, p: Floats, by_x: Floats, by_p: Floats) -> Floats:
            u = v[count:]
            by_u: Any = 2 * u * (by_p - p @ by_p) / (u @ u) if payload else []
            return np.concatenate([by_x @ to_x, by_u])

        def log_power(v: Floats) -> tuple[float, Floats]:
            at = x, p = unpacked(v)
            return math.log(at.power), packed(v, p, 2 * p * x, x**2) / at.power

        last: dict[bytes, tuple[Floats, Floats]] = {}

        def constraints(v: Floats) -> tuple[Floats, Floats]:
            if v.tobytes() not in last:
                x, p = unpacked(v)
                rows = [self._spare(x, p)]
                if payload:
                    carried, slopes = payload(p)
                    rows.append((carried - least, 0 * x, slopes))
                values = np.array([row[0] for row in rows])
                last[v.tobytes()] = values, np.array([packed(v, p, *row[1:]) for row in rows])
            return last[v.tobytes()]

        v = np.concatenate([first, np.sqrt(start.p) if payload else []])
        lows = _CLOSEST / units if moves else [1e-3]
        found = minimize(  # type: ignore[call-overload]
            log_power,
            v,
            jac=True,
            method="SLSQP",
            bounds=[*((low, 100) for low in lows), *[(0, 3)] * (len(v) - count)],
            constraints={
                "type": "ineq",
                "fun": lambda v: constraints(v)[0],
                "jac": lambda v: constraints(v)[1],
            },
            options={"ftol": 1e-10, "maxiter": 400},
        )
        best = self.at_threshold(*unpacked(found.x))
        is_sound = not payload or payload(best.p)[0] > least - 1e-7
        start = self.at_threshold(*start)
        return best if is_sound and (payload or best.power < start.power) else start
