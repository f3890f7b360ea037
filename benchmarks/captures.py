"""A capture's rating and equaliser beside OptiCommPy's, and its checks on many seeded captures.

It prints Markdown. The peer is under the GPL, so `make bench-captures` installs it for this alone.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from optic.comm.metrics import monteCarloGMI, monteCarloMI
from optic.dsp.equalization import mimoAdaptEqualizer
from optic.utils import parameters
from scipy.signal import lfilter, resample_poly
from threadpoolctl import threadpool_limits

from benchmarks.timing import megabytes, print_row, race, timed
from dab_core import InputError, qam, rate_capture
from dab_core.capture import Request, measure
from dab_core.capture.equaliser import Equaliser
from dab_core.capture.pairing import pair_up
from tests.rig.captures import clean_capture, faulty_capture, following_offers, link, measured

STEP_SIZES = 0.002, 0.005, 0.01, 0.02, 0.05  # of the peer's NLMS. Its best one counts
RIGHT_WITHIN_DB = 0.35


def rating(points: int, snr_db: float, count: int = 500_000) -> None:
    """Print the time and the rates of a clean capture, beside the peer's MI and GMI."""
    constellation = qam(points)
    sent, received = link(constellation, snr_db, count)

    def peer() -> tuple[float, float]:
        mi = monteCarloMI(received.copy(), sent.copy(), points, "qam")
        return mi[0], monteCarloGMI(received.copy(), sent.copy(), points, "qam")[0][0]

    ours, theirs = rate_capture(sent, received, constellation), peer()  # which compiles it too
    seconds, ratio = race(partial(rate_capture, sent, received, constellation), peer)
    long_sent, long_received = link(constellation, snr_db, 8 * count)
    longer = timed(partial(rate_capture, long_sent, long_received, constellation))
    assert ours.predicted
    as_peer = mi_when_scaled_with_the_noise(constellation.points, sent, received)
    rates = ours.predicted.rate, ours.rate, theirs[0], as_peer, ours.bit_metric_rate, theirs[1]
    times = f"{seconds:.2f} s", f"{1 / ratio:.0f}×", f"{longer / seconds:.1f}×"
    print_row(f"{points}QAM, {snr_db} dB", *times, *(f"{rate:.4f}" for rate in rates))


def mi_when_scaled_with_the_noise(
    points: NDArray[Any], sent: NDArray[Any], received: NDArray[Any]
) -> float:
    """Return the MI of a decoder that scales the samples to unit power, as the peer's does."""
    shrunk = received / np.sqrt(np.mean(np.abs(received) ** 2))
    variance = np.var(shrunk - sent)
    density = sum(np.exp(-(np.abs(shrunk - x) ** 2) / variance) for x in points) / len(points)
    return float(np.mean(-(np.abs(shrunk - sent) ** 2) / variance - np.log(density)) / np.log(2))


def distorted(polarisations: int, rate: int, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return rows of 16QAM, and of its samples after echoes, any mixing, and noise at 20 dB."""
    sent = np.array([link(qam(16), 0, count, seed)[0] for seed in range(polarisations)])
    signal = lfilter(np.array([1, 0.4j, -0.2]), [1.0], sent)
    if rate > 1:
        signal = resample_poly(signal, rate, 1, axis=1)
    if polarisations == 2:
        signal = np.array([[0.8, 0.6], [-0.6, 0.8]]) @ signal
    noise = np.random.default_rng(9).normal(0, 0.1 / 2**0.5, 2 * signal.size).view(complex)
    return sent, signal + noise.reshape(signal.shape)


def equalising(polarisations: int, rate: int, taps: int, count: int = 200_000) -> None:
    """Print the time and the SNR of our equaliser, beside those of the peer's.

    The peer's SNR is of the second half, once it has converged. Ours is of the whole capture.
    """
    sent, received = distorted(polarisations, rate, count)
    ours = partial(measure, list(sent), list(received), Request(qam(16), taps))

    equalisers = []
    for index, symbols in enumerate(sent):
        own_first = list(np.roll(received, index, axis=0))
        pairing = pair_up(symbols, own_first, range(rate * count), qam(16), "points")
        equalisers.append(Equaliser(pairing.pairs, own_first))

    def equalise() -> None:
        for equaliser in equalisers:
            equaliser.equalised(taps, lambda _: None)

    def peer(step_size: float) -> NDArray[Any]:
        settings = parameters()
        settings.nTaps, settings.SpS, settings.M = taps * rate, rate, 16
        settings.alg, settings.mu, settings.L = ["nlms"], [step_size], [count]
        settings.prgsBar = False
        return np.asarray(mimoAdaptEqualizer(received.T.copy(), settings, sent.T.copy())).T

    def snr_db_of(output: NDArray[Any]) -> float:
        half = (count // 2, count - taps)
        ratings = [measured(x, y, qam(16), span=half)[0] for x, y in zip(sent, output, strict=True)]
        return float(np.mean([rating.snr_db for rating in ratings]))

    theirs_db, step_size = max((snr_db_of(peer(size)), size) for size in STEP_SIZES)
    ours_db = np.mean([part.rating.snr_db for part in ours().polarisations])
    seconds, ratio = race(equalise, partial(peer, step_size))
    times = f"{seconds:.2f} s", f"{1 / ratio:.1f}×", f"{timed(ours):.2f} s"
    print_row(polarisations, rate, taps, *times, f"{ours_db:.2f} dB", f"{theirs_db:.2f} dB")


def memory(count: int = 10_000_000) -> None:
    """Print what the equaliser and the rating of a long capture allocate, beside its arrays."""
    sent, received = (arrays.astype(np.complex64) for arrays in distorted(2, 1, count))
    both = partial(measure, list(sent), list(received), Request(qam(16), 31))
    print(f"Two polarisations of {count:,} symbols, 31 taps: {timed(both):.0f} s,", end=" ")
    print(f"{megabytes(both):.0f} MB beside {(sent.nbytes + received.nbytes) / 1e6:.0f} MB")


def checks(count: int = 600) -> None:
    """Print how many clean captures get a warning, and how many faulty ones end wrongly."""
    warned = wrong = 0
    for seed in range(count):
        try:
            warned += bool(measured(*clean_capture(seed))[1])
        except InputError:
            warned += 1
        capture, _ = faulty_capture(seed)
        try:
            mended = following_offers(capture.sent, capture.received, **capture.request)[0]
            wrong += abs(mended.snr_db - capture.snr_db) > RIGHT_WITHIN_DB
        except InputError:
            wrong += 1
    print(f"Of {count:,} clean captures, {warned} are warned of or refused.")
    print(f"Of {count:,} faulty ones, {wrong} are refused or end {RIGHT_WITHIN_DB} dB or more off.")


if __name__ == "__main__":
    with threadpool_limits(1):
        rates = "True MI", "MI", "Its MI", "MI, scaled as it does", "GMI", "Its GMI"
        print_row("Capture", "Time", "Faster", "8 times the symbols", *rates)
        rating(64, 15)
        rating(256, 21)
        times = "Time", "Faster", "With the checks and the rates"
        print_row("Polarisations", "Samples a symbol", "Taps", *times, "SNR", "Its SNR")
        for case in (1, 1, 31), (2, 1, 15), (2, 2, 15):
            equalising(*case)
        memory()
        checks()
