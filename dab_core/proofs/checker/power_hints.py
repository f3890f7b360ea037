"""The numbers of a proof under a power limit, read exactly. Nothing is believed of them."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from dab_core.proofs.checker.hints import MOST_BYTES, read_json, read_number, refuse_other_keys

MOST_FILE_BYTES = 128_000_000
MOST_POINTS = 4096
_MOST_ITEMS = 1_000_000  # of the JSON, each of which takes memory


class InputHints(NamedTuple):
    """An input at any mean and scale, and how many nodes a unit its quadrature is to have."""

    points: list[Decimal]
    probabilities: list[Decimal]
    density: int


class HoleHints(NamedTuple):
    """The grid and the step functions by which the holes between the points bound the gap."""

    variance: Decimal  # of the normal density that the output is compared with
    price: Decimal  # of a point
    cells: int  # to one σ
    bin_width: int  # in cells
    caps: list[str]
    profiles: list[str]


class CountHints(NamedTuple):
    """The claim that `enough` points come within `max_gap`, and that `too_few` do not."""

    snr_db: Decimal
    max_gap: Decimal
    too_few: int
    enough: int
    source: InputHints
    tree: list[str]
    holes: HoleHints | None = None  # which take the place of the tree


class RuleHints(NamedTuple):
    """Each interval of SNR runs from the top of the one before to its own, and has one input."""

    max_gap: Decimal
    excess_low: Decimal
    excess_high: Decimal
    entropy_excess: Decimal
    intervals: list[tuple[Decimal, InputHints]]
    counterexample: CountHints


def read_power_hints(content: bytes) -> CountHints | RuleHints | None:
    """Return the hints, or None unless `content` has `max_gap` and has no `peak_snr_db`."""
    if len(content) > MOST_FILE_BYTES or sum(map(content.count, (b",", b"[", b"{"))) > _MOST_ITEMS:
        raise ValueError(
            f"a proof file has at most {MOST_FILE_BYTES:,} bytes and {_MOST_ITEMS:,} items, and"
            " this has more"
        )
    if len(content) > MOST_BYTES and (
        not content.isascii() or b"\\" in content or b"\0" in content
    ):
        raise ValueError(f"a proof file of over {MOST_BYTES:,} bytes is ASCII, with no backslash")
    fields = read_json(content)
    if not isinstance(fields, dict) or "max_gap" not in fields or "peak_snr_db" in fields:
        return None
    if "intervals" not in fields:
        return _count(fields)
    refuse_other_keys(fields, "a proof of the rule")
    intervals = [_interval(interval) for interval in _field(fields, "intervals", list)]
    max_gap, low, high, entropy = (
        read_number(name, _field(fields, name), 0, 9) for name in RuleHints._fields[:4]
    )
    return RuleHints(max_gap, low, high, entropy, intervals, _count(fields.get("counterexample")))


def _interval(fields: object) -> tuple[Decimal, InputHints]:
    refuse_other_keys(fields, "an interval")
    return read_number("to_db", _field(fields, "to_db"), -20, 60), _input(fields)


def _count(fields: Any) -> CountHints:
    refuse_other_keys(fields, "a proof of a count")
    tree = _strings(fields, "tree")
    if tree and "holes" in fields:
        raise ValueError("the file has a tree and holes, and only one would be checked. Remove one")
    return CountHints(
        read_number("snr_db", _field(fields, "snr_db"), -20, 50),
        read_number("max_gap", _field(fields, "max_gap"), 0, 1),
        _whole(fields, "too_few", 0, MOST_POINTS),
        _whole(fields, "enough", 1, MOST_POINTS),
        _input(fields),
        tree,
        _holes(fields["holes"]) if "holes" in fields else None,
    )


def _holes(fields: object) -> HoleHints:
    if not isinstance(fields, dict):
        raise ValueError("holes must be a JSON object, as `dab prove -o` writes it")
    refuse_other_keys(fields, "holes")
    return HoleHints(
        read_number("variance", _field(fields, "variance"), 1, 10**6),
        read_number("price", _field(fields, "price"), 0, 1),
        _whole(fields, "cells", 1, 256),
        _whole(fields, "bin_width", 1, 10**5),
        _strings(fields, "caps"),
        _strings(fields, "profiles"),
    )


def _strings(fields: object, name: str) -> list[str]:
    entries: list[str] = _field(fields, name, list)
    if not all(isinstance(entry, str) for entry in entries):
        raise ValueError(f"each entry of {name} must be a string")
    return entries


def _input(fields: object) -> InputHints:
    points, probabilities = (_field(fields, name, list) for name in InputHints._fields[:2])
    if not 1 <= len(points) == len(probabilities) <= MOST_POINTS:
        raise ValueError(f"an input has 1 to {MOST_POINTS:,} points, each with a probability")
    return InputHints(
        [read_number("each of points", text, -1000, 1000) for text in points],
        [read_number("each of probabilities", text, 0, 1) for text in probabilities],
        _whole(fields, "density", 1, 4096),
    )


def _field(fields: object, name: str, kind: type = str) -> Any:
    if not (isinstance(fields, dict) and isinstance(fields.get(name), kind)):
        raise ValueError(f"the proof file lacks {name}, as a {'number' if kind is str else 'list'}")
    return fields[name]


def _whole(fields: object, name: str, low: int, high: int) -> int:
    text = _field(fields, name)
    if not (re.fullmatch("[0-9]{1,9}", text) and low <= int(text) <= high):
        raise ValueError(f"{name} must be a whole number from {low} to {high:,}, not {text:.60}")
    return int(text)
