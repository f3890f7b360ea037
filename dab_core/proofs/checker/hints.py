"""The numbers of a proof file, read exactly. Nothing is believed of them."""

import json
import re
from decimal import Decimal
from typing import Any, NamedTuple

LOWEST_DB, HIGHEST_DB = -20, 40
MOST_BYTES = 100_000
MOST_POINTS = 256
MOST_DECIMALS = 100
DECIMALS = 40, 60, 80  # how many of a hint's decimals are used, at each try

_DECIMAL = re.compile(r"[-+]?[0-9]{1,9}(\.[0-9]{1,200})?([eE][-+]?[0-9]{1,3})?")

# The keys that each kind of object in a proof file has.
_INPUT_KEYS = {"points", "probabilities", "density"}
KEYS = {
    "a proof under an amplitude limit": {"peak_snr_db", "points", "probabilities"},
    "a proof of a count": {"snr_db", "max_gap", "too_few", "enough", "tree", "holes"} | _INPUT_KEYS,
    "a proof of the rule": {"max_gap", "excess_low", "excess_high", "entropy_excess"}
    | {"intervals", "counterexample"},
    "an interval": {"to_db"} | _INPUT_KEYS,
    "holes": {"variance", "price", "cells", "bin_width", "caps", "profiles"},
}


class Hints(NamedTuple):
    """A peak SNR, and a PMF on [-1, 1] that is said to be very near its optimum."""

    peak_snr_db: Decimal
    points: tuple[Decimal, ...]
    probabilities: tuple[Decimal, ...]


def read_hints(content: bytes) -> Hints:
    """Return the hints, or raise ValueError unless `content` has their form, within the limits."""
    if len(content) > MOST_BYTES:
        raise ValueError(f"a proof file has at most {MOST_BYTES:,} bytes, and this has more")
    fields = read_json(content)
    if not isinstance(fields, dict) or not fields.keys() >= set(Hints._fields):
        raise ValueError("a proof file is a JSON object with peak_snr_db, points and probabilities")
    refuse_other_keys(fields, "a proof under an amplitude limit")
    snr = read_number("peak_snr_db", fields["peak_snr_db"], LOWEST_DB, HIGHEST_DB)
    points, probabilities = (_read_list(name, fields[name]) for name in Hints._fields[1:])
    if len(points) != len(probabilities):
        raise ValueError(f"there are {len(points)} points but {len(probabilities)} probabilities")
    return Hints(snr, points, probabilities)


def read_json(content: bytes) -> Any:
    """Return the JSON value, with each number as the text that it is written as."""
    try:
        return json.loads(content, parse_float=str, parse_int=str, object_pairs_hook=_object)
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ValueError(f"a proof file is JSON, as `dab prove -o` writes it: {error}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a key that comes twice, since a reader might believe the value that is not checked."""
    fields = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the proof file has the key {key!r:.60} twice. Remove one of the two")
        fields[key] = value
    return fields


def refuse_other_keys(fields: object, kind: str) -> None:
    """Refuse a key that belongs to another kind of object, since its claim would go unchecked."""
    others = {key for keys in KEYS.values() for key in keys} - KEYS[kind]
    if isinstance(fields, dict) and (stray := sorted(others & fields.keys())):
        raise ValueError(
            f"the file has {', '.join(stray)} in {kind}, where that would not be checked."
            " Remove it, or give each proof a file of its own"
        )


def read_number(name: str, text: object, low: int, high: int) -> Decimal:
    if not (isinstance(text, str) and _DECIMAL.fullmatch(text) and low <= Decimal(text) <= high):
        raise ValueError(f"{name} must be a decimal number from {low} to {high}, not {text!r:.60}")
    if decimals_of(Decimal(text)) > MOST_DECIMALS:
        raise ValueError(f"{name} must have at most {MOST_DECIMALS} decimals, not {text:.60}")
    return Decimal(text)


def decimals_of(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)


def _read_list(name: str, texts: object) -> tuple[Decimal, ...]:
    if not (isinstance(texts, list) and 2 <= len(texts) <= MOST_POINTS):
        raise ValueError(f"{name} must be a list of 2 to {MOST_POINTS} numbers")
    return tuple(read_number(f"each of {name}", text, -1, 1) for text in texts)
