"""Named values, from source text or a binary file, as columns. Names and shapes tell roles."""

from collections import Counter

from dab_core.files.reading.cells import Row, complex_number, is_number
from dab_core.files.reading.columns import Column, columns_of
from dab_core.files.reading.headings import is_headed, role_of
from dab_core.files.reading.labels import is_a_set_of_labels
from dab_core.files.reading.probabilities import is_pmf
from dab_core.files.reading.source import Cell, Value

FOUR_DIMENSIONS = (
    "points in more than two dimensions, such as four, are not rated; keep the I and Q of one"
    " polarisation, or name the columns, such as I,Q,probability,label"
)


def columns_in(
    statements: list[tuple[str, Value]], notes: list[str], settings: dict[str, str]
) -> list[Column]:
    """`settings` gets what a file says of its labels and dimensions."""
    variables = [pair for name, value in statements for pair in _variables(name, value)]
    scalars = [(name, value) for name, value in variables if isinstance(value, Cell) or not value]
    for name, value in scalars:
        if name == "dimensions" and isinstance(value, Cell):
            settings["dimensions"] = value.text.removesuffix(".0")
        elif is_headed(name, "label") and (not isinstance(value, Cell) or not value.text):
            settings["labels"] = "none"
        elif isinstance(value, Cell) and not name:
            raise ValueError(f"line {value.line}: {value.text[:40]!r} is outside the brackets")
    if unused := [name for name, _ in scalars if name and not {name, name + "s"} & {*settings}]:
        notes.append(f"These hold one value or none, and were ignored: {', '.join(unused)[:200]}.")
    arrays = [(name, value) for name, value in variables if value and not isinstance(value, Cell)]
    if not arrays:
        raise ValueError("there are no numbers in it, or none in a list")
    if len(arrays) > 1 and not any(name for name, _ in arrays):  # a row on each line
        if any(
            isinstance(_unwrapped(value)[0], list) for _, value in arrays if isinstance(value, list)
        ):
            raise ValueError("there are several matrices with no name; keep one, or name each")
        arrays = [("", [value for _, value in arrays])]
    if repeated := [name for name, count in Counter(n for n, _ in arrays).items() if count > 1]:
        raise ValueError(f"there are two lists with the name {repeated[0][:40]!r}; keep one")
    groups = [_columns(name, value, notes, is_alone=len(arrays) == 1) for name, value in arrays]
    return _of_one_length(groups, notes)


def _variables(name: str, value: Value) -> list[tuple[str, Value]]:
    """A dict whose keys are words holds variables."""
    if not isinstance(value, dict) or any(map(is_number, value)):
        return [(name, value)]
    return [pair for key, inner in value.items() for pair in _variables(key, inner)]


def _unwrapped(value: list[Value]) -> list[Value]:
    """Without the brackets that hold one thing each."""
    while len(value) == 1 and isinstance(value[0], list) and value[0]:
        value = value[0]
    while all(isinstance(item, list) and len(item) == 1 for item in value):
        value = [item[0] for item in value if isinstance(item, list)]
    return value


def _cells(value: Value) -> list[Cell]:
    if isinstance(value, Cell):
        return [value]
    return [
        cell
        for item in (value.values() if isinstance(value, dict) else value)
        for cell in _cells(item)
    ]


def _column(name: str, cells: list[Cell]) -> Column:
    return Column(name, [cell.text for cell in cells], [cell.line for cell in cells])


def _columns(name: str, value: Value, notes: list[str], is_alone: bool) -> list[Column]:
    if isinstance(value, dict):
        return _of_dict(name, value, notes, is_alone)
    assert isinstance(value, list)
    is_one_pair = len(value) == 1 and len(_cells(value)) == 2 and not is_alone
    items = value if is_one_pair else _unwrapped(value)
    if all(isinstance(item, Cell) for item in items):
        return [_column(name, _cells(items))]
    if all(isinstance(item, dict) for item in items):
        return _of_records([item for item in items if isinstance(item, dict)], notes)
    rows = [_cells(item) for item in items]
    if not all(rows):
        raise ValueError(f"there is an empty row in {name[:40] or 'the list'}")
    cells = _cells(items)
    is_complex = any(complex_number(cell.text) is not None for cell in cells)
    for row in rows:
        if len(row) != len(rows[0]) and not is_complex:
            raise ValueError(f"line {row[0].line}: the rows are of unequal length")
    if is_headed(name, "probability") or (is_complex and not is_alone):
        notes.append(f"The matrix {name[:40]} was read row by row.")
        return [_column(name, cells)]
    if len(rows) == 1:
        columns = [_column("", [cell]) for cell in rows[0]]
    else:
        table = [Row(row[0].line, [cell.text for cell in row]) for row in rows]
        columns = columns_of(table, notes)
    return columns if is_alone and not is_headed(name, "label") else _named(name, columns)


def _named(name: str, columns: list[Column]) -> list[Column]:
    """The columns of one matrix among several variables: the bits of labels, or I and Q."""
    first = columns[0]
    are_bits = all(cell in ("0", "1", "0.0", "1.0") for column in columns for cell in column.cells)
    fit = 2 ** len(columns[:20]) == len(first.cells) and not is_headed(name, "point")
    if is_headed(name, "label") or (are_bits and fit):
        rows = zip(*(column.cells for column in columns), strict=True)
        bits = ["".join(cell.removesuffix(".0") for cell in row) for row in rows]
        return [Column(f"bits ({name})", bits, first.lines)]
    if len(columns) == 2:
        rank = "" if is_headed(name, "point") else "?"  # a guess, which a surer name overrules
        return [
            Column(f"{axis} ({name}{rank})", column.cells, column.lines)
            for axis, column in zip("IQ", columns, strict=True)
        ]
    if is_headed(name, "point"):
        raise ValueError(f"{first.span}: {name[:40]} has {len(columns)} columns; {FOUR_DIMENSIONS}")
    return [Column(f"{name}, column {c.place}", c.cells, c.lines) for c in columns]


def _of_dict(name: str, value: dict[str, Value], notes: list[str], is_alone: bool) -> list[Column]:
    """Its keys are labels, or points, or among several variables the index of a pandas table."""
    columns = _columns(name, [*value.values()], notes, is_alone)
    if len(columns[0].cells) != len(value):
        rows = [_cells(item) for item in value.values()]
        columns = [_column("", list(cells)) for cells in zip(*rows, strict=False)]
    keys = Column("label (keys)", [*value], columns[0].lines)
    if not is_alone and keys.cells == [str(index) for index in range(len(value))]:
        return columns
    if len(columns) == 1 and (is_pmf(columns[0]) or is_headed(name, "probability")):
        notes.append("The keys were read as points, and their values as probabilities.")
        values = Column("probability", columns[0].cells, keys.lines)
        return [Column("point", keys.cells, keys.lines), values]
    is_whole = all(cell.isdecimal() for cell in keys.cells)
    if not (is_whole or is_a_set_of_labels(keys)):
        raise ValueError(
            f"{keys.span}: the keys are no labels, and the values are no probabilities that sum"
            " to 1"
        )
    return [keys, *columns]


def _of_records(records: list[dict[str, Value]], notes: list[str]) -> list[Column]:
    """A dict for each point."""
    if any(record.keys() != records[0].keys() for record in records):
        raise ValueError("the entries of the list do not all have the same keys")
    fields: list[tuple[str, Value]] = [(key, [r[key] for r in records]) for key in records[0]]
    return [c for key, values in fields for c in _columns(key, values, notes, is_alone=False)]


def _of_one_length(groups: list[list[Column]], notes: list[str]) -> list[Column]:
    """Lists of another length than the points are set aside, unless named for a role."""
    columns = [column for group in groups for column in group]
    if not columns:
        raise ValueError("there are no numbers in it")

    def claim_to_be_points(column: Column) -> tuple[bool, bool, int]:
        role = (role_of(column.name) or ("",))[0]
        is_sure = role in ("point", "I", "radius") and not column.name.endswith("?)")
        return is_sure, column.is_complex or role == "I", len(column.cells)

    count = len(max(columns, key=claim_to_be_points).cells)
    kept = []
    for column in columns:
        role = (role_of(column.name) or ("",))[0]
        if len(column.cells) == count or role == "label":  # whose count has an error of its own
            kept.append(column)
        elif role in ("probability", "I", "Q", "phase") and not column.name.endswith("?)"):
            raise ValueError(
                f"{column.span}: {column.name[:40]} has {len(column.cells)} values, and the lists"
                f" are of unequal length: there are {count} points"
            )
        else:
            notes.append(
                f"{column.name[:40]!r} is of another length than the points, and was ignored."
            )
    return kept
