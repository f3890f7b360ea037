"""A constellation from the text in a visitor's box. A long one is read by a job, not a request."""

import hashlib
from functools import lru_cache
from typing import TypeAlias

from dab_app.cache import Results, Task, task_key
from dab_app.forms import FormError
from dab_core import Constellation, limits
from dab_core.files import read_text
from dab_core.plane import scaling_notes

_SHORT = 20_000  # characters, which are read within a tenth of a second
_LONGEST = 1_000_000

Read: TypeAlias = tuple[Constellation, list[str]]


def read_pasted(text: str, results: Results, rule: str = "", mirror: bool = False) -> Read | None:
    """The constellation and the notes on it, or None until a job has read it."""
    if len(text) > _LONGEST:
        raise FormError("The constellation cannot be read: it is larger than 1 MB.")
    if len(text) <= _SHORT:
        found: Read | str | None = _read(text, rule, mirror)
    else:
        key = task_key("read", digest_of(text.encode(errors="replace")), rule, mirror)
        found = results.peek(Task(key, lambda _: _read(text, rule, mirror)))
    if isinstance(found, str):
        raise FormError(f"The constellation cannot be read: {found}.")
    return found


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@lru_cache(maxsize=8)  # a page asks again at every step of its progress
def _read(text: str, rule: str, mirror: bool) -> Read | str:
    try:
        reading = read_text(text, rule, mirror)
        if len(reading.contents.points) > limits.RATED_POINTS.high:  # it may be a square QAM
            pmf, notes = reading.pmf()
            shape = Constellation(pmf.points, pmf.probabilities)
        else:
            shape, notes = reading.constellation()
        return shape, notes + scaling_notes(shape)
    except ValueError as error:
        return str(error)
