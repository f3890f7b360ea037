"""Text to rows of cells, whatever the separator, and cells to numbers."""

import csv
import re
from functools import lru_cache
from typing import NamedTuple

_TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", "")
    | {chr(0xFF00 + code): chr(0x20 + code) for code in range(1, 95) if code != 13}  # full width
)
_SPREADSHEET_ERROR = r"(?!N/A|DIV/0|REF!|VALUE!|NAME\?|NUM!)"
_COMMENT = re.compile(rf"\s*(?:#+{_SPREADSHEET_ERROR}|%+|//)")
_REMARK = re.compile(rf"\s(?:#+{_SPREADSHEET_ERROR}|//|%(?= ?[^\W\d]| ?[01]+\s*$))(.*)")
_MARKED_HEADING = re.compile(r"^([^\d#]{1,200}\t)# ?(\w+)$")  # a header whose columns were moved
_FENCE = re.compile(r"```\w*\s*")
_PANDAS_FOOTER = re.compile(
    r"(?:Name: .*, )?(?:Length: \d+, )?dtype: \w+|\[\d+ rows x \d+ columns]"
)
DECIMAL = r"(?:\d{1,400}(?:\.\d{0,400})?|\.\d{1,400})(?:[eE][+-]?\d{1,4})?"
_NUMBER = re.compile(rf"([+-]?(?:{DECIMAL}|nan|inf(?:inity)?))(?: ?(%)|/([1-9]\d*))?", re.I)
_COMPLEX = re.compile(rf"(?:([+-]?{DECIMAL})(?=[+-]))?(\+?[+-]?{DECIMAL})[ij]", re.I)
_BRACKETED_COMPLEX = re.compile(rf"(?<![\w)\]])\( ?({_COMPLEX.pattern}) ?\)", re.I)
# 1 + 2i, as MATLAB and pandas print it; then 1 + j2, 1 + 2*j and 1 + 1i*2, as people write it.
_SPACED_SIGN = re.compile(rf"(?<=[\d.]) {{0,9}}([+-]) {{1,9}}(?={DECIMAL}\*?[ij]\b|[ij]\*?[\d.])")
_UNIT_FIRST = re.compile(rf"(?<=[+-])(?:1?[ij]\*|j)({DECIMAL})(?![\w.*])")
_UNIT_LAST = re.compile(r"(?<=[\d.])\*1?([ij])\b")
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE = 200
MOST_CELLS = 200_000  # a QAM of 256 points a dimension fits


class Row(NamedTuple):
    """One line of a table. A comment is kept, since it may be the header."""

    line: int
    cells: list[str]
    is_comment: bool = False


class Line(NamedTuple):
    """One line that is not blank, without its comment mark. A `remark` stood at its end."""

    number: int
    text: str
    is_comment: bool
    remark: str = ""


@lru_cache(maxsize=2**15)
def number(cell: str) -> float | None:
    """The value of "-3", "0,15", "15 %" or "1/4". None if the cell is no real number."""
    match = _NUMBER.fullmatch(cell.replace(",", "."))
    if not match:
        return None
    return float(match[1]) / (100 if match[2] else float(match[3] or 1))


def complex_number(cell: str) -> complex | None:
    """The value of "1-2j" or "3i". None if the cell has no imaginary part."""
    if cell[-1:] not in ("i", "j", "I", "J"):
        return None
    match = _COMPLEX.fullmatch(cell.replace(" ", "").replace(",", "."))
    return complex(float(match[1] or 0), float(match[2].lstrip("+"))) if match else None


def is_number(cell: str) -> bool:
    """Real or complex."""
    return number(cell) is not None or complex_number(cell) is not None


def lines_of(text: str) -> list[Line]:
    """The lines of `text`, with typographic dashes and spaces, and complex numbers, made plain."""
    text = _SPACED_SIGN.sub(r"\1", text.translate(_TIDY))
    text = _UNIT_LAST.sub(r"\1", _UNIT_FIRST.sub(r"\1j", text))
    text = _BRACKETED_COMPLEX.sub(r"\1", text)
    lines = []
    for index, line in enumerate(re.split(r"\r\r?\n|\r|\n", text), start=1):
        if mark := _COMMENT.match(line):
            lines.append(Line(index, line[mark.end() :], True))
        elif line.strip() and not (_FENCE.fullmatch(line) or _PANDAS_FOOTER.fullmatch(line[:200])):
            cells = _MARKED_HEADING.sub(r"\1\2", line)
            if remark := _REMARK.search(cells):
                lines.append(Line(index, cells[: remark.start()], False, remark[1]))
            else:
                lines.append(Line(index, cells, False))
    return lines


def separator_of(lines: list[Line]) -> str:
    """The separator that leaves the most cells whole numbers, and the fewest broken ones."""
    sample = [line.text[:2_000] for line in lines if not line.is_comment][-_SAMPLE:]

    def score(separator: str) -> tuple[int, bool]:
        cells = (cell for text in sample for cell in _split(text, separator))
        numeric = (_is_whole(cell, separator) for cell in cells if re.match(r"[+\-.]*\d", cell))
        used = any(separator in text for text in sample)
        return sum(1 if whole else -1 for whole in numeric), used

    return max(_SEPARATORS, key=score)


def rows_of(lines: list[Line], separator: str) -> list[Row]:
    """The rows that are not empty."""
    rows = (Row(line.number, _split(line.text, separator), line.is_comment) for line in lines)
    return [row for row in rows if any(row.cells)]


def _is_whole(cell: str, separator: str) -> bool:
    """Two cells can look like one complex number, as "1 +2j" and "0,1+2j" do."""
    if complex_number(cell) is not None:
        return " " not in cell and ("," not in cell or separator in "\t;")
    return number(cell.removesuffix("°")) is not None


def _split(text: str, separator: str) -> list[str]:
    if separator == " ":
        text = " ".join(text.split()).replace(" %", "%").removesuffix(";")
        text = re.sub(r"(?<=\w) (?=[(\[][^\W\d])", "", text)  # a heading keeps its unit
    elif separator == "|" and not text.strip("|:- "):  # the rule under a Markdown header
        return []
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell longer than any number
        cells = [text]
    return [cell.strip().strip("'") for cell in cells]
