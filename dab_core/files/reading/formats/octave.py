"""Octave's text format, which its plain `save` writes. Names, types and sizes are in comments."""

import math
import re
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.formats.document import Workspace, fault, too_large
from dab_core.limits import InputError

_VARIABLE = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.M)
_SIZE = re.compile(r"^[#%] (rows|columns|ndims|length|elements): (\d{1,9})[ \t]*$", re.M)
_COMMENT = re.compile(r"^[#%].*\n?", re.M)
_NO_PAIRS = str.maketrans("(,)", "   ")  # a complex number is written (1,2)
_BYTES_A_NUMBER = 8


class _Container(NamedTuple):
    """A struct, a cell array or an object, whose members follow it in the file."""

    path: str
    members_left: int
    is_read: bool


class _Variable(NamedTuple):
    path: str
    kind: str  # Octave's name of its type
    body: str
    line: int

    @property
    def sizes(self) -> dict[str, int]:
        return {name: int(size) for name, size in _SIZE.findall(self.body[:500])}


def is_octave(text: str) -> bool:
    """Return whether `text`, whose lines end in a line feed, has the header of a variable."""
    return bool(_VARIABLE.search(text))


def octave_workspace(text: str, most_bytes: int) -> Workspace:
    """Return each matrix by its path, such as opt.x. They may take `most_bytes` in all."""
    workspace = Workspace(lists_by_columns=True)
    arrays_by_path: dict[str, list[NDArray[Any]]] = {}
    most_numbers = most_bytes // _BYTES_A_NUMBER
    for variable in _variables(text, workspace):
        try:
            values = _values(variable, most_numbers)
        except OverflowError:
            raise too_large("the file, unpacked,", most_bytes) from None
        except (ValueError, IndexError, KeyError):
            cause = f"the values of {variable.path[:40]} are no numbers, or do not fit its size"
            raise fault(variable.line, cause) from None
        most_numbers -= values.size
        arrays_by_path.setdefault(variable.path, []).append(values.squeeze())
    for path, arrays in arrays_by_path.items():
        if len(arrays) > 1 and all(array.size == 1 for array in arrays):  # those of a cell array
            arrays = [np.array([array.item() for array in arrays])]
        workspace.arrays += [(path, array) for array in arrays]
    return workspace


def _variables(text: str, workspace: Workspace) -> list[_Variable]:
    """Return the variables that hold numbers or text. Any other is noted in `workspace`."""
    before, *parts = _VARIABLE.split(text + "\n")
    if re.search(r"(?m)^[^#%\n]*\d", before):
        raise InputError("there are numbers above the first of Octave's variables; delete them")
    line = before.count("\n") + 1
    containers: list[_Container] = []
    variables = []
    for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        parent = containers.pop() if containers else _Container("", 1, is_read=True)
        if parent.members_left > 1:
            containers.append(parent._replace(members_left=parent.members_left - 1))
        is_unnamed = parent.path and name in ("<cell-element>", "index_value")
        path = parent.path if is_unnamed else f"{parent.path}.{name.strip()}".lstrip(".")[-200:]
        variable = _Variable(path, kind.strip(), body, line)
        line += 2 + body.count("\n")
        is_a_container = variable.kind.endswith(("struct", "cell", "lazy_index"))
        has_values = "sparse" not in kind and re.search("matrix|scalar|string|bool|range", kind)
        if is_a_container or not has_values:
            count = _member_count(variable) if is_a_container else variable.sizes.get("length", 0)
            if count:
                containers.append(_Container(path, count, parent.is_read and is_a_container))
            if parent.is_read and not is_a_container:
                workspace.unread[path] = f"of the type {variable.kind[:40]}"
        elif parent.is_read:
            variables.append(variable)
    return variables


def _member_count(container: _Variable) -> int:
    """Return how many variables a struct or a cell array says that it holds."""
    sizes = container.sizes
    if "length" in sizes:
        return sizes["length"]
    if "ndims" in sizes:
        return math.prod(map(int, re.findall(r"\d{1,9}", _COMMENT.sub("", container.body))[:9]))
    return sizes.get("rows", 1) * sizes.get("columns", 1)


def _values(variable: _Variable, most_numbers: int) -> NDArray[Any]:
    """Return a variable's array. Past `most_numbers` it raises `OverflowError`."""
    data = _COMMENT.sub("", variable.body)
    if variable.kind.endswith("string"):
        return np.array([line for line in data.split("\n") if line.strip()], str)
    sizes = variable.sizes
    with warnings.catch_warnings(action="error", category=DeprecationWarning):
        try:
            numbers = np.fromstring(data.translate(_NO_PAIRS).replace("NA", "nan").strip(), sep=" ")
        except DeprecationWarning as warning:  # which is how NumPy 2.2 tells of a word
            raise ValueError from warning
    dimensions = sizes.get("ndims", 0)
    shape = [int(side) for side in numbers[:dimensions]]
    shape = shape or [sizes[side] for side in ("rows", "columns") if side in sizes]
    numbers = numbers[dimensions:]
    if "(" in data:
        numbers = numbers.view(complex)
    if variable.kind.endswith("range"):
        first, last, step = numbers[:3].tolist()
        shape = [max(math.floor((last - first) / step + 1e-9) + 1, 0) if step else 0]
    elif "permutation" in variable.kind:
        shape = [len(numbers), len(numbers)]
    if math.prod(max(side, 1) for side in shape) > most_numbers:
        raise OverflowError
    if variable.kind.endswith("range"):
        return np.asarray(numbers[0] + numbers[2] * np.arange(shape[0]))
    if "permutation" in variable.kind:
        matrix = np.eye(shape[0])[[int(place) - 1 for place in numbers]]
        return matrix.T if "orient: c" in variable.body else matrix
    if "diagonal" in variable.kind:
        matrix = np.zeros(shape, numbers.dtype)
        np.fill_diagonal(matrix, numbers)
        return matrix
    return numbers.reshape(shape, order="F" if dimensions else "C")
