"""The rates that a link achieved, from the symbols that it sent and the samples it received."""

from dab_core.capture.rating import CaptureRating, Measurement, measure, rate_capture
from dab_core.capture.symbols import NotItsPointsError
from dab_core.capture.table import capture_table

__all__ = [
    "CaptureRating",
    "Measurement",
    "NotItsPointsError",
    "capture_table",
    "measure",
    "rate_capture",
]
