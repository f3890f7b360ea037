"""The standard constellations that a visitor may pick."""

from collections.abc import Callable
from math import pi
from typing import NamedTuple

from dab_core import Constellation, apsk, psk, qam


class Standard(NamedTuple):
    name: str
    note: str
    make: Callable[[], Constellation]


_GRAY = "It has the Gray code."
_CROSS = "It is a cross, on which no Gray code exists."
_DVB = "It has the labels of DVB-S2, and its radii for the code rate"

STANDARDS = {
    "qpsk": Standard("QPSK", _GRAY, lambda: qam(4)),
    "8psk": Standard("8PSK", _GRAY, lambda: psk(8)),
    "16psk": Standard("16PSK", _GRAY, lambda: psk(16)),
    "16apsk": Standard(
        "16APSK", f"{_DVB} 2/3.", lambda: apsk([4, 12], [1, 3.15], [pi / 4, pi / 12])
    ),
    "32apsk": Standard(
        "32APSK", f"{_DVB} 3/4.", lambda: apsk([4, 12, 16], [1, 2.84, 5.27], [pi / 4, pi / 12, 0])
    ),
    "16qam": Standard("16QAM", _GRAY, lambda: qam(16)),
    "32qam": Standard("32QAM", _CROSS, lambda: qam(32)),
    "64qam": Standard("64QAM", _GRAY, lambda: qam(64)),
    "256qam": Standard("256QAM", _GRAY, lambda: qam(256)),
    "1024qam": Standard("1024QAM", _GRAY, lambda: qam(1024)),
}
