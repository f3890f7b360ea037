"""What was sent and what was received, among the arrays of one file or two."""

import re
from collections.abc import Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.chosen import parsed_choice, span_of
from dab_core.files.reading.formats.samples import MOST_SYMBOLS, MOST_UNPACKED, sample_arrays
from dab_core.files.reading.headings import side_of, words_of
from dab_core.limits import InputError

_SIDES = "sent", "received"
_PARTS = {"i": 0, "re": 0, "real": 0, "inphase": 0, "q": 1, "im": 1, "imag": 1, "imaginary": 1}
_POLARISATIONS = [{"x", "y"}, {"h", "v"}, {"0", "1"}, {"1", "2"}]
_SHORTEST = 17  # a shorter array is a setting


class Stream(NamedTuple):
    """A list of numbers: an array of one dimension, or a column of one of two."""

    name: str
    values: NDArray[Any]
    place: int  # among the file's, from 1


class Capture(NamedTuple):
    """An array for each polarisation."""

    sent: list[NDArray[Any]]
    received: list[NDArray[Any]]
    routine: str


def read_capture(
    files: Sequence[BinaryIO], columns: str = "", most_bytes: int = MOST_UNPACKED
) -> Capture:
    """Of two files, the first has what was sent. `columns` is as the command takes it."""
    choice = parsed_choice(columns, _SIDES, "sent=tx,received=rx")
    held = []
    for file in files:
        held.append(streams := _streams_in(file, most_bytes))
        most_bytes -= sum(stream.values.nbytes for stream in streams)
    of_side = dict(zip(_SIDES, [held[0], held[-1]], strict=True))
    found = {
        side: _called(choice[side], streams) if side in choice else _named(side, streams)
        for side, streams in of_side.items()
    }
    if len(held) == 2:
        found = {side: found[side] or of_side[side] for side in _SIDES}
    elif not any(found.values()):
        found = _halves(held[0])
    else:  # the other side is whatever is left, if that is as much
        taken = {stream.place for streams in found.values() for stream in streams}
        rest = [stream for stream in held[0] if stream.place not in taken]
        found = {side: s or (rest if len(rest) == len(taken) else []) for side, s in found.items()}
    sent, received = (_polarisations(found[side], side in choice) for side in _SIDES)
    if not sent or len(sent) != len(received):
        raise _refusal(of_side)
    names = [", ".join(dict.fromkeys(map(_title, found[side]))) for side in _SIDES]
    routine = f"Sent is {names[0]}, and received is {names[1]}."
    return Capture(sent, received, routine)


def _streams_in(file: BinaryIO, most_bytes: int) -> list[Stream]:
    streams: list[Stream] = []
    for name, array in sample_arrays(file, most_bytes):
        values = array.squeeze()
        if values.dtype.kind not in "iufc" or values.size < _SHORTEST or values.ndim > 2:
            continue
        if max(values.shape) > MOST_SYMBOLS:
            raise InputError(
                f"{name[:40] or 'the array'} has {max(values.shape):,} samples, and at most"
                f" {MOST_SYMBOLS:,} are read; save a part of it"
            )
        rows = np.atleast_2d(values.T if len(values) > values.shape[-1] else values)
        streams += [Stream(name, row, len(streams) + at) for at, row in enumerate(rows[:99], 1)]
    if not streams:
        raise InputError("there are no arrays of samples in it, or they have too few")
    return streams


def _named(side: str, streams: list[Stream]) -> list[Stream]:
    """By a word such as tx or rx, or else by the names x and y."""
    symbols = [stream for stream in streams if not re.search("(?i)bit|label|time", stream.name)]
    if any(side_of(stream.name) for stream in symbols):
        return [stream for stream in symbols if side_of(stream.name) == side]
    letter = "x" if side == "sent" else "y"
    return [s for s in symbols if [w for w in words_of(s.name) if w not in _PARTS] == [letter]]


def _called(key: str | int, streams: list[Stream]) -> list[Stream]:
    """By a name, the start of several, a number or a range."""
    found = (
        [stream for stream in streams if stream.name == key]
        or [stream for stream in streams if stream.place in span_of(key)]
        or [stream for stream in streams if stream.name.lower().startswith(str(key).lower())]
    )
    if not found:
        raise InputError(f"there is no array {key!r:.40}. {_holdings(streams)}")
    return found


def _halves(streams: list[Stream]) -> dict[str, list[Stream]]:
    """With no names, the half that has far fewer different values was sent."""
    halves = streams[: len(streams) // 2], streams[len(streams) // 2 :]
    counts = [max((len(np.unique(s.values[:5000])) for s in half), default=0) for half in halves]
    if len(streams) % 2 or 4 * min(counts) > max(counts):
        return {side: [] for side in _SIDES}
    return dict(zip(_SIDES, halves if counts[0] < counts[1] else halves[::-1], strict=True))


def _polarisations(streams: list[Stream], is_chosen: bool) -> list[NDArray[Any]]:
    """One array or two. Real streams are I and Q in turn, unless their names say otherwise."""
    names = [_tag_and_part(stream.name) for stream in streams]
    tags = [*dict.fromkeys(tag for tag, _ in names)]
    differences = {word for tag in tags for word in tag if not all(word in each for each in tags)}
    are_rivals = len(tags) > 1 and differences not in _POLARISATIONS and side_of(streams[0].name)
    if are_rivals and not is_chosen:
        return []  # such as rx and rx_equalised
    if all(part is not None for _, part in names):
        order = sorted(range(len(streams)), key=lambda at: (tags.index(names[at][0]), names[at][1]))
        streams = [streams[at] for at in order]
        if len({stream.name for stream in streams}) == 2 < len(streams):  # a matrix for each part
            streams = [streams[at] for at in (0, len(streams) // 2, 1, -1)]
    elif differences in _POLARISATIONS and len(tags) == len(streams):
        return [stream.values for stream in streams]
    arrays = [stream.values for stream in streams]
    if len(arrays) in (2, 4) and not any(map(np.iscomplexobj, arrays)):
        if len({*map(len, arrays)}) > 1:
            raise InputError(f"I and Q are of unequal length. {_holdings(streams)}")
        arrays = [_joined(*arrays[at : at + 2]) for at in range(0, len(arrays), 2)]
    return arrays if len(arrays) <= 2 else []


def _tag_and_part(name: str) -> tuple[tuple[str, ...], int | None]:
    """Its other words, and 0 for I or 1 for Q."""
    words = words_of(re.sub(r"(?i)(?<![a-z])([xyhv]|[tr]x)([iq])(?![a-z])", r"\1 \2", name))
    part = next((_PARTS[word] for word in reversed(words) if word in _PARTS), None)
    return tuple(word for word in words if word not in _PARTS), part


def _joined(i: NDArray[Any], q: NDArray[Any]) -> NDArray[Any]:
    """A long one in single precision, which is good to 140 dB, so that both forms fit in memory."""
    both = np.empty(len(i), np.complex64 if len(i) > MOST_SYMBOLS // 4 else complex)
    both.real, both.imag = i, q
    return both


def _title(stream: Stream) -> str:
    return repr(stream.name[:40]) if stream.name else f"column {stream.place}"


def _holdings(streams: list[Stream]) -> str:
    listed = (f"{s.place} {s.name[:30]!r} ({len(s.values):,})".replace(" ''", "") for s in streams)
    return f"The arrays, each with its length, are {'; '.join([*listed][:12])}"


def _refusal(of_side: dict[str, list[Stream]]) -> ValueError:
    keys = [
        dict.fromkeys(s.name for s in _named(side, streams) if re.fullmatch(r"[\w.]+", s.name))
        for side, streams in of_side.items()
    ]
    offers = [{"columns": {"sent": a, "received": b}} for a in keys[0] for b in keys[1]][:6]
    holdings = ". ".join(dict.fromkeys(map(_holdings, of_side.values())))
    example = "" if len(offers) > 1 else ". Choose the columns, as in sent=1:2,received=3:4"
    return InputError(
        "it is not clear what was sent and what was received, in one polarisation or two."
        f" {holdings}{example}",
        "columns",
        offers if len(offers) > 1 else [],
    )


def names_a_capture(text: str) -> bool:
    """Whether a text has names for both sides, and enough numbers to be a capture."""
    starts = " ".join(line[:200] for line in text.splitlines() if re.match(r"\W*[^\W\d]", line))
    sides = {side_of(name) for name in re.findall(r"[^\W\d]\w*", starts[:20_000])}
    return {*_SIDES} <= sides and len(text) > 1000
