"""Literals in Python's syntax, JSON among them, as named values. Nothing is ever evaluated."""

import ast
import warnings
from typing import NamedTuple, TypeAlias

from dab_core.files.reading.columns import LEFT_OUT

# Calls that only wrap their first argument, and what they may say about it.
_WRAPPERS = "array asarray matrix tensor Tensor as_tensor Array constant Series DataFrame list"
_WRAPPERS += " tuple Constellation"
_SCALARS = "float", "int", "uint", "complex", "str_", "double", "single", "cdouble", "longdouble"
_KEYWORDS = "dtype", "device", "shape", "size", "grad_fn", "requires_grad", "name"
_WORDS = {"null": "", "true": "true", "false": "false", "j": "1j", "i": "1j"}


class Cell(NamedTuple):
    """A number or a string, as text."""

    text: str
    line: int


Value: TypeAlias = "Cell | list[Value] | dict[str, Value]"


def values_in(code: str) -> list[tuple[str, Value]]:
    """The value of each statement, with the name that it is given or with ""."""
    try:
        with warnings.catch_warnings(action="ignore"):
            statements = ast.parse(code).body
        return [_statement(statement) for statement in statements]
    except SyntaxError as error:
        start = max((error.offset or 1) - 1, 0)
        near = (error.text or "")[start:].strip() or (error.text or "").strip()
        raise ValueError(f"line {error.lineno or 1}: {near[:40]!r} is not understood") from None
    except (RecursionError, MemoryError):
        raise ValueError("the text is nested too deeply to be a constellation") from None


def _statement(node: ast.stmt) -> tuple[str, Value]:
    match node:
        case ast.Expr(value):
            return "", _value(value)
        case ast.Assign([ast.Name(name) | ast.Attribute(attr=name)], value):
            return "" if name == "ans" else name, _value(value)
    raise _refusal(node)


def _value(node: ast.expr) -> Value:
    match node:
        case ast.List(items) | ast.Tuple(items):
            return [_value(item) for item in items]
        case ast.Set(items):  # the braces of C and Mathematica
            return [_value(item) for item in items]
        case ast.Dict(keys, items):
            found = {_key(key or node): _value(item) for key, item in zip(keys, items, strict=True)}
            if len(found) < len(keys):
                raise ValueError(f"line {node.lineno}: a key of the dict is repeated")
            return found
        case ast.Attribute(matrix, "T" | "H" as kind):
            return _transposed(_value(matrix), node, conjugate=kind == "H")
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name), arguments, keywords):
            is_plain = all(keyword.arg in _KEYWORDS for keyword in keywords)
            is_wrapper = name in _WRAPPERS.split() or name.rstrip("0123456789") in _SCALARS
            if is_plain and is_wrapper and len(arguments) == 1:
                return _value(arguments[0])
    return Cell(_text(node), node.lineno)


def _key(node: ast.expr) -> str:
    """A tuple of bits is one label."""
    key = _value(node)
    if isinstance(key, Cell):
        return key.text
    if all(isinstance(bit, Cell) and bit.text in ("0", "1") for bit in key):
        return "".join(bit.text for bit in key if isinstance(bit, Cell))
    raise _refusal(node)


def _text(node: ast.expr) -> str:
    match node:
        case ast.Constant(str(text)):
            return text.strip().strip("()")
        case ast.Constant(None):
            return ""
        case ast.Constant(bool(truth)):
            return str(int(truth))
        case ast.Constant(value) if value is Ellipsis:
            raise ValueError(f"line {node.lineno}: {LEFT_OUT}")
        case ast.Name(word) if word in _WORDS or word.lower() in ("nan", "inf", "infinity"):
            return _WORDS.get(word, word)
    try:
        return repr(_number(node)).strip("()")
    except (OverflowError, ZeroDivisionError):
        raise ValueError(f"line {node.lineno}: a number is not finite") from None


def _number(node: ast.expr) -> complex:
    """A literal with its sign, a real part with an imaginary one, or a fraction such as 1/4."""
    match node:
        case ast.Constant(int() | float() | complex() as value):
            complex(value)  # which raises for a whole number that no float holds
            return value
        case ast.Name("j" | "i"):
            return 1j
        case ast.UnaryOp(ast.USub(), operand):
            return -_number(operand)
        case ast.UnaryOp(ast.UAdd(), operand):
            return _number(operand)
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right) if _is_literal(left, right):
            real = _number(left)
            imaginary = _number(right)
            if not isinstance(real, complex) and isinstance(imaginary, complex):
                return real + imaginary if isinstance(sign, ast.Add) else real - imaginary
        case ast.BinOp(left, ast.Div(), ast.Constant(int(divisor))) if _is_literal(left):
            return _number(left) / divisor
        case ast.Call(ast.Name("complex"), [left, right], []) if _is_literal(left, right):
            return _number(left) + 1j * _number(right)
    raise _refusal(node)


def _is_literal(*nodes: ast.expr) -> bool:
    return all(isinstance(node, ast.Constant | ast.UnaryOp | ast.Name) for node in nodes)


def _transposed(value: Value, node: ast.expr, conjugate: bool) -> Value:
    def flipped(item: Value) -> Value:
        if not isinstance(item, Cell):
            raise _refusal(node)
        is_complex = conjugate and item.text.endswith("j")
        return (
            Cell(repr(complex(item.text).conjugate()).strip("()"), item.line)
            if is_complex
            else item
        )

    if not isinstance(value, list):
        raise _refusal(node)
    rows = [row for row in value if isinstance(row, list)]
    if len(rows) == len(value) and len({len(row) for row in rows}) == 1:
        return [[flipped(item) for item in column] for column in zip(*rows, strict=True)]
    return [flipped(item) for item in value]


def _refusal(node: ast.expr | ast.stmt) -> ValueError:
    text = ast.unparse(node)
    shown = text if len(text) < 50 else f"{text[:20]} … {text[-25:]}"
    return ValueError(
        f"line {node.lineno}: {shown!r} is not a plain number or list, and no arithmetic is done;"
        " print the result, and give that"
    )
