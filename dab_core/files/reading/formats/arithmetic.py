"""Constant arithmetic on numbers and lists, from a fixed table of operations."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats.document import MOST_CELLS, Cell, fault, too_many_cells
from dab_core.limits import in_context

Value: TypeAlias = "Cell | list[Value] | dict[str, Value]"

PRINT_IT = "print the result, and give that"
CONSTANTS: dict[str, complex] = {
    **dict.fromkeys(["i", "j", "im", "_complex_i", "ⅈ"], 1j),
    **dict.fromkeys(["pi", "π", "m_pi"], math.pi),
    **{"m_sqrt2": 2**0.5, "m_sqrt1_2": 0.5**0.5, "true": 1, "false": 0},
    **{"nan": math.nan, "inf": math.inf, "infinity": math.inf},
}
OPERATIONS: dict[tuple[str, int], Callable[..., Any]] = {  # by name and number of arguments
    ("+", 1): np.positive,
    ("-", 1): np.negative,
    ("+", 2): np.add,
    ("-", 2): np.subtract,
    ("*", 2): np.multiply,
    ("/", 2): np.divide,
    ("^", 2): np.emath.power,
    ("complex", 2): lambda real, imaginary: real + 1j * imaginary,
    ("polar", 2): lambda radius, phase: radius * np.exp(1j * phase),
    ("'", 1): lambda x: np.atleast_2d(x).T.conj(),
    (".'", 1): lambda x: np.atleast_2d(x).T,
    (".T", 1): np.transpose,
    ("sqrt", 1): np.emath.sqrt,
    ("cis", 1): lambda x: np.exp(1j * x),
    ("cosd", 1): lambda x: np.cos(np.deg2rad(x)),
    ("sind", 1): lambda x: np.sin(np.deg2rad(x)),
    **{(name, 1): getattr(np, name) for name in ("exp", "cos", "sin", "abs", "conj", "deg2rad")},
    **{(name, 1): getattr(np, name) for name in ("real", "imag", "sum", "mean", "max")},
}
_MOST_IN_A_RANGE = 4096


def cells_in(value: Value) -> list[Cell]:
    """Return every cell in a value, however deeply its lists and dicts are nested."""
    if isinstance(value, Cell):
        return [value]
    items = value.values() if isinstance(value, dict) else value
    return [cell for item in items for cell in cells_in(item)]


class Arithmetic:
    """Counts the numbers that it makes, so that a short text cannot take long."""

    def __init__(self) -> None:
        self._made = 0

    def charge(self, count: int, line: int) -> None:
        """Count `count` more numbers as made, and refuse the text if they are too many."""
        self._made += count
        if self._made > 3 * MOST_CELLS:
            raise in_context(f"line {line}: ", too_many_cells())

    def apply(self, name: str, operands: list[Value], line: int) -> Value:
        """Return the operation `name` of the operands, element by element.

        They broadcast as they do in both MATLAB and NumPy. What those two would work out
        differently is refused.
        """
        arrays = [_numbers(operand, line) for operand in operands]
        shapes = [array.shape for array in arrays]
        are_lists = len(arrays) == 2 and min(array.size for array in arrays) > 1
        if (
            are_lists
            and name in ("*", "/")
            and (shapes[0] != shapes[1] or min(shapes[0]) > 1 < len(shapes[0]))
        ):
            raise fault(line, f"products of matrices are not worked out; {PRINT_IT}")
        if are_lists and name == "+" and not any(map(np.iscomplexobj, arrays)):
            raise fault(line, f"Python would join these lists, and MATLAB add them; {PRINT_IT}")
        key = (name[1] if name in (".*", "./", ".^") else name), len(arrays)
        try:
            size = math.prod(np.broadcast_shapes(*shapes))
        except ValueError:
            raise fault(line, "the lists of this formula are of unequal length") from None
        self.charge(size, line)
        try:
            with np.errstate(all="ignore"):  # what is not finite is refused where it is used
                result = np.asarray(OPERATIONS[key](*arrays))
        except (TypeError, ValueError):
            raise fault(line, f"{name} cannot be taken of this; {PRINT_IT}") from None
        lines = max(([cell.line for cell in cells_in(x)] for x in operands), key=len)
        lines = lines if len(lines) == result.size else [line] * result.size
        cells = np.array([*map(Cell.of, result.ravel().tolist(), lines)], object)
        value: Value = cells.reshape(result.shape).tolist()
        return value

    def sequence(self, kind: str, arguments: list[Value], line: int) -> list[Value]:
        """Return the numbers of first:step:last, arange, linspace, ones or zeros.

        They are worked out in decimal, so that 0:0.1:1 is exact.
        """
        given = [_numbers(argument, line) for argument in arguments]
        if not given or any(x.ndim or np.iscomplexobj(x) or not abs(x) < 1e15 for x in given):
            raise fault(line, "a range takes real numbers")
        match kind, [Decimal(repr(x.item())) for x in given]:
            case ":", [first, *steps, last] if len(steps) < 2 and all(steps):
                step = steps[0] if steps else Decimal(1)
                count = math.floor((last - first) / step + Decimal("1e-10")) + 1
            case "arange", [last]:
                first, step, count = Decimal(0), Decimal(1), math.ceil(last)
            case "arange", [first, last, *steps] if len(steps) < 2 and all(steps):
                step = steps[0] if steps else Decimal(1)
                count = math.ceil((last - first) / step)
            case "linspace", [first, last, size] if size > 1:
                step, count = (last - first) / (size - 1), int(size)
            case "ones" | "zeros", sides if len(sides) < 3:
                first, step, count = Decimal(kind == "ones"), Decimal(0), int(math.prod(sides))
            case _:
                count = 0
        if not 0 < count <= _MOST_IN_A_RANGE:
            size_text = "no number" if count <= 0 else f"more than {_MOST_IN_A_RANGE:,} numbers"
            raise fault(line, f"the range holds {size_text}; MATLAB's is first:step:last")
        self.charge(count, line)
        return [Cell.of(float(first + index * step), line) for index in range(count)]


def _numbers(value: Value, line: int) -> NDArray[Any]:
    """Return a value as a NumPy array, or refuse it if it holds anything but numbers."""

    def plain(item: Value) -> Any:
        if isinstance(item, list):
            return [plain(inner) for inner in item]
        if isinstance(item, dict) or item.value is None:
            text = "a dict" if isinstance(item, dict) else repr(item.text[:40])
            raise fault(line, f"{text} is not a number; {PRINT_IT}")
        return item.value

    numbers = plain(value)
    try:
        return np.array(numbers)
    except ValueError:
        raise fault(line, "the rows are of unequal length") from None
