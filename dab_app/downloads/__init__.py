"""Files for a visitor to save. None holds any text of a visitor's.

A study answers a click on a download button with a `Download`. `table_download` makes one of
solutions, `ratings_download` of ratings, and `csv_download` or `latex_download` of any rows.
`figure_rows` gives the rows of what a figure draws.
"""

from dab_app.downloads.tables import (
    Download,
    csv_download,
    csv_text,
    figure_rows,
    latex_download,
    ratings_download,
    table_download,
)

__all__ = [
    "Download",
    "csv_download",
    "csv_text",
    "figure_rows",
    "latex_download",
    "ratings_download",
    "table_download",
]
