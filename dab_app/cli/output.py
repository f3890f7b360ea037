"""Results to a file or to standard output, and everything else to standard error."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from dab_core import Solution, write_table


def write_solutions(
    solutions: Iterable[Solution], total: int, output: str | None, max_gap: float | None = None
) -> int:
    """Write the table of `total` solutions as they are solved. Returns the exit status."""
    missed = []

    def watched() -> Iterator[Solution]:
        for done, solution in enumerate(solutions, 1):
            show_progress(done, total)
            if not solution.converged:
                missed.append(solution)
            yield solution

    with opened(output) as file:
        write_table(watched(), file)
    if missed:
        too_few = f"even {len(missed[-1].pmf):,} points miss the gap"
        cause = too_few if max_gap and missed[-1].gap > max_gap else "the solve did not converge"
        say(f"dab: at {len(missed)} of {total} SNRs {cause}; see the column `converged`")
    return int(bool(missed))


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


def show_progress(done: int, total: int) -> None:
    """On a terminal only. The cursor goes back, so the next line of a table covers the count."""
    if sys.stderr.isatty():
        print(
            f"\r{done:,} of {total:,}\r" if done < total else f"\r{'':20}\r",
            end="",
            file=sys.stderr,
        )


def say(text: str) -> None:
    if text:
        print(text, file=sys.stderr)
