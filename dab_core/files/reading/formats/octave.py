"""Octave's text format, which its plain `save` writes. Names, types and sizes are in comments."""

import math
import re

import numpy as np

from dab_core.files.reading.formats.arithmetic import Arithmetic
from dab_core.files.reading.formats.document import MOST_CELLS, Array, Cell, Document, fault
from dab_core.files.reading.formats.rows import cell_of
from dab_core.limits import InputError

_NAME = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.M)
_SIZE = re.compile(r"[#%] (rows|columns|ndims|length|elements): (\d{1,9})\s*")


def is_octave(text: str) -> bool:
    return bool(_NAME.search(text))


def octave_document(text: str) -> Document:
    document = Document(settings={"order": "columns"})
    arithmetic = Arithmetic()
    before, *parts = _NAME.split(text + "\n")
    if re.search(r"(?m)^[^#%\n]*\d", before):
        raise InputError("there are numbers above the first of Octave's variables; delete them")
    line = before.count("\n") + 1
    parents: list[tuple[str, int, bool]] = []  # each open one: members to come, and if it is read
    elements: dict[str, list[Array]] = {}
    for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        kind = kind.strip()
        sizes, shape, cells = _contents(kind, body, line + 2)
        group, is_read = "", True
        if parents:
            group, left, is_read = parents.pop()
            if left > 1:
                parents.append((group, left - 1, is_read))
        is_unnamed = group and name in ("<cell-element>", "index_value")
        path = group if is_unnamed else f"{group}.{name.strip()}".lstrip(".")[-200:]
        if kind.endswith(("struct", "cell")) or kind == "lazy_index":
            if (count := sizes.get("length", math.prod(shape))) > 0:
                parents.append((path, count, is_read))
        elif "sparse" in kind or not re.search("matrix|scalar|string|bool|range", kind):
            if count := sizes.get("length", 0):  # an object's fields, or what a function captures
                parents.append((path, count, False))
            if is_read:
                document.warnings.append(f"{path[:40]!r}, of the type {kind[:40]}, was left out.")
        elif is_read:
            if kind.endswith("range") and len(cells) > 2:
                steps = arithmetic.sequence(":", [cells[0], cells[2], cells[1]], line)
                cells, shape = [cell for cell in steps if isinstance(cell, Cell)], [len(steps)]
            elif re.search("diagonal|permutation", kind):
                shape = shape or [len(cells), len(cells)]
                arithmetic.charge(math.prod(side + 1 for side in shape), line)
                cells = _in_full(cells, shape, body)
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


def _in_full(cells: list[Cell], shape: list[int], body: str) -> list[Cell]:
    """A diagonal matrix from its diagonal, or a permutation matrix from the places of its ones."""
    entries = {(at, at): cell for at, cell in enumerate(cells)}
    if orient := re.search("orient: (.)", body):
        places = [(at, int(c.text[:9]) - 1) for at, c in enumerate(cells) if c.text.isdecimal()]
        entries = {(at[::-1] if orient[1] == "c" else at): Cell.of(1) for at in places}
    return [entries.get((r, c), Cell.of(0)) for r in range(shape[0]) for c in range(shape[-1])]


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
