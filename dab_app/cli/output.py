"""Results to a file or to standard output, and everything else to standard error."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from dab_core.files import Notes


@contextmanager
def opened(path: str | None) -> Iterator[TextIO]:
    """A file is overwritten only once all of its new content is there."""
    if path is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        yield sys.stdout
        return
    with Path(path).open("a"):  # fails now, and not after the solves
        yield (text := io.StringIO())
        Path(path).write_text(text.getvalue(), encoding="utf-8", newline="\n")


@contextmanager
def progress_bar(title: str, *, is_wanted: bool = True) -> Iterator[Callable[..., None]]:
    """Yields a function of the work done, the work in all, and perhaps a new title.

    The bar shows on a terminal only, and goes when the work ends.
    """
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)

        def advance(done: float, total: float, text: str = title) -> None:
            bar.update(task, completed=done, total=total, description=text)

        yield advance


def refuse_to_overwrite(inputs: list[str | None], outputs: list[str | None]) -> None:
    read = {Path(name).resolve() for name in inputs if name}
    for name in outputs:
        if name and Path(name).resolve() in read:
            raise ValueError(f"{name} is an input file, which would be lost")


def tell(notes: Notes) -> None:
    say(notes.routine)
    for warning in notes.warnings:
        warn(warning)


def warn(text: str) -> None:
    """A doubt, set apart from the routine. On a terminal it is in colour."""
    is_coloured = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    say(f"\x1b[1;33mWarning:\x1b[0m {text}" if is_coloured else f"Warning: {text}")


def say(text: str) -> None:
    if text:
        print(text, file=sys.stderr)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the name of an input before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{'standard input' if name == '-' else name}: {error}") from error
