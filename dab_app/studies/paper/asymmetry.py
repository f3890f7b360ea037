"""Whether an asymmetric input gains over the symmetric one, which is all that DAB tries."""

import math
from typing import NamedTuple

from dab_app.cache import Results, Task, solved, task_key
from dab_core import equilattice, solve_pc
from dab_core.shaping import from_asymmetric_start

CARDINALITIES = range(2, 33)
STARTS = 2  # for each cardinality, at each SNR
_BACK_OFFS_DB = 0, 6  # from an SNR of N². Near 6 dB, N points gain most over the equilattice


class Rates(NamedTuple):
    """The rates of three inputs of one cardinality at one SNR, in bits."""

    equilattice: float
    symmetric: float
    asymmetric: float  # the best from any start


def asymmetry_trials(results: Results) -> list[Rates]:
    """Return the rates of the trials that are solved so far: two SNRs for each cardinality."""
    tasks = (
        _task(round(20 * math.log10(count)) - back_off, count)
        for count in CARDINALITIES
        for back_off in _BACK_OFFS_DB
    )
    return [Rates(*entry) for entry in solved(results.peek_all(tasks))]


def _task(snr_db: float, count: int) -> Task[list[float]]:
    def solve(_: Results) -> list[float]:
        best = max(from_asymmetric_start(snr_db, count, seed).rate for seed in range(STARTS))
        return [equilattice(snr_db, count).rate, solve_pc(snr_db, count).rate, best]

    return Task(task_key("asymmetry", snr_db, count, STARTS), solve, rank=5)
