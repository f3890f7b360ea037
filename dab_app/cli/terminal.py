"""Results for a person at a terminal: a sentence and a small table."""

from argparse import Namespace
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from dab_app.cli.output import printable
from dab_app.cli.readable import Result, readable
from dab_core import PMF, Constellation, MatrixChannel
from dab_core.model import label_texts

_MOST_POINTS = 32


def show(results: Sequence[Result], options: Namespace) -> None:
    """Print one result as a sentence and its points, or a sweep as a table."""
    console = Console(highlight=False, markup=False)
    shown = [readable(result, options) for result in results]
    first = shown[0]
    if len(shown) == 1:
        console.print(first.sentence, style="bold")
        if not options.summary:
            console.print(
                _points(
                    first.points,
                    getattr(results[0], "channel", None),
                    getattr(options, "input_names", ()),
                )
            )
        if first.standing:
            console.print(first.standing)
        return
    columns = [first.setting[0], *first.cells]
    rows = [[f"{words.setting[1]:g}", *words.cells.values()] for words in shown]
    if not all(result.converged for result in results):
        columns.append("converged")
        for row, result in zip(rows, results, strict=True):
            row.append("yes" if result.converged else "no")
    console.print(f"{first.subject}. Rates are in {first.unit}.", style="bold")
    console.print(_table(columns, rows))
    is_exact = [getattr(result, "exact", False) for result in results]
    weakest = shown[is_exact.index(min(is_exact))].standing
    console.print(f"{weakest} --csv gives the points too.".strip())


def show_points(sentence: str, constellation: Constellation, remark: str) -> None:
    console = Console(highlight=False, markup=False)
    console.print(sentence, style="bold")
    console.print(_points(constellation, None), remark)


def show_table(sentence: str, columns: Iterable[str], rows: Iterable[Sequence[str]]) -> None:
    console = Console(highlight=False, markup=False)
    console.print(sentence, style="bold")
    console.print(_table(columns, rows))


def _points(
    constellation: PMF | Constellation, channel: object, input_names: Sequence[str] = ()
) -> Table:
    """Return a table of the points. Of many, it has only the first and the last few."""
    x = constellation.points
    columns = {"Point": x} if x.dtype.kind == "f" else {"I": x.real, "Q": x.imag}
    cells = {name: [f"{value:z.4f}" for value in values] for name, values in columns.items()}
    if isinstance(channel, MatrixChannel):
        cells = {"Row, from 0": [f"{row:.0f}" for row in x]}
    if input_names:
        cells["Input"] = [printable(input_names[int(row)]) for row in x]
    cells["Probability"] = [
        f"{p:.4f}" if p > 5e-5 else f"{p:.1e}" for p in constellation.probabilities
    ]
    if isinstance(constellation, Constellation) and constellation.labels is not None:
        cells["Label"] = label_texts(constellation)
    rows = list(zip(*cells.values(), strict=True))
    if len(rows) <= _MOST_POINTS:
        return _table(cells, rows)
    table = _table(cells, [*rows[:8], ["…"] * len(cells), *rows[-8:]])
    table.caption = f"--csv gives all {len(rows):,}"
    return table


def _table(columns: Iterable[str], rows: Iterable[Sequence[str]]) -> Table:
    """Return a table for the terminal, with its columns flush right."""
    table = Table(box=box.SIMPLE_HEAD)
    for column in columns:
        table.add_column(column, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table
