"""The statements of source text, and the arrays that their values make."""

import itertools
import re

import numpy as np

from dab_core.files.reading.formats.arithmetic import PRINT_IT, Arithmetic, Value, cells_in
from dab_core.files.reading.formats.document import (
    MOST_CELLS,
    Array,
    Cell,
    Document,
    fault,
    too_many_cells,
)
from dab_core.files.reading.formats.grammar import Parser
from dab_core.files.reading.formats.rows import Row, cell_of, value_of
from dab_core.files.reading.formats.table import arrays_of_table
from dab_core.files.reading.formats.tokens import NAME, Tokens
from dab_core.limits import InputError

# What stands before a value: C's types, the name, and any subscripts or sizes.
ASSIGNMENT = re.compile(
    rf"[ \t]*(?P<types>(?:[^\W\d][\w:*&]*+(?:<[\w:<>, ]{{1,80}}>)? ++[*&]?){{0,8}}?)"
    rf"(?P<name>{NAME}|\"[^\"\n]*\")"
    r"(?P<subscripts>(?: ?\[[^\[\]\n]{0,40}\]|\([^()\n]{0,40}\)){0,3})(?:\.(?P<field>\w+))?"
    r"(?:: [\w.\[\]; ]{1,40})?[ \t]*(?:=(?![=>])|<-|:=|:(?=[ \t]*[\[({])|(?<=\w)(?=\{))"
)


class Variables:
    """What the statements so far have assigned."""

    def __init__(self, document: Document) -> None:
        self.values: dict[str, Value] = {}
        self._document = document
        self._arithmetic = Arithmetic()
        self._others: list[tuple[str, Value]] = []  # unnamed, or assigned twice
        self._elements: dict[str, dict[tuple[str, ...], Value]] = {}
        self._used: set[str] = set()
        self._keys: list[str] = []

    def read(self, text: str, position: int, line: int) -> Tokens:
        """Read the statement that starts at `position`. The tokens say where it ended."""
        head = ASSIGNMENT.match(text, position, position + 300)
        tokens = Tokens(text, head.end() if head else position, line, self._document.comments)
        parser = Parser(tokens, self.values, self._arithmetic)
        value = parser.statement(is_row=not head)
        self._used |= parser.used
        self._document.warnings += parser.warnings
        name = head["name"].strip('"') if head else ""
        if head and head["subscripts"] and not head["types"] and head["subscripts"][1] not in "])":
            index = tuple(re.findall(r"[^\s,:\[\]()\"']+", head["subscripts"]))
            elements = self._elements.setdefault(".".join(filter(None, [name, head["field"]])), {})
            if index in elements:
                raise fault(line, f"this element of {name[:40]} is assigned twice; {PRINT_IT}")
            elements[index] = value
        elif name in ("", "ans"):
            self._others += [] if parser.used and not head else [("", value)]
        else:
            if name in self.values and name not in parser.used:
                self._others.append((name, self.values[name]))
            if name in self._elements:
                raise fault(line, f"{name[:40]} is assigned again; {PRINT_IT}")
            self.values[name] = value
        return tokens

    def arrays(self) -> list[Array]:
        """Return the arrays of all values, but for single ones that a formula has used."""
        for name, elements in self._elements.items():
            self.values[name] = self._assembled(name, elements)
        rows = [value for name, value in self._others if not name]
        named = [pair for pair in self._others if pair[0]] + [
            (name, value)
            for name, value in self.values.items()
            if not (isinstance(value, Cell) and name in self._used)
        ]
        is_a_table = len(rows) > 1 and all(_depth(row) < 2 for row in rows)  # a row on each line
        unnamed = [("", rows)] if is_a_table else [("", row) for row in rows]
        return [array for pair in [*named, *unnamed] for array in self._arrays(*pair)]

    def _assembled(self, name: str, elements: dict[tuple[str, ...], Value]) -> Value:
        """Return the list that c(1) = ..., c(2) = ... have filled, or a dict if bits index it.

        It may have been a list of zeros before. A list that lacks an element is refused.
        """
        cells = cells_in([*elements.values()])
        before = cells_in(self.values.get(name, []))
        is_fresh = len(before) in (0, len(cells)) and not any(cell.value for cell in before)
        parts = [part for index in elements for part in index]
        if is_fresh and all(re.fullmatch(r"0|[1-9]\d{0,5}", part) for part in parts):
            places = {tuple(map(int, index)): value for index, value in elements.items()}
            start, last = min(min(places), default=0), max(places)
            sides = [range(start, side + 1) for side in last]
            grid = [*itertools.islice(itertools.product(*sides), len(places) + 1)]
            if start < 2 and last and grid == sorted(places):
                rows = itertools.groupby(grid, lambda index: index[0])
                return [[places[index] for index in row] for _, row in rows]
        if (
            is_fresh
            and all(len(index) == 1 for index in elements)
            and {*"".join(parts)} <= {*"01b"}
            and len({*map(len, parts)}) == 1
        ):
            return {index[0]: value for index, value in elements.items()}
        line = cells[0].line if cells else 0
        raise fault(line, f"{name[:40]} is not assigned whole, element by element; {PRINT_IT}")

    def _arrays(self, path: str, value: Value) -> list[Array]:
        """Return the arrays that one value makes, with `path` as its name."""
        while isinstance(value, list) and len(value) == 1 and _depth(value) > 2:
            value = value[0]
        if self._document.request.keeps_grids and (grid := _grid_of_dicts(value)):
            return [Array(path, np.array(grid, object))]
        if isinstance(value, dict) and not all(map(_is_a_key, value)):  # it holds variables
            inner = ((f"{path}.{key}".lstrip("."), item) for key, item in value.items())
            return [array for pair in inner for array in self._arrays(*pair)]
        if isinstance(value, dict):
            return self._of_dict(path, value)
        group, _, name = path.rpartition(".") if re.search(r"\.\D[^.]*$", path) else ("", "", path)
        if isinstance(value, Cell):
            return [Array(name, np.array(_cells(value)[0], object), group)]
        records = [item for item in value if isinstance(item, dict)]
        if records:
            if len(records) < len(value) or any(r.keys() != records[0].keys() for r in records):
                raise InputError("the entries of the list do not all have the same keys")
            return self._arrays(path, {key: [r[key] for r in records] for key in records[0]})
        if all(isinstance(item, Cell) for item in value):
            return [Array(name, np.array(_cells(value), object), group)]
        rows = [_cells(item) for item in value]
        if len({*map(len, rows)}) > 1 or not rows[0]:
            uneven = next((row for row in rows if row and len(row) != len(rows[0])), None)
            raise fault(uneven[0].line if uneven else 0, "the rows are of unequal length")
        if (
            len(rows) > 1
            and not any(re.search(r"\d", cell.text) for cell in rows[0])
            and any(cell.value is None for cell in rows[0])
        ):
            if self._document.request.keeps_grids:
                return [Array(name, np.array(rows, object), group)]
            table = [Row(index, row) for index, row in enumerate(rows)]
            return arrays_of_table(path, table, Document())
        return [Array(name, np.array(rows, object), group)]

    def _of_dict(self, path: str, value: dict[str, Value]) -> list[Array]:
        """Return a dict of points or labels as a column of its keys beside its values.

        Dicts with the same keys share that column, as those that pandas writes do.
        """
        if {*value} == {*self._keys}:
            return self._arrays(path, [value[key] for key in self._keys])
        self._keys = [*value]
        lines = [min((cell.line for cell in cells_in(item)), default=0) for item in value.values()]
        keys = np.array([*map(cell_of, value, lines)], object)
        return [Array("keys", keys), *self._arrays(path, [*value.values()])]


def _grid_of_dicts(value: Value) -> list[list[Cell]]:
    """Return a dict of dicts as rows under headings, or nothing for any other value.

    A key that an inner dict lacks gives 0.
    """
    if not isinstance(value, dict) or len(value) < 2:
        return []
    rows = {key: row for key, row in value.items() if isinstance(row, dict)}
    entries = [entry for row in rows.values() for entry in row.values()]
    if len(rows) < len(value) or not all(isinstance(entry, Cell) for entry in entries):
        return []
    names = [*dict.fromkeys(key for row in rows.values() for key in row)]
    if len(names) * len(rows) > 10 * MOST_CELLS:
        raise too_many_cells()
    body = [
        [Cell.of(key), *_cells([row.get(name, Cell.of(0)) for name in names])]
        for key, row in rows.items()
    ]
    return [[*map(Cell.of, ["", *names])], *body]


def _is_a_key(text: str) -> bool:
    """Return whether a dict's key is a point or a label, and not a variable's name."""
    return not text.isalpha() and (value_of(text) is not None or text.startswith(("0b", "0x")))


def _cells(value: Value) -> list[Cell]:
    """Return every cell in a value, with a string that holds a number as that number."""
    return [c if c.value is not None else cell_of(c.text, c.line) for c in cells_in(value)]


def _depth(value: Value) -> int:
    """Return how deeply lists are nested in `value`, by its shallowest item."""
    return 1 + min(map(_depth, value), default=0) if isinstance(value, list) else 0
