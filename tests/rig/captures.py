"""Simulated captures, the faults that labs have, and a user who follows every offer."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.signal import lfilter, resample_poly

from dab_core import InputError, pam, psk, qam
from dab_core.capture import Request, measure

CONSTELLATIONS = [
    *(qam(size) for size in (4, 16, 32, 64, 256, 1024)),
    *(pam(size) for size in (2, 4, 8)),
    psk(8),
    qam(64, entropy=5),
    qam(256, entropy=6.5),
]


def noise_for(constellation, snr_db, count, chance, memory=0.0):
    dimensions = constellation.dimensions
    white = chance.normal(size=(count, dimensions)) @ [1, 1j][:dimensions]
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)
    return noise * np.sqrt(constellation.power / dimensions / 10 ** (snr_db / 10))


def link(constellation, snr_db, count, seed=0, memory=0.0) -> Any:
    """Return the symbols and the samples of a link with Gaussian noise alone."""
    chance = np.random.default_rng(seed)
    sent = chance.choice(constellation.points, count, p=constellation.probabilities)
    return sent, sent + noise_for(constellation, snr_db, count, chance, memory)


@dataclass
class Capture:
    """`sent` and `received` start as a clean link at `snr_db`, and each fault returns a copy."""

    constellation: object
    snr_db: float
    sent: np.ndarray
    received: np.ndarray
    chance: np.random.Generator
    request: dict = field(default_factory=dict)

    def stray(self, count):
        other = self.chance.permutation(self.received)
        return np.resize(other, count)

    def place(self):
        return int(len(self.received) * self.chance.uniform(0.15, 0.85))

    def with_received(self, *parts):
        return replace(self, received=np.concatenate(parts))


def stray_end(c):
    count = int(len(c.received) * c.chance.uniform(0.01, 0.2))
    return c.with_received(c.received[:-count], c.stray(count))


def start_up(c):
    count = int(len(c.received) * c.chance.uniform(0.02, 0.2))
    settling = c.stray(count) * np.exp(-6 * np.arange(count) / count)
    return c.with_received(c.received[:count] + settling, c.received[count:])


def bad_frame(c):
    start, count = c.place(), len(c.received) // 12
    return c.with_received(c.received[:start], c.stray(count), c.received[start + count :])


def cycle_slip(c):
    place = c.place()
    turn = c.chance.choice([1j, -1, -1j]) if np.iscomplexobj(c.received) else -1
    return c.with_received(c.received[:place], turn * c.received[place:])


def lost_sample(c):
    place = c.place()
    return c.with_received(c.received[:place], c.received[place + 1 :])


def zeros_after(c):
    return c.with_received(c.received, np.zeros(c.place()))


def delay(c):
    return c.with_received(c.stray(c.place() // 4), c.received)


def offset(c):
    return c.with_received(c.received + c.chance.uniform(0.3, 3))


def echo(c):
    response = np.zeros(c.chance.integers(2, 12))
    response[[0, -1]] = 1, c.chance.uniform(0.1, 0.35)
    return c.with_received(lfilter(response, 1, c.received))


def conjugate(c):
    return c.with_received(c.received.conj())


def imbalance(c):
    return c.with_received(c.received + c.chance.uniform(0.05, 0.2) * c.received.conj())


def oversampled(c):
    return c.with_received(resample_poly(c.received, c.chance.choice([2, 3, 4]), 1))


def labels(c):
    numbers = np.abs(c.sent[:, None] - c.constellation.points).argmin(axis=1)
    return replace(c, sent=c.constellation.labels[numbers])


def training(c):
    count = min(64 * 127, len(c.sent) // 2)
    sent = np.concatenate([np.resize(c.sent[:127], count), c.sent[count:]])
    return replace(c, sent=sent, received=c.received - c.sent + sent)


# In the order in which a link applies them.
FAULTS = [
    *(training, echo, imbalance, cycle_slip, start_up, stray_end, bad_frame, lost_sample),
    *(conjugate, offset, zeros_after, delay, oversampled, labels),
]


def faulty_capture(seed) -> Any:
    """Return a capture with one fault or two, and their names."""
    chance = np.random.default_rng(seed)
    constellation = [qam(4), qam(16), qam(64), qam(64, entropy=5), pam(4)][chance.integers(5)]
    snr_db = 3 * constellation.entropy * 2 / constellation.dimensions + chance.uniform(-4, 8)
    sent, received = link(constellation, snr_db, int(chance.integers(12_000, 40_000)), seed)
    capture = Capture(constellation, snr_db, sent, received, chance)
    if chance.random() < 0.5:
        capture.request["constellation"] = constellation
    faults = [FAULTS[at] for at in sorted(set(chance.integers(len(FAULTS), size=2)))]
    for fault in faults:
        capture = fault(capture)
    return capture, [fault.__name__ for fault in faults]


def clean_capture(seed, longest=100_000) -> Any:
    """Return the arrays and the constellation of a link that has no fault, at -10 to 40 dB."""
    chance = np.random.default_rng(seed)
    constellation = CONSTELLATIONS[chance.integers(len(CONSTELLATIONS))]
    count = int(np.exp(chance.uniform(np.log(1000), np.log(longest))))
    sent, received = link(constellation, chance.uniform(-10, 40), count, seed)
    return sent, 3 * np.roll(received, chance.integers(-50, 50)), constellation


def measured(sent, received, constellation=None, **request) -> Any:
    """Return the rating of one polarisation, and its doubts."""
    result = measure([sent], [received], Request(constellation, **request))
    return result.polarisations[0].rating, result.doubts


def following_offers(sent, received, **request) -> Any:
    """Return the rating at which the first offers end, its doubts, and the last request."""
    for _ in range(6):
        try:
            rating, doubts = measured(sent, received, **request)
        except InputError as error:
            if not error.offers:
                raise
            request |= error.offers[0]
            continue
        offers = [doubt.offers[0] for doubt in doubts if doubt.offers]
        if not offers:
            return rating, doubts, request
        request |= offers[0]
    raise AssertionError(f"the offers go on and on, and have come to {request}")
