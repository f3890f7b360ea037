"""Several constellations or channels, side by side: on a terminal, as a table, or as a plot."""

from argparse import Namespace
from collections.abc import Iterable, Sequence

from dab_app.cli.output import progress_bar, table_file, write_files
from dab_app.cli.report import check_outputs, is_for_a_person
from dab_core.files import comparison_table
from dab_core.model import rate_unit
from dab_core.rating import Compared


def report_comparison(cases: Iterable[Sequence[Compared]], total: int, options: Namespace) -> int:
    """Rate and write each of `total` cases, and return the exit status.

    A case is one constellation on one channel, with a row for each SNR.
    """
    check_outputs(options)
    solved = []
    with progress_bar("Rating", is_wanted=total > 1) as advance:
        for case in cases:
            solved.append(case)
            advance(len(solved), total)
    rows = [row for case in solved for row in case]
    files = {}
    if is_for_a_person(options):
        _show(rows, options)
    else:
        files = table_file(comparison_table(rows), options.output)
    if options.plot:
        from dab_app.cli.plot import comparison_plot

        sweeps = [(f"{c[0].name}, {c[0].channel}", [row.rating for row in c]) for c in solved]
        files[options.plot] = comparison_plot(sweeps, options)
    write_files(files)
    return 0


def _show(rows: list[Compared], options: Namespace) -> None:
    """Print the rows as a table for a person, under a sentence that gives their units."""
    from dab_app.cli.terminal import show_table

    dimensions = sorted({row.dimensions for row in rows})
    is_mixed = len(dimensions) > 1
    units = rate_unit(dimensions[0])
    if is_mixed:
        units = ", and in ".join(f"{rate_unit(count)} in {count}D" for count in dimensions)
    heading = f"Rates are in {units}. The gap is to Shannon capacity under the same fading."
    if options.rate is not None:
        metric = "GMI" if options.metric == "bit" else "MI"
        heading = f"Each is at the SNR at which its {metric} is {options.rate:g}. {heading}"
    if any(row.rating.constellation.dimensions == 2 for row in rows):
        heading += " In 2D the SNR is Es/N0."
    columns = "Name", "Fading", "SNR (dB)", "MI", "GMI", "Gap (dB)", "PAPR (dB)"
    cells = [
        [
            f"{row.name} ({row.dimensions}D)" if is_mixed else row.name,
            row.channel,
            f"{row.rating.snr_db:z.3f}",
            f"{row.rate:.6f}",
            "" if row.bit_metric_rate is None else f"{row.bit_metric_rate:.6f}",
            f"{row.rating.gap_db:z.3f}",
            f"{row.rating.peak_snr_db - row.rating.snr_db:z.2f}",
        ]
        for row in rows
    ]
    show_table(heading, columns, cells)
