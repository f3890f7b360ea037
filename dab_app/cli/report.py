"""From results to wherever the flags of `add_report` send them."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from dab_app.cli.images import IMAGE_SUFFIXES, check_kaleido
from dab_app.cli.output import (
    check_writable,
    is_same_file,
    progress_bar,
    say,
    table_file,
    write_files,
)
from dab_app.cli.readable import Result
from dab_core import Solution
from dab_core.files import Block, results_table
from dab_core.rating import rating_of_solution

R = TypeVar("R", bound=Result)


def is_for_a_person(options: Namespace) -> bool:
    """Return whether the results go to a terminal, and no CSV is asked for."""
    return sys.stdout.isatty() and not (options.output or options.csv)


def report(
    results: Iterable[R],
    total: int,
    options: Namespace,
    as_table: Callable[[Iterable[R]], Iterable[Block]],
    miss: Callable[[R], str] = lambda _: "the solve did not converge",
    more_files: Mapping[str, bytes] = {},
) -> int:
    """Write `total` results as they are solved, and return the exit status.

    `as_table` makes their table, and `miss` says why one has not converged. `more_files` are
    written with the table, or not at all.
    """
    check_outputs(options)
    is_kept = is_for_a_person(options) or options.plot
    kept: list[R] = []
    missed: list[R] = []

    def watched() -> Iterator[R]:
        """Yield the results under a progress bar, and note those that must be kept."""
        is_streaming = sys.stdout.isatty() and options.csv and not options.output
        with progress_bar("Solving", is_wanted=total > 1 and not is_streaming) as advance:
            for done, result in enumerate(results, 1):
                advance(done, total)
                if is_kept:
                    kept.append(result)
                if not result.converged:
                    missed.append(result)
                yield result

    files = dict(more_files)
    if is_for_a_person(options):
        from dab_app.cli.terminal import show

        show(list(watched()), options)
    else:
        files |= table_file(as_table(watched()), options.output)
    if options.plot:
        from dab_app.cli.plot import results_plot

        files[options.plot] = results_plot(kept, options)
    write_files(files)
    if missed:
        say(f"dab: for {len(missed)} of {total}, {miss(missed[-1])}; see the column `converged`")
    return int(bool(missed))


def check_outputs(options: Namespace) -> None:
    """Refuse a table or a plot that could not be written, before anything is solved."""
    if options.plot:
        suffix = Path(options.plot).suffix.lower()
        if suffix in IMAGE_SUFFIXES:
            check_kaleido(suffix)
        elif suffix not in (".html", ".htm"):
            raise ValueError(f"--plot must end in .html, .pdf, .svg or .png, not {options.plot!r}")
        if options.output and is_same_file(options.output, options.plot):
            raise ValueError(f"-o and --plot both name {options.plot}; give each a file of its own")
    check_writable(options.output)
    check_writable(options.plot)


def solutions_table(options: Namespace) -> Callable[[Iterable[Solution]], Iterable[Block]]:
    """Return the function that makes the table, or the summary, of some solutions."""
    if options.summary:
        return lambda solutions: results_table(map(rating_of_solution, solutions), is_summary=True)
    return results_table
