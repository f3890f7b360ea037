"""Several constellations or channels, side by side: on a terminal, as CSV, or as a page."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dab_app.cli.output import opened, progress_bar
from dab_app.cli.report import check_plot, is_for_a_person
from dab_core import Rating
from dab_core.files import comparison_text
from dab_core.model import rate_unit


class Case(NamedTuple):
    """One constellation on one channel, by the names that the user gave them."""

    name: str
    fading: str
    ratings: Sequence[Rating]


def report_comparison(cases: Iterable[Case], total: int, options: Namespace) -> int:
    check_plot(options)
    solved = []
    with progress_bar("Rating", is_wanted=total > 1) as advance:
        for case in cases:
            solved.append(case)
            advance(len(solved), total)
    rows = [(rating, case.name, case.fading) for case in solved for rating in case.ratings]
    if is_for_a_person(options):
        _show(rows, options)
    else:
        with opened(options.output) as file:
            file.writelines(comparison_text(rows))
    if options.plot:
        from dab_app.cli.comparison_page import write_comparison  # it imports Dash

        write_comparison([(f"{c.name}, {c.fading}", c.ratings) for c in solved], options)
    return 0


def _show(rows: list[tuple[Rating, str, str]], options: Namespace) -> None:
    from dab_app.cli.terminal import show_table

    dimensions = sorted({rating.constellation.dimensions for rating, _, _ in rows})
    units = ", and in ".join(f"{rate_unit(count)} in {count}D" for count in dimensions)
    heading = f"Rates are in {units}. The gap is to Shannon capacity under the same fading."
    if options.rate is not None:
        metric = "GMI" if options.metric == "bit" else "MI"
        heading = f"Each is at the SNR at which its {metric} is {options.rate:g}. {heading}"
    if 2 in dimensions:
        heading += " In 2D the SNR is Es/N0."
    columns = "Name", "Fading", "SNR (dB)", "MI", "GMI", "Gap (dB)", "PAPR (dB)"
    cells = [
        [
            name + f" ({r.constellation.dimensions}D)" * (len(dimensions) > 1),
            fading,
            f"{r.snr_db:z.3f}",
            f"{r.rate:.6f}",
            "" if r.bit_metric_rate is None else f"{r.bit_metric_rate:.6f}",
            f"{r.gap_db:z.3f}",
            f"{r.peak_snr_db - r.snr_db:z.2f}",
        ]
        for r, name, fading in rows
    ]
    show_table(heading, columns, cells)
