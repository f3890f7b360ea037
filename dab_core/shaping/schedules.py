"""What each round of a search tries. The constants are heuristics, which `make records` judges.

The annealing runs of a search are numbered through all its rounds, and run k takes entry k of
each cycle below. So a later round tries other combinations, and never changes an earlier one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from dab_core.model import from_db
from dab_core.shaping.problem import Problem

# Starting temperatures, in nats a point. Near 0.1 neighbours swap labels, which only the GMI needs.
_TEMPERATURES = {"bit": (0.1, 0.13, 0.07, 0.11, 0.05), "symbol": (0.03, 0.015, 0.05, 0.008)}
# The mirrors that each run keeps, up to `_FEW_POINTS`. More points keep both, for speed.
_MIRROR_AXES = 2, 1, 0, 2, 1
_FEW_POINTS = 32

# Thermal cycling, for the GMI. A short, mild reheat moves a few labels and keeps the rest. Few
# points do without it, and among many a cycle nearly always spoils more than it mends.
_CYCLED_POINTS = range(64, 257)
_CYCLE_TEMPERATURES = 0.08, 0.07, 0.09
_CYCLE_STEPS = 150

# Where a continuation begins, in dB from the problem's SNR, and its longest step.
_FIRST_OFFSETS_DB = -6, 2, -9, -3, -12, 4
_PATHS_A_ROUND = 2
_STRIDE_DB = 2

# ν in p ∝ exp(-ν |x|² / mean |x|²), from nearly uniform to a few inner points.
_FIRST_NUS = 0.5, 1.5, 5.0
# Each round divides the ν by this, so that the next few fall between those already tried.
_NU_SHRINK = 1.37
JOINT_NU = 0.7  # the ν of the starts of joint shaping


class AnnealingRun(NamedTuple):
    number: int  # seeds its random kicks
    rank: int  # of the local maximum that it starts from, modulo their number
    is_from_leader: bool  # from the best annealed design in place of that, once there is one
    mirror_axes: int
    temperature: float
    steps: int
    cycles: int = 1


class Continuation(NamedTuple):
    number: int  # seeds its shakes
    offsets_db: list[float]  # the last is 0


def continuations(problem: Problem, rounds_done: int) -> Iterator[Continuation]:
    """Yield the paths across SNR of one round.

    They settle labels, so only the GMI in 2D has any.
    """
    if problem.metric == "bit" and problem.dimensions == 2 and problem.cardinality > 4:
        for k in range(rounds_done * _PATHS_A_ROUND, (rounds_done + 1) * _PATHS_A_ROUND):
            first = _FIRST_OFFSETS_DB[k % len(_FIRST_OFFSETS_DB)]
            steps = math.ceil(abs(first) / _STRIDE_DB)
            yield Continuation(k, [first * left / steps for left in range(steps, -1, -1)])


def annealing_runs(problem: Problem, rounds_done: int) -> Iterator[AnnealingRun]:
    """Yield the annealing runs of one round.

    They start from the local maxima of rank 0, 2, 1, 3, 2, 4, ..., and every third from the leader.

    Where thermal cycling pays, every second run spends its steps on that, from the leader.
    """
    count, steps = _annealing_size(problem)
    temperatures = _TEMPERATURES[problem.metric]
    axes = _MIRROR_AXES if problem.cardinality <= _FEW_POINTS else (2,)
    is_gmi_in_2d = problem.metric == "bit" and problem.dimensions == 2
    is_cycled = is_gmi_in_2d and problem.cardinality in _CYCLED_POINTS
    for index in range(count):
        k = rounds_done * count + index
        if is_cycled and index % 2:
            temperature = _CYCLE_TEMPERATURES[k // 2 % len(_CYCLE_TEMPERATURES)]
            yield AnnealingRun(
                number=k,
                rank=0,
                is_from_leader=True,
                mirror_axes=2,
                temperature=temperature,
                steps=_CYCLE_STEPS,
                cycles=math.ceil(steps / _CYCLE_STEPS),
            )
            continue
        pair, is_second = divmod(k, 2)
        yield AnnealingRun(
            number=k,
            rank=pair + 2 * is_second,
            is_from_leader=index % 3 == 2,
            mirror_axes=axes[k % len(axes)],
            temperature=temperatures[k % len(temperatures)],
            steps=steps,
        )


def maxwell_boltzmann_exponents(rounds_done: int) -> list[float]:
    """Return the ν of each start in one round of probabilistic shaping."""
    return [nu * _NU_SHRINK**-rounds_done for nu in _FIRST_NUS]


def saturation(problem: Problem) -> float:
    """Return SNR / N in 2D, or SNR / N² in 1D. Past 1, N points carry most of log₂ N bits."""
    return float(from_db(problem.snr_db) / problem.cardinality ** (2 / problem.dimensions))


def _annealing_size(problem: Problem) -> tuple[int, int]:
    """Return the number of runs in a round, and the steps of each. Larger sets cool more slowly."""
    is_gmi = problem.metric == "bit"
    if problem.dimensions == 1:  # swapping two points changes nothing but their labels
        return (2 if is_gmi and problem.cardinality > 4 else 0), 100
    count = (6 if is_gmi else 4) // (2 if problem.shaping == "joint" else 1)
    steps = min(100 * math.sqrt(problem.cardinality), 2000) * (1 if is_gmi else 0.3)
    return count, math.ceil(steps / max(saturation(problem), 1))
