"""A constellation from a user's file. Every token is understood, or the file is refused.

Bytes become text (`decoding`, with `workbook` and `arrays`). Text becomes columns: a table through
`cells` and `columns`, and source through `dialects`, `source` and `variables`. `roles` says what
each column holds, and `contents` gathers them. `reader` adds the rule for labels, and mirroring.
"""

from dab_core.files.reading.decoding import decode
from dab_core.files.reading.geometry import lies_on_the_line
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
    "Reading",
    "decode",
    "lies_on_the_line",
    "read_constellation",
    "read_file",
    "read_pmf",
    "read_text",
]
