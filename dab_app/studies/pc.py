"""The power-constrained sweep, and its table of cardinalities."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from dab_app.cache import Results, Task, solved, sweep_task, task_key
from dab_app.downloads import Download, csv_download, latex_download
from dab_app.figures.pc import PAPER_GAP
from dab_app.forms import METHOD, Field, Form, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.proofs import PowerProofRequest
from dab_core import PMF, Solution, evaluate, fewest_points, limits, pc_reach, solve_pc
from dab_core.awgn import PC_DESIGNS
from dab_core.model import to_db

# Up to here, the table of docs/fewest.md proves the count at `PAPER_GAP` to within one point.
PROVEN_WITHIN_ONE_UP_TO_DB = 23.7


class Span(NamedTuple):
    """The SNRs at which one cardinality is the fewest, and its PMF at the sweep's last step there.

    An end is None until it is solved. One point has no lower end.
    """

    low: float | None
    high: float | None
    last: Solution

    def cells(self) -> tuple[float | None, ...]:
        """Return the span's row of the table, in the order of `SPAN_COLUMNS`."""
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
    """A column of the table of cardinalities: its name in a file, and how a page shows it."""

    name: str
    heading: str
    explanation: str
    digits: str  # a format; one that ends in "r" counts significant digits

    def text(self, number: float) -> str:
        """Return `number` with this column's digits."""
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
    """The fewest points for a gap at each SNR of a range, and perhaps a proof at one SNR."""

    name = "pc"
    fields = (
        *range_fields(0, 33),
        Field("gap", "Gap at most", "0.01", "bit"),
        Field("show", "Show", "fewest", choices={"fewest": "Fewest", "fixed": "Fixed"}),
        Field("points", "Points", "8"),
        METHOD,
        Field("prove", "Prove at", "", "dB", belongs_to="gap"),
    )

    def __init__(self, form: Form, results: Results) -> None:
        method = form.choice("method")
        self.gap = gap = form.number("gap", limits.MAX_GAP)
        self.snrs = form.snrs(limits.SNR_DB, limits.PC_SNR_DB[method])
        at_least_two = results.peek_all(_fewest_task(snr, gap, method) for snr in self.snrs)
        self.sweep = [solution and _one_point_if_enough(solution, gap) for solution in at_least_two]
        solutions = solved(self.sweep)
        self.fixed_count: int | None = None
        if form.choice("show") == "fixed":
            self.fixed_count = count = form.integer("points", limits.PC_CARDINALITY[method])
            self.sweep = results.peek_all(pc_task(snr, count, method) for snr in self.snrs)
        self.fewest = [solution for solution in solutions if solution.gap <= gap]
        self.out_of_reach = [solution for solution in solutions if solution.gap > gap]
        if any(len(solution.pmf) == 1 for solution in self.fewest):
            reach = f"{_reach_of_one_point(gap):.2f}".replace("-", "−")
            form.notes.append(
                f"Up to {reach} dB, capacity itself is within the gap. So one point is enough,"
                " though it carries nothing."
            )
        if self.out_of_reach:
            first = self.out_of_reach[0]
            form.notes.append(
                f"From {first.snr_db:g} dB even {len(first.pmf):,} points, the most that"
                " this method takes, miss the gap."
            )

        # The table gives its SNRs in tenths, so it leaves out a stop that was typed between two.
        on_steps = [
            solution for solution in self.fewest if round(solution.snr_db, 1) == solution.snr_db
        ]
        self.spans = _spans(on_steps, gap, results)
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
        if what == "cardinalities":
            header = [*(column.name for column in SPAN_COLUMNS), "max_gap_bits"]
            rows = [(*span.cells(), self.gap) for span in self.spans]
            return csv_download("pc-cardinalities.csv", [header, *rows])
        if what == "latex":
            return self._latex()
        return super().download(what, snr)

    def caveat(self) -> str:
        """Return the sentences that say how far the counts are proven to be the fewest."""
        if self.gap != PAPER_GAP:
            return "These counts are the best found, and are not proven to be the fewest."
        return (
            f"These counts are the best found. Up to {PROVEN_WITHIN_ONE_UP_TO_DB} dB, each is"
            " proven to be the fewest or one more than that."
        )

    def _latex(self) -> Download:
        def cell(column: SpanColumn, number: float | None) -> str:
            return "" if number is None else f"${column.text(number)}$"

        headings = [column.heading.replace("H(X)", "$H(X)$") for column in SPAN_COLUMNS]
        rows = [list(map(cell, SPAN_COLUMNS, span.cells())) for span in self.spans]
        caption = f"The fewest points found within {self.gap:g} bit of Shannon capacity"
        note = f"The gap is at most {self.gap:g} bit. {self.caveat()}"
        return latex_download("pc-cardinalities.tex", caption, headings, rows, note)


def _one_point_if_enough(solution: Solution, max_gap: float) -> Solution:
    """Return one point of unit power if a rate of 0 keeps the gap. The solvers start from two."""
    if solution.upper_bound > max_gap:
        return solution
    return replace(evaluate(PMF([1], [1]), solution.snr_db), design=solution.design, rate=0.0)


def _reach_of_one_point(max_gap: float) -> float:
    """Return the SNR in dB at which Shannon capacity is `max_gap`."""
    return to_db(4**max_gap - 1)


def _spans(fewest: list[Solution], max_gap: float, results: Results) -> list[Span]:
    """Return a span for each cardinality in `fewest`. It starts at the reach of one point fewer."""
    last = {len(solution.pmf): solution for solution in fewest}
    counts = sorted({end for count in last for end in (count - 1, count)} - {0, 1})
    reaches = results.peek_all(_reach_task(count, max_gap) for count in counts)
    reach = dict(zip(counts, reaches, strict=True)) | {0: None, 1: _reach_of_one_point(max_gap)}
    return [Span(reach[count - 1], reach[count], last[count]) for count in last]


def pc_task(snr: float, count: int, method: str = "newton") -> Task[Solution]:
    """Return the task that finds the best PMF of `count` points at one SNR."""
    return sweep_task("pc", snr, count, method, solve=partial(solve_pc, snr, count, method=method))


def design_task(design: str, snr: float, count: int, method: str = "newton") -> Task[Solution]:
    """Return the task for DAB's best PMF, or for one of the baselines, which have no method."""
    if design == "pc":
        return pc_task(snr, count, method)
    return sweep_task(design, snr, count, solve=partial(PC_DESIGNS[design], snr, count))


def _fewest_task(snr: float, max_gap: float, method: str) -> Task[Solution]:
    solve = partial(fewest_points, snr, max_gap=max_gap, method=method)
    return sweep_task("fewest", snr, max_gap, method, solve=solve)


def _reach_task(count: int, max_gap: float) -> Task[float]:
    key = task_key("reach", count, max_gap)
    return Task(key, lambda _: pc_reach(count, max_gap=max_gap), rank=3)
