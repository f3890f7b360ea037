"""A transition matrix from a user's file.

`grids` finds the table among the file's arrays, and `margins` takes the headings, the names and
the totals off it. `reader` turns what is left into probabilities, or names the flag that would.
"""

from dab_core.files.reading.matrix.reader import MatrixLayout, read_matrix

__all__ = ["MatrixLayout", "read_matrix"]
