"""Python and MATLAB lists, as the rows of a table."""

import re

from dab_core.files.reading.cells import Line, Row

_OPENS = re.compile(r"(?:^|[=:(])[ \t]*[\[({][\s\[({]{0,200}[+\-.]{0,2}\d", re.M)
_TOKEN = re.compile(r"\.\.\.\s|[\[\](){};\n]|,[ \t]*\n|[^\s\[\](){};,:=]+")
_WRAPPERS = re.compile(r"\b(?:np|numpy)\.(?:as)?array\b|\barray\b|\bdtype=[\w.]+")
_SCALAR = re.compile(r"\bnp\.(?:float|int)\d+\(([^()]*)\)")
_NAME = re.compile(r"[\"']?([^\W\d]\w*)[\"']?")


def is_list(lines: list[Line]) -> bool:
    """Whether the numbers stand in brackets."""
    return bool(_OPENS.search(_code(lines)))


def rows_of_lists(lines: list[Line]) -> list[Row]:
    """The rows of the one matrix in `lines`, or one row for each list, led by its name."""
    lists = _lists(_WRAPPERS.sub("", _SCALAR.sub(r"\1", _code(lines))))
    if len(lists) == 1:
        return lists[0][1]
    if not all(name for name, _ in lists):
        return [row for _, rows in lists for row in rows]
    return [
        Row(rows[0].line, [name, *(cell for row in rows for cell in row.cells)])
        for name, rows in lists
    ]


def _code(lines: list[Line]) -> str:
    """The text without comments or imports, with each line where it was."""
    kept = {n: text for n, text, comment in lines if not comment and not text.startswith("import ")}
    return "\n".join(kept.get(number, "") for number in range(1, max(kept, default=0) + 1))


def _lists(code: str) -> list[tuple[str, list[Row]]]:
    """Each outermost list, with the name that stands before it."""
    code = re.sub(r"\A(\s*)\{(\s*[\"'][^\W\d].*)\}\s*\Z", r"\1\2", code, flags=re.S)  # JSON
    if re.match(r"[^\[({]*\{[^}:]*:", code):  # a dict: each entry is a row
        code = code.replace(",", ";")
    lists: list[tuple[str, list[Row]]] = []
    rows: list[Row] = []
    name = ""
    depth = 0
    line = 1
    opened = 1  # the line of the outermost bracket
    marked = False  # whether a semicolon or a bracket has parted two rows
    row_ended = True
    for token in _TOKEN.findall(code):
        if token in "[({":
            marked = marked or bool(rows)
            if not depth:
                opened = line
            depth += 1
            row_ended = True
        elif token in "])}":
            if not depth:
                raise ValueError(f"line {line}: {token} closes nothing")
            depth -= 1
            if not depth and rows:
                lists.append((name, _unwrapped(rows, marked)))
                name = ""
                rows = []
                marked = False
        elif token in (";", "\n"):
            row_ended = True
            marked = marked or (token == ";" and depth > 0)
        elif token[0] == "," or token.startswith("..."):
            pass  # the row goes on in the next line
        elif depth:
            if row_ended:
                rows.append(Row(line, []))
            rows[-1].cells.append(token)
            row_ended = False
        elif word := _NAME.fullmatch(token):
            name = word[1]
        elif lists and token not in ("'", ".'", ".T"):
            raise ValueError(
                f"line {line}: {token[:40]!r} is outside the brackets, and no arithmetic is done"
            )
        line += token.count("\n")
    if depth:
        raise ValueError(f"line {opened}: a bracket opens and never closes")
    return lists


def _unwrapped(rows: list[Row], marked: bool) -> list[Row]:
    """Lines of unequal length, with no mark between rows, are one list that was wrapped."""
    if marked or len({len(row.cells) for row in rows}) == 1:
        return rows
    return [Row(rows[0].line, [cell for row in rows for cell in row.cells])]
