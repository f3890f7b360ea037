"""A transition matrix from a user's file.

`selection` picks the `table` among the file's arrays, and `headings` finds its rows of numbers.
`names` and `margins` cut it down to the matrix, by its `words` and its sums. `repeats` refuses
several matrices. `reader` turns what is left into probabilities, or offers what would.
"""

from dab_core.files.reading.matrix.reader import MatrixLayout, MatrixReading, read_matrix

__all__ = ["MatrixLayout", "MatrixReading", "read_matrix"]
