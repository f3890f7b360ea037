"""Solutions, ratings and constellations, to and from files.

It offers the table, the plane table, the channel table and the summary, which the command and the
pages write; files for a simulator; and the reader of a user's own constellation, from a path
(`read_constellation`, `read_pmf`, `read_file`) or from bytes and text
(`decode`, `read_text`).
"""

from dab_core.files.channel_table import channel_table_text
from dab_core.files.reading import (
    LABEL_RULES,
    MAX_BYTES,
    Notes,
    Reading,
    decode,
    read_constellation,
    read_file,
    read_pmf,
    read_text,
)
from dab_core.files.results import plane_table_text, summary_text
from dab_core.files.simulator import matlab_bytes, qam_rows
from dab_core.files.table import (
    TABLE_COLUMNS,
    number_cells,
    read_table,
    table_rows,
    table_text,
    write_table,
)
from dab_core.files.writing import SUFFIXES, constellation_bytes, write_constellation

__all__ = [
    "LABEL_RULES",
    "MAX_BYTES",
    "SUFFIXES",
    "TABLE_COLUMNS",
    "Notes",
    "Reading",
    "channel_table_text",
    "constellation_bytes",
    "decode",
    "matlab_bytes",
    "number_cells",
    "plane_table_text",
    "qam_rows",
    "read_constellation",
    "read_file",
    "read_pmf",
    "read_table",
    "read_text",
    "summary_text",
    "table_rows",
    "table_text",
    "write_constellation",
    "write_table",
]
