"""A constellation from the text in a visitor's box. A long one is read by a job, not a request."""

import hashlib
from functools import lru_cache
from typing import Any, TypeAlias

from dab_app.cache import Results, Task, task_key
from dab_app.forms import Form, FormError
from dab_core import Constellation, InputError, limits
from dab_core.files import Notes, read_text

_SHORT = 20_000  # characters, which are read within a tenth of a second
_LONGEST = 1_000_000

Read: TypeAlias = tuple[Constellation, Notes]


def read_pasted(
    form: Form, name: str, results: Results, rule: str = "", mirror: bool = False
) -> Read | None:
    """The constellation in the box `name` and the notes on it, or None until a job has read it."""
    text, columns = form.values[name], form.values.get("columns", "")
    if len(text) > _LONGEST:
        raise FormError("The constellation cannot be read: it is larger than 1 MB.", name)
    if len(text) <= _SHORT:
        found: Any = _read(text, rule, mirror, columns)
    else:
        digest = digest_of(f"{columns!r}{text}".encode(errors="replace"))
        key = task_key("read-4", digest, rule, mirror)  # the number rises when a reading changes
        found = results.peek(Task(key, lambda _: _read(text, rule, mirror, columns)))
    if isinstance(found, InputError):
        raise form.passed_on("The constellation cannot be read", found, name)
    return (found[0], Notes(found[1], tuple(found[2]), found[3])) if found else None


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@lru_cache(maxsize=8)  # a page asks again at every step of its progress
def _read(text: str, rule: str, mirror: bool, columns: str) -> tuple[Any, ...] | InputError:
    try:
        reading = read_text(text, rule, mirror, columns)
        if len(reading.contents.points) > limits.RATED_POINTS.high:  # it may be a square QAM
            pmf, notes = reading.pmf()
            shape = Constellation(pmf.points, pmf.probabilities)
        else:
            shape, notes = reading.constellation()
        return shape, *notes.on_scaling(shape)
    except ValueError as error:
        return limits.as_input_error(error)
