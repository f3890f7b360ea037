"""The record of what each part of a file was taken for. Every reader keeps one.

What a person is told of left-out parts comes from this record alone, and so does the table that a
page shows. A part without a role is always named: in the routine line if it has an excuse, and in
a warning if it has none.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

# Excuses that several readers give.
WORDS = "no numbers"
TOTAL = "the sum of the others"
NOT_CHOSEN = "not chosen"

SHOWN_CELLS = 8  # of each column
_SHOWN_PARTS = 16  # columns that have a role, columns that have none, and other parts
_NAMED_PARTS = 24  # in one sentence


class Part(NamedTuple):
    """A column, a row, a line or a variable of a file."""

    title: str  # what a sentence calls it, such as "'recall'" or "line 3"
    role: str = ""  # what it was taken for. It is empty if the part was left out
    excuse: str = ""  # why nothing is lost if it is left out, such as "the sum of the others"
    heading: str = ""
    texts: Sequence[str] = ()  # its first cells
    length: int = 0  # the number of all its cells


class Account(NamedTuple):
    """The columns of a file in their order, and the lines and variables that are in no column."""

    columns: Sequence[Part] = ()
    others: Sequence[Part] = ()

    def remark(self) -> str:
        """Return a sentence on the parts that were left out with an excuse, if there are any."""
        titles_by_excuse: dict[str, list[str]] = {}
        for part in [*self.columns, *self.others]:
            if part.excuse and not part.role:
                titles_by_excuse.setdefault(part.excuse, []).append(part.title)
        groups = [f"{_listed(titles)} ({excuse})" for excuse, titles in titles_by_excuse.items()]
        return f"Left out: {'; '.join(groups)}." if groups else ""

    def warning(self) -> str:
        """Return a sentence on the parts that were left out with no excuse, if there are any."""
        parts = [*self.columns, *self.others]
        titles = [part.title for part in parts if not (part.role or part.excuse)]
        return f"Numbers were left out: {_listed(titles)}." if titles else ""

    def shortened(self) -> "Account":
        """Return the first parts of each kind, which are as many as a page can show."""
        used = [index for index, part in enumerate(self.columns) if part.role]
        unused = [index for index, part in enumerate(self.columns) if not part.role]
        shown = sorted([*used[:_SHOWN_PARTS], *unused[:_SHOWN_PARTS]])
        others = list(self.others[:_SHOWN_PARTS])
        hidden = len(self.columns) + len(self.others) - len(shown) - len(others)
        if hidden:
            others.append(Part(f"{hidden:,} more columns or lines", role="not shown here"))
        return Account([self.columns[index] for index in shown], others)

    @classmethod
    def from_lists(cls, lists: Sequence[Sequence[Sequence[Any]]]) -> "Account":
        """Return an account that has been through JSON, which keeps only its lists."""
        return cls(*([Part(*fields) for fields in parts] for parts in lists))


def first_texts(texts: Iterable[str]) -> list[str]:
    """Return as many of a column's cells, and as much of each, as an account keeps."""
    return [text[:40] for text in islice(texts, SHOWN_CELLS)]


def line_left_out(line: int, texts: Sequence[str], excuse: str = "") -> Part:
    """Return the record of a line that is in no table, from the text of its cells."""
    words = " ".join(filter(None, texts)).strip()
    return Part(f"line {line} ({words[:40]!r})", excuse=excuse, texts=[words[:120]])


def _listed(titles: Sequence[str]) -> str:
    titles = list(dict.fromkeys(titles))
    more = f", and {len(titles) - _NAMED_PARTS:,} more" if len(titles) > _NAMED_PARTS else ""
    return ", ".join(titles[:_NAMED_PARTS]) + more
