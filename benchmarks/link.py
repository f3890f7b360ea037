"""ESS beside pyrsess, on one thread: its blocks, its energy and its speed. Prints Markdown.

pyrsess is under the GPL, so `make bench-link` installs it for this alone. The exit status is 1 if
the published order does not give the same blocks as pyrsess.
"""

import sys
from functools import partial

import numpy as np
import pyrsess
from threadpoolctl import threadpool_limits

from benchmarks.timing import print_row, race
from dab_core import ESS
from dab_core.model import to_db

BLOCK_COUNT = 200
# The points, the block length, and the most energy of a block with amplitudes 1, 3, 5, ….
CASES = (8, 64, 520), (8, 256, 2000), (16, 128, 3800), (16, 256, 7400)
random = np.random.default_rng(1)


def compare(points: int, length: int, max_energy: int) -> bool:
    """Print a row for one case, and return whether both directions agree with pyrsess."""
    peer = pyrsess.ESS(max_energy, length, points)
    energies = np.arange(1, points, 2) ** 2
    input_bits = peer.num_data_bits()
    published = ESS(energies, length, input_bits, max_weight=max_energy)
    lightest_first = ESS(energies, length, input_bits)

    bits = random.integers(0, 2, (BLOCK_COUNT, input_bits), np.uint32)
    peer_blocks = peer.multi_encode(bits)
    peer_numbers = peer_blocks // 2  # pyrsess gives the amplitudes 1, 3, 5, …, and we number them
    same_count = int((published.encode(bits) == peer_numbers).all(axis=1).sum())
    energy_ratio = energies @ published.probabilities / (energies @ lightest_first.probabilities)

    encoding = race(partial(lightest_first.encode, bits), partial(peer.multi_encode, bits))
    decoding = race(
        partial(lightest_first.decode, lightest_first.encode(bits)),
        partial(peer.multi_decode, peer_blocks),
    )
    times = [
        f"{seconds / BLOCK_COUNT * 1e6:.0f} µs, {ratio:.2f}×"
        for seconds, ratio in (encoding, decoding)
    ]
    agreement = f"{same_count} of {BLOCK_COUNT}"
    print_row(
        points // 2, length, input_bits, *times, agreement, f"{to_db(float(energy_ratio)):.3f} dB"
    )
    return same_count == BLOCK_COUNT and np.array_equal(published.decode(peer_numbers), bits)


if __name__ == "__main__":
    print_row("Amplitudes", "Block", "Bits", "Encode", "Decode", "Same blocks", "Energy saved")
    with threadpool_limits(1):
        agreements = [compare(*case) for case in CASES]
    sys.exit(int(not all(agreements)))
