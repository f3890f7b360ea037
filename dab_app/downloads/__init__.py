"""Files for a visitor to save. None holds any text of a visitor's.

A study answers a click on a download button with a `Download`. `table_download` makes one of
solutions, `csv_download` of any rows, and `figure_rows` gives the rows of what a figure draws.
"""

from dab_app.downloads.tables import Download, csv_download, csv_text, figure_rows, table_download

__all__ = ["Download", "csv_download", "csv_text", "figure_rows", "table_download"]
