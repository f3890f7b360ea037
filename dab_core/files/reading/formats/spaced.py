"""A matrix's table whose only separator is the space, which its names may have as well.

The rows are cut in three ways: at every space, with the words of a name joined again; at wide gaps
only; and with thousands joined. The cut wins under which more rows are equally long, then the one
that the headings fit, and then the one whose numbers stand in columns.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from dab_core.files.reading.formats.counts import is_grouped
from dab_core.files.reading.formats.document import Cell
from dab_core.files.reading.formats.rows import Line, Row, cell_of, holds_two_numbers, value_of

MISTYPED = re.compile(r"[\dOol]*[.,]\d\S*")  # such as O.4, or a decimal that is typed well
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^\d\s)\]][^)\]]{0,20}[)\]]| %)?')  # with its unit
_UP_TO_A_WIDE_GAP = re.compile(r"\S+(?: \S+)*")
_LONGEST_NAME = 8  # words


class Piece(NamedTuple):
    """A part of a line, with its first place on it and the place after its last."""

    text: str
    start: int
    end: int


Pieces: TypeAlias = list[Piece]


def is_number(text: str) -> bool:
    """Return whether `text` is a real number in digits. So pi, i and nan may be names."""
    if text.isalpha():
        return False
    return isinstance(value_of(text), float) or is_grouped(text)


def lacks_only_a_corner(texts: Sequence[str], first_cells: Sequence[str]) -> bool:
    """Return whether a line that is one cell short is headings, as pandas and R write them.

    `first_cells` are those of the rows. They must be seen to be names, or a title of the right
    length would turn a column of counts into names.
    """
    if len(set(texts)) < len(texts) or len(texts) < 2:
        return False
    has_the_names = 2 * len(set(texts) & set(first_cells)) > len(texts)
    if has_the_names or list(texts[:2]) == list(first_cells[:2]) or _count_up(texts):
        return True
    are_names = _count_up(first_cells) or not all(map(is_number, first_cells))
    return are_names and not any(map(MISTYPED.fullmatch, texts)) and not _is_a_short_row(texts)


def _is_a_short_row(texts: Sequence[str]) -> bool:
    return not is_number(texts[0]) and all(map(is_number, texts[1:]))


def _count_up(texts: Sequence[str]) -> bool:
    return any(list(texts) == [str(start + k) for k in range(len(texts))] for start in (0, 1))


def cut_at_spaces(lines: list[Line]) -> list[Row]:
    """Return a row for each line. A line that is neither numbers nor headings is one cell."""
    texts = [line.text.replace("\t", " \t").expandtabs().rstrip(";, ") for line in lines]
    by_words = _with_names_joined([_pieces(text, _WORD) for text in texts], texts)
    by_gaps = [_pieces(text, _UP_TO_A_WIDE_GAP) for text in texts]
    cut = max(
        (_Cut(texts, pieces) for pieces in (by_words, by_gaps, _with_thousands_joined(by_words))),
        key=_Cut.merit,
    )
    return [Row(line.number, cut.cells(index, line.number)) for index, line in enumerate(lines)]


def _with_thousands_joined(lines: list[Pieces]) -> list[Pieces]:
    """Return the lines with 1 250 as one piece, where the 1 ends in no column and the 250 does."""
    rows = [pieces for pieces in lines if _first_entry(pieces) is not None]
    ends = Counter(piece.end for row in rows for piece in row)
    joined_lines = []
    for pieces in lines:
        joined = pieces[:1]
        for piece in pieces[1:]:
            both = _joined([joined[-1], piece])
            is_one_space = len(both.text) == both.end - both.start
            if is_one_space and is_grouped(both.text) and ends[joined[-1].end] < ends[piece.end]:
                joined[-1] = both
            else:
                joined.append(piece)
        joined_lines.append(joined)
    return joined_lines


def _pieces(text: str, pattern: re.Pattern[str]) -> Pieces:
    return [Piece(match[0].strip("\"'"), *match.span()) for match in pattern.finditer(text)]


def _joined(pieces: Pieces) -> Piece:
    return Piece(" ".join(piece.text for piece in pieces), pieces[0].start, pieces[-1].end)


def _is_entry(piece: Piece) -> bool:
    return is_number(piece.text) or bool(MISTYPED.fullmatch(piece.text)) or piece.text in ("-", ".")


def _first_entry(pieces: Pieces) -> int | None:
    """Return where the longest run of two or more numbers begins, or None if there is none."""
    start, longest, best = 0, 1, None
    for are_entries, run in groupby(map(_is_entry, pieces)):
        length = len(list(run))
        if are_entries and length > longest:
            longest, best = length, start
        start += length
    return best


def _with_names_joined(lines: list[Pieces], texts: list[str]) -> list[Pieces]:
    """Return the lines, with the words before the numbers of each row as one piece.

    The first number belongs to the name if the headings have it after the same word. So it does if
    the words alone begin the names of several rows, as in "Class 1" and "Class 2".
    """
    starts = [_first_entry(pieces) for pieces in lines]
    beginnings = Counter(
        _joined(pieces[:count]).text
        for pieces, start in zip(lines, starts, strict=True)
        for count in range(1, min(start or 0, _LONGEST_NAME) + 1)
    )
    above = [text for text, start in zip(texts[:20], starts, strict=False) if start is None]
    headings = f" {' '.join(re.split(r'[ _]+', ' '.join(above)))} "
    joined = []
    for pieces, start in zip(lines, starts, strict=True):
        if start and len(pieces) > start + 2 and pieces[start].start == pieces[start - 1].end + 1:
            words = _joined(pieces[:start]).text
            is_in_a_heading = f" {_last_word(words)} {pieces[start].text} " in headings
            start += is_in_a_heading or beginnings[words] > 1
        joined.append([_joined(pieces[:start]), *pieces[start:]] if start else pieces)
    return joined


class _Cut:
    """One way to cut the lines `texts` into `pieces`, and the table that it gives."""

    def __init__(self, texts: list[str], pieces: list[Pieces]) -> None:
        self._texts = texts
        self._pieces = pieces
        numeric = [index for index, line in enumerate(pieces) if _first_entry(line) is not None]
        lengths = Counter(len(pieces[index]) for index in numeric)
        # Headings and margins may be short, so the width is the greatest that two rows have.
        self._width = max(lengths, key=lambda length: (min(lengths[length], 2), length), default=0)
        self._numeric = set(numeric)
        self._rows = [pieces[index] for index in numeric if len(pieces[index]) == self._width]
        self._names = [row[0].text for row in self._rows]

    def merit(self) -> tuple[int, bool, bool]:
        """Return the number of whole rows, whether headings fit, and whether columns line up."""
        clean = [
            row for row in self._rows if not any(holds_two_numbers(piece.text) for piece in row)
        ]
        if not clean:
            return 0, False, False
        first = self._pieces.index(clean[0])
        has_headings = any(self._headings(index) for index in range(max(first - 3, 0), first))
        columns = list(zip(*clean, strict=True))[1:]
        is_aligned = all(
            len({piece.start for piece in column}) == 1 or len({piece.end for piece in column}) == 1
            for column in columns
        )
        return len(clean), has_headings, is_aligned

    def cells(self, index: int, line: int) -> list[Cell]:
        """Return the cells of one line. A row that is too short ends in cells that are NaN."""
        texts = [piece.text for piece in self._pieces[index]]
        is_a_later_row = index in self._numeric and index > min(self._numeric)
        if not (is_a_later_row or (index in self._numeric and len(texts) == self._width)):
            whole_line = [" ".join(self._texts[index].split())]
            is_a_row = index in self._numeric or sum(map(is_number, texts)) > 1
            texts = self._headings(index) or (texts if is_a_row else whole_line)
        missing = [Cell(math.nan, "", line)] * (self._width - len(texts))
        return [cell_of(text, line) for text in texts] + missing

    def _headings(self, index: int) -> list[str]:
        """Return the line as one heading for each column, or nothing if it cannot be cut so."""
        words = _pieces(self._texts[index], _WORD)
        if not (words and self._rows) or len(words) > _LONGEST_NAME * self._width:
            return []
        if len(self._rows) > 1 and words[-1].end < min(row[1].start for row in self._rows):
            return []  # it stands above the names of the rows, and says what they are
        fitting = []
        for pieces in self._ways_to_group(words, self._texts[index]):
            texts = [piece.text for piece in pieces]
            if len(texts) == self._width - 1 and lacks_only_a_corner(texts, self._names):
                fitting.append(["", *texts])
            elif len(texts) == len(set(texts)) == self._width and index not in self._numeric:
                fitting.append(texts)
        return max(fitting, key=self._count_on_the_diagonal, default=[])

    def _count_on_the_diagonal(self, headings: list[str]) -> int:
        """Return how many headings end in the same word as the name of the row in their place."""
        pairs = zip(headings[1:], self._names, strict=False)
        return sum(_last_word(heading) == _last_word(name) for heading, name in pairs)

    def _ways_to_group(self, words: Pieces, text: str) -> Iterator[Pieces]:
        """Yield groupings of the words of a line into headings, the surest first."""
        yield _pieces(text, _UP_TO_A_WIDE_GAP)
        yield _grouped_as_names(words, set(self._names))
        ends = {piece.end for piece in self._rows[-1][1:]}
        if ends <= {word.end for word in words} and ends == {p.end for p in self._rows[0][1:]}:
            corner_end = max(row[0].end for row in self._rows)
            corner = [word for word in words if word.start < corner_end]
            breaks = [word.end in ends or word in corner[-1:] for word in words]
            yield _grouped(words, breaks)  # each heading ends where its numbers do
        counts = Counter(word.text for word in words)
        prefix = max(counts, key=counts.__getitem__)  # as in "Pred 0 Pred 1 Total"
        yield _grouped(words, [word.text != prefix for word in words])


def _last_word(text: str) -> str:
    return re.split("[ _]", text)[-1]


def _grouped(words: Pieces, ends_a_group: list[bool]) -> Pieces:
    stops = [index + 1 for index, is_last in enumerate(ends_a_group[:-1]) if is_last]
    return [_joined(words[start:stop]) for start, stop in pairwise([0, *stops, len(words)])]


def _grouped_as_names(words: Pieces, names: set[str]) -> Pieces:
    """Return the words, with those of each row's name joined, and those before the names too."""
    groups = []
    start = 0
    while start < len(words):
        stops = range(min(start + _LONGEST_NAME, len(words)), start, -1)
        stop = next((end for end in stops if _joined(words[start:end]).text in names), start + 1)
        groups.append(_joined(words[start:stop]))
        start = stop
    first_name = next((index for index, group in enumerate(groups) if group.text in names), 0)
    return [_joined(groups[:first_name]), *groups[first_name:]] if first_name else groups
