"""`--plot`: one result or a sweep, as a web page that needs no server and no network."""

from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from plotly.io import write_html

from dab_app.cli.readable import Result

_NO_SETTINGS = "command", "run", "output", "plot", "csv", "summary"


def write_plot(results: Sequence[Result], options: Namespace) -> None:
    """A sweep gets a page with a slider, as the dashboard saves it."""
    if len(results) == 1:
        write_html(results[0].plot(), options.plot, config={"displaylogo": False})
        return
    from dab_app.cli.sweep_page import sweep_page  # it imports Dash

    write_page(sweep_page(results, options, settings_of(options)), options.plot)


def write_page(pieces: Iterable[str], path: str) -> None:
    Path(path).write_text("".join(pieces), encoding="utf-8", errors="replace", newline="\n")


def settings_of(options: Namespace) -> Iterator[tuple[str, str]]:
    """Each argument that the results depend on, with the defaults."""
    yield "command", f"dab {options.command}"
    for name, value in vars(options).items():
        if name not in _NO_SETTINGS and value is not None and value is not False:
            yield name.replace("_", "-"), _text(value)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if not isinstance(value, list):
        return "yes" if value is True else str(value)
    if isinstance(value[0], list):  # numbers that were typed in groups
        return " ".join(_text(number) for group in value for number in group)
    if isinstance(value[0], float) and len(value) > 1:  # a range
        return ":".join(map(_text, [value[0], value[-1], round(value[1] - value[0], 10)]))
    return " ".join(map(_text, value))
