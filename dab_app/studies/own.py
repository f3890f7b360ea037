"""A visitor's own constellation, beside the best of its cardinality."""

from functools import lru_cache

from dab_app import tasks
from dab_app.cache.results import Results
from dab_app.forms.form import Field, Form, FormError, range_fields
from dab_app.studies.base import Study, solved
from dab_core import Solution
from dab_core.design.reweighting import scaling_notes
from dab_core.files.reading.reader import Reading, read_text
from dab_core.limits import ranges as limits

EXAMPLE = """point, probability
-7, 0.08
-5, 0.11
-3, 0.15
-1, 0.16
1, 0.16
3, 0.15
5, 0.11
7, 0.08"""


class OwnStudy(Study):
    name = "own"
    fields = (Field("own", "Your constellation", EXAMPLE), *range_fields(0, 30))

    def __init__(self, form: Form, results: Results) -> None:
        self.pmf, self.notes = _read(form.values["own"])
        self.snrs = snrs = form.snrs(limits.SNR_DB, limits.SNR_DB, every=5)
        self.sweeps = {
            "custom": results.peek_all(tasks.own(self.pmf, snrs, optimized=False)),
            "optimized": results.peek_all(tasks.own(self.pmf, snrs, optimized=True)),
            "pc": results.peek_all(tasks.pc(snr, max(len(self.pmf), 2)) for snr in snrs),
        }

    def table(self) -> list[Solution]:
        return solved(self.sweeps["custom"])

    def reweighted_at(self, snr: float) -> list[Solution]:
        return [solution for solution in solved(self.sweeps["optimized"]) if solution.snr_db == snr]


@lru_cache(maxsize=8)  # a page asks again at every step of its progress
def _read(text: str) -> Reading:
    try:
        pmf, notes = read_text(text)
        return Reading(pmf, notes + scaling_notes(pmf))
    except ValueError as error:
        raise FormError(f"The constellation cannot be read: {error}.") from error
