"""A file of channel gains, as a `Fading`. Its heading must say what the numbers are."""

import os
import re

import numpy as np

from dab_core.files.reading.chosen import holdings
from dab_core.files.reading.columns import Column, by_array, columns_of, flattened
from dab_core.files.reading.labels import counts_rows, has_numbers
from dab_core.files.reading.notes import Notes
from dab_core.files.reading.reader import document_at
from dab_core.model import Fading, Floats

_UNITS = {  # the first that a heading has, in any case
    "powers in dB": r"(?<![a-z])db[mw]?(?![a-z])|decibel|(?-i:[a-z]dB)",
    "powers": r"power|(?<![a-z])pow(?![a-z])|square|²|\^ ?2|\*\* ?2|^(?:abs_?)?h2$",
    "amplitudes": r"amplitude|magnitude|envelope|(?<![a-z])(?:abs|amp|mag)(?![a-z])|\|h\|",
}


def read_gains(path: str | os.PathLike[str]) -> tuple[Fading, Notes]:
    """Complex numbers, or columns for I and Q, are h. A column of probabilities weights them."""
    document = document_at(path)
    listed = columns_of(document.arrays, most=2_000)
    columns = [
        column
        for parts in by_array(listed)
        for column in ([flattened(parts, "C")] if parts[1:] and _unit_of(parts) else parts)
        if has_numbers(column) or _unit_of([column])
    ]
    if not columns:
        raise ValueError("there are no numbers in it")
    named = {column.claim[0]: column for column in columns}
    found = [column for column in columns if _unit_of([column])]
    if len(found) == 1:
        unit = _unit_of(found)
        gains = _powers(found[0], unit)
    elif not found and {"i", "q"} <= named.keys():
        found, unit = [named["i"], named["q"]], "the parts of h"
        if len(found[0].cells) != len(found[1].cells):
            raise ValueError(f"the parts of h are of unequal length. {holdings(listed)}")
        gains = _squared(np.hypot(found[0].reals(), found[1].reals()))
    elif found:
        raise ValueError(f"several columns may be the gains; keep one. {holdings(listed)}")
    else:
        raise ValueError(
            "these may be powers, amplitudes or decibels. Say which, by a heading or a variable's"
            f" name: power, amplitude or dB. Or give h, as complex numbers. {holdings(listed)}"
        )
    others = [column for column in columns if column not in found]
    weights = next(
        (c for c in others if c.claim[0] == "probability" and c.name.lower()[:4] != "freq"), None
    )
    fading = Fading.from_gains(gains, weights.reals() if weights else None)
    origin = f" from {found[0].title}" * (len(listed) > 1)
    shares = f"weighted by {weights.title}" if weights else "equally likely"
    routine = (
        f"Read {len(gains):,} gains{origin}, as {unit}: {shares}, and scaled to a mean power of 1."
    )
    left = [c.title for c in others if c is not weights and not (c.cells[1:] and counts_rows(c))]
    notes = Notes(routine, (*document.warnings,))
    return fading, notes.warning(f"Numbers were left out: {', '.join(left[:9])}." if left else "")


def _unit_of(parts: list[Column]) -> str:
    if any(column.is_complex for column in parts):
        return "values of h" if all(column.is_complex for column in parts) else ""
    name = parts[0].array.name
    return next((unit for unit, words in _UNITS.items() if re.search(words, name, re.I)), "")


def _powers(column: Column, unit: str) -> Floats:
    """Up to a common factor."""
    x = column.values()
    if unit == "powers in dB":
        return np.asarray(10 ** (x / 10 - x.max() / 10))
    if not column.is_complex and x.min() < 0:
        cause = f"{unit} cannot be negative; if these are decibels, head them dB"
        raise column.fault(cause, int(x.argmin()))
    return x if unit == "powers" else _squared(np.abs(x))


def _squared(amplitudes: Floats) -> Floats:
    return np.asarray((amplitudes / (amplitudes.max() or 1)) ** 2)
