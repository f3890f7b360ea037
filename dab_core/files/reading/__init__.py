"""A constellation from a user's file, in three stages.

1. `formats` has one reader a format. Each gives named arrays, with their shapes.
2. The interpreter cuts them into `columns` and gives each a role: the one that the user has
   `chosen`, or else by its name and then by its content (`roles`).
3. `contents` keeps the account: each number is in a role, or a warning in the `notes` names it.

A refusal `offers` each of the file's `sets`. `reader` adds the rule for labels, and mirroring.
`matrix`, `gains` and `captures` read a transition matrix, a list of gains and a link's samples.
"""

from dab_core.files.reading.captures import names_a_capture, read_capture
from dab_core.files.reading.formats import MAX_BYTES, decode
from dab_core.files.reading.gains import read_gains
from dab_core.files.reading.geometry import is_real_but_for_rounding
from dab_core.files.reading.matrix import MatrixLayout, read_matrix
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
    "MatrixLayout",
    "Notes",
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
