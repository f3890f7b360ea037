"""Solutions and constellations, to and from files.

It offers the table, which the command and the pages write; two files for a simulator; and the
reader of a user's own constellation, from a path (`read_pmf`, `read_file`), or from bytes and
text (`decode`, `read_text`).
"""

from dab_core.files.reading import Reading, decode, read_file, read_pmf, read_text
from dab_core.files.simulator import matlab_bytes, qam_rows
from dab_core.files.table import TABLE_COLUMNS, read_table, table_rows, table_text, write_table

__all__ = [
    "TABLE_COLUMNS",
    "Reading",
    "decode",
    "matlab_bytes",
    "qam_rows",
    "read_file",
    "read_pmf",
    "read_table",
    "read_text",
    "table_rows",
    "table_text",
    "write_table",
]
