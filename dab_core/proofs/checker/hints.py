"""The numbers of a proof file, read exactly. Nothing is believed of them."""

import json
import re
from decimal import Decimal
from typing import NamedTuple

LOWEST_DB, HIGHEST_DB = -20, 40
MOST_BYTES = 100_000
MOST_POINTS = 256
MOST_DECIMALS = 100
DECIMALS = 40, 60, 80  # how many of a hint's decimals are used, at each try

_DECIMAL = re.compile(r"[-+]?[0-9]{1,9}(\.[0-9]{1,200})?([eE][-+]?[0-9]{1,3})?")


class Hints(NamedTuple):
    """A peak SNR, and a PMF on [-1, 1] that is said to be very near its optimum."""

    peak_snr_db: Decimal
    points: tuple[Decimal, ...]
    probabilities: tuple[Decimal, ...]


def read_hints(content: bytes) -> Hints:
    """Raises ValueError unless `content` has the form of a proof, within the limits."""
    if len(content) > MOST_BYTES:
        raise ValueError(f"a proof file has at most {MOST_BYTES:,} bytes, and this has more")
    try:
        fields = json.loads(content, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"a proof file is JSON, as `dab prove -o` writes it: {error}") from None
    if not isinstance(fields, dict) or not fields.keys() >= set(Hints._fields):
        raise ValueError("a proof file is a JSON object with peak_snr_db, points and probabilities")
    snr = read_number("peak_snr_db", fields["peak_snr_db"], LOWEST_DB, HIGHEST_DB)
    points, probabilities = (_read_list(name, fields[name]) for name in Hints._fields[1:])
    if len(points) != len(probabilities):
        raise ValueError(f"there are {len(points)} points but {len(probabilities)} probabilities")
    return Hints(snr, points, probabilities)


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
