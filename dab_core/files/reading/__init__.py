"""A constellation from a user's file: bytes to text, text to cells, cells to a PMF.

It offers `decode` for the first step, `read_text` for the rest, and `read_file` and `read_pmf`
for the whole. A `Reading` is the PMF with the notes on what was assumed.
"""

from dab_core.files.reading.decoding import decode
from dab_core.files.reading.reader import Reading, read_file, read_pmf, read_text

__all__ = ["Reading", "decode", "read_file", "read_pmf", "read_text"]
