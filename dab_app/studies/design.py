"""From a target rate to a constellation."""

import math
from functools import partial

from dab_app.cache import Results, Task, sweep_task, task_key
from dab_app.downloads import Download, csv_download, table_download
from dab_app.forms import Field, Form, FormError
from dab_app.studies.ac import ac_task
from dab_app.studies.base import Study
from dab_app.studies.links import LINK_FIELDS, Links
from dab_app.studies.pc import design_task
from dab_core import Solution, limits, required_snr_db, solve_pc
from dab_core.awgn import rough_peak_limited_rate
from dab_core.files import matlab_bytes, qam_rows

CANDIDATES = {
    "pc": "DAB",
    "clipped": "DAB, peak-limited",
    "maxwell_boltzmann": "Maxwell-Boltzmann",
    "equilattice": "Equilattice",
}
_RATE = limits.Interval(0.01, 10, "bits a dimension")
_BLOCK_LENGTH = limits.Interval(1, 20_000, "symbols")  # its input bits are counted exactly
_SECTIONS = "candidates", "peak", "link"  # those that are folded, and solved only while open
_PEAK_STEPS = 32  # of the curve of PAPR limits, from 0 dB to past the design's own peak
_PEAK_STEPS_BEYOND = 8  # from an end of that curve to a visitor's limit outside it
_MOST_DRAWN_EXACTLY = 32  # with more points, that curve takes a quick estimate of each rate


class DesignStudy(Study):
    """The SNR that a rate needs on so many points, and what the open sections add to that.

    Attributes:
        needs: By name, each candidate at the SNR that it needs, or the reason why none will do.
        best: DAB's candidate.
        clipped: DAB at the SNR of `best`, under the visitor's PAPR limit.
        curve: The rate at that SNR under each PAPR limit in dB.
        ac_curve: The rate under each of those peaks, with no limit on the power.
        links: The links with a code and a matcher, if their section is open.
    """

    name = "design"
    fields = (
        Field("rate", "Target rate", "3", "bits"),
        Field("points", "Points", "16"),
        Field("peak", "PAPR limit", "5", "dB"),
        Field("export", "Constellation", "pc", choices=CANDIDATES),
        Field("block", "Block length", "256"),
        *LINK_FIELDS,
        # No control has this one: assets/view.js lists in it the folded sections that are open.
        Field("opened", "Open sections", "", choices=dict.fromkeys(_SECTIONS, ""), many=True),
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.rate = form.number("rate", _RATE)
        self.count = form.integer("points", limits.CARDINALITY)
        self.limit = form.number("peak", limits.PEAK_LIMIT_DB)
        self.export = form.choice("export")
        self.block = form.integer("block", _BLOCK_LENGTH)
        self.opened = form.choices("opened")
        if self.rate >= math.log2(self.count):
            raise FormError(
                f"{self.count} points cannot carry {self.rate:g} bits at any SNR: the rate must be"
                f" below log₂ {self.count} = {math.log2(self.count):.4g}."
                f" It takes at least {math.floor(2**self.rate) + 1} points.",
                "rate",
            )
        names = ["pc", "maxwell_boltzmann", "equilattice"]
        if "candidates" not in self.opened and self.export != "maxwell_boltzmann":
            names.remove("maxwell_boltzmann")
        self.needs = {name: self._candidate(name, results) for name in names}
        best = self.needs["pc"]
        self.best = best if isinstance(best, Solution) else None

        self.clipped: Solution | None = None
        self.curve: dict[float, float | None] = {}
        self.ac_curve: dict[float, float | None] = {}
        if self.best and (self.export == "clipped" or {"candidates", "peak"} & set(self.opened)):
            self.clipped = results.peek(_clipped_task(self.best.snr_db, self.count, self.limit))
        if self.best and "peak" in self.opened:
            self._ask_for_peak_curves(self.best, results)
        self.links: Links | None = None
        if "link" in self.opened:
            self.links = Links(form, self.rate, self.count, self.block, results)

    def _candidate(self, name: str, results: Results) -> Solution | str | None:
        """Return the design `name` at the SNR that it needs, or why none will do, once solved."""
        snr = results.peek(_required_task(self.rate, self.count, name))
        return results.peek(design_task(name, snr, self.count)) if isinstance(snr, float) else snr

    def _ask_for_peak_curves(self, best: Solution, results: Results) -> None:
        """Fill `curve` and `ac_curve` with what is solved, at the SNR of `best`."""
        snr = best.snr_db
        for limit in _drawn_limits(best.peak_snr_db - snr + 1, self.limit):
            if self.count > _MOST_DRAWN_EXACTLY:
                self.curve[limit] = results.peek(_rough_rate_task(snr, self.count, limit))
            else:
                exact = results.peek(_clipped_task(snr, self.count, limit))
                self.curve[limit] = exact.rate if exact else None
            if limits.SNR_DB.low <= snr + limit <= limits.SNR_DB.high:
                peak_alone = results.peek(ac_task(snr + limit, 1e-5, "newton"))
                self.ac_curve[limit] = peak_alone.rate if peak_alone else None

    def later_settings(self) -> object:
        return self.limit, self.opened, self.export == "clipped"

    @property
    def chosen(self) -> Solution | None:
        """The constellation to export, once it is solved."""
        candidate = self.clipped if self.export == "clipped" else self.needs[self.export]
        return candidate if isinstance(candidate, Solution) else None

    def can_save(self, results: Results) -> bool:
        return self.chosen is not None

    def download(self, what: str, snr: float) -> Download | None:
        if what == "link" and self.links and self.links.chosen:
            link = self.links.chosen
            return Download(f"link-{self.count}-{link.kind}.json", [link.file], "application/json")
        chosen = self.chosen
        if not chosen:
            return None
        count = len(chosen.pmf)
        if what == "table":
            return table_download(f"{self.export}-{count}-pam.csv", [chosen])
        if what == "mat":
            name = f"{self.export}-{count}-pam.mat"
            return Download(name, matlab_bytes(chosen), "application/x-matlab")
        if what == "qam":
            return csv_download(f"{self.export}-{count**2}-qam.csv", qam_rows(chosen))
        return None


def _drawn_limits(loosest: float, asked: float) -> list[float]:
    """Return PAPR limits in dB from 0 to `loosest`, and on to `asked` if that is outside them."""
    drawn = [loosest * step / _PEAK_STEPS for step in range(_PEAK_STEPS + 1)]
    if not 0 <= asked <= loosest:
        end = 0 if asked < 0 else loosest
        steps = range(1, _PEAK_STEPS_BEYOND + 1)
        drawn += [end + (asked - end) * step / _PEAK_STEPS_BEYOND for step in steps]
    return sorted(round(limit, 2) for limit in drawn)


def _required_task(rate: float, count: int, design: str) -> Task[float | str]:
    """Return the task of the SNR that a rate needs, or of the reason why none will do."""

    def solve(_: Results) -> float | str:
        try:
            return required_snr_db(rate, count, design=design)
        except ValueError as error:
            return str(error)

    return Task(task_key("required", rate, count, design), solve)


def _clipped_task(snr: float, count: int, limit_db: float) -> Task[Solution]:
    """Return the task of DAB's design under a PAPR limit."""
    solve = partial(solve_pc, snr, count, peak_limit_db=limit_db)
    return sweep_task("clipped", snr, count, limit_db, solve=solve)


def _rough_rate_task(snr: float, count: int, limit_db: float) -> Task[float]:
    """Return the task of a quick estimate of the rate under a PAPR limit."""
    key = task_key("clipped_rate", snr, count, limit_db)
    return Task(key, lambda _: rough_peak_limited_rate(snr, count, limit_db), 3, may_be_spread=True)
