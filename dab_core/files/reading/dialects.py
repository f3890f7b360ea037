"""What MATLAB, NumPy, PyTorch and pgfplots write, put into Python's syntax. Nothing is evaluated.

Every line keeps its number. What is not recognised stays as it is, for the parser to refuse.
"""

import re
from decimal import Decimal

from dab_core.files.reading.cells import DECIMAL, MOST_CELLS, Line, complex_number, is_number
from dab_core.files.reading.columns import LEFT_OUT

_SIGNED = rf"[+-]?{DECIMAL}"
_RANGE = re.compile(rf"({_SIGNED}):({_SIGNED})(?::({_SIGNED}))?")
_BARE_RANGE = re.compile(rf"(?m)(^|=)[ \t]*\(?({_SIGNED}(?: ?: ?{_SIGNED}){{1,2}})\)?(?='?[; ]*$)")
_IS_SOURCE = re.compile(
    r"(?:^|[=:(\]]|\bcoordinates)[ \t]*[\[({][\s\[({]{0,200}+"
    r"(?:[+\-.]{0,2}\d|[\"']|(?:np|numpy)\.|complex|tensor|array)"
    r"|^\w+ =\s*\n[\s\d]|=[ \t]*\(?[+-]?[\d.]+ ?: ?[+-]?[\d.]",
    re.M,
)
_PROMPT = re.compile(r"^\s*(?:>>>?|In ?\[\d*\]:|octave:\d+>)")
_NOISE = re.compile(r"^\s*(?:Out ?\[\d+\]:|import [\w., ]+$|from [\w.]+ import [\w, *]+$|\.{3}:? )")
_TEX = re.compile(r"\\(?:begin|end)\{\w+\}(?:\[[^\]]{0,999}\])?|\\addlegendentry\{[^{}]*\}")
_PLOT = re.compile(r"(?:\\addplot\+?\s*(?:\[[^\]]{0,999}\])?\s*)?coordinates\s*\{([^{}]*)\}")
_CONSOLE = re.compile(r"(?m)^(\w+) =[ \t]*((?:\n(?![ \t]*(?:\w+ =|[\[({]))[^\n\[\](){}=]*)+)$")
_BLOCK = re.compile(r"(?m)^[ \t]*Columns? \d+(?: (?:through|and|to) \d+)?:?[ \t]*$")
_FACTOR = re.compile(r"1\.0+[eE]([+-]\d{1,3}) ?\*")
_SIZE = re.compile(r"\d+[×x]\d+ [a-z\d ]+")
_INNERMOST = re.compile(r"(?<![\w\])])\[([^\[\](){}\"']*)\]")
_NUMPY_WIDTH = 75
_MOST_IN_A_RANGE = 4096


def is_source(lines: list[Line]) -> bool:
    """Whether the numbers stand in brackets, in a range or under a variable's name."""
    body = [line.text for line in lines if not line.is_comment]
    if sum(not re.match(r"\s*[\[({]", text) and "=" not in text for text in body[1:]) > 1:
        body = [text for text in body if not re.search(r"[,;\t]\"\[", text)]  # a list in a cell
    text = "\n".join(body)
    return bool(_IS_SOURCE.search(text)) or (len(body) == 1 and bool(_BARE_RANGE.match(text)))


def as_python(lines: list[Line], notes: list[str]) -> str:
    code = _code(lines, notes)
    code = _TEX.sub(lambda match: _breaks(match[0]), code)
    code = _PLOT.sub(_coordinates, code)
    code = _CONSOLE.sub(lambda match: _console(match, code), code)
    code = re.sub(r"grad_fn=<\w+>", "grad_fn=None", code)
    code = re.sub(
        r"<tf\.Tensor:[^<>]{0,99}numpy=([^<>]*)>", lambda m: m[1].strip() + _lead(m), code
    )
    code = _BARE_RANGE.sub(r"\1[\2]", code)
    code = _with_commas_between_brackets(code)
    lists = _Lists(code)
    code = _INNERMOST.sub(lists.rewritten, code)
    code = re.sub(r"\]\.'", "].T", code)
    code = re.sub(r"(?m)\]'(?=[; ]*$)", "].H", code)
    code = re.sub(r"(?<![\w.\"'+-])(0[01]+)(?![\w.\"'])", r"'\1'", code)  # bits, and no number
    return re.sub(r"(?m)^[ \t]+", "", re.sub(r"(?<=[\d.])i\b(?![\"'])", "j", code))


def _code(lines: list[Line], notes: list[str]) -> str:
    """The text without comments, imports, prompts or a title."""
    kept: dict[int, str] = {}
    for number, text, is_comment, _ in lines:
        text = "" if is_comment else _NOISE.sub("", text)
        if prompt := _PROMPT.match(text):  # what was typed counts only if it holds the numbers
            typed = text[prompt.end() :]
            text = typed if re.match(r"\s*\w+ ?= ?(?:[\w.]+\()?[\[({]", typed) else ""
        elif not any(kept.values()) and _is_a_title(text):
            notes.append(f"Line {number} was taken for a title, and skipped.")
            text = ""
        kept[number] = text
    return "\n".join(kept.get(number, "") for number in range(1, max(kept, default=0) + 1))


def _breaks(text: str) -> str:
    return "\n" * text.count("\n")


def _lead(match: re.Match[str]) -> str:
    return "\n" * (match[0].count("\n") - match[1].strip().count("\n"))


def _coordinates(match: re.Match[str]) -> str:
    """A point's own text, as in (1,0) [01], becomes a third number of its row."""
    rows = re.sub(r"\)[ \t]*\[\$?(\w+)\$?\]", r", '\1')", match[1])
    return f"{_breaks(match[0][: match.start(1) - match.start()])}[{rows}]"


def _is_a_title(text: str) -> bool:
    is_prose = re.fullmatch(r"[^\W\d][^=\[\](){}]*", text.strip()) and "coordinates" not in text
    return bool(is_prose) and len(re.findall(r"(?<!\w)\d", text)) < 3


def _console(match: re.Match[str], code: str) -> str:
    """A matrix as MATLAB or Octave shows it: in blocks of columns, perhaps under a factor."""
    exponent = 0
    blocks: list[list[list[str]]] = []
    for block in _BLOCK.split(match[2]):
        rows: list[list[str]] = []
        for text in filter(None, map(str.strip, block.split("\n"))):
            if not blocks and not rows and (factor := _FACTOR.fullmatch(text)):
                exponent = int(factor[1])
            elif not _SIZE.fullmatch(text):
                rows.append(text.split())
        if rows:
            blocks.append(rows)
    cells = [cell for rows in blocks for row in rows for cell in row]
    if not cells:
        return match[0]
    fault = next((f"{cell[:40]!r} is not a number" for cell in cells if not is_number(cell)), "")
    if fault or len({len(rows) for rows in blocks}) > 1:
        line = code.count("\n", 0, match.start()) + 1
        raise ValueError(f"line {line}: under {match[1][:40]}, {fault or 'a block lacks a row'}")
    whole = [[cell for row in rows for cell in row] for rows in zip(*blocks, strict=True)]
    if exponent:
        whole = [[re.sub(DECIMAL, rf"\g<0>e{exponent}", cell) for cell in row] for row in whole]
    return f"{match[1]} = [{'; '.join(map(', '.join, whole))}]{_breaks(match[2])}"


def _with_commas_between_brackets(code: str) -> str:
    """NumPy and pgfplots leave them out. This also finds a bracket that lacks its partner."""
    opened: list[int] = []
    pieces = []
    last = 0
    for match in re.finditer(r"\"[^\"\n]*\"|(?<![\w\]).])'[^'\n]*'|[\[({]|([\])}])(\s*)", code):
        if match[0] in "[({":
            opened.append(match.start())
        elif match[1]:
            if not opened:
                line = code.count("\n", 0, match.start()) + 1
                raise ValueError(f"line {line}: {match[1]} closes nothing")
            opened.pop()
            is_followed = code[match.end() : match.end() + 1] in ("[", "(") and match[2]
            if (is_followed or code.startswith(")(", match.start())) and (
                opened or "\n" not in match[2]
            ):
                pieces.append(code[last : match.start() + 1])
                last = match.start() + 1
    if opened:
        line = code.count("\n", 0, opened[0]) + 1
        raise ValueError(f"line {line}: a bracket opens and never closes")
    return ",".join([*pieces, code[last:]])


class _Lists:
    """Rewrites the innermost square brackets, and counts what their ranges unpack to."""

    def __init__(self, code: str) -> None:
        self._code = code
        self._cells = 0

    def rewritten(self, match: re.Match[str]) -> str:
        try:
            return self._list(match[1])
        except ValueError as error:
            line = self._code.count("\n", 0, match.start()) + 1
            raise ValueError(f"line {line}: {error}") from None

    def _list(self, text: str) -> str:
        joined = re.sub(r"\.\.\.[ \t]*\n", " \r", text)  # MATLAB's mark that a row goes on
        if "..." in joined or "…" in joined:
            raise ValueError(LEFT_OUT)
        joined = re.sub(r" ?: ?", ":", joined)
        is_python = not re.search(r"[;:\r]|[\d.ij]\s+[+-]?[\d.]+(?![\d.eE+-]*j)", joined)
        if is_python and ("," in joined or len(joined.split()) < 2):
            return f"[{text}]"
        ends_of_rows = ";" if ";" in joined.strip("; \n") else r"(?<!,)\n"
        parts = re.split(ends_of_rows, re.sub(r",[ \t]+\n", ",\n", joined))
        rows = [row for part in parts if (row := re.findall(r"[^\s,;]+", part))]
        if ends_of_rows != ";" and _is_wrapped(text, rows):
            rows = [[cell for row in rows for cell in row]]
        if len(rows) == 1 and "," not in text:
            rows = [_padding_closed(rows[0])]
        rows = [[cell for word in row for cell in self._unpacked(word)] for row in rows]
        if len(rows) == 1:
            return f"[{', '.join(rows[0])}{_breaks(text)}]"
        breaks = text.count("\n")
        between = ",\n" if breaks >= len(rows) - 1 else ", "
        matrix = between.join(f"[{', '.join(row)}]" for row in rows)
        lead = "\n" * min(
            text[: text.index(text.strip()[:1])].count("\n"), breaks - matrix.count("\n")
        )
        return f"[{lead}{matrix}{_breaks(text)[len(lead) + matrix.count(chr(10)) :]}]"

    def _unpacked(self, word: str) -> list[str]:
        """The numbers of a range such as -7:2:7, in decimal arithmetic."""
        if not (match := _RANGE.fullmatch(word)):
            return [word]
        first = Decimal(match[1])
        step, last = (Decimal(match[2]), Decimal(match[3])) if match[3] else (1, Decimal(match[2]))
        steps = (last - first) / step if step else Decimal(-1)
        if not 0 <= steps < _MOST_IN_A_RANGE or self._cells + steps > MOST_CELLS:
            size = "no number" if steps < 0 else f"more than {_MOST_IN_A_RANGE:,} numbers"
            raise ValueError(f"the range {word[:40]}, as first:step:last, holds {size}")
        self._cells += int(steps)
        return [repr(float(first + index * step)) for index in range(int(steps) + 1)]


def _is_wrapped(text: str, rows: list[list[str]]) -> bool:
    """Whether lines with no mark between them are one list, and not the rows of a matrix."""
    widths = {len(row) for row in rows}
    if len(rows) < 2 or any(":" in cell for cell in rows[0]):
        return True
    lines = text.split("\n")
    is_full = len(lines[0]) * (1 + 1 / len(rows[0])) + 4 > _NUMPY_WIDTH >= len(lines[0])
    has_imaginary = any(complex_number(cell) is not None for row in rows for cell in row[1:])
    if is_full and lines[1].startswith(" ") and (len(rows[0]) > 2 or has_imaginary):
        return True
    return len(widths) > 1 and (max(widths) > 3 or has_imaginary)


def _padding_closed(cells: list[str]) -> list[str]:
    """NumPy pads a real part, as in [-1.5 +0.j -0.25+0.j]. MATLAB would see three numbers."""
    closed: list[str] = []
    rest = iter(cells)
    for cell in rest:
        if not cell.endswith("j"):
            imaginary = next(rest, "")
            if not re.fullmatch(rf"[+-]{DECIMAL}j", imaginary):
                return cells
            cell += imaginary
        closed.append(cell)
    if 2 * len(closed) == len(cells) or (closed != cells and not all("." in c for c in cells)):
        raise ValueError(
            f"{' '.join(cells[:2])[:40]} may be one complex number or two; put commas between them"
        )
    return closed if all(re.search(r"[\d.][+-]", cell) for cell in closed) else cells
