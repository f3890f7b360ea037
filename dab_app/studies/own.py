"""A visitor's own constellation, beside the best of its cardinality."""

import hashlib
from collections.abc import Callable
from functools import lru_cache, partial

from dab_app.cache import Results, Task, solved, sweep_task
from dab_app.downloads import Download, table_download
from dab_app.forms import Field, Form, FormError, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.pc import pc_task
from dab_core import PMF, Solution, evaluate, limits, optimize_probabilities
from dab_core.files import read_text
from dab_core.model import gray_labelled
from dab_core.plane import scaling_notes

EXAMPLE = """point, probability
-7, 0.08
-5, 0.11
-3, 0.15
-1, 0.16
1, 0.16
3, 0.15
5, 0.11
7, 0.08"""


class OwnStudy(SweepStudy):
    name = "own"
    fields = (Field("own", "Your constellation", EXAMPLE), *range_fields(0, 30))

    def __init__(self, form: Form, results: Results) -> None:
        self.pmf, self.notes = _read(form.values["own"])
        self.snrs = form.snrs(limits.SNR_DB, limits.SNR_DB, every=5)
        count = max(len(self.pmf), 2)
        self.sweeps = {
            "custom": results.peek_all(self._tasks("own", evaluate)),
            "optimized": results.peek_all(self._tasks("optimized", optimize_probabilities)),
            "pc": results.peek_all(pc_task(snr, count) for snr in self.snrs),
        }

    def _tasks(self, kind: str, solve: Callable[[PMF, float], Solution]) -> list[Task[Solution]]:
        pmf = self.pmf
        digest = hashlib.sha256(pmf.points.tobytes() + pmf.probabilities.tobytes()).hexdigest()
        return [sweep_task(kind, snr, digest, solve=partial(solve, pmf, snr)) for snr in self.snrs]

    def table(self) -> list[Solution]:
        return solved(self.sweeps["custom"])

    def download(self, what: str, snr: float) -> Download | None:
        if what == "reweighted":
            at_slider = [s for s in solved(self.sweeps["optimized"]) if s.snr_db == snr]
            return table_download(f"reweighted-pmf-{snr:g}dB.csv", at_slider)
        return super().download(what, snr)


@lru_cache(maxsize=8)  # a page asks again at every step of its progress
def _read(text: str) -> tuple[PMF, list[str]]:
    try:
        pmf, notes = read_text(text).pmf()
        return pmf, notes + scaling_notes(gray_labelled(pmf))
    except ValueError as error:
        raise FormError(f"The constellation cannot be read: {error}.") from error
