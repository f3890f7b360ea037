"""The standard constellations by their names in the command and in links."""

import re
from collections.abc import Callable
from math import pi
from typing import NamedTuple

from dab_core.limits import InputError
from dab_core.model import Constellation
from dab_core.rating.families import apsk, pam, psk, qam


class Standard(NamedTuple):
    """A standard constellation: its name for a reader, a note on it, and how to make it."""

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
_BY_SIZE = re.compile(
    r"(?:(\d{1,9})-?(qam|pam|psk)|(qam|pam|psk)-?(\d{1,9}))(?::(\d{1,9}(?:\.\d{1,20})?))?"
)
STANDARD_NAMES = "bpsk, qpsk, 16apsk, 32apsk, or any like 8psk, 4pam, 64qam and 64qam:5.5"


def standard_named(name: str) -> Standard | None:
    """Return the standard constellation called `name`, or None if there is none.

    Besides `STANDARDS`, a name may be any size of QAM, PAM or PSK, as "64qam" or "qam-64". A number
    after a colon, as in "64qam:5.5", is H(X) in bits, for Maxwell-Boltzmann shaping.
    """
    key = name.strip().lower().replace("bpsk", "2psk").replace("-apsk", "apsk")
    if key in STANDARDS:
        return STANDARDS[key]
    match = _BY_SIZE.fullmatch(key)
    if not match:
        return None
    count_before, kind_after, kind_before, count_after, entropy = match.groups()
    count = int(count_before or count_after)
    kind = kind_after or kind_before
    title = f"{count}{kind.upper()}"
    family = qam if kind == "qam" else pam
    if not entropy:
        return Standard(title, "", lambda: psk(count) if kind == "psk" else family(count))
    if kind == "psk":
        raise InputError("a PSK has one ring, and so takes no entropy")
    note = "It has Maxwell-Boltzmann probabilities."
    return Standard(f"{title}:{entropy}", note, lambda: family(count, entropy=float(entropy)))
