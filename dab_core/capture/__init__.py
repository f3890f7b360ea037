"""The rates that a link achieved, from the symbols that it sent and the samples it received.

`measurement` has the steps in order. `pairing` finds the points behind the symbols and the samples
that follow them, `checks` tests the model, `equaliser` mends what is linear, and `estimates`
decodes.
"""

from dab_core.capture.measurement import SENT_AS, TAPS, Measurement, Measurements, Request, measure
from dab_core.capture.rating import rate_capture
from dab_core.capture.result import CaptureRating
from dab_core.capture.symbols import NotItsPointsError
from dab_core.capture.table import capture_table

__all__ = [
    "SENT_AS",
    "TAPS",
    "CaptureRating",
    "Measurement",
    "Measurements",
    "NotItsPointsError",
    "Request",
    "capture_table",
    "measure",
    "rate_capture",
]
