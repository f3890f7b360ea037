"""From results to wherever the flags of `add_report` send them."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from dab_app.cli.output import opened, progress_bar, refuse_to_overwrite, say
from dab_app.cli.readable import Result
from dab_core import Solution
from dab_core.files import table_text
from dab_core.rating import rating_of_solution

R = TypeVar("R", bound=Result)


def is_for_a_person(options: Namespace) -> bool:
    return sys.stdout.isatty() and not (options.output or options.csv)


def report(
    results: Iterable[R],
    total: int,
    options: Namespace,
    as_csv: Callable[[Iterable[R]], Iterable[str]],
    miss: Callable[[R], str] = lambda _: "the solve did not converge",
) -> int:
    """Write `total` results as they are solved. Returns the exit status."""
    check_plot(options)
    is_kept = is_for_a_person(options) or options.plot
    kept: list[R] = []
    missed: list[R] = []

    def watched() -> Iterator[R]:
        is_streaming = sys.stdout.isatty() and options.csv and not options.output
        with progress_bar("Solving", is_wanted=total > 1 and not is_streaming) as advance:
            for done, result in enumerate(results, 1):
                advance(done, total)
                if is_kept:
                    kept.append(result)
                if not result.converged:
                    missed.append(result)
                yield result

    if is_for_a_person(options):
        from dab_app.cli.terminal import show

        show(list(watched()), options)
    else:
        with opened(options.output) as file:
            file.writelines(as_csv(watched()))
    if options.plot:
        from dab_app.cli.plot import write_plot

        write_plot(kept, options)
    if missed:
        say(f"dab: for {len(missed)} of {total}, {miss(missed[-1])}; see the column `converged`")
    return int(bool(missed))


def check_plot(options: Namespace) -> None:
    """Fail now, and not after the solves."""
    if options.plot:
        if Path(options.plot).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"--plot must name an .html file, not {options.plot!r}")
        refuse_to_overwrite([options.output], [options.plot])
        Path(options.plot).open("a").close()


def solutions_csv(options: Namespace) -> Callable[[Iterable[Solution]], Iterable[str]]:
    if options.summary:
        return lambda solutions: table_text(map(rating_of_solution, solutions), is_summary=True)
    return table_text
