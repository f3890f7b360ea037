"""One grammar of lists and constant arithmetic, for C, MATLAB, Python, Julia, R and Mathematica.

    item     = range [("=" | "->" | "=>" | ":" in braces) item]
    range    = sum {":" sum}
    sum      = product {("+" | "-") product}
    product  = signed {["*" | "/"] signed}      with no sign before pi, √ and Mathematica's I
    signed   = ("+" | "-" | "√") signed | atom {"'" | ".'" | ".T"} ["^" signed]
    atom     = number | string | name [bracket] | bracket
    bracket  = ("(" | "[" | "{") {item ["," | ";" | newline]} (")" | "]" | "}")

It is a recursive descent that works each value out as it goes. No text is ever run.
"""

import math
import re

from dab_core.files.reading.formats.arithmetic import (
    CONSTANTS,
    OPERATIONS,
    PRINT_IT,
    Arithmetic,
    Value,
    cells_in,
)
from dab_core.files.reading.formats.brackets import Bracket
from dab_core.files.reading.formats.document import ELIDED, Cell, fault
from dab_core.files.reading.formats.tokens import DECIMAL, Token, Tokens

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_DEEPEST = 40
_LISTS = "c", "list", "tuple", "dict", "ordereddict", "vec"
_SEQUENCES = "arange", "linspace", "ones", "zeros"
# Calls that only wrap their argument, and what they may say about it.
_WRAPPER = re.compile(
    r"(?:as)?array|matrix|(?:as_)?tensor|constant|series|dataframe|constellation|counter|vector"
    r"|(?:u?int|float|complexf?|str_|double|single|cdouble|longdouble)\d*|gr_complex|any"
)
_REMARKS = "dtype", "device", "shape", "size", "grad_fn", "requires_grad", "name"


class Parser:
    """`variables` are those assigned so far. `used` gathers the ones that a formula takes."""

    def __init__(self, tokens: Tokens, variables: dict[str, Value], arithmetic: Arithmetic) -> None:
        self.tokens = tokens
        self.used: set[str] = set()
        self.warnings: list[str] = []
        self._variables = variables
        self._arithmetic = arithmetic
        self._closers = [""]

    def statement(self, *, is_row: bool) -> Value:
        """Read up to the end of the line or a semicolon, and return the value.

        If the statement `is_row`, with no name before it, spaces part its items too.
        """
        self._closers = ["\n" if is_row else ""]
        items = [self._range()]
        while (token := self.tokens.next).text not in ("\n", ";", ">", ""):
            if token.text in (",", "->", "=>"):
                self.tokens.take()
            elif not (is_row and (token.text in _CLOSERS or token.is_spaced)):
                raise _not_understood(token)
            if self.tokens.next.text not in ("\n", ""):
                items.append(self._range())
        return items[0] if len(items) == 1 else items

    @property
    def _spaces_part(self) -> bool:
        return self._closers[-1] in ("]", "}", "\n")

    def _range(self) -> Value:
        """Read a sum, or a range such as -3:2:3, and return its value."""
        parts = [self._sum()]
        while self.tokens.next.text == ":" and self._closers[-1] != "}":
            line = self.tokens.take().line
            parts.append(self._sum())
        return self._arithmetic.sequence(":", parts, line) if parts[1:] else parts[0]

    def _sum(self) -> Value:
        """Read products joined by + and -, and return their value."""
        value = self._product()
        while self.tokens.next.text in ("+", "-") and not self._is_a_new_item():
            sign = self.tokens.take()
            value = self._arithmetic.apply(sign.text, [value, self._product()], sign.line)
        return value

    def _is_a_new_item(self) -> bool:
        """Return whether the next sign starts an item: [1 -2] is two numbers, and [1 - 2] one."""
        return self._spaces_part and self.tokens.next.is_spaced and self.tokens.is_before(r"\S")

    def _product(self) -> Value:
        """Read factors joined by * and /, or by nothing, and return their value."""
        value = self._signed()
        operator = ""
        while True:
            token = self.tokens.next
            if token.text in ("*", "/", ".*", "./"):
                operator = self.tokens.take().text
            elif self._is_a_factor(token) and (operator != "/" or token.is_spaced):  # not 3/4π
                operator = "*"
            else:
                return value
            value = self._arithmetic.apply(operator, [value, self._signed()], token.line)

    def _is_a_factor(self, token: Token) -> bool:
        """Return whether `token` multiplies what precedes it, as in 3pi, 2√2 and 2 I."""
        if token.is_spaced:
            return token.text in ("I", "Pi", "Sqrt", "Exp") and self._closers[-1] != "]"
        return token.text in ("pi", "π", "√", "sqrt", "i", "j", "I", "im")

    def _signed(self) -> Value:
        """Read an atom with its signs and its power, and return its value."""
        if len(self._closers) > _DEEPEST:
            raise fault(self.tokens.line, "the text is nested too deeply to be a constellation")
        self._closers.append(self._closers[-1])
        while self.tokens.next.text == "\n" or self.tokens.next.kind == "more":
            self.tokens.take()
        token = self.tokens.take()
        if token.text in ("+", "-") and self.tokens.next.kind == "number":
            value = self._raised(_number(self.tokens.take()), token.text)
        elif token.text in ("+", "-", "√"):
            name = token.text.replace("√", "sqrt")
            value = self._arithmetic.apply(name, [self._signed()], token.line)
        else:
            value = self._raised(self._atom(token))
        self._closers.pop()
        return value

    def _raised(self, value: Value, sign: str = "") -> Value:
        """Return `value` under any transpose and power that follow it, and then under `sign`.

        A signed number keeps its text.
        """
        while self.tokens.next.text in ("'", ".'", ".T"):
            mark = self.tokens.take()
            value = self._arithmetic.apply(mark.text, [value], mark.line)
        if self.tokens.next.text in ("^", ".^", "**"):
            line = self.tokens.take().line
            value = self._arithmetic.apply("^", [value, self._signed()], line)
        if sign and isinstance(value, Cell) and value.value is not None:
            return Cell(-value.value if sign == "-" else value.value, sign + value.text, value.line)
        return self._arithmetic.apply(sign, [value], self.tokens.line) if sign else value

    def _atom(self, token: Token) -> Value:
        """Return the value of the number, string, name or bracket that starts with `token`."""
        if token.kind == "number":
            return _number(token)
        if token.kind in ("string", "code"):  # 0xF000 may be negative, so it serves only as a label
            return Cell.of(token.text.strip("\"'"), token.line)
        if token.kind == "name":
            return self._named(token)
        if token.text not in _CLOSERS:
            raise _not_understood(token)
        bracket = self._bracket(token)
        if token.text == "(" and not bracket.marks and len(bracket.rows[0]) == 1:
            return bracket.rows[0][0]
        return bracket.value()

    def _named(self, token: Token) -> Value:
        """Return the value of a name: a call, a variable, a constant, or else a word."""
        name = re.split(r"\.|::", token.text.partition("<")[0])[-1].lower()
        follows = self.tokens.next
        if follows.text in _CLOSERS and not (follows.is_spaced and self._spaces_part):
            return self._call(name, token)
        if (variable := token.text.removesuffix(".T")) in self._variables:
            value = self._variables[variable]
            if not isinstance(value, Cell) and "]" in self._closers:
                raise fault(token.line, f"lists are not built of variables; {PRINT_IT}")
            self._arithmetic.charge(len(cells_in(value)) + 1, token.line)
            self.used.add(variable)
            return (
                value
                if variable == token.text
                else self._arithmetic.apply(".T", [value], token.line)
            )
        if name == "e" and follows.text in ("^", ".^", "**"):
            return Cell.of(math.e, token.line)
        if name in CONSTANTS:
            return Cell.of(CONSTANTS[name], token.line)
        return Cell.of("" if name in ("null", "none") else token.text, token.line)

    def _call(self, name: str, token: Token) -> Value:
        """Read the arguments of the function `name`, and return its value from a fixed table."""
        opener = self.tokens.take()
        name = {"sqrtf": "sqrt", "cexp": "exp", "cexpf": "exp", "radians": "deg2rad"}.get(
            name, name
        )
        is_typed_list = opener.text != "(" and _WRAPPER.fullmatch(
            name
        )  # Float64[1 2], vector{1, 2}
        bracket = self._bracket(opener, is_call=not is_typed_list)
        arguments = [item for row in bracket.rows for item in row]
        is_complex = re.search("(?i)complex|cmplx", token.text) and opener.text != "["
        name = "complex" if is_complex and len(arguments) == 2 else name
        if not bracket.pairs:
            if (name, len(arguments)) in OPERATIONS:
                return self._arithmetic.apply(name, arguments, token.line)
            if name in _SEQUENCES:
                return self._arithmetic.sequence(name, arguments, token.line)
            if len(arguments) == 1 and (_WRAPPER.fullmatch(name) or name in _LISTS):
                return arguments[0]
        if name == "c" and not bracket.pairs:
            return [*cells_in(arguments)]
        if name in _LISTS or is_typed_list or (name in ("frame", "struct") and not arguments):
            return bracket.value()
        raise fault(token.line, f"{token.text[:40]}{opener.text}… is not worked out; {PRINT_IT}")

    def _bracket(self, opener: Token, *, is_call: bool = False) -> Bracket:
        """Read the items and separators after `opener`, up to the bracket that closes it.

        `is_call` says that a function's name stood before it, so that ")" closes it.
        """
        bracket = Bracket(opener.line, self.warnings)
        indent = max(self.tokens.width - len(self.tokens.next.text), 0)
        closer = _CLOSERS[opener.text]
        self._closers.append(")" if is_call else closer)
        last = ","  # the separator before the next item, if there is one
        while (token := self.tokens.next).text != closer:
            if token.kind == "end":
                raise fault(opener.line, "a bracket opens and never closes")
            if token.text == last == ",":
                raise fault(token.line, "a number is missing before a comma")
            if token.kind == "more" and last == "\n":  # alone on a line, it is NumPy's
                raise fault(token.line, ELIDED)
            if token.kind == "more":
                bracket.dots.append(len(bracket.rows[-1]))
                self.tokens.take()
                last = last or " "
            elif token.text in (",", ";", "\n"):
                if token.text != "\n" or (last in ("", " ") and self._spaces_part):
                    bracket.part(last := token.text, self.tokens.width - indent)
                self.tokens.take()
            else:
                is_sign = token.text in ("+", "-")
                is_apart = last or (self._spaces_part and (token.is_spaced or token.text == "("))
                if not is_apart or (last == "\n" and is_sign and self.tokens.is_before(" ")):
                    raise _not_understood(token)
                self._item(bracket, is_loose=is_sign and not last)
                last = ""
        self._closers.pop()
        self.tokens.take()
        return bracket

    def _item(self, bracket: Bracket, *, is_loose: bool) -> None:
        """Read one value, or one key with its value, into `bracket`.

        An item `is_loose` if only a space and a sign set it apart from the one before.
        """
        if self.tokens.next.text == ".":  # C's {.re = 1}
            self.tokens.take()
        token = self.tokens.next
        is_dict = self._closers[-1] == "}"
        is_key = token.kind == "name" and self.tokens.is_before(r" ?[=:]" if is_dict else r" ?=")
        value = Cell.of(self.tokens.take().text) if is_key else self._range()
        if self.tokens.next.text not in ("=", "->", "=>", ":"):
            is_range = (
                self._closers[-1] == "]" and token.text not in _CLOSERS and token.kind != "name"
            )
            bracket.rows[-1] += value if is_range and isinstance(value, list) else [value]
            bracket.loose |= {id(value)} if is_loose else set()
            return
        self.tokens.take()
        parts = [cell.text for cell in cells_in(value)]
        key = (
            "".join(parts) if {*parts} <= {"0", "1"} or len(parts) == 1 else f"({','.join(parts)})"
        )
        if key in _REMARKS and self._closers[-1] == ")":
            self._skip_remark()
        elif key in bracket.pairs:
            raise fault(token.line, f"the key {key[:40]!r} is repeated")
        else:
            self._closers.append(")")
            bracket.pairs[key] = self._range()
            self._closers.pop()

    def _skip_remark(self) -> None:
        """Skip the value of an argument that holds no data, such as dtype=float32."""
        depth = 0
        while self.tokens.next.kind != "end" and (depth or self.tokens.next.text not in (",", ")")):
            depth += {"(": 1, ")": -1}.get(self.tokens.take().text, 0)


def _number(token: Token) -> Cell:
    """Return the cell of a number's token, without a suffix such as C's f."""
    digits = re.search(DECIMAL, token.text)
    size = float(re.sub("[dD]", "e", digits[0] if digits else "nan"))
    is_imaginary = re.search("[ijJ]", token.text)
    text = token.text if is_imaginary or not digits else digits[0]
    return Cell(complex(0, size) if is_imaginary else size, text, token.line)


def _not_understood(token: Token) -> ValueError:
    """Return the refusal for a token that the grammar does not allow here."""
    if token.kind in ("elided", "more"):
        return fault(token.line, ELIDED)
    if token.text in _CLOSERS.values():
        return fault(token.line, f"{token.text} closes nothing")
    return fault(
        token.line,
        f"{token.text[:40]!r} is not understood" if token.text else "the text ends too soon",
    )


def constant(text: str) -> complex | None:
    """Return the value of a formula such as 3pi/4, or None if `text` is no formula."""
    try:
        parser = Parser(Tokens(text, 0, 1, {}), {}, Arithmetic())
        value = parser.statement(is_row=False)
    except ValueError:
        return None
    is_whole = parser.tokens.next.kind == "end" and not parser.tokens.comments
    return value.value if is_whole and isinstance(value, Cell) else None
