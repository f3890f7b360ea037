"""A constellation from a user's file, in three stages.

1. `formats` has one reader a format. Each gives named arrays, with their shapes.
2. `assignment` cuts them into `columns` and gives each a role: the one that the user has `chosen`,
   or else by its name and then by its content (`roles`). It refuses a file of several `sets`, or
   of `stacks` of them, and `offers` each.
3. The `account` records what each column and line was taken for, and the `notes` name the rest.

`contents` puts those together, and `reader` adds the rule for labels, and mirroring. `matrix`,
`gains` and `captures` read a transition matrix, a list of gains and a link's samples.
"""

from dab_core.files.reading.account import Account, Part
from dab_core.files.reading.captures import names_a_capture, read_capture
from dab_core.files.reading.formats import MAX_BYTES, decode
from dab_core.files.reading.gains import read_gains
from dab_core.files.reading.geometry import is_real_but_for_rounding
from dab_core.files.reading.matrix import MatrixLayout, MatrixReading, read_matrix
from dab_core.files.reading.notes import Notes
from dab_core.files.reading.reader import (
    LABEL_RULES,
    Reading,
    read_constellation,
    read_file,
    read_pmf,
    read_text,
)

__all__ = [
    "LABEL_RULES",
    "MAX_BYTES",
    "Account",
    "MatrixLayout",
    "MatrixReading",
    "Notes",
    "Part",
    "Reading",
    "decode",
    "is_real_but_for_rounding",
    "names_a_capture",
    "read_capture",
    "read_constellation",
    "read_file",
    "read_gains",
    "read_matrix",
    "read_pmf",
    "read_text",
]
