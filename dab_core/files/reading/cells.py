"""Text to rows of cells, whatever the separator, and cells to numbers."""

import csv
import re
from typing import NamedTuple

_TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", "")
    | {chr(0xFF00 + code): chr(0x20 + code) for code in range(1, 95) if code != 13}  # full width
)
_SPREADSHEET_ERROR = r"(?!N/A|DIV/0|REF!|VALUE!|NAME\?|NUM!)"
_COMMENT = re.compile(rf"\s*(?:#+{_SPREADSHEET_ERROR}|%+|//)")
_REMARK = re.compile(rf"\s(?:#{_SPREADSHEET_ERROR}|//|% ?[^\W\d]).*")
_MARKED_HEADING = re.compile(r"^([^\d#]{1,200}\t)# ?(\w+)$")  # a header whose columns were moved
_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"([+-]?(?:{_DECIMAL}|nan|inf(?:inity)?))(?: ?(%)|/([1-9]\d*))?", re.I)
COMPLEX = re.compile(rf"(?:([+-]?{_DECIMAL})(?=[+-]))?([+-]?{_DECIMAL})[ij]", re.I)
_SPACED_SIGN = re.compile(r"(?<=[\d.]) ([+-]) (?=[\d.]+[ij]\b)")  # 1 + 2i, as MATLAB prints it
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE = 200


class Row(NamedTuple):
    """One line of a table. A comment is kept, since it may be the header."""

    line: int
    cells: list[str]
    is_comment: bool = False


class Line(NamedTuple):
    """One line that is not blank, without its comment mark or a remark at its end."""

    number: int
    text: str
    is_comment: bool


def number(cell: str) -> float | None:
    """The value of "-3", "0,15", "15 %" or "1/4". None if the cell is no number."""
    match = _NUMBER.fullmatch(cell.replace(",", "."))
    if not match:
        return None
    return float(match[1]) / (100 if match[2] else float(match[3] or 1))


def is_number(cell: str) -> bool:
    """Real or complex."""
    return number(cell) is not None or bool(COMPLEX.fullmatch(cell[:80]))


def lines_of(text: str) -> list[Line]:
    """The lines of `text`, with typographic dashes and spaces made plain."""
    text = _SPACED_SIGN.sub(r"\1", text.translate(_TIDY))
    lines = []
    for index, line in enumerate(re.split(r"\r\r?\n|\r|\n", text), start=1):
        if mark := _COMMENT.match(line):
            lines.append(Line(index, line[mark.end() :], True))
        elif line.strip() and not line.startswith("```"):
            cells = _MARKED_HEADING.sub(r"\1\2", line)
            lines.append(Line(index, _REMARK.sub("", cells), False))
    return lines


def separator_of(lines: list[Line]) -> str:
    """The separator that leaves the most cells whole numbers, and the fewest broken ones."""
    sample = [line.text[:10_000] for line in lines if not line.is_comment][-_SAMPLE:]

    def score(separator: str) -> tuple[int, bool]:
        cells = (cell for text in sample for cell in _split(text, separator))
        numeric = (is_number(cell) for cell in cells if re.match(r"[+\-.]*\d", cell))
        used = any(separator in text for text in sample)
        return sum(1 if whole else -1 for whole in numeric), used

    return max(_SEPARATORS, key=score)


def rows_of(lines: list[Line], separator: str) -> list[Row]:
    """The rows that are not empty."""
    rows = (Row(line.number, _split(line.text, separator), line.is_comment) for line in lines)
    return [row for row in rows if any(row.cells)]


def _split(text: str, separator: str) -> list[str]:
    if separator == " ":
        text = " ".join(text.split()).replace(" %", "%").removesuffix(";")
    elif separator == "|" and not text.strip("|:- "):  # the rule under a Markdown header
        return []
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell longer than any number
        cells = [text]
    return [cell.strip().strip("'") for cell in cells]
