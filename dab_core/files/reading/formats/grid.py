"""The lines of a matrix's table, cut into cells. Nothing is left out here, not even a title.

The names of classes may be any text, so a plain table is not searched for source code or formulas.
"""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from dab_core.files.reading.formats.document import MOST_CELLS, Array, Cell, fault
from dab_core.files.reading.formats.rows import (
    COMMENT,
    HASH,
    Line,
    Row,
    cell_of,
    check_is_not_elided,
    separator_of,
    split_line,
    tidied,
)
from dab_core.files.reading.formats.spaced import cut_at_spaces, is_number, lacks_only_a_corner

_SOURCE_CODE = re.compile(
    r"""\s*(?:
        [\w.]+\s*(?:=|<-)\s*(?:$|[\[({]|[\w.]+\(|\d+[×x]\d|[-\d.]+;)  # an assignment
      | \{\s*["']|\[\s*[\[{]                                 # JSON, or nested lists
      | >>|In\ ?\[|Out\ ?\[|\[\d*,\d*\]|Columns?\ \d|```     # what a console prints
      | .*(?:=.*\\begin|\d\s*\*\s*$)                         # a formula, or MATLAB's factor
    )""",
    re.X,
)
_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]*+[)\]}]")
_TWO_NUMBERS = re.compile(r"\d\\?[%\"]?[\s,;|&]++\"?[+-]?\.?\d")
_MARKED_NAME = re.compile(r"#\d+")
_REMARK = re.compile(rf"(?<=[\d%])\s+(?:{HASH}(?!\d)|//|% ?(?=[^\W\d])).*")
_RULE = re.compile(r"[\s|+:=\-\u2500-\u257f]*")  # under a heading, or around a table
_NAME_AND_ENTRY = re.compile(r"(.*?\S) ?(?:[:=]|->|→) ?(\S+)")


def is_a_plain_table(lines: Sequence[str]) -> bool:
    """Return whether the lines hold rows of numbers, and no source code."""
    has_rows = any(_TWO_NUMBERS.search(_BRACKETS.sub("", line)) for line in lines)
    return has_rows and not has_source_code(lines)


def has_source_code(lines: Sequence[str]) -> bool:
    """Return whether a line opens a bracket and leaves it open, or begins as code does."""
    for text in lines:
        opened, closed = (sum(map(text.count, marks)) for marks in ("([{", ")]}"))
        if (opened != closed or _SOURCE_CODE.match(text[:300])) and not COMMENT.match(text):
            return True
    return False


def plain_lines(texts: Sequence[str]) -> list[Line]:
    """Return the lines of a plain table that are not blank, with their comments marked.

    A mark that begins a name, as #1 does, is known by standing in the headings too.
    """
    names = Counter(name for text in texts for name in _MARKED_NAME.findall(text))
    lines = []
    for number, text in enumerate(texts, 1):
        mark, name = COMMENT.match(text), _MARKED_NAME.match(text.lstrip())
        if mark and not (name and names[name[0]] > 1):
            lines.append(Line(number, text[mark.end() :], is_comment=True))
        elif text.strip():
            lines.append(Line(number, _REMARK.sub("", text)))
    return lines


def grid_rows(lines: list[Line]) -> list[Row]:
    """Return the rows of the table. A row of headings gets a cell above the names of the rows."""
    lines = [
        line._replace(text=re.sub("[│┃║]", "|", line.text).replace("**", ""))
        for line in tidied(lines)
        if not _RULE.fullmatch(line.text) or _may_name_signs(line.text)
    ]
    separator = separator_of(lines)
    body = _with_commented_headings(lines, separator)
    for line in body:
        if line.text.rstrip().endswith(" \\"):
            raise fault(line.number, "the table is wrapped; print it whole, as with to_string()")
    rows = cut_at_spaces(body) if separator == " " else _cut_at(separator, body)
    check_is_not_elided(rows)
    return [row for row in rows if row.words]


def grid_of(name: str, rows: list[Row]) -> list[Array]:
    """Return the rows as one array without its empty columns, or nothing if it has no number."""
    if not any(is_number(text) for row in rows for text in row.words):
        return []
    width = max(len(row.cells) for row in rows)
    if width * len(rows) > 10 * MOST_CELLS:
        raise fault(rows[0].line, f"most of the {width} columns are empty")
    padded = [row.cells + [Cell(None, "", row.line)] * (width - len(row.cells)) for row in rows]
    grid = np.array(padded, object)
    return [Array(name, grid[:, [any(cell.text for cell in column) for column in grid.T]])]


def _may_name_signs(text: str) -> bool:
    """Return whether a line with no word is headings such as + and -, and no rule."""
    return "+" in text and not re.search(r"--|==", text)


def _with_commented_headings(lines: list[Line], separator: str) -> list[Line]:
    """Return the lines that are no comments, and a comment that heads the columns, if one does.

    Between spaces a title looks the same, so there it counts only if it names a column of costs.
    """
    body = [line for line in lines if not line.is_comment]
    above = [line for line in lines if body and line.number < body[0].number]
    if not above:
        return body
    names = split_line(above[-1].text, separator)
    fits = len(names) == len(split_line(body[0].text, separator))
    is_sure = separator != " " or "cost" in map(str.lower, names)
    return [above[-1], *body] if fits and is_sure and not any(map(is_number, names)) else body


def _cut_at(separator: str, lines: list[Line]) -> list[Row]:
    """Return the rows of a table whose cells `separator` parts."""
    table = [split_line(line.text, separator, at_arrows=False) for line in lines]
    numeric = [texts for texts in table if any(map(is_number, texts))]
    filled_counts = {sum(map(bool, texts)) for texts in numeric}
    if separator == "\t" and len(filled_counts) == 1 < len(set(map(len, numeric))):
        for texts in table:  # aligned with as many tabs as each cell needs
            texts[:] = filter(None, texts)
    _part_names_from_entries(numeric)
    if numeric:
        width = Counter(map(len, reversed(numeric))).most_common(1)[0][0]
        first_cells = [texts[0] for texts in numeric if len(texts) == width]
        for texts in table:
            if len(texts) == width - 1 and lacks_only_a_corner(texts, first_cells):
                texts.insert(0, "")
    return [
        Row(line.number, [cell_of(text, line.number) for text in texts])
        for line, texts in zip(lines, table, strict=True)
    ]


def _part_names_from_entries(rows: list[list[str]]) -> None:
    """Cut the first cell of "cat: 50, 3" in two. That of "Actual: 0, 50, 3" is one name."""
    matches = [_NAME_AND_ENTRY.fullmatch(texts[0][:200]) for texts in rows]
    pairs = [match.groups() for match in matches if match and is_number(match[2])]
    if len({name for name, _ in pairs}) == len(rows):
        for texts, pair in zip(rows, pairs, strict=True):
            texts[:1] = pair
