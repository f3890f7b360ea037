"""Text as statements and blocks of rows. Each line is one of these, a comment, or a title."""

import re
from itertools import accumulate

from dab_core.files.reading.account import line_left_out
from dab_core.files.reading.formats.arithmetic import PRINT_IT
from dab_core.files.reading.formats.document import (
    Array,
    Cell,
    Document,
    Request,
    document_from,
    fault,
    too_large,
    too_many_cells,
)
from dab_core.files.reading.formats.grid import grid_of, grid_rows, is_a_plain_table, plain_lines
from dab_core.files.reading.formats.octave import is_octave, octave_workspace
from dab_core.files.reading.formats.rows import HASH, Line, rows_of
from dab_core.files.reading.formats.table import arrays_of_table
from dab_core.files.reading.formats.tokens import DECIMAL, NAME
from dab_core.files.reading.formats.variables import ASSIGNMENT, Variables
from dab_core.files.reading.headings import role_of

TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a", "")
    | {chr(0xFF00 + code): chr(0x20 + code) for code in range(1, 95) if code != 13}  # full width
)
_NARROW_SPACE_IN_A_NUMBER = re.compile(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3}(?![\d]))")
_COMMENT = re.compile(rf"\s*+(?:{HASH}(?![,;\t])|%+|//|!|--(?= ))")
_REMARK = re.compile(
    rf"(?<!\t)\s(?:{HASH}|//|/\*|%(?= ?[^\W\d]| ?[01]++\s*$))(.*)|\t(?:{HASH}|//|%)(.*)"
)
_SETTING = re.compile(
    r" ?(dimensions|labels|order|rows): (\d|none|rows|columns|counted)\s*| warning: (.*)"
)
# What a console puts before a line that was typed, and what else it prints that holds no data.
_PROMPT = re.compile(r"(?:>>>?|In ?\[\d*\](?::=?)|octave:\d+>|julia>|>(?= )) ?")
_NOISE = re.compile(
    r"Out ?\[\d+\][:=] ?|(?:import|from [\w.]+ import) .*|```\w*$|\[\d+ rows x \d+ columns]$"
    r"|(?:Name: .{0,99}, )?(?:Length: \d+, )?dtype: \w+$|\\addplot.{0,999}?(?:coordinates|table)"
    r"|coordinates(?= ?\{)"
)
_VALUE = re.compile(
    rf"\s*+(?:\[(?!\d+,?\] +[^\s=-]|\d+,?\] +-[^>]|,\d|[^\W\d]+\])|\{{|<tf\.|\([^()]*[,:(]"
    rf"|[+-]?{DECIMAL} ?: ?[+-]?{DECIMAL}(?: ?: ?[+-]?{DECIMAL})?[\s;']*+$(?!\n[\d+-])"
    rf"|{NAME}[(\[]\s*[\[({{\d.+-])"
)
_NAME_ALONE = re.compile(rf"\s*+(?:({NAME}) ?[=:](?: *\d+[×x]\d+ [a-z\d ]+)?|\$(\w+))\s*")
_LATEX_MATRIX = re.compile(r"[^=&]*=[\s&]*(?=(?:\\left.\s*)?\\begin)")  # after P = or P(y|x) =
_NAMED_ROW = re.compile(rf"\s*+({NAME}) ?[=:]((?:[ \t,]++[+-]?{DECIMAL}){{2,}}+)[\s;]*")
# A statement that only shows or saves a list. Before "=", such a word is a variable's name.
_SHOWS = re.compile(
    r"\s*(?:[\w.]+\.)?(?:f?print\w*|disp\w*|\w*plot|scatter|save\w*|return)\b(?!\s*[-+*/]?=)"
)
_SECTION = re.compile(r"\s*+(?:Columns? \d+(?: (?:through|and|to) \d+)?:?|(?:\[,\d+\] *)+)\s*")
_FACTOR = re.compile(r"\s*(1\.0+[eE][+-]\d{1,3}) ?\*\s*")
_MARGIN = re.compile(r"\s*+(?:\[(\d{1,9})(,?)\]|-) +")  # R's index, or the dash of YAML's list


def text_document(text: str, request: Request) -> Document:
    """Return the arrays of a text, which may be tables, source code or what a console printed."""
    if len(text) > request.most_bytes:
        raise too_large("the text", request.most_bytes)
    if len(re.findall(r"[^\s,;|]+", text)) > request.most_cells:
        raise too_many_cells(request.most_cells)
    if request.keeps_grids and re.search(r"[ \t;,]", text):  # so no narrow space parts the cells
        text = _NARROW_SPACE_IN_A_NUMBER.sub("'", text)
    lines = re.split(r"\r\r?\n|\r|\n", text.translate(TIDY))
    text = "\n".join(lines)
    if is_octave(text):
        return document_from(octave_workspace(text, 8 * request.most_cells), request)
    if request.keeps_grids and is_a_plain_table(lines):
        return _Text(lines, Document(request)).read_as_a_grid()
    return _Text(_without_prompts(lines), Document(request)).read()


def _without_prompts(lines: list[str]) -> list[str]:
    """Return the lines without what a console adds, and without commands that hold no list."""
    has_prompts = any(_PROMPT.match(line.lstrip()) for line in lines)
    kept = []
    for line in lines:
        text = line.lstrip()
        if prompt := _PROMPT.match(text):
            typed = text[prompt.end() :]
            is_a_list = re.match(
                r"\w+ ?(?:=|<-) ?(?:(?:[\w.]*(?:array|tensor)\()?[\[{]|c\()", typed
            )
            kept.append(typed if is_a_list else "")
        elif noise := _NOISE.match(text) or (has_prompts and re.match(r"\.{3}:? ", text)):
            kept.append(text[noise.end() :])
        else:
            kept.append(line)
    return kept


class _Text:
    def __init__(self, lines: list[str], document: Document) -> None:
        self._lines = lines
        self._text = "\n".join(lines)
        self._starts = [0, *accumulate(len(line) + 1 for line in lines)]
        self._document = document
        self._variables = Variables(self._document)
        self._blocks: list[tuple[str, list[Line]]] = [("", [])]

    def read(self) -> Document:
        """Return the arrays of every statement and table in the text."""
        number = 1
        while number <= len(self._lines):
            number = self._line(number, self._lines[number - 1]) + 1
        self._document.arrays += self._variables.arrays()
        for name, lines in self._blocks:
            self._document.arrays += self._block(name, lines) if lines else []
        unread = (line for _, lines in self._blocks for line in lines if not line.is_comment)
        is_all_unread = not (self._document.arrays or self._document.request.rows)
        for number, text, _ in unread if is_all_unread else []:
            if re.search(r"\b\d", text):
                raise fault(number, f"{text.strip()[:40]!r} is not understood")
        return self._document

    def read_as_a_grid(self) -> Document:
        """Return the whole text as one table of a matrix."""
        lines = plain_lines(self._lines)
        for line in lines:
            if line.is_comment:
                self._comment(line)
        self._document.arrays += grid_of("", grid_rows(lines))
        return self._document

    def _line(self, number: int, text: str) -> int:
        """Read what starts on this line, and return its last line."""
        position = self._starts[number - 1]
        block = self._blocks[-1][1]
        head = ASSIGNMENT.match(text[:300])
        if mark := _COMMENT.match(text):
            self._comment(Line(number, text[mark.end() :], True))
        elif text.lstrip().startswith("/*"):
            end = self._text.find("*/", position)
            return number + self._text.count("\n", position, end) if end >= 0 else len(self._lines)
        elif latex := _LATEX_MATRIX.match(text[:300]):
            self._blocks.append(("", [Line(number, text[latex.end() :])]))
        elif (name := _NAME_ALONE.fullmatch(text)) and not (
            head and _VALUE.match(self._text, position + len(text))
        ):
            self._blocks.append(((name[1] or name[2]).removeprefix("ans"), []))
        elif row := _NAMED_ROW.fullmatch(text):
            self._blocks += [(row[1], [Line(number, row[2].strip())]), ("", [])]
        elif head or (
            _VALUE.match(self._text, position, position + len(text) + 2) and text.strip()
        ):
            return self._statements(number, position)
        elif text.strip():
            self._check_changes_no_list(number, text)
            remark = _REMARK.search(text) if re.search(r"\d", text) else None
            if remark:
                self._document.comments[number] = (remark[1] or remark[2] or "").rstrip("*/ ")
            block.append(Line(number, text[: remark.start()] if remark else text))
        return number

    def _comment(self, line: Line) -> None:
        """Take a comment as a setting or a warning of our own, or else keep it for the tables."""
        if not (setting := _SETTING.fullmatch(line.text)):
            self._document.comments[line.number] = line.text
            self._blocks[-1][1].append(line)
        elif setting[3]:
            self._document.warnings.append(setting[3])
        else:
            self._document.settings[setting[1]] = setting[2]

    def _statements(self, number: int, position: int) -> int:
        """Read the statements that start at `position`, and return the number of their last line.

        One that fails is recorded as left out, unless it may be the constellation itself.
        """
        while True:
            rest = self._text[position : min(position + 300, self._starts[number] - 1)]
            try:
                tokens = self._variables.read(self._text, position, number)
            except ValueError:
                head = ASSIGNMENT.match(rest)
                is_a_list = re.search(
                    r"[\[{(]\s*[\[{(+\-.\d]*[\d.]+[^()]*[, ]|[\[{(]\s*$|\d:", rest
                )
                has_a_role = head and role_of(head["name"].rpartition(".")[2])
                is_last = (
                    rest.rstrip()[-1:] not in "=+-*/^" and self._starts[number] - position < 300
                )
                if not _SHOWS.match(rest) and (
                    is_a_list or has_a_role or not is_last or rest.lstrip()[:1] in "[{"
                ):
                    raise
                self._check_changes_no_list(number, rest)
                if re.search(r"\b\d", rest):
                    self._document.left_out.append(line_left_out(number, [rest]))
                return number
            number, position = tokens.next.line, tokens.position
            while tokens.next.text in (";", ">"):
                position = tokens.position
                tokens.take()
            if tokens.next.text in ("\n", ""):
                return tokens.next.line

    def _check_changes_no_list(self, number: int, text: str) -> None:
        """Refuse a line of code that is not worked out, if it may sort or scale a list."""
        for statement in text.split(";"):
            if re.search(r"[=(]", statement) and not _SHOWS.match(statement):
                named = (self._variables.values.get(word) for word in re.findall(r"\w+", statement))
                if any(value is not None and not isinstance(value, Cell) for value in named):
                    raise fault(number, f"{statement.strip()[:40]!r} is not worked out; {PRINT_IT}")

    def _block(self, name: str, lines: list[Line]) -> list[Array]:
        """Return the arrays of a table, or of a matrix that a console has printed.

        A console prints the columns in sections, and perhaps under a common factor.
        """
        factor = 1.0
        sections: list[list[Line]] = [[]]
        for line in lines:
            if match := _FACTOR.fullmatch(line.text):
                factor = float(match[1])
            elif _SECTION.fullmatch(line.text):
                sections.append([])
            else:
                sections[-1].append(line)
        parts = [_without_margin(section) for section in sections[len(sections) > 1 :]]
        if len({*map(len, parts)}) > 1:
            raise fault(lines[0].number, "a block of columns lacks a row")
        if len(sections) > 1:
            self._document.arrays += self._block("", sections[0])
        whole = [
            row[0]._replace(text="  ".join(line.text for line in row))
            for row in zip(*parts, strict=True)
        ]
        request = self._document.request
        if request.keeps_grids:
            rows = grid_rows(whole)
        else:
            rows = rows_of(whole, request.width, self._document.warnings)
        if factor != 1:
            for row in rows:
                row.cells = [
                    c if c.value is None else Cell.of(c.value * factor, c.line) for c in row.cells
                ]
        if request.keeps_grids:
            return grid_of(name, rows)
        return arrays_of_table(name, rows, self._document)


def _without_margin(lines: list[Line]) -> list[Line]:
    """Return the lines without the indices that R prints before them, or YAML's dashes.

    The lines of a vector that R has wrapped become one line.
    """
    data = [line for line in lines if not line.is_comment]
    margins = [margin for line in data if (margin := _MARGIN.match(line.text))]
    if not data or len(margins) < len(data):
        return lines
    data = [line._replace(text=line.text[m.end() :]) for line, m in zip(data, margins, strict=True)]
    data = [line._replace(text=line.text.strip("[] ")) for line in data]
    counts = accumulate((len(line.text.split()) for line in data), initial=1)
    if all(
        m[1] and not m[2] and int(m[1]) == count for m, count in zip(margins, counts, strict=False)
    ):
        return [data[0]._replace(text=" ".join(line.text for line in data))]
    return data if margins[0][2] or not margins[0][1] else lines
