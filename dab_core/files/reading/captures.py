"""What was sent and what was received, among the arrays of one file or two."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import (
    NOT_CHOSEN,
    SHOWN_CELLS,
    WORDS,
    Account,
    Part,
    first_texts,
)
from dab_core.files.reading.chosen import Choice, parsed_choice, span_of
from dab_core.files.reading.formats.samples import MOST_UNPACKED, samples_in
from dab_core.files.reading.headings import side_of, words_of
from dab_core.files.reading.notes import Notes
from dab_core.limits import Doubt, InputError, TooLargeError

_SIDES = "sent", "received"
_PARTS = {"i": 0, "re": 0, "real": 0, "inphase": 0, "q": 1, "im": 1, "imag": 1, "imaginary": 1}
_POLARISATIONS = [{"x", "y"}, {"h", "v"}, {"0", "1"}, {"1", "2"}]
MOST_SYMBOLS = 10_000_000  # of each polarisation
_MOST_SAMPLES = 8 * MOST_SYMBOLS  # at the most samples a symbol that are equalised
_MOST_OFFERS = 24
_SHORTEST = 17  # a shorter array is a setting
_MOST_STREAMS = 99  # in one matrix
_TELLING_SAMPLES = 5000  # at a stream's start, by which it is known for what it is


class Stream(NamedTuple):
    """A list of numbers: an array of one dimension, or a column of one of two."""

    name: str
    values: NDArray[Any]
    place: int  # among the file's, from 1


class Capture(NamedTuple):
    """An array for each polarisation, and what a person is told of the files."""

    sent: list[NDArray[Any]]
    received: list[NDArray[Any]]
    routine: str
    warnings: tuple[Doubt | str, ...] = ()
    account: Account = Account()


def read_capture(
    files: Sequence[BinaryIO], columns: Choice | str = "", most_bytes: int = MOST_UNPACKED
) -> Capture:
    """Return what was sent and what was received. Of two files, the first has what was sent."""
    choice = parsed_choice(columns, _SIDES, "sent=tx,received=rx")
    by_file: list[list[Stream]] = []
    left_out: list[Part] = []
    for file in files:
        by_file.append(_streams_in(file, most_bytes, left_out))
        most_bytes -= sum(stream.values.nbytes for stream in by_file[-1])
    available = dict(zip(_SIDES, [by_file[0], by_file[-1]], strict=True))
    taken = _streams_of_each_side(available, choice, is_one_file=len(files) == 1)
    sent, received = (_polarisations(taken[side], side in choice) for side in _SIDES)
    if not sent or len(sent) != len(received):
        raise _refusal(available)
    sent_names, received_names = (", ".join(dict.fromkeys(map(_title, taken[s]))) for s in _SIDES)
    parts = [_part(stream, taken, bool(choice)) for streams in by_file for stream in streams]
    routine = f"Sent is {sent_names}, and received is {received_names}."
    notes = Notes.of(routine, [], Account(parts, left_out))
    return Capture(sent, received, notes.routine, notes.warnings, notes.account)


def _streams_of_each_side(
    available: dict[str, list[Stream]], choice: Choice, *, is_one_file: bool
) -> dict[str, list[Stream]]:
    """Return the streams of each side: as chosen, by their names, or else by their numbers."""
    taken = {
        side: _called(choice[side], streams) if side in choice else _named(side, streams)
        for side, streams in available.items()
    }
    unnamed = {side: list(filter(_may_be_symbols, streams)) for side, streams in available.items()}
    if not is_one_file:
        return {side: taken[side] or unnamed[side] or available[side] for side in _SIDES}
    if not any(taken.values()):
        return _halves(unnamed["sent"])
    places = {stream.place for streams in taken.values() for stream in streams}
    rest = [stream for stream in unnamed["sent"] if stream.place not in places]
    return {side: taken[side] or (rest if len(rest) == len(places) else []) for side in _SIDES}


def _streams_in(file: BinaryIO, most_bytes: int, left_out: list[Part]) -> list[Stream]:
    """Return the lists of samples in a file. Whatever else it holds goes into `left_out`."""
    samples = samples_in(file, most_bytes)
    left_out += [part._replace(excuse=part.excuse or "not read") for part in samples.left_out]
    streams: list[Stream] = []
    for name, array in samples.arrays:
        values = array.squeeze()
        title = repr(name[:40]) if name else "a column"
        if values.dtype.kind not in "iufc" or not np.isfinite(values.flat[:1000]).any():
            left_out.append(Part(title, excuse=WORDS))
        elif values.size < _SHORTEST:
            left_out.append(Part(title, excuse="too short for samples"))
        elif values.ndim > 2 or (values.ndim == 2 and min(values.shape) > _MOST_STREAMS):
            left_out.append(Part(f"{title}, of the shape {values.shape}"))
        elif max(values.shape) > _MOST_SAMPLES:
            raise TooLargeError(
                f"{name[:40] or 'the array'} has {max(values.shape):,} samples, and at most"
                f" {_MOST_SAMPLES:,} are read; save a part of it"
            )
        else:
            for row in np.atleast_2d(values.T if len(values) > values.shape[-1] else values):
                streams.append(Stream(_name_after(streams, name), row, len(streams) + 1))
    if not streams:
        account = Account(others=left_out)
        cause = f"there are no lists of samples in it. {account.remark()} {account.warning()}"
        raise InputError(" ".join(cause.split()).rstrip("."))
    return streams


def _name_after(streams: list[Stream], name: str) -> str:
    """Return a name with the side that it continues, as Q does after "Tx I" or nothing after "tx".

    A heading that spans several columns of a spreadsheet stands over the first of them alone.
    """
    before = streams[-1].name if streams else ""
    tag, part = _tag_and_part(name)
    if not side_of(before) or side_of(name) or not set(tag) <= set("xyhv"):
        return name
    if not name:
        return before
    words_before = [word for word in _tag_and_part(before)[0] if not (tag and word in set("xyhv"))]
    return " ".join([*words_before, name]) if part is not None else name


def _may_be_symbols(stream: Stream) -> bool:
    """Return whether a stream is no list of bits, labels or times, and no index."""
    start = stream.values[:_TELLING_SAMPLES].real
    only_rises = (start[1:] > start[:-1]).all()
    return not (only_rises or re.search("(?i)bit|label|time", stream.name))


def _part(stream: Stream, taken: dict[str, list[Stream]], is_chosen: bool) -> Part:
    """Return a stream's entry in the account of its file.

    `is_chosen` says that the user named the columns, which excuses any that was left out.
    """
    role = next((side for side in _SIDES if any(stream is other for other in taken[side])), "")
    excuse = NOT_CHOSEN if is_chosen else "" if _may_be_symbols(stream) else "no symbols"
    texts = first_texts(f"{value:.4g}" for value in stream.values[:SHOWN_CELLS].tolist())
    return Part(_title(stream), role, excuse, stream.name[:40], texts, len(stream.values))


def _named(side: str, streams: list[Stream]) -> list[Stream]:
    """Return the streams that a word such as tx or rx, or else the name x or y, gives `side`."""
    symbols = list(filter(_may_be_symbols, streams))
    if any(side_of(stream.name) for stream in symbols):
        return [stream for stream in symbols if side_of(stream.name) == side]
    letter = "x" if side == "sent" else "y"
    return [s for s in symbols if [w for w in words_of(s.name) if w not in _PARTS] == [letter]]


def _called(key: str | int, streams: list[Stream]) -> list[Stream]:
    """Return the streams that `key` gives: by a name, a number, a range or a name's start."""
    matches = (
        [stream for stream in streams if stream.name == key]
        or [stream for stream in streams if stream.place in span_of(key)]
        or [stream for stream in streams if stream.name.lower().startswith(str(key).lower())]
    )
    if not matches:
        raise InputError(f"there is no array {key!r:.40}. {_holdings(streams)}")
    return matches


def _halves(streams: list[Stream]) -> dict[str, list[Stream]]:
    """Return the two sides of unnamed streams. The half with far fewer values was sent."""
    halves = streams[: len(streams) // 2], streams[len(streams) // 2 :]
    counts = [
        max((len(np.unique(s.values[:_TELLING_SAMPLES])) for s in half), default=0)
        for half in halves
    ]
    if len(streams) % 2 or 4 * min(counts) > max(counts):
        return {side: [] for side in _SIDES}
    return dict(zip(_SIDES, halves if counts[0] < counts[1] else halves[::-1], strict=True))


def _polarisations(streams: list[Stream], is_chosen: bool) -> list[NDArray[Any]]:
    """Return an array for each polarisation of one side, or none if that is unclear.

    Real streams are I and Q in turn, unless their names say otherwise. Streams that the user
    `is_chosen` are never rivals, as rx and rx_equalised otherwise are.
    """
    names = [_tag_and_part(stream.name) for stream in streams]
    tags = [*dict.fromkeys(tag for tag, _ in names)]
    differences = {word for tag in tags for word in tag if not all(word in other for other in tags)}
    are_rivals = len(tags) > 1 and differences not in _POLARISATIONS and side_of(streams[0].name)
    if are_rivals and not is_chosen:
        return []  # such as rx and rx_equalised
    if all(part is not None for _, part in names):
        order = sorted(
            range(len(streams)), key=lambda index: (tags.index(names[index][0]), names[index][1])
        )
        streams = [streams[index] for index in order]
        if len({stream.name for stream in streams}) == 2 < len(streams):  # a matrix for each part
            streams = [streams[index] for index in (0, len(streams) // 2, 1, -1)]
    elif differences in _POLARISATIONS and len(tags) == len(streams):
        return [stream.values for stream in streams]
    arrays = [stream.values for stream in streams]
    if len(arrays) in (2, 4) and not any(map(np.iscomplexobj, arrays)):
        if len({*map(len, arrays)}) > 1:
            raise InputError(f"I and Q are of unequal length. {_holdings(streams)}")
        arrays = [_joined(*arrays[index : index + 2]) for index in range(0, len(arrays), 2)]
    return arrays if len(arrays) <= 2 else []


def _tag_and_part(name: str) -> tuple[tuple[str, ...], int | None]:
    """Return the other words of a name, and 0 if it has a word for I, 1 for Q, or else None."""
    words = words_of(re.sub(r"(?i)(?<![a-z])([xyhv]|[tr]x)([iq])(?![a-z])", r"\1 \2", name))
    part = next((_PARTS[word] for word in reversed(words) if word in _PARTS), None)
    return tuple(word for word in words if word not in _PARTS), part


def _joined(i: NDArray[Any], q: NDArray[Any]) -> NDArray[Any]:
    """Return I + jQ.

    A long one is in single precision, which is good to 140 dB, so that it fits in memory beside its
    parts.
    """
    both = np.empty(len(i), np.complex64 if len(i) > MOST_SYMBOLS // 4 else complex)
    both.real, both.imag = i, q
    return both


def _title(stream: Stream) -> str:
    return repr(stream.name[:40]) if stream.name else f"column {stream.place}"


def _holdings(streams: list[Stream]) -> str:
    listed = (f"{s.place} {s.name[:30]!r} ({len(s.values):,})".replace(" ''", "") for s in streams)
    return f"The arrays, each with its length, are {'; '.join([*listed][:12])}"


def _is_noisy(stream: Stream) -> bool:
    """Return whether a stream is named as received, or hardly ever repeats a value."""
    start = stream.values[:_TELLING_SAMPLES]
    return side_of(stream.name) == "received" or 10 * len(np.unique(start)) > 9 * len(start)


def _are_received_alone(streams: list[Stream]) -> bool:
    """Return whether no stream is named as sent, and none has the few values of symbols."""
    symbols = list(filter(_may_be_symbols, streams))
    is_any_sent = any(side_of(stream.name) == "sent" for stream in streams)
    return bool(symbols) and all(map(_is_noisy, symbols)) and not is_any_sent


def _keys_of(streams: list[Stream]) -> list[str | int]:
    """Return what names each array among `streams`, and each pair that may be I and Q."""
    keys: list[str | int] = []
    for stream, following in zip_longest(streams, streams[1:]):
        namesakes = [other for other in streams if other.name == stream.name]
        is_named = bool(re.fullmatch(r"[\w.]+", stream.name))
        if is_named:
            keys.append(stream.name)
        if not is_named or (len(namesakes) > 1 and np.iscomplexobj(stream.values)):
            keys.append(stream.place)
        if following and following.place == stream.place + 1:
            are_real = not (np.iscomplexobj(stream.values) or np.iscomplexobj(following.values))
            parts = [_tag_and_part(member.name)[1] for member in (stream, following)]
            if are_real and (parts in ([0, 1], [1, 0]) or not (stream.name or following.name)):
                keys.append(f"{stream.place}:{following.place}")
    return list(dict.fromkeys(keys))


def _refusal(available: dict[str, list[Stream]]) -> InputError:
    """Return why the sides are unclear, with an offer for each pair of arrays that may be them."""
    holdings = ". ".join(dict.fromkeys(map(_holdings, available.values())))
    if _are_received_alone(available["sent"] + available["received"]):
        return InputError(
            "these look like received samples alone. Rating them needs the symbols that were sent"
            f" too, in the same file or in one before it. {holdings}"
        )
    symbols = [s for s in available["sent"] if side_of(s.name) == "sent" or not _is_noisy(s)]
    samples = [s for s in available["received"] if side_of(s.name) != "sent" and _may_be_symbols(s)]
    is_one_file = available["sent"] is available["received"]
    offers = [
        {"columns": {"sent": sent, "received": received}}
        for sent in _keys_of(symbols)
        for received in _keys_of([stream for stream in samples if _is_noisy(stream)] or samples)
        if not (is_one_file and sent == received)
    ]
    example = "" if offers else ". Choose the columns, as in sent=1:2,received=3:4"
    cause = "it is not clear what was sent and what was received, in one polarisation or two"
    return InputError(f"{cause}. {holdings}{example}", "columns", offers[:_MOST_OFFERS])


def names_a_capture(text: str) -> bool:
    """Return whether a text has names for both sides, and is long enough for a capture."""
    starts = " ".join(line[:200] for line in text.splitlines() if re.match(r"\W*[^\W\d]", line))
    sides = {side_of(name) for name in re.findall(r"[^\W\d]\w*", starts[:20_000])}
    return {*_SIDES} <= sides and len(text) > 1000
