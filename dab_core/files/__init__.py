"""Solutions, ratings and constellations, to and from files.

It offers the table, the plane table, the channel table and the summary, which the command and the
pages write; files for a simulator; and the reader of a user's own constellation, from a path
(`read_constellation`, `read_pmf`, `read_file`) or from bytes and text
(`decode`, `read_text`).
"""

from dab_core.files.reading import (
    LABEL_RULES,
    MAX_BYTES,
    Notes,
    Reading,
    decode,
    read_constellation,
    read_file,
    read_gains,
    read_matrix,
    read_pmf,
    read_text,
)
from dab_core.files.simulator import matlab_bytes, qam_rows
from dab_core.files.table import (
    TABLE_COLUMNS,
    cell,
    comparison_text,
    table_rows,
    table_text,
    write_table,
)
from dab_core.files.table_reader import read_table
from dab_core.files.writing import SUFFIXES, constellation_bytes, write_constellation

__all__ = [
    "LABEL_RULES",
    "MAX_BYTES",
    "SUFFIXES",
    "TABLE_COLUMNS",
    "Notes",
    "Reading",
    "cell",
    "comparison_text",
    "constellation_bytes",
    "decode",
    "matlab_bytes",
    "qam_rows",
    "read_constellation",
    "read_file",
    "read_gains",
    "read_matrix",
    "read_pmf",
    "read_table",
    "read_text",
    "table_rows",
    "table_text",
    "write_constellation",
    "write_table",
]
