"""One reader a format. Each gives a `Document` of named arrays, and gives no array a role.

`decoding` picks the reader: `binary` (with `numpy_files` and `matlab`), `workbook`, `octave` or
`text`. Text is statements (`tokens`, `grammar`, `arithmetic`, `variables`) and blocks of rows
(`rows`), which are columns under headings (`table`) or a matrix with its margins (`grid` and
`spaced`). `samples` reads the long arrays of a capture.
"""

from dab_core.files.reading.formats.decoding import decode, document_at, document_of
from dab_core.files.reading.formats.document import (
    MAX_BYTES,
    Array,
    Cell,
    Document,
    Order,
    Request,
    Span,
)

__all__ = [
    "MAX_BYTES",
    "Array",
    "Cell",
    "Document",
    "Order",
    "Request",
    "Span",
    "decode",
    "document_at",
    "document_of",
]
