"""Octave's text format, which its plain `save` writes. Names, types and sizes are in comments."""

import math
import re

import numpy as np

from dab_core.files.reading.formats.arithmetic import Arithmetic
from dab_core.files.reading.formats.document import MOST_CELLS, Array, Cell, Document, fault
from dab_core.files.reading.formats.rows import cell_of

_NAME = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.M)
_SIZE = re.compile(r"[#%] (rows|columns|ndims|length|elements): (\d{1,9})\s*")


def is_octave(text: str) -> bool:
    return bool(_NAME.search(text))


def octave_document(text: str) -> Document:
    document = Document(settings={"order": "columns"})
    arithmetic = Arithmetic()
    before, *parts = _NAME.split(text + "\n")
    if re.search(r"(?m)^[^#%\n]*\d", before):
        raise ValueError("there are numbers above the first of Octave's variables; delete them")
    line = before.count("\n") + 1
    parents: list[tuple[str, int]] = []  # each open struct or cell, and its members still to come
    elements: dict[str, list[Array]] = {}
    for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        sizes, shape, cells = _contents(kind.strip(), body, line + 2)
        group = ""
        if parents:
            group, left = parents.pop()
            if left > 1:
                parents.append((group, left - 1))
        path = group if name == "<cell-element>" else f"{group}.{name.strip()}".lstrip(".")[-200:]
        if kind.endswith(("struct", "cell")):
            count = sizes.get("length", math.prod(shape))
            if count > 0:
                parents.append((path, count))
        else:
            if kind.endswith("range") and len(cells) > 2:
                steps = arithmetic.sequence(":", [cells[0], cells[2], cells[1]], line)
                cells, shape = [cell for cell in steps if isinstance(cell, Cell)], [len(steps)]
            elif re.search("sparse|diagonal|permutation", kind) or not re.search(
                "matrix|scalar|string|bool", kind
            ):
                raise fault(line, f"{path[:40]} is of the type {kind[:40]}; save plain matrices")
            if math.prod(shape) != len(cells) or max(shape, default=0) > MOST_CELLS:
                raise fault(line, f"{path[:40]} has {len(cells)} values, which its size denies")
            values = np.array(cells, object).reshape(shape, order="F" if "ndims" in sizes else "C")
            group, _, name = path.rpartition(".")
            elements.setdefault(path, []).append(Array(name, values.squeeze(), group))
        line += 2 + body.count("\n")
    for arrays in elements.values():  # the single elements of a cell array make a list
        if len(arrays) > 1 and all(array.cells.size == 1 for array in arrays):
            arrays[:] = [
                arrays[0]._replace(cells=np.array([a.cells.item() for a in arrays], object))
            ]
        document.arrays += arrays
    return document


def _contents(kind: str, body: str, first: int) -> tuple[dict[str, int], list[int], list[Cell]]:
    sizes = {}
    cells: list[Cell] = []
    for line, text in enumerate(body.split("\n"), first):
        if size := _SIZE.fullmatch(text):
            sizes[size[1]] = int(size[2])
        elif text.strip() and text[0] not in "#%":
            is_text = kind.endswith("string")
            cells += [Cell.of(text, line)] if is_text else [cell_of(t, line) for t in text.split()]
    if kind.endswith("string"):
        return {}, [len(cells)], cells
    count = min(sizes.get("ndims", 0), 9)
    shape = [int(cell.text[:9]) if cell.text.isdecimal() else 0 for cell in cells[:count]]
    return (
        sizes,
        shape or [sizes[side] for side in ("rows", "columns") if side in sizes],
        cells[count:],
    )
