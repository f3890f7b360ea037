"""ESS beside pyrsess, and a capture's rating beside OptiCommPy's, on one thread. Prints Markdown.

Both peers are under the GPL, so `make bench-link` installs them for this alone.
"""

from functools import partial

import numpy as np
import pyrsess
from optic.comm.metrics import monteCarloGMI, monteCarloMI
from threadpoolctl import threadpool_limits

from benchmarks.timing import print_row, race, timed
from dab_core import ESS, qam, rate_capture

chance = np.random.default_rng(1)


def matchers(points: int, length: int, energy: int) -> None:
    peer = pyrsess.ESS(energy, length, points)
    own = ESS(np.arange(points // 2).cumsum(), length, peer.num_data_bits())
    bits = chance.integers(0, 2, (200, own.input_bits), np.uint32)
    times = [
        race(partial(own.encode, bits), partial(peer.multi_encode, bits)),
        race(
            partial(own.decode, own.encode(bits)),
            partial(peer.multi_decode, peer.multi_encode(bits)),
        ),
    ]
    cells = (f"{seconds / len(bits) * 1e6:.0f} µs, {ratio:.2f}×" for seconds, ratio in times)
    print_row(points // 2, length, own.input_bits, *cells)


def captures(points: int, snr_db: float, count: int = 500_000) -> None:
    shape = qam(points)
    sent = chance.choice(shape.points, count)
    received = sent + chance.normal(0, 10 ** (-snr_db / 20) / 2**0.5, 2 * count).view(complex)

    def peer() -> tuple[float, float]:
        mi = monteCarloMI(received.copy(), sent.copy(), points, "qam")
        return mi[0], monteCarloGMI(received.copy(), sent.copy(), points, "qam")[0][0]

    own, theirs = rate_capture(sent, received, shape), peer()  # which compiles it too
    seconds, ratio = race(partial(rate_capture, sent, received, shape), peer)
    longer = timed(partial(rate_capture, np.tile(sent, 8), np.tile(received, 8), shape))
    # The peer scales the samples, noise and all, to unit power. This is the rate of that decoder.
    shrunk = received / np.sqrt(np.mean(np.abs(received) ** 2))
    variance = np.var(shrunk - sent)
    terms = sum(np.exp(-(np.abs(shrunk - x) ** 2) / variance) for x in shape.points) / points
    as_peer = np.mean(-(np.abs(shrunk - sent) ** 2) / variance - np.log(terms)) / np.log(2)
    rates = own.predicted.rate, own.rate, theirs[0], as_peer, own.bit_metric_rate, theirs[1]
    times = f"{seconds:.2f} s", f"{1 / ratio:.0f}×", f"{longer / seconds:.1f}×"
    print_row(f"{points}QAM, {snr_db} dB", *times, *(f"{rate:.4f}" for rate in rates))


if __name__ == "__main__":
    with threadpool_limits(1):
        print_row("Amplitudes", "Block", "Bits", "Encode", "Decode")
        for case in (8, 64, 520), (8, 256, 2000), (16, 128, 3800), (16, 256, 7400):
            matchers(*case)
        values = "True MI", "MI", "Its MI", "MI, scaled as it does", "GMI", "Its GMI"
        print_row("Capture", "Time", "Faster", "8 times the symbols", *values)
        captures(64, 15)
        captures(256, 21)
