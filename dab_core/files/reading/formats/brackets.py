"""What the items of one bracket make: a list, the rows of a matrix, or a dict.

MATLAB and NumPy both part items by spaces and lines, and mean different things by it.
"""

from dataclasses import dataclass, field

from dab_core.files.reading.formats.arithmetic import Value, cells_in
from dab_core.files.reading.formats.document import ELIDED, Cell, fault

_NUMPY_WIDTH = 75
_NUMPY_EDGE = 3  # the items that it prints on each side of its dots


@dataclass
class Bracket:
    line: int
    warnings: list[str]
    rows: list[list[Value]] = field(default_factory=lambda: [[]])
    pairs: dict[str, Value] = field(default_factory=dict)
    marks: set[str] = field(default_factory=set)  # the separators that it has
    loose: set[int] = field(default_factory=set)  # the id of each item like the +2j of [1 +2j]
    dots: list[int] = field(default_factory=list)  # the items before each "..." that ends a line
    is_full: bool = False  # whether NumPy would have broken the first line where it is broken

    def part(self, mark: str, width: int) -> None:
        """Take a separator that follows `width` characters of its line."""
        self.marks.add(mark)
        if mark != "," and (count := len(self.rows[-1])):
            if len(self.rows) == 1:
                self.is_full = width * (1 + 1 / count) + 6 > _NUMPY_WIDTH >= width
            self.rows.append([])

    def value(self) -> Value:
        """Return what the items make: a dict, a list, or a list of the rows of a matrix."""
        rows = [row for row in self.rows if row]
        if self.pairs and rows:
            raise fault(self.line, "some items of this bracket have keys, and some have none")
        if self.pairs:
            return self.pairs
        items = [item for row in rows for item in row]
        if all(isinstance(item, list) for item in items):
            sizes = [len(item) for item in items if isinstance(item, list)]
            if sizes and sizes == [2, 1] * (len(items) // 2) and "," not in self.marks:
                return [[*pair] for pair in zip(items[::2], items[1::2], strict=True)]  # (1,0) [01]
            return items
        if len(rows) > 1 and not self._is_wrapped(rows):
            return [self._closed_up(row) for row in rows]
        closed = self._closed_up(items)
        if len(self.dots) == 1 and not self.marks:
            is_printed = all(cell.text.endswith("j") for cell in cells_in(closed))
            if (len(closed) == 2 * _NUMPY_EDGE and self.dots[0] >= _NUMPY_EDGE) or is_printed:
                raise fault(self.line, f"{ELIDED}. If the dots are MATLAB's, add commas")
        return closed

    def _is_wrapped(self, rows: list[list[Value]]) -> bool:
        """Return whether the lines are one list that NumPy has wrapped, and not a matrix's rows."""
        if ";" in self.marks:
            return False
        is_complex = any(isinstance(cell.value, complex) for cell in cells_in([*rows[0][1:]]))
        if len({len(row) for row in rows}) > 1:
            return is_complex or len(rows[0]) > 3
        is_wrapped = self.is_full and "," not in self.marks and (is_complex or len(rows[0]) > 2)
        if is_wrapped and not is_complex and len(rows) < 4:  # these could be I, Q and p
            self.warnings.append(
                f"The {len(rows)} lines from line {self.line} were joined, as NumPy wraps a list."
                " If they are rows, end each with a semicolon."
            )
        return is_wrapped

    def _closed_up(self, row: list[Value]) -> list[Value]:
        """Return a row with the two parts of each complex number joined.

        NumPy pads a real part, as in [-1.5 +0.j -0.25+0.j], where MATLAB would see three numbers.
        """
        cells = [item for item in row if isinstance(item, Cell) and item.value is not None]
        if not self.loose or len(cells) < len(row):
            return row
        closed = cells[:1]
        for cell in cells[1:]:
            real, part = closed[-1].value, cell.value
            is_loose = id(cell) in self.loose
            if is_loose and isinstance(real, float) and isinstance(part, complex) and not part.real:
                closed[-1] = Cell.of(real + part, cell.line)
            else:
                closed.append(cell)
        if len(closed) == len(cells) or "," in self.marks:
            return [*closed]
        if not all(isinstance(cell.value, complex) for cell in closed):
            return row
        doubt = f"{cells[0].text[:20]} {cells[1].text[:20]} may be one complex number or two"
        if any(cell.text.endswith("i") for cell in cells):
            self.warnings.append(f"On line {self.line}, {doubt}. MATLAB's rule gives two.")
            return row
        if 2 * len(closed) == len(cells) or not all("." in cell.text for cell in cells):
            raise fault(self.line, f"{doubt}; put commas between the points")
        return [*closed]
