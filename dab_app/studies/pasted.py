"""A constellation from the text in a visitor's box. A long one is read by a job, not a request."""

import hashlib
from functools import lru_cache, partial
from typing import Any, TypeAlias

from dab_app.cache import Results, Task, task_key
from dab_app.forms import Form, FormError
from dab_core import Constellation, InputError, limits
from dab_core.files import Account, Notes, read_text

_SHORT = 20_000  # characters, which are read within a tenth of a second
_LONGEST = 1_000_000

Read: TypeAlias = tuple[Constellation, Notes]


def read_pasted(
    form: Form, name: str, results: Results, rule: str = "", mirror: bool = False
) -> Read | None:
    """Return the constellation in the box `name` and its notes, or None until a job reads it."""
    text, columns, rows = (form.values.get(field, "") for field in (name, "columns", "rows"))
    if len(text) > _LONGEST:
        raise FormError("The constellation cannot be read: it is larger than 1 MB.", name)
    read = partial(_read, text, rule, mirror, columns, rows)
    if len(text) <= _SHORT:
        outcome: Any = read()
    else:
        digest = digest_of(f"{columns!r}{rows!r}{text}".encode(errors="replace"))
        key = task_key("read-4", digest, rule, mirror)  # the number rises when a reading changes
        outcome = results.peek(Task(key, lambda _: read()))
    if isinstance(outcome, InputError):
        raise form.passed_on("The constellation cannot be read", outcome, name)
    if outcome is None:
        return None
    constellation, routine, warnings, assumes_labels, account = outcome
    return constellation, Notes(
        routine, tuple(warnings), assumes_labels, Account.from_lists(account)
    )


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@lru_cache(maxsize=8)  # a page asks again at every step of its progress
def _read(
    text: str, rule: str, mirror: bool, columns: str, rows: str
) -> tuple[Any, ...] | InputError:
    """Return the constellation followed by the fields of its notes, or else the refusal."""
    try:
        reading = read_text(text, rule, mirror, columns, rows)
        if len(reading.contents.points) > limits.RATED_POINTS.high:  # it may be a square QAM
            pmf, notes = reading.pmf()
            constellation = Constellation(pmf.points, pmf.probabilities)
        else:
            constellation, notes = reading.constellation()
        return constellation, *notes.on_scaling(constellation).warning(reading.rating_warning())
    except ValueError as error:
        return limits.as_input_error(error)
