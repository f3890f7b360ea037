"""The power-constrained sweep, and its table of cardinalities."""

from decimal import Decimal
from functools import partial
from typing import NamedTuple

from dab_app.cache import Results, Task, solved, sweep_task, task_key
from dab_app.downloads import Download, csv_download, latex_download
from dab_app.forms import METHOD, Field, Form, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.proofs import PowerProofRequest
from dab_core import Solution, fewest_points, limits, pc_reach, solve_pc
from dab_core.awgn import PC_DESIGNS


class Span(NamedTuple):
    """Where one cardinality is the fewest, with its PMF at the last step of the sweep there.

    An end is None until it is solved. Two points have no lower end.
    """

    low: float | None
    high: float | None
    last: Solution

    def cells(self) -> tuple[float | None, ...]:
        """In the order of `SPAN_COLUMNS`."""
        last = self.last
        return (
            len(last.pmf),
            self.low,
            self.high,
            last.snr_db,
            last.rate,
            last.gap,
            last.pmf.entropy,
        )


class SpanColumn(NamedTuple):
    name: str
    heading: str
    explanation: str
    digits: str  # a format; one that ends in "r" counts significant digits

    def text(self, number: float) -> str:
        if self.digits.endswith("r"):  # with no exponent
            rounded = format(number, "#" + self.digits.replace("r", "g"))
            return format(Decimal(rounded), "f")
        return format(number, self.digits)


SPAN_COLUMNS = [
    SpanColumn("cardinality", "Points", "The cardinality", "d"),
    SpanColumn("from_snr_db", "From dB", "Where one point fewer stops keeping the gap", ".3f"),
    SpanColumn("to_snr_db", "To dB", "The highest SNR at which these points keep the gap", ".3f"),
    SpanColumn("snr_db", "At dB", "The last step of the sweep in this span", ".1f"),
    SpanColumn("rate_bits", "Rate", "In bits, at that step", ".4f"),
    SpanColumn("gap_bits", "Gap", "To Shannon capacity, in bits, at that step", ".3r"),
    SpanColumn("entropy_bits", "H(X)", "In bits, at that step", ".3f"),
]


class PcStudy(SweepStudy):
    name = "pc"
    fields = (
        *range_fields(0, 33),
        Field("gap", "Gap at most", "0.01", "bit"),
        Field("show", "Show", "fewest", choices={"fewest": "Fewest", "fixed": "Fixed"}),
        Field("points", "Points", "8"),
        METHOD,
        Field("prove", "Prove at", "", "dB"),
    )

    def __init__(self, form: Form, results: Results) -> None:
        method = form.choice("method")
        self.gap = gap = form.number("gap", limits.MAX_GAP)
        self.snrs = form.snrs(limits.SNR_DB, limits.PC_SNR_DB[method])
        self.sweep = results.peek_all(_fewest_task(snr, gap, method) for snr in self.snrs)
        found = solved(self.sweep)
        self.is_fixed = form.choice("show") == "fixed"
        if self.is_fixed:
            count = form.integer("points", limits.PC_CARDINALITY[method])
            self.sweep = results.peek_all(pc_task(snr, count, method) for snr in self.snrs)
        self.fewest = [solution for solution in found if solution.gap <= gap]
        self.out_of_reach = [solution for solution in found if solution.gap > gap]
        if self.out_of_reach:
            first = self.out_of_reach[0]
            form.notes.append(
                f"From {first.snr_db:g} dB even {len(first.pmf):,} points, the most that"
                " this method takes, miss the gap."
            )

        last = {len(solution.pmf): solution for solution in self.fewest}
        ends = sorted({end for count in last for end in (count - 1, count)} - {1})
        reaches = results.peek_all(_reach_task(count, gap) for count in ends)
        reach = dict(zip(ends, reaches, strict=True))
        self.spans = [Span(reach.get(count - 1), reach[count], last[count]) for count in last]
        self._is_whole = not results.missing
        snr = form.optional("prove", limits.SNR_DB)
        self.proof = None if snr is None else PowerProofRequest(results, snr, gap)

    def can_save(self, results: Results) -> bool:
        return self._is_whole

    def table(self) -> list[Solution]:
        return solved(self.sweep)

    def download(self, what: str, snr: float) -> Download | None:
        if what == "proof" and self.proof:
            return self.proof.download()
        rows = [span.cells() for span in self.spans]
        if what == "cardinalities":
            return csv_download("pc-cardinalities.csv", [[c.name for c in SPAN_COLUMNS], *rows])
        if what == "latex":
            cells = [
                [
                    "" if x is None else f"${c.text(x)}$"
                    for x, c in zip(row, SPAN_COLUMNS, strict=True)
                ]
                for row in rows
            ]
            headings = [column.heading.replace("H(X)", "$H(X)$") for column in SPAN_COLUMNS]
            caption = f"The fewest points within {self.gap:g} bit of Shannon capacity"
            return latex_download("pc-cardinalities.tex", caption, headings, cells)
        return super().download(what, snr)


def pc_task(snr: float, count: int, method: str = "newton") -> Task[Solution]:
    return sweep_task("pc", snr, count, method, solve=partial(solve_pc, snr, count, method=method))


def design_task(design: str, snr: float, count: int, method: str = "newton") -> Task[Solution]:
    """DAB's best PMF, or one of the baselines, which have no method."""
    if design == "pc":
        return pc_task(snr, count, method)
    return sweep_task(design, snr, count, solve=partial(PC_DESIGNS[design], snr, count))


def _fewest_task(snr: float, max_gap: float, method: str) -> Task[Solution]:
    solve = partial(fewest_points, snr, max_gap=max_gap, method=method)
    return sweep_task("fewest", snr, max_gap, method, solve=solve)


def _reach_task(count: int, max_gap: float) -> Task[float]:
    key = task_key("reach", count, max_gap)
    return Task(key, lambda _: pc_reach(count, max_gap=max_gap), rank=3)
