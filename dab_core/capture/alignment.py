"""The whole delay between what was sent and what was received, or why there is none."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, ifft, next_fast_len

_QUICK = 2**12  # samples at the start, among which a short delay shows at once
_PROBE = 2**15  # received samples that are sought in all that was sent
_STRETCH = 2**18
_SURE = 0.5  # a squared correlation that no other delay can pass


class Peak(NamedTuple):
    strength: float  # the squared correlation coefficient
    delay: int


def find_delay(sent: NDArray[Any], received: NDArray[Any]) -> int:
    """The d at which received[k + d] is most like sent[k]. The error names the likely cause."""
    quick = _peak(sent[: 2 * _QUICK], received[:_QUICK])
    if quick and quick.strength > _SURE:
        return quick.delay
    direct = max(_peaks(sent, received), default=None)
    if direct and direct.strength > _SURE:
        return direct.delay
    for cause, peak in _causes(sent, received, is_unrelated=not direct):
        if peak and peak.strength > 2 * (direct.strength if direct else 0):
            raise ValueError(f"received does not follow sent as it is: {cause}")
    if not direct:
        raise ValueError(
            "sent and received are unrelated at every delay. Give the symbols of this very"
            " capture, after synchronisation and equalisation, at one sample a symbol"
        )
    return direct.delay


def _causes(
    sent: NDArray[Any], received: NDArray[Any], *, is_unrelated: bool
) -> Iterator[tuple[str, Peak | None]]:
    sent, received = (each[: 2**20].astype(complex) for each in (sent, received))
    cause = "it is conjugated, or its I and Q are swapped. Conjugate it"
    yield cause, max(_peaks(sent, received.conj()), default=None)
    if not is_unrelated:
        return
    turns = (each[1:] * each[:-1].conj() for each in (sent, received))
    yield "it has an offset in frequency. Take that out first", max(_peaks(*turns), default=None)
    for factor in range(2, 17):
        for phase in {0, factor // 2}:
            cause = f"it has {factor} samples a symbol. Filter it, and keep one of each {factor}"
            yield cause, _peak(sent[:_STRETCH], received[phase::factor][:_QUICK])


def _peaks(sent: NDArray[Any], received: NDArray[Any]) -> Iterator[Peak]:
    """Of some stretches of `received`, until one is sure. If it is far longer they swap."""
    if len(received) > 3 * len(sent) and len(received) > _PROBE:
        yield from (Peak(peak.strength, -peak.delay) for peak in _peaks(received, sent))
        return
    last = max(len(received) - _PROBE, 0)
    for start in dict.fromkeys([last // 2, 0, last]):
        if peak := _peak(sent, received[start : start + _PROBE]):
            yield Peak(peak.strength, peak.delay + start)
            if peak.strength > _SURE:
                return


def _peak(long: NDArray[Any], short: NDArray[Any]) -> Peak | None:
    """The highest cross-correlation, by overlap-save. None if chance could give as much."""
    if len(short) < 2:
        return None
    probe = short.astype(complex) - short.mean(dtype=complex)
    head = long[:_STRETCH].astype(complex)
    overlap = min(len(probe), len(long))
    scale = float(overlap * probe.var() * head.var())
    stretch = min(len(long) + len(probe), _STRETCH)
    nodes = next_fast_len(stretch + len(probe))
    spectrum = fft(probe, nodes).conj()
    highest, place = 0.0, 0
    for start in range(1 - len(probe), len(long), stretch):
        piece = long[max(start, 0) : start + nodes] - head.mean()
        sums = np.abs(ifft(fft(np.pad(piece, (max(-start, 0), 0)), nodes) * spectrum)[:stretch])
        if sums.max() > highest:
            highest, place = float(sums.max()), start + int(sums.argmax())
    if not highest**2 > 2 * scale * (math.log(len(long) + len(probe)) + 12):
        return None
    return Peak(highest**2 / scale / overlap, -place)
