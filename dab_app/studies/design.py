"""From a target rate to a constellation."""

import math

from dab_app import tasks
from dab_app.cache.results import Results
from dab_app.forms.form import Field, Form, FormError
from dab_app.studies.base import Study
from dab_core import Solution
from dab_core.limits import ranges as limits

CANDIDATES = {
    "pc": "DAB",
    "clipped": "DAB, peak-limited",
    "maxwell_boltzmann": "Maxwell-Boltzmann",
    "equilattice": "Equilattice",
}
_RATE = limits.Interval(0.01, 10, "bits a dimension")
_BLOCK_LENGTH = limits.Interval(1, 20_000, "symbols")  # its input bits are counted exactly
_LIMITS_DRAWN = 32


class DesignStudy(Study):
    name = "design"
    fields = (
        Field("rate", "Target rate", "3", "bits"),
        Field("points", "Points", "16"),
        Field("peak", "Peak limit", "5", "dB"),
        Field("export", "Constellation", "pc", choices=CANDIDATES),
        Field("block", "Block length", "256"),
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.rate, self.count = (
            form.number("rate", _RATE),
            form.integer("points", limits.CARDINALITY),
        )
        self.limit = form.number("peak", limits.PEAK_LIMIT_DB)
        self.export, self.block = form.choice("export"), form.integer("block", _BLOCK_LENGTH)
        if self.rate >= math.log2(self.count):
            raise FormError(
                f"{self.count} points cannot carry {self.rate:g} bits at any SNR: the rate must be"
                f" below log₂ {self.count} = {math.log2(self.count):.4g}."
                f" It takes at least {math.floor(2**self.rate) + 1} points."
            )
        # Each candidate at the SNR that it needs, or the reason why no SNR will do.
        self.needs: dict[str, Solution | str | None] = {}
        for name in "pc", "maxwell_boltzmann", "equilattice":
            snr = results.peek(tasks.required(self.rate, self.count, name))
            if isinstance(snr, float):
                self.needs[name] = results.peek(tasks.design(name, snr, self.count))
            else:
                self.needs[name] = snr
        self.clipped: Solution | None = None
        self.curve: dict[float, Solution | None] = {}
        self.ac_curve: dict[float, Solution | None] = {}
        best = self.needs["pc"]
        self.best = best if isinstance(best, Solution) else None
        if self.best:
            self._clip(self.best, results)

    def _clip(self, best: Solution, results: Results) -> None:
        snr, loosest = best.snr_db, best.peak_snr_db - best.snr_db + 1
        drawn = [round(loosest * step / _LIMITS_DRAWN, 2) for step in range(_LIMITS_DRAWN + 1)]
        if not 0 <= self.limit <= loosest:
            start = 0 if self.limit < 0 else loosest
            drawn += [round(start + (self.limit - start) * step / 8, 2) for step in range(1, 9)]
        self.clipped = results.peek(tasks.clipped(snr, self.count, self.limit))
        for limit in sorted(drawn):
            self.curve[limit] = results.peek(tasks.clipped(snr, self.count, limit))
            if limits.SNR_DB.low <= snr + limit <= limits.SNR_DB.high:
                self.ac_curve[limit] = results.peek(tasks.ac(snr + limit, 1e-5, "newton"))

    def later_work(self) -> object:
        return self.limit

    @property
    def chosen(self) -> Solution | None:
        """The constellation to export."""
        found = self.clipped if self.export == "clipped" else self.needs[self.export]
        return found if isinstance(found, Solution) else None

    def can_save(self, results: Results) -> bool:
        return self.chosen is not None
