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
_LIMITS_DRAWN = 32
_MOST_DRAWN_EXACTLY = 32


class DesignStudy(Study):
    name = "design"
    fields = (
        Field("rate", "Target rate", "3", "bits"),
        Field("points", "Points", "16"),
        Field("peak", "PAPR limit", "5", "dB"),
        Field("export", "Constellation", "pc", choices=CANDIDATES),
        Field("block", "Block length", "256"),
        *LINK_FIELDS,
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.rate = form.number("rate", _RATE)
        self.count = form.integer("points", limits.CARDINALITY)
        self.limit = form.number("peak", limits.PEAK_LIMIT_DB)
        self.export = form.choice("export")
        self.block = form.integer("block", _BLOCK_LENGTH)
        if self.rate >= math.log2(self.count):
            raise FormError(
                f"{self.count} points cannot carry {self.rate:g} bits at any SNR: the rate must be"
                f" below log₂ {self.count} = {math.log2(self.count):.4g}."
                f" It takes at least {math.floor(2**self.rate) + 1} points.",
                "rate",
            )
        # Each candidate at the SNR that it needs, or the reason why no SNR will do.
        self.needs: dict[str, Solution | str | None] = {}
        for name in "pc", "maxwell_boltzmann", "equilattice":
            snr = results.peek(_required_task(self.rate, self.count, name))
            if isinstance(snr, float):
                self.needs[name] = results.peek(design_task(name, snr, self.count))
            else:
                self.needs[name] = snr
        self.clipped: Solution | None = None
        self.curve: dict[float, float | None] = {}
        self.ac_curve: dict[float, float | None] = {}
        best = self.needs["pc"]
        self.best = best if isinstance(best, Solution) else None
        if self.best:
            self._ask_for_peak_limits(self.best, results)
        self.links = Links(form, self.rate, self.count, self.block, results)

    def _ask_for_peak_limits(self, best: Solution, results: Results) -> None:
        snr = best.snr_db
        loosest = best.peak_snr_db - best.snr_db + 1
        drawn = [round(loosest * step / _LIMITS_DRAWN, 2) for step in range(_LIMITS_DRAWN + 1)]
        if not 0 <= self.limit <= loosest:
            start = 0 if self.limit < 0 else loosest
            drawn += [round(start + (self.limit - start) * step / 8, 2) for step in range(1, 9)]
        self.clipped = results.peek(_clipped_task(snr, self.count, self.limit))
        for limit in sorted(drawn):
            if self.count > _MOST_DRAWN_EXACTLY:
                self.curve[limit] = results.peek(_rough_rate_task(snr, self.count, limit))
            else:
                exact = results.peek(_clipped_task(snr, self.count, limit))
                self.curve[limit] = exact.rate if exact else None
            if limits.SNR_DB.low <= snr + limit <= limits.SNR_DB.high:
                alone = results.peek(ac_task(snr + limit, 1e-5, "newton"))
                self.ac_curve[limit] = alone.rate if alone else None

    def later_settings(self) -> object:
        return self.limit

    @property
    def chosen(self) -> Solution | None:
        """The constellation to export."""
        found = self.clipped if self.export == "clipped" else self.needs[self.export]
        return found if isinstance(found, Solution) else None

    def can_save(self, results: Results) -> bool:
        return self.chosen is not None

    def download(self, what: str, snr: float) -> Download | None:
        if what == "link" and (link := self.links.chosen):
            return Download(
                f"link-{self.count}-{self.links.kind}.json", [link.file], "application/json"
            )
        if not (chosen := self.chosen):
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


def _required_task(rate: float, count: int, design: str) -> Task[float | str]:
    """The SNR that a rate needs, or the reason why none will do."""

    def solve(_: Results) -> float | str:
        try:
            return required_snr_db(rate, count, design=design)
        except ValueError as error:
            return str(error)

    return Task(task_key("required", rate, count, design), solve)


def _clipped_task(snr: float, count: int, limit_db: float) -> Task[Solution]:
    solve = partial(solve_pc, snr, count, peak_limit_db=limit_db)
    return sweep_task("clipped", snr, count, limit_db, solve=solve)


def _rough_rate_task(snr: float, count: int, limit_db: float) -> Task[float]:
    key = task_key("clipped_rate", snr, count, limit_db)
    return Task(key, lambda _: rough_peak_limited_rate(snr, count, limit_db), 3, is_shared=True)
