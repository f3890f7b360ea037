"""How much work a search will be: for a progress bar, and to refuse what is too big."""

import math

from dab_core.shaping.problem import Problem
from dab_core.shaping.schedules import continuations
from dab_core.shaping.starts import starts

# Seconds of one core for one geometric round in 2D, as a + b N^1.1. Fitted to searches
# at the SNRs of `make records`, for 16 to 512 points. Machines differ by a factor of two or so.
_SECONDS = {"symbol": (0.2, 0.007), "bit": (0.6, 0.017)}
_SHARES = {"geometric": 1.0, "joint": 2.0, "probabilistic": 0.2}
# Fading takes this many times as long: a gradient needs several gains, and a rating a curve.
_FADED = 5


def expected_seconds(problem: Problem, effort: int) -> float:
    """Return about how many seconds of one core a search of `effort` rounds takes."""
    fixed, factor = _SECONDS[problem.metric]
    share = _SHARES[problem.shaping] * (1 if problem.dimensions == 2 else 0.25)
    share *= _FADED if problem.fading else 1
    return float(effort * share * (fixed + factor * problem.cardinality**1.1))


def expected_trials(problem: Problem, effort: int) -> int:
    """Return about how many trials a search of `effort` rounds has, for a progress bar."""
    if problem.shaping == "probabilistic":
        return 2 + (1 if problem.fading else 5) * effort
    has_product = math.isqrt(problem.cardinality) ** 2 == problem.cardinality
    searches = 1 + has_product / 3 if problem.dimensions == 2 else 0.5
    followed = len(list(continuations(problem, 0))) * len(starts(problem))
    return round(searches * _SHARES[problem.shaping] * (6 + 6 * effort)) + followed * effort
