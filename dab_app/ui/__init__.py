"""The parts that the pages are built from.

A `View` puts a study on a page: its controls, progress bar, slider and plots. `SliderFrames` is
all that the slider can show, and each of its stops is a `Frame`. The rest are small pieces with no
callback. `shell` surrounds every page, `design` has the design page's tables, and `rate` is the
section that two pages show. `saved_page` makes one file of a view.
"""

from dab_app.ui.parts import (
    cell,
    data,
    download,
    folded,
    heading,
    row,
    saved_page_button,
    signed,
    sweep_downloads,
    table,
)
from dab_app.ui.slider_frames import NOT_CONVERGED, Frame, SliderFrames
from dab_app.ui.view import View
from dab_app.ui.words import glossary

__all__ = [
    "NOT_CONVERGED",
    "Frame",
    "SliderFrames",
    "View",
    "cell",
    "data",
    "download",
    "folded",
    "glossary",
    "heading",
    "row",
    "saved_page_button",
    "signed",
    "sweep_downloads",
    "table",
]
