"""The parts that the pages are built from.

A `View` puts a study on a page: its controls, progress bar, slider and plots. `SliderFrames` is
all that the slider can show, and each of its stops is a `Frame`. The rest are small pieces with no
callback. `shell` surrounds every page; `design` and `own` are the tables of the design page.
"""

from dab_app.ui.parts import data, download, folded, heading, row, signed, table
from dab_app.ui.slider_frames import Frame, SliderFrames
from dab_app.ui.view import View

__all__ = [
    "Frame",
    "SliderFrames",
    "View",
    "data",
    "download",
    "folded",
    "heading",
    "row",
    "signed",
    "table",
]
