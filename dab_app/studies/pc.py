"""The power-constrained sweep, and its table of cardinalities."""

from typing import NamedTuple

from dab_app import tasks
from dab_app.cache.results import Results
from dab_app.forms.form import METHOD, Field, Form, range_fields
from dab_app.studies.base import Study, solved
from dab_core import Solution
from dab_core.limits import ranges as limits


class Span(NamedTuple):
    """Where one cardinality is the fewest, with its PMF at the last step of the sweep there.

    An end is None until it is solved. Two points have no lower end.
    """

    low: float | None
    high: float | None
    last: Solution


class PcStudy(Study):
    name = "pc"
    fields = (
        *range_fields(0, 33),
        Field("gap", "Gap at most", "0.01", "bit"),
        Field("show", "Show", "fewest", choices={"fewest": "Fewest", "fixed": "Fixed"}),
        Field("points", "Points", "8"),
        METHOD,
    )

    def __init__(self, form: Form, results: Results) -> None:
        method = form.choice("method")
        gap = form.number("gap", limits.MAX_GAP)
        self.snrs = form.snrs(limits.SNR_DB, limits.PC_SNR_DB[method])
        self.sweep = results.peek_all(tasks.fewest(snr, gap, method) for snr in self.snrs)
        found = solved(self.sweep)
        self.is_fixed = form.choice("show") == "fixed"
        if self.is_fixed:
            count = form.integer("points", limits.PC_CARDINALITY[method])
            self.sweep = results.peek_all(tasks.pc(snr, count, method) for snr in self.snrs)
        self.fewest = [solution for solution in found if solution.gap <= gap]
        self.out_of_reach = missed = [solution for solution in found if solution.gap > gap]
        if missed:
            form.notes.append(
                f"From {missed[0].snr_db:g} dB even {len(missed[0].pmf):,} points, the most that"
                " this method takes, miss the gap."
            )

        last = {len(solution.pmf): solution for solution in self.fewest}
        ends = sorted({end for count in last for end in (count - 1, count)} - {1})
        reaches = results.peek_all(tasks.reach(count, gap) for count in ends)
        reach = dict(zip(ends, reaches, strict=True))
        self.spans = [Span(reach.get(count - 1), reach[count], last[count]) for count in last]

    def table(self) -> list[Solution]:
        return solved(self.sweep)
