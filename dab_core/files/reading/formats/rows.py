"""Lines of text to rows of cells, whatever the separator, and cells to numbers."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from dab_core.files.reading.formats.counts import is_grouped
from dab_core.files.reading.formats.document import ELIDED, Cell, fault
from dab_core.files.reading.formats.grammar import constant
from dab_core.files.reading.formats.tokens import DECIMAL
from dab_core.files.reading.headings import role_of

_REAL = re.compile(rf"([+-]?(?:{DECIMAL}|nan|inf(?:inity)?))(?: ?(%|°)|/([1-9]\d*))?", re.I)
_COMPLEX = re.compile(rf"\(?(?:([+-]?{DECIMAL})(?=[+-]))?\+?([+-]?{DECIMAL})[ij]\)?")
_PAIR = re.compile(rf"\( ?([+-]?{DECIMAL}) ?, ?([+-]?{DECIMAL}) ?\)")  # as C++ and Octave write
_CODE = re.compile(r"0x[\da-f]+|(?:0b|\d*'b)[01]+|[\[(][01](?:,? ?[01])+[\])]", re.I)
# The spaces inside 1 + 2i, 1 / √2 and 0.5 i, which part no cells.
_INNER_SPACE = re.compile(
    r"(?<=[\d.)]) {0,9}([+-]) {1,9}(?=[\d.eE+*/-]{0,40} ?[ijI√s])|(?<=\S) ([*/]) (?=\S)"
    r"|(?<=[\d.]) (i)$"
)
_ARROW = r"->|=>|→|(?<=[\d\"'\])]) ?[:=](?= )"
_GROUP = r'"[^"]*+"|\([^()]*+\)|\[[^\[\]]*+\]'
_SEPARATORS = "&", "\t", ";", "|", ","  # and the space
_DOTS = {"...", "..", "…", "⋮", "⋯"}
_TEX_NOISE = re.compile(
    r"\\(?:begin|end|c(?:mid)?(?:line|rule)|label|caption)(?:\{[^{}]*\}|\[[^\[\]]*\]|\(\w+\))*"
    r"|\\(?:left|right)[\[\]().]|\\[,;! \[\]]|\$"
    r"|\\(?:\w+rule|hline|centering|left|right|(?:text|math)\w*|num|phantom\{.\})"
)
HASH = r"#++(?!N/A|DIV/0|REF!|VALUE!|NAME\?|NUM!)"  # of a comment, and no spreadsheet's error
COMMENT = re.compile(rf"\s*+(?:{HASH}(?![,;\t])|%+|//)")
_SAMPLE = 200


class Line(NamedTuple):
    """One line that is not blank, without its comment mark."""

    number: int
    text: str
    is_comment: bool = False


@dataclass
class Row:
    """One line of a table. A comment is kept, since it may be the header."""

    line: int
    cells: list[Cell]
    is_comment: bool = False

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """Which cells are numbers. The letters I and j alone may as well be headings."""
        return tuple(
            index
            for index, cell in enumerate(self.cells)
            if (cell.value is not None and cell.text.lower() not in ("i", "j"))
            or (cell.text[:1] in "0123456789[(" and _CODE.fullmatch(cell.text))
        )

    @cached_property
    def words(self) -> list[str]:
        return [cell.text for cell in self.cells if cell.text]


def cell_of(text: str, line: int) -> Cell:
    return Cell(value_of(text), text, line)


@lru_cache(maxsize=2**15)
def value_of(text: str) -> complex | None:
    """Return the value of a cell such as -3, 0,15, 15 %, 1/4, 1-2j or 3pi/4, or else None."""
    if pair := _PAIR.fullmatch(text):
        return complex(_float(pair[1]), _float(pair[2]))
    if len(text) == 1 and unicodedata.decomposition(text).startswith("<fraction>"):
        return unicodedata.numeric(text)
    text = text.replace(",", ".")
    if real := _REAL.fullmatch(text):
        return _float(real[1]) / (100 if real[2] == "%" else float(real[3] or 1))
    if parts := _COMPLEX.fullmatch(text):
        return complex(_float(parts[1] or "0"), _float(parts[2]))
    # With no such letter it may be a date, or two numbers that have run together.
    is_a_formula = re.search(r"[ijIπ√^]|sqrt|Sqrt|cos|exp", text) and len(text) < 200
    return constant(text) if is_a_formula and text.lower() not in ("im", "ⅈ") else None


def _float(text: str) -> float:
    return float(text.lower().replace("d", "e"))  # Fortran's 1.5D-01


def rows_of(lines: list[Line], width: int, warnings: list[str]) -> list[Row]:
    """Return the rows that are not empty. `width` settles whether "1,5" is one number."""
    lines = tidied(lines)
    separator = separator_of(lines)
    if separator == "," and width < 2 and _commas_are_decimal(lines, is_asked=width == 1):
        separator = "\t"
        warnings.append("The commas were read as decimal commas, in one column.")
    rows = [
        Row(number, [cell_of(text, number) for text in split_line(text, separator)], is_comment)
        for number, text, is_comment in lines
    ]
    check_is_not_elided(rows)
    for row in rows:
        for text in row.words:
            if re.fullmatch(r"\([\d.]+\)", text) and not row.is_comment:
                raise fault(
                    row.line,
                    f"{text!r} may be a negative number, as accounts write one; use a minus sign,"
                    " or drop the brackets",
                )
    return [row for row in rows if row.words]


def tidied(lines: list[Line]) -> list[Line]:
    """Return the lines without the markup of LaTeX, and without the spaces inside a number."""
    if any("\\\\" in line.text or "\\begin" in line.text for line in lines):
        lines = [
            line._replace(text=_without_tex(text))
            for line in lines
            for text in line.text.split("\\\\")
        ]
    return [line._replace(text=_INNER_SPACE.sub(r"\1\2\3", line.text)) for line in lines]


def check_is_not_elided(rows: list[Row]) -> None:
    """Refuse a table that was printed with dots in place of some of its cells."""
    for row in rows:
        if not (row.is_comment or _DOTS.isdisjoint(row.words)):
            raise fault(row.line, ELIDED)


def _without_tex(text: str) -> str:
    """Return a line of LaTeX as plain text, with its roots and fractions as formulas."""
    text = re.sub(r"\\sqrt ?(?:\{([^{}]*)\}|(\d))", r"sqrt(\1\2)", _TEX_NOISE.sub("", text))
    text = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", text)
    text = re.sub(r"\((\d+)\)/\((\d+)\)", r"\1/\2", text)
    return re.sub(r"[\\{}]", "", re.sub(r"\^\{?\\circ", "°", text))


def separator_of(lines: list[Line]) -> str:
    """Return the separator that leaves the most cells whole numbers, and the fewest broken ones.

    Names may hold spaces and digits, so the space is chosen only if no other parts the table.
    """
    sample = [line.text[:2_000] for line in lines if not line.is_comment and line.text][-_SAMPLE:]

    def score(separator: str) -> tuple[int, bool]:
        """Return the whole numbers less the broken ones, and whether the separator occurs."""
        cells = (cell for text in sample for cell in split_line(text, separator))
        numeric = (
            _is_whole(cell, separator) for cell in cells if re.match(r"[+\-.(]*[\d√¼-¾⅐-⅞]", cell)
        )
        return sum(1 if whole else -1 for whole in numeric), any(separator in t for t in sample)

    candidates = [mark for mark in _SEPARATORS if _parts_the_table(mark, sample)]
    return max(candidates or (*_SEPARATORS, " "), key=score)


def _parts_the_table(separator: str, lines: list[str]) -> bool:
    """Return whether `separator` sets numbers apart, and leaves none of the table side by side."""
    parted = unparted = 0
    for text in lines:
        cells = [cell for cell in split_line(text, separator, at_arrows=False) if cell]
        has_a_number = any(_is_whole(cell, separator) or is_grouped(cell) for cell in cells)
        if not any(map(holds_two_numbers, cells)):
            parted += len(cells) > 1 and has_a_number
        elif has_a_number or len(cells) > 1:
            return False
        else:
            unparted += 1  # which may be a title
    return parted > max(2 * unparted, 1)


def holds_two_numbers(text: str) -> bool:
    """Return whether only a space parts two numbers in `text`. A count such as 1 250 is one."""
    words = text.split()
    if len(words) < 2 or value_of(text) is not None or is_grouped(text) or _CODE.fullmatch(text):
        return False
    are_numbers = [value_of(word) is not None and not word.isalpha() for word in words]
    return any(first and second for first, second in pairwise(are_numbers))


def _is_whole(cell: str, separator: str) -> bool:
    """Return whether `cell` is one number or one label, and no two cells run together.

    Two can look like one complex number, as "1 +2j" and "0,1+2j" do.
    """
    if isinstance(value_of(cell), complex) and cell[0] != "(":
        return " " not in cell and ("," not in cell or separator in "\t;")
    is_a_count = is_grouped(cell) and not (separator == "," and " " in cell)
    return value_of(cell) is not None or is_a_count or bool(_CODE.fullmatch(cell))


def split_line(text: str, separator: str, *, at_arrows: bool = True) -> list[str]:
    """Return the cells of a line. Quotes and brackets keep one whole, and an arrow parts two.

    An arrow counts only with `at_arrows`.
    """
    between = re.escape(separator)
    if separator == " ":
        text = re.sub(r"\s*(->|=>|→)\s*", r"\1", " ".join(text.split())).rstrip(";,")
        between = r" (?![(\[][^\W\d]|%)"  # a heading keeps its unit
    elif separator == "|" and not text.strip("|:- "):  # the rule under a Markdown header
        return []
    cells = []
    start = 0
    if at_arrows:
        between = f"(?:{_ARROW}) ?|{between}"
    for match in re.finditer(f"{_GROUP}|({between})", text):
        if match[1]:
            cells.append(text[start : match.start()])
            start = match.end()
    return [cell.strip().strip("\"'").strip() for cell in [*cells, text[start:]]]


def _commas_are_decimal(lines: list[Line], *, is_asked: bool) -> bool:
    """Return whether lines such as "-1,5" are one number each, and not two.

    They are if the user `is_asked` for one column. If nothing tells, the file is refused with both
    readings.
    """
    data = [line for line in lines if not line.is_comment and re.match(r"\s*[+-]?[\d.]", line.text)]
    data = [line for line in data if not re.search(r"[^\W\d_eE]", line.text)]
    if len(data) < 2 or any("." in text or value_of(text.strip()) is None for _, text, _ in data):
        return False
    for heading in reversed([line.text for line in lines if line.number < data[0].number]):
        if any(map(role_of, names := heading.split(","))):
            return len(names) == 1
    pairs = [line.text.strip().split(",") for line in data]
    if is_asked or any(len(pair) == 1 or not pair[1].isdecimal() for pair in pairs):
        return True
    seconds = [float(pair[1]) for pair in pairs]
    if any(pair[0].startswith("-") for pair in pairs) and not 98 <= sum(seconds) <= 102:
        return sum(seconds) > 1  # a Q is seldom never negative
    if sum(seconds) <= 1 or {pair[0] for pair in pairs} == {pair[1] for pair in pairs}:
        return False
    above = [line.text.split(",") for line in lines if line.number == data[0].number - 1]
    if above and len(above[0]) == 2:  # two headings, whose columns the interpreter can name
        return False
    second = "probability" if 98 <= sum(seconds) <= 102 else "q"
    as_two = {"i" if second == "q" else "point": 1, second: 2}
    raise fault(
        data[0].number,
        f"{data[0].text.strip()[:40]!r} may be two numbers, or one with a decimal comma",
        [{"columns": as_two}, {"columns": {"point": 1}}],
    )
