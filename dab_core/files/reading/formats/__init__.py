"""One reader a format. Each gives a `Document` of named arrays, and gives no array a role.

`decoding` picks the reader: `numpy_files`, `matlab`, `workbook`, `octave` or `text`. Text is
statements (`tokens`, `grammar`, `arithmetic`, `variables`) and blocks of rows (`rows`, `table`).
"""

from dab_core.files.reading.formats.decoding import decode, document_of
from dab_core.files.reading.formats.document import MAX_BYTES, Array, Cell, Document, Order

__all__ = ["MAX_BYTES", "Array", "Cell", "Document", "Order", "decode", "document_of"]
