"""Labelled constellations, in 1D or 2D, and what they carry. Nothing here searches.

It offers the standard families; `rate_constellation` and `threshold_snr_db`; `rating_at`, which
rates a constellation as it stands; `carried_bits`, which says what each bit of a label brings; and
`aligned`, which turns one constellation to look like another.
"""

from dab_core.plane.alignment import aligned
from dab_core.plane.families import apsk, has_qam, pam, psk, qam
from dab_core.plane.rates import (
    carried_bits,
    rate_constellation,
    rate_of,
    rating_at,
    rating_of_solution,
    scaling_notes,
    threshold_snr_db,
)

__all__ = [
    "aligned",
    "apsk",
    "carried_bits",
    "has_qam",
    "pam",
    "psk",
    "qam",
    "rate_constellation",
    "rate_of",
    "rating_at",
    "rating_of_solution",
    "scaling_notes",
    "threshold_snr_db",
]
