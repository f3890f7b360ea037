"""A file of channel gains, as a `Fading`. Its names, or the user, must say what the numbers are."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from dab_core.files.reading.chosen import (
    Choice,
    called,
    check_apart,
    holdings,
    key_for,
    parsed_choice,
    unclear,
    widest,
)
from dab_core.files.reading.columns import Column, by_array, columns_of, flattened
from dab_core.files.reading.formats import Document, Request, document_at
from dab_core.files.reading.headings import words_of
from dab_core.files.reading.labels import counts_rows, has_numbers
from dab_core.files.reading.leftovers import account_of
from dab_core.files.reading.notes import Notes
from dab_core.files.reading.probabilities import as_counts
from dab_core.limits import Doubt, InputError, argument_error
from dab_core.model import Fading, Floats

_Source: TypeAlias = dict[str, Column]  # one role and its column, or both "re" and "im"

# Enough for the most gains that a Fading takes, with a few columns beside them at full precision.
_MOST_BYTES = 16_000_000
_MOST_CELLS = 600_000
_MEANINGS = {
    "h": "values of h",
    "re": "the parts of h",
    "im": "the parts of h",
    "db": "powers in dB",
    "loss_db": "losses in dB",
    "power": "powers",
    "amplitude": "amplitudes",
}
_UNITS = {  # the first that a heading has, in any case
    "db": r"(?<![a-z])db[mw]?(?![a-z])|decibel|(?-i:[a-zA-Z]dB)",
    "power": r"power|(?<![a-z])pow(?![a-z])|square|²|\^ ?2|\*\* ?2|^(?:abs_?)?h2$",
    "amplitude": r"amplitude|magnitude|envelope|(?<![a-z])(?:abs|amp|mag)(?![a-z])|\|h\|",
    "re": r"(?<![a-z])h?(?:real|re|i)(?![a-z])|(?-i:[a-z](?:Real|Re)\b)|in.?phase",
    "im": r"(?<![a-z])h?(?:imag|imaginary|im|q)(?![a-z])|(?-i:[a-z](?:Imag|Im)\b)|quadrature",
}
_LOSS = re.compile(r"(?i)loss|atten|depth|dämpf|(?<![a-z])(?:pl|att|il|l)(?![a-ce-z]|d(?!b))")
_NO_GAIN = re.compile(r"(?i)(?<!to.)noise|interference|(?<![a-z])(?:tx|evm|nf)(?![a-z])|transmit")
_OF_H = {"h", "csi", "channel", "chan", "gain", "gains", "fading", "cfr"}
_OF_TAPS = re.compile(
    r"(?i)(?<!group.)delay(?!.?spread)|(?<![a-z])(?:taus?|taps?|pdp|cir)(?![a-z])|τ"
)


def read_gains(path: str | os.PathLike[str], columns: Choice | str = "") -> tuple[Fading, Notes]:
    """Return the fading whose gains a file holds, scaled to a mean power of 1, and its notes.

    `columns`, such as "loss_db=2", says what holds them. Without it the names decide, and complex
    values of h are preferred to powers, amplitudes and dB.
    """
    choice = parsed_choice(columns, [*_MEANINGS, "weight"], "loss_db=2")
    request = Request(widest(choice), most_bytes=_MOST_BYTES, most_cells=_MOST_CELLS)
    document = document_at(path, request)
    lists = [array for array in document.arrays if array.cells.size > 1] or document.arrays
    listed = _named_by_a_comment(columns_of(lists, widest(choice), most=2_000), document)
    whole = [
        column
        for parts in by_array(listed)
        for column in ([flattened(parts, "C")] if parts[1:] and _is_one_list(parts) else parts)
        if has_numbers(column) or _role_of(column)
    ]
    if not whole:
        raise InputError("there are no numbers in it")
    source = _chosen(choice, listed) if choice else _guessed(whole, listed)
    weights = source.pop("weight", None)
    shares = [column for column in whole if _may_be_weights(column, source)]
    warnings: list[Doubt | str] = list(document.warnings)
    if shares and not weights:
        if choice:
            with_them = {"columns": choice | {"weight": key_for(shares[0], listed)}}
            reason = f"What may be the weights was left out: {shares[0].title}."
            warnings.append(Doubt(reason, [with_them]))
        else:
            weights = shares[0]
    gains = _powers(source)
    fading = Fading.from_gains(gains, as_counts(weights, warnings).reals() if weights else None)
    role, first = next(iter(source.items()))
    routine = (
        f"Read {len(gains):,} gains{f' from {first.title}' if len(listed) > 1 else ''}, as"
        f" {_MEANINGS[role]}: {f'weighted by {weights.title}' if weights else 'equally likely'},"
        " and scaled to a mean power of 1."
    )
    roles = source | ({"weight": weights} if weights else {})
    counters = [c for c in listed if c.cells[1:] and counts_rows(c) and c not in roles.values()]
    roles |= {"index": counters[0]} if counters else {}
    singles = [a for a in document.arrays if a.cells.size == 1 and lists is not document.arrays]
    account = account_of(listed, singles, roles, document, is_chosen=bool(choice))
    return fading, Notes.of(routine, warnings, account)


def _may_be_weights(column: Column, source: _Source) -> bool:
    """Return whether `column` is named as probabilities or counts. A frequency here is in hertz."""
    is_free = all(set(column.places).isdisjoint(gains.places) for gains in source.values())
    return is_free and column.claim[0] == "probability" and column.name.lower()[:4] != "freq"


def _named_by_a_comment(columns: list[Column], document: Document) -> list[Column]:
    """Return the columns under the names in a comment above them, if it has one for each."""
    if not columns or any(column.array.name for column in columns):
        return columns
    above = [text for line, text in document.comments.items() if line < columns[0].cells[0].line]
    for text in reversed(above[-3:]):
        text = re.sub(r"(?i)^\W*columns?:", "", text).strip()
        names = re.split(r"\s*[,;\t|]\s*" if re.search(r"[,;\t]", text) else r" +(?![(\[ ])", text)
        names = [text] if len(columns) == 1 else names
        if len(names) == len(columns):
            return [
                replace(column, name=name, array=column.array._replace(name=name))
                for column, name in zip(columns, names, strict=True)
            ]
    return columns


def _is_one_list(parts: list[Column]) -> bool:
    """Return whether every column of a matrix holds gains, as with one for each antenna."""
    if any(column.is_complex for column in parts):
        return all(column.is_complex for column in parts)
    return bool(_role_of(parts[0]))


def _role_of(column: Column) -> str:
    """Return the role that a column's name or its complex numbers give it, or nothing."""
    if column.is_complex:
        return "h"
    name = column.array.name
    role = next((role for role, words in _UNITS.items() if re.search(words, name, re.I)), "")
    if _NO_GAIN.search(name):
        return ""
    if _LOSS.search(name):
        return "loss_db" if role == "db" else ""
    return role


def _chosen(choice: Choice, columns: list[Column]) -> _Source:
    """Return the columns that the user has chosen, which must give the gains in one way."""
    if {*choice} - {"weight"} not in [
        {"re", "im"},
        *({r} for r in _MEANINGS if r not in ("re", "im")),
    ]:
        raise argument_error(
            "columns",
            "must give the gains in one way: as h, as re and im, or as db, loss_db, power"
            " or amplitude",
        )
    named = {
        role: called(choice[role], columns) for role in [*_MEANINGS, "weight"] if role in choice
    }
    source = {role: c[0] if len(c) == 1 else flattened(c, "C") for role, c in named.items()}
    check_apart(source.values(), columns)
    return source


def _guessed(columns: list[Column], listed: list[Column]) -> _Source:
    """Return the one source of the gains that the names give, or refuse with offers.

    `columns` have each matrix of gains as one list. `listed` are as the user numbers them.
    """

    def refusal(cause: str, sources: list[_Source]) -> ValueError:
        choices = [
            {role: key_for(column, listed) for role, column in source.items()}
            for source in sources[:9]
        ]
        return unclear(cause, choices, listed)

    if taps := next((c for c in columns if _OF_TAPS.search(c.array.name)), None):
        raise InputError(
            f"{taps.title} suggests a delay profile, whose taps add up at the receiver, and are not"
            " the gains of its uses. Give the frequency response, or a name such as rayleigh. If"
            f" they are gains all the same, choose their columns. {holdings(listed)}"
        )
    sources = [*_sources(columns)]
    of_h = [source for source in sources if {"h", "re"} & source.keys()]
    unknown = [c for c in columns if not _role_of(c) and not (c.cells[1:] and counts_rows(c))]
    doubtful = [] if of_h else [c for c in unknown if _is_named_h(c)]
    sources = [s for s in of_h if all(map(_is_named_h, s.values()))] or of_h or sources
    sources = [s for s in sources if np.ptp(next(iter(s.values())).numbers.real)] or sources
    if not sources or not all(any(_agree(s, sources[0]) for s in _readings(c)) for c in doubtful):
        groups = by_array(doubtful or unknown)
        guesses = [parts[0] if len(parts) < 3 else flattened(parts, "C") for parts in groups]
        guesses += [parts[1] for parts in groups if len(parts) == 2]
        cause = "these may be powers, amplitudes or decibels. A heading can say which: power,"
        cause += " amplitude or dB"
        raise refusal(cause, [*(s for c in guesses[::-1] for s in _readings(c)), *sources])
    if not all(_agree(source, sources[0]) for source in sources[1:]):
        roles = {role for source in sources for role in source}
        joined = flattened([column for source in sources for column in source.values()], "C")
        is_a_run = len(roles) == 1 and (np.diff(joined.places) == 1).all()
        together = [{min(roles): joined}] if is_a_run else []
        raise refusal("several columns may be the gains", [*together, *sources])
    loss = sources[0].get("loss_db")
    if loss and loss.numbers.max() <= 0:
        raise refusal(f"{loss.title} is a loss, and is negative", [{"db": loss}, {"loss_db": loss}])
    return sources[0]


def _is_named_h(column: Column) -> bool:
    return bool(_OF_H & {*words_of(column.array.name)})


def _sources(columns: list[Column]) -> Iterator[_Source]:
    """Yield each column, or pair of columns, whose name says how it gives the gains."""
    roles = {column: _role_of(column) for column in columns}
    lists = [column for column in columns if len(column.cells) < 9 or not counts_rows(column)]
    yield from ({roles[c]: c} for c in lists if roles[c] not in ("", "re", "im"))
    real, imaginary = ([c for c in columns if roles[c] == role] for role in ("re", "im"))
    real = [c for c in real if len(real) == len(imaginary) or not counts_rows(c)]
    if len(real) == len(imaginary):
        yield from ({"re": a, "im": b} for a, b in zip(real, imaginary, strict=True))


def _readings(column: Column) -> list[_Source]:
    """Return the ways in which real numbers of no known unit may give the gains."""
    is_negative = np.nanmin(column.numbers.real, initial=0) < 0
    roles = ["db"] if is_negative else ["amplitude", "power", "db", "loss_db"]
    return [{role: column} for role in (["loss_db"] if _LOSS.search(column.array.name) else roles)]


def _agree(one: _Source, other: _Source) -> bool:
    """Return whether two sources give the same gains, to the digits of a printed table."""
    try:
        a, b = (gains / (gains.max() or 1) for gains in map(_powers, (one, other)))
    except ValueError:
        return False
    return a.shape == b.shape and bool(np.allclose(a, b, rtol=0.02, atol=1e-4))


def _powers(source: _Source) -> Floats:
    """Return |h|² of each gain, up to a common factor."""
    role, column = next(iter(source.items()))
    if role == "re":
        if len(column.cells) != len(source["im"].cells):
            raise InputError("the real and imaginary parts of h are of unequal length")
        return _squared(np.hypot(column.reals() / 2, source["im"].reals() / 2))
    if role == "h":
        return _squared(np.abs(column.values() / 2))
    x = column.reals()
    if role.endswith("db"):
        x = -x if role == "loss_db" else x
        return np.asarray(10 ** (x / 10 - x.max() / 10))
    if x.min() < 0:
        cause = f"{_MEANINGS[role]} cannot be negative; if these are decibels, head them dB"
        raise column.fault(cause, int(x.argmin()))
    return x if role == "power" else _squared(x)


def _squared(amplitudes: Floats) -> Floats:
    return np.asarray((amplitudes / (amplitudes.max() or 1)) ** 2)
