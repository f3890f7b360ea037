"""What a PAS design gains by moving its points, and by other weights for its ESS. Prints Markdown.

Both are mapped against the room to shape: the bits by which the rate falls short of m r, which is
the most that 2^m points carry with a code of rate r.
"""

import math
from fractions import Fraction
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import print_row
from dab_core import ESS, InputError, design_pas
from dab_core.link.request import checked_request
from dab_core.link.searches import estimate_ess, usual_weights
from dab_core.link.thresholds import Code
from dab_core.model import to_db

CODE_RATES = {
    4: ("1/2", "3/4", "9/10"),
    8: ("2/3", "3/4", "5/6", "9/10"),
    16: ("3/4", "5/6", "9/10"),
    32: ("5/6", "9/10"),
    64: ("5/6", "9/10"),
}
ROOMS = 0, 0.05, 0.1, 0.2, 0.4, 0.8
ESS_ROOMS = 0.03, 0.15, 0.5, 1.2
ESS_BLOCKS = 16, 64, 256


def rate_with(room: float, points: int, code_rate: str) -> float:
    """Return the rate that leaves `room` bits to shape."""
    return float(int(math.log2(points)) * Fraction(code_rate)) - room


def gain_of_moving(rate: float, points: int, code_rate: str) -> str:
    """Return the dB that joint shaping saves over equal spacing, or a dash if PAS cannot do it."""
    try:
        equally_spaced = design_pas(rate, points, code_rate, shaping="probabilistic")
    except InputError:
        return "—"
    return f"{equally_spaced.snr_db - design_pas(rate, points, code_rate).snr_db:z.2f}"


def print_gains_of_moving() -> None:
    """Print a row for each cardinality and code rate, with a column for each room."""
    print_row("Points", "Code rate", "Most bits", *ROOMS)
    for points, code_rates in CODE_RATES.items():
        for code_rate in code_rates:
            rates = [rate_with(room, points, code_rate) for room in ROOMS]
            gains = [gain_of_moving(rate, points, code_rate) for rate in rates]
            print_row(points, code_rate, f"{rates[0]:.3g}", *gains)


def gain_of_weights(rate: float, points: int, code_rate: str, length: int) -> float | None:
    """Return the dB that a design's weights save over 0, 1, 3, 6, …, or None if it has those."""
    design = design_pas(rate, points, code_rate, block_length=length)
    assert isinstance(design.matcher, ESS)
    code = Code(points, float(checked_request(rate, points, code_rate).parity_rate))
    weights = usual_weights(code)
    if np.array_equal(design.matcher.weights, weights):
        return None
    # An estimate, since the table of the usual weights may be too large to build.
    usual = estimate_ess(code, weights, code.lattice, length, design.matcher.input_bits)
    return to_db(code.optimised(usual, moves_points=True).power) - design.snr_db


def print_gains_of_weights() -> None:
    """Print each design whose ESS does not have the usual weights, and how many were tried."""
    print_row("Points", "Code rate", "Rate", "Block", "Gain of its weights, dB")
    tried = 0
    for points, code_rates in CODE_RATES.items():
        for code_rate, room, length in product(code_rates, ESS_ROOMS, ESS_BLOCKS):
            rate = round(rate_with(room, points, code_rate), 2)
            try:
                gain_db = gain_of_weights(rate, points, code_rate, length)
            except InputError:
                continue
            tried += 1
            if gain_db is not None:
                print_row(points, code_rate, rate, length, f"{gain_db:z.3f}")
    print(f"\n{tried} designs were tried.")


if __name__ == "__main__":
    with threadpool_limits(1):
        print_gains_of_moving()
        print()
        print_gains_of_weights()
