"""Results to a file or to standard output, and everything else to standard error."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from dab_app.cli.flags import with_flags
from dab_core.files import Block, Notes, csv_pieces, table_bytes, table_suffix_warning
from dab_core.limits import Doubt, in_context, renamed_offers
from dab_core.saving import write_all


def check_writable(path: str | None) -> None:
    """Raise now, before the solves, if `path` cannot be written. It is left as it was."""
    if path is None:
        return
    if not (file := Path(path)).exists():
        file.touch()
        file.resolve().unlink()
    elif file.is_file() or file.is_dir():  # opening a named pipe would end it for its reader
        file.open("ab").close()


def write_files(files: Mapping[str, bytes]) -> None:
    """Write the files whole. A command calls this last, once nothing can be refused."""
    write_all(files)


def table_file(table: Iterable[Block], path: str | None) -> dict[str, bytes]:
    """Return the table's file for `write_files`, or with no `path` print it as CSV."""
    if path is not None:
        if warning := table_suffix_warning(path):
            warn(warning)
        return {path: table_bytes(table, Path(path).suffix)}
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    sys.stdout.writelines(csv_pieces(table))
    return {}


@contextmanager
def progress_bar(title: str, *, is_wanted: bool = True) -> Iterator[Callable[..., None]]:
    """Yield a function that takes the work done, the work in all, and perhaps a new title.

    The bar shows on a terminal only, and goes when the work ends.

    Unless it `is_wanted`, the function does nothing.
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
    """Refuse an output that is the same file as one of the inputs."""
    for output in filter(None, outputs):
        if any(is_same_file(output, name) for name in filter(None, inputs)):
            raise ValueError(f"{output} is an input file, which would be lost")


def is_same_file(one: str, other: str) -> bool:
    """Return whether two names are of one file, also through a link or in another letter case."""
    try:
        return Path(one).samefile(other)
    except OSError:  # one of them does not exist yet
        return Path(one).resolve() == Path(other).resolve()


def tell(notes: Notes, name: str = "", flags: Mapping[str, str] | None = None) -> None:
    """Print the notes on a file, each after its `name` if given. `flags` is as for `blaming`."""
    lead = f"{name}: " if name else ""
    say(lead + notes.routine)
    for doubt in map(Doubt.of, notes.warnings):
        offers = doubt.offers if flags is None else renamed_offers(doubt.offers, flags)
        warn(Doubt(lead + doubt.reason, offers))


def warn(warning: Doubt | str) -> None:
    """Print a doubt, with its offers as flags. On a terminal it is set apart by colour."""
    doubt = Doubt.of(warning)
    text = with_flags(doubt.reason, doubt.offers)
    is_coloured = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    say(f"\x1b[1;33mWarning:\x1b[0m {text}" if is_coloured else f"Warning: {text}")


def printable(text: str) -> str:
    """Return a user's text without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def say(text: str) -> None:
    if text:
        print(text, file=sys.stderr)


@contextmanager
def blaming(name: str, flags: Mapping[str, str] | None = None) -> Iterator[None]:
    """Put the name of an input before the message of a ValueError.

    By default an offer's arguments are flags of the command. If they are not, `flags` gives the
    option that stands for each, and offers that need any other argument are dropped.
    """
    try:
        yield
    except ValueError as error:
        blamed = in_context(f"{'standard input' if name == '-' else name}: ", error)
        if flags is not None:
            blamed.offers = renamed_offers(blamed.offers, flags)
        raise blamed from error
