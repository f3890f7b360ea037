"""Rows to arrays: where a table's header is, what it calls each column, and where the data end."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dab_core.files.reading.account import TOTAL, WORDS, line_left_out
from dab_core.files.reading.formats.counts import are_totals
from dab_core.files.reading.formats.document import (
    MOST_CELLS,
    Array,
    Cell,
    Document,
    Request,
    fault,
)
from dab_core.files.reading.formats.rows import Row
from dab_core.files.reading.headings import is_headed, role_of, word_of
from dab_core.model import has_labels

_WORDS = re.compile(r"[^\W\d]\D{2,}")
_TITLE = re.compile(r"[^\W\d]{2}")
_ROUNDING = 0.02  # of a printed total
_UNIT = re.compile(r"-?|[(\[].{0,9}[)\]]|dB[mW]?|[kMG]?Hz|[mnµ]?s|deg|rad|%")
_SERIES = re.compile(r"([^\W\d_]*)_?\(?\d+\)?")  # w0, w_1, u(2), or a bare number


def arrays_of_table(name: str, rows: list[Row], document: Document) -> list[Array]:
    """Return a column for each heading, or one matrix if there are none. `name` stands above all.

    Each row that is neither data nor a heading goes into the document's record.
    """
    arrays = []
    for block in _blocks(rows):
        table = _table_in(block, document.request)
        read = {row.line for row in [*table.headings, *table.data]}
        for row in block:
            if row.line not in read and not row.is_comment and document.request.holds(row.line):
                excuse = TOTAL if row.line == table.total_line else "" if row.numbers else WORDS
                document.left_out.append(line_left_out(row.line, row.words, excuse))
        for data in _between_titles(table.data, document):
            arrays += _arrays(name, table.names, data, document)
    return arrays


class _Table(NamedTuple):
    names: list[str]  # of the columns. There may be none
    data: list[Row]
    headings: list[Row]  # which gave the names and their units
    total_line: int | None = None


def _between_titles(data: list[Row], document: Document) -> Iterator[list[Row]]:
    """Yield the runs of rows that titles set apart, since each may be a set of its own."""
    width = max((len(row.words) for row in data if row.numbers), default=0)
    run: list[Row] = []
    for index, row in enumerate(data):
        if not (_is_a_subtitle(row, width) and len(run) > 1 and index < len(data) - 2):
            run.append(row)
            continue
        document.left_out.append(line_left_out(row.line, row.words, WORDS))
        yield run
        run = []
    if run:
        yield run


def _blocks(rows: list[Row]) -> list[list[Row]]:
    """Return the rows of each table. A header under numbers starts another table."""
    blocks: list[list[Row]] = [[]]
    has_numbers = False
    for row in rows:
        claims = [role_of(word) for word in row.words[:9]]
        if has_numbers and not row.numbers and all(claims) and row.words not in (["i"], ["l"]):
            last = blocks[-1][-1]  # may be the title of the next table
            is_a_title = not last.numbers or (
                0 not in last.numbers and len(last.words) < len(row.words)
            )
            blocks.append([blocks[-1].pop()] if is_a_title and _TITLE.search(last.words[0]) else [])
            has_numbers = False
        is_a_setting = len(row.numbers) == 1 and _WORDS.fullmatch(row.words[0])
        has_numbers = has_numbers or bool(row.numbers and not (row.is_comment or is_a_setting))
        blocks[-1].append(row)
    return blocks


def _table_in(rows: list[Row], request: Request) -> _Table:
    """Return the headings of a block, and those of its rows of data that `request` asks for."""
    body = [row for row in rows if not row.is_comment]
    if len(body) > 2 and _is_the_header_of_pandas(body):
        asked = [row for row in body[1:] if request.holds(row.line)]
        return _Table([""] * len(body[1].cells), asked, body[:1])
    patterns = Counter(row.numbers for row in reversed(body) if request.holds(row.line))
    usual = max(patterns, key=lambda numbers: len(numbers) * patterns[numbers], default=())
    if not usual:
        return _Table([], [], [])
    header, data = _header_and_rest(rows, next(row for row in body if row.numbers == usual))
    headings = [header] if header else []
    names = _over_an_index(header, data) if header else []
    if len(names) > 1 and len(data) > 1 and _is_a_row_of_units(data[0]):
        headings.append(data.pop(0))
        for index, unit in enumerate(headings[-1].cells[: len(names)]):
            names[index] += f" ({unit.text.strip('[]()')})" if unit.text.strip("-") else ""
    data = [row for row in data if request.holds(row.line)]
    while len(data) > 1 and _is_a_subtitle(data[0], len(data[1].words)):
        data.pop(0)
    known = {index for index, heading in enumerate(names) if role_of(heading)}
    data = [row for row in data if row.numbers or not known or known & _filled(row)]
    total_line = data.pop().line if len(data) > 1 and _is_a_total(data[-1], data[:-1]) else None
    return _Table(names, data, headings, total_line)


def _header_and_rest(rows: list[Row], first: Row) -> tuple[Row | None, list[Row]]:
    """Return the header, if there is one, and the rows below. `first` is surely a row of data."""
    body = [row for row in rows if not row.is_comment]
    above = [row for row in rows if row.line < first.line][-50:]
    header = next((row for row in reversed(above) if _is_header(row, first)), None)
    if header:
        return header, [row for row in body if row.line > header.line]
    start = next(index for index, row in enumerate(body) if not _is_title(row, first))
    is_a_count_of_rows = body[start].words == [str(len(body) - start - 1)]
    start += is_a_count_of_rows and len(first.numbers) > 1
    start += _is_a_row_of_keys(body[start], body[start + 1 :])
    data = body[start:]
    if start and _names_each_column(body[start - 1], data):
        header, upper = body[start - 1], body[start - 2]
        are_units = start > 1 and all(_UNIT.fullmatch(cell.text) for cell in header.cells)
        if are_units and len(upper.words) == len(header.cells) and not upper.numbers:
            return upper, body[start - 1 :]
        return header, data
    if above and len(first.cells) == 1 and above[-1].line < data[0].line and not above[-1].numbers:
        above[-1].cells = [Cell.of(" ".join(above[-1].words), above[-1].line)]
        return above[-1], data
    return None, data


def _is_a_row_of_units(row: Row) -> bool:
    """Return whether the row under a header has no number, and is no title either."""
    has_no_number = not re.search(r"\d|nan|inf", "".join(row.words).lower())
    return has_no_number and (
        len(row.words) > 1 or bool(_UNIT.fullmatch(row.words[0])) or not row.cells[0].text
    )


def _is_a_subtitle(row: Row, width: int) -> bool:
    """Return whether a row among the data, which have `width` cells, is the title of a set."""
    is_short = len(row.words) < width or width == 1
    return (
        is_short and not row.numbers and bool(_TITLE.search(row.words[0])) and not _is_missing(row)
    )


def _is_missing(row: Row) -> bool:
    """Return whether a row is what a program writes in place of a number."""
    return bool(re.fullmatch(r"(?i)#.*|n/?a|none|null|error", row.words[0]))


def _is_a_total(row: Row, above: list[Row]) -> bool:
    """Return whether `row` is named as a total, and its numbers are the sums of those `above`."""
    is_named_so = word_of(row.words[0]) in ("total", "sum")
    return is_named_so and are_totals(row.cells, [other.cells for other in above], _ROUNDING)


def _filled(row: Row) -> set[int]:
    return {index for index, cell in enumerate(row.cells) if cell.text}


def _is_header(row: Row, first: Row) -> bool:
    """Return whether `row` names roles for the columns of the row of data `first`."""
    named = sum(role_of(word) is not None for word in row.words[:100])
    words, width = len(row.words), len(first.words)
    # A title or a remark may well hold the word "point", but not one word for each column.
    fits = words == width or (not row.is_comment and (words == named or words < width))
    return (named > 0 and fits and not row.numbers) or (named > 1 and not row.is_comment)


def _is_title(row: Row, first: Row) -> bool:
    """Return whether `row` is words, or a setting such as "Rotation, 0".

    `first` is surely a row of data. A row with a mistyped number is no title.
    """
    text = " ".join(row.words)
    if row is first:
        return False
    if not re.search(r"\d", text):
        return not row.numbers and not re.fullmatch(r"[+-]?[ij]", text)
    if not row.numbers and all(re.fullmatch(r"[^\W\d][\w=/ ]*", word) for word in row.words):
        return len(row.words) > 1 or not re.fullmatch(r"[lOoej]\d+", text)
    if len(row.cells) == len(first.cells) and row.numbers and {*row.numbers} <= {*first.numbers}:
        return bool(_WORDS.fullmatch(row.words[0])) and 0 not in row.numbers
    return bool(re.search(r"[^\W\d_]{2}", text)) and not (row.numbers[1:] and row.numbers[0] <= 1)


def _is_a_row_of_keys(row: Row, rest: list[Row]) -> bool:
    """Return whether numbers head the columns, as code rates do in the tables of standards."""
    if len(rest) < 2 or not row.numbers or any(r.numbers != rest[0].numbers for r in rest):
        return False
    stems = [_SERIES.fullmatch(other.cells[0].text) for other in [row, *rest]]
    if 0 not in row.numbers and row.cells[0].text and not stems[0] and all(stems[1:]):
        return True
    return len(row.cells) == len(rest[0].cells) and all(
        _is_a_key(row.cells[index], [other.cells[index] for other in rest])
        for index in rest[0].numbers
    )


def _is_a_key(first: Cell, rest: list[Cell]) -> bool:
    """Return whether the number `first` is of another kind than the points that follow it."""
    values = [cell.value for cell in rest if cell.value is not None]
    if not (first.value and isinstance(first.value, float)) or len(values) < max(len(rest), 2):
        return False
    are_complex = all(isinstance(value, complex) for value in values)
    are_decimal = all("." in cell.text for cell in rest)
    if "/" in first.text:
        return are_complex or (are_decimal and has_labels(len(rest)))
    is_far = first.text.isdecimal() and first.value > 2 * max(abs(x.real) for x in values)
    return len(rest) > 3 and has_labels(len(rest)) and (are_complex or (are_decimal and is_far))


def _is_the_header_of_pandas(body: list[Row]) -> bool:
    """Return whether the first row is 0, 1, ..., as pandas calls the columns of an array.

    The index may stand before them. If the row may as well be a point, the file is refused.
    """
    names, rest = body[0].words, body[1:]
    width = len(rest[0].cells)
    if names != [str(place) for place in range(len(names))] or width - len(names) not in (0, 1):
        return False
    if width > len(names):
        return _is_indexed(rest)
    cells = [cell for row in rest for cell in row.cells]
    if len(rest) < 4 or not has_labels(len(rest)) or any(cell.value is None for cell in cells):
        return False
    if all("." in cell.text or "j" in cell.text for cell in cells):
        return True
    values = [(cell.value or 0).real for cell in cells]
    if abs(sum(values)) < 1e-9 and (width > 1 or values == sorted(values)):
        raise fault(
            body[0].line,
            "this may be a point, or the numbers that pandas gives to columns; delete it, or add a"
            " header above it, such as point or I,Q",
        )
    return False


def _is_indexed(rows: list[Row]) -> bool:
    firsts = {row.cells[0].text for row in rows}
    return any(firsts == {*map(str, range(start, start + len(rows)))} for start in (0, 1))


def _over_an_index(header: Row, data: list[Row]) -> list[str]:
    """Return the headings, with an empty one over an index, for which pandas and R leave none.

    If the table is aligned with several tabs, the empty cells are dropped from `data` too.
    """
    names = [cell.text.lstrip("# ") for cell in header.cells]
    if len({len(row.words) for row in [header, *data]}) == 1 and any(
        "" in [c.text for c in row.cells] for row in [header, *data]
    ):
        for index, row in enumerate(data):  # aligned with tabs
            data[index] = Row(row.line, [cell for cell in row.cells if cell.text])
        return [*filter(None, names)]
    is_short = all(len(row.cells) == len(names) + 1 and row.cells[-1].text for row in data)
    return ["", *names] if is_short and _is_indexed(data) else names


def _names_each_column(row: Row, data: list[Row]) -> bool:
    """Return whether a row of unknown words, or of keys, is a header all the same."""
    names = _over_an_index(row, [*data])
    is_words = not row.numbers and all(len(name.split()) < 4 for name in names)
    fits = len(names) in (len(data[0].cells), len(data[0].words))
    return fits and ((is_words and len(names) > 1) or _is_a_row_of_keys(row, data))


def _gaps(data: list[Row]) -> list[int]:
    """Return the line of each row that does not follow the row before it directly."""
    return [below.line for above, below in pairwise(data) if below.line > above.line + 1]


def _sum_to_one(rows: list[Row]) -> bool:
    values = [cell.value for row in rows for cell in row.cells]
    return len(values) == len(rows) and abs(sum(abs(value or 0) for value in values) - 1) < 0.02


def _arrays(name: str, names: list[str], data: list[Row], document: Document) -> list[Array]:
    """Return the arrays of one table, whose columns have the headings `names`, or none."""
    if not names and len({len(row.words) for row in data}) == 1:  # perhaps aligned with tabs
        data = [Row(row.line, [cell for cell in row.cells if cell.text]) for row in data]
    title = "".join(names) if sum(map(bool, names)) == 1 else ""
    if title and len(data[0].numbers) > len(names):  # one word over a row, or over a matrix
        name, names = title, []
    if not any(names) and _has_headings_at_the_side(data):
        return [Array(row.words[0], _listed(row)[1:], name) for row in data]
    if not names and (arrays := _arrays_without_headings(name, data, document)):
        return arrays
    matrix = _matrix(len(names), data)
    if not any(names):
        return [Array(name, matrix[:, [any(cell.text for cell in column) for column in matrix.T]])]
    if stem := _stem_of_a_series(names[1:], len(data)):
        first = _SERIES.fullmatch(names[0])
        if first and first[1] == stem:
            return [Array(name, matrix)]
        return [Array(row[0].text, row[1:], name) for row in matrix]  # each row after its key
    if _is_one_table_in_two_halves(names, matrix):
        document.warnings.append("Two tables side by side were joined. If they differ, keep one.")
        half = len(names) // 2
        names, matrix = names[:half], np.vstack([matrix[:, :half], matrix[:, half:]])
    return [
        Array(heading, cells, name)
        for heading, cells in zip(names, matrix.T, strict=True)
        if role_of(heading) or any(cell.text for cell in cells)
    ]


def _arrays_without_headings(name: str, data: list[Row], document: Document) -> list[Array]:
    """Return the lists that a table with no headings holds, or nothing if it is one matrix."""
    half = len(data) // 2
    if half > 1 and _gaps(data) == [data[-half].line] and _sum_to_one(data[half:]):
        return [Array(name, _matrix(0, part)) for part in (data[:half], data[half:])]
    fewest_numbers = 3 if len(data) == 1 else 5
    rows = [_listed(row) for row in data[:50] if len(row.numbers) >= fewest_numbers]
    if len(rows) == len(data) and all(_is_a_key(cells[0], list(cells[1:])) for cells in rows):
        document.warnings.append(
            f"The first number, {rows[0][0].text}, was taken for its row's key."
        )
        return [Array(cells[0].text, cells[1:], name) for cells in rows]
    return [Array(name, _listed(data[0]))] if len(data) == 1 else []


def _stem_of_a_series(names: list[str], row_count: int) -> str:
    """Return the w of headings such as w0, w1, w2, under which a set runs across. Or nothing."""
    stems = {match[1] if match else "" for match in map(_SERIES.fullmatch, names)}
    stem = stems.pop() if len(stems) == 1 else ""
    return stem if len(names) > max(row_count, 2) and not is_headed(stem, "label") else ""


def _is_one_table_in_two_halves(names: list[str], matrix: np.ndarray) -> bool:
    """Return whether the headings repeat, and the right half has other labels than the left."""
    half = len(names) // 2
    label_columns = [index for index, heading in enumerate(names) if is_headed(heading, "label")]
    labels = [cell.text for cell in matrix[:, label_columns].flat]
    return names[:half] == names[half:] and len(set(labels)) > len(matrix) and all(labels)


def _has_headings_at_the_side(data: list[Row]) -> bool:
    """Return whether each row is a list of its own, after its name."""
    if any(not row.numbers or row.numbers[0] == min(_filled(row)) for row in data):
        return False
    claims = {role_of(row.words[0]) for row in data} - {None}
    are_known = len(claims) == len(data) or (len(claims) > 1 and len(data[0].numbers) > 2)
    is_long = min(len(row.numbers) for row in data) > max(len(data), 2)
    return len(data) == 1 or are_known or is_long


def _listed(row: Row) -> np.ndarray:
    """Return the cells of a row, from the first that is filled to the last."""
    filled = _filled(row)
    return np.array(row.cells[min(filled) : max(filled) + 1], object)


def _matrix(width: int, data: list[Row]) -> np.ndarray:
    """Return the rows as a matrix of `width` columns, or of their usual width if that is 0.

    A short row gets empty cells. Words past the last column are a remark, and numbers there are
    refused.
    """
    width = width or Counter(len(row.cells) for row in data).most_common(1)[0][0]
    if width * len(data) > 10 * MOST_CELLS:
        raise fault(data[0].line, f"most of the {width} columns are empty")
    for row in data:
        beyond = " ".join(cell.text for cell in row.cells[width:]).strip()
        if any(cell.value is not None for cell in row.cells[width:]):
            raise fault(row.line, f"there are more numbers than the {width} columns")
        if beyond and not is_remark(beyond):
            raise fault(row.line, f"{beyond[:40]!r} is not understood")
    return np.array([(r.cells + [Cell(None, "", r.line)] * width)[:width] for r in data], object)


def is_remark(text: str) -> bool:
    """Return whether `text` is words, and nothing that could be part of a number or a formula."""
    is_mathematics = re.match(r"(?i)(?:[ij]|pi|π|sqrt|exp|deg|rad|db)\b", text)
    return text[:1].isalpha() and not is_mathematics
