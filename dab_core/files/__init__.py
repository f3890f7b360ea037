"""Solutions, ratings and constellations, to and from files.

It offers the table, the plane table, the channel table and the summary, which the command and the
pages write; files for a simulator; and the reader of a user's own constellation, from a path
(`read_constellation`, `read_pmf`, `read_file`) or from bytes and text
(`decode`, `read_text`).
"""

from dab_core.files.aff3ct import aff3ct_warning
from dab_core.files.formats import TABLE_SUFFIXES, table_bytes, table_suffix_warning, write_table
from dab_core.files.reading import (
    LABEL_RULES,
    MAX_BYTES,
    Account,
    MatrixLayout,
    MatrixReading,
    Notes,
    Part,
    Reading,
    decode,
    names_a_capture,
    read_capture,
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
    Block,
    cell,
    comparison_table,
    csv_pieces,
    results_table,
    table_rows,
    table_text,
)
from dab_core.files.table_reader import ChannelByName, read_table
from dab_core.files.writing import SUFFIXES, constellation_bytes, write_constellation

__all__ = [
    "LABEL_RULES",
    "MAX_BYTES",
    "SUFFIXES",
    "TABLE_COLUMNS",
    "TABLE_SUFFIXES",
    "Account",
    "Block",
    "ChannelByName",
    "MatrixLayout",
    "MatrixReading",
    "Notes",
    "Part",
    "Reading",
    "aff3ct_warning",
    "cell",
    "comparison_table",
    "constellation_bytes",
    "csv_pieces",
    "decode",
    "matlab_bytes",
    "names_a_capture",
    "qam_rows",
    "read_capture",
    "read_constellation",
    "read_file",
    "read_gains",
    "read_matrix",
    "read_pmf",
    "read_table",
    "read_text",
    "results_table",
    "table_bytes",
    "table_rows",
    "table_suffix_warning",
    "table_text",
    "write_constellation",
    "write_table",
]
