"""A visitor's own constellation, beside the usual one of its size."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dab_app.cache import Results, Task, solved, sweep_task
from dab_app.downloads import Download, ratings_download, table_download
from dab_app.forms import Field, Form, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.pasted import Read, digest_of, read_pasted
from dab_app.studies.pc import pc_task
from dab_app.studies.standards import STANDARDS
from dab_core import (
    PMF,
    Constellation,
    Rating,
    Solution,
    evaluate,
    limits,
    optimize_probabilities,
    pam,
    qam,
    rate_constellation,
)
from dab_core.model import bytes_of, from_db, scaled
from dab_core.plane import carried_bits, has_qam

EXAMPLE = """point, probability
-7, 0.08
-5, 0.11
-3, 0.15
-1, 0.16
1, 0.16
3, 0.15
5, 0.11
7, 0.08"""


_SETS = {"own": "Mine"} | {key: standard.name for key, standard in STANDARDS.items()}
_LABELS = {"file": "As read", "order": "Row order", "gray": "Gray"}


class Rated(NamedTuple):
    rating: Rating
    carried: list[float]  # I(Bᵢ; Y) of each bit


class OwnStudy(SweepStudy):
    """On the line it is also set beside its best probabilities, and the best of its cardinality."""

    name = "own"
    fields = (
        Field("set", "Constellation", "own", choices=_SETS),
        Field("own", "Your constellation", EXAMPLE, is_text=True),
        Field("labels", "Labels", "file", choices=_LABELS),
        Field("mirror", "", "", choices={"yes": "Mirror a half or a quadrant"}, many=True),
        Field("axis", "Against", "snr", choices={"snr": "SNR", "ebn0": "Eb/N0"}),
        *range_fields(0, 30),
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.snrs = form.snrs(limits.SNR_DB, limits.SNR_DB, every=5)
        self.by_eb_n0 = form.choice("axis") == "ebn0"
        self.shape: Constellation | None = None
        self.notes: list[str] = []
        self.rated: list[Rated | None] = [None] * len(self.snrs)
        self.usual: list[Rated | None] = []
        self.lines: dict[str, list[Solution | None]] = {}
        if not (read := _chosen(form, results)):
            return
        given, self.notes = read
        self.shape = shape = scaled(given)
        self.rated = self._rated(shape, results)
        count = len(shape)
        if count > 1 and (shape.dimensions == 1 or has_qam(count)):
            self.usual = self._rated((pam if shape.dimensions == 1 else qam)(count), results)
        pmf = PMF(given.points, given.probabilities) if shape.dimensions == 1 else None
        if pmf and len(pmf) <= limits.CARDINALITY.high:
            self.lines = {
                "custom": results.peek_all(self._tasks("own", pmf, evaluate)),
                "optimized": results.peek_all(
                    self._tasks("optimized", pmf, optimize_probabilities)
                ),
                "pc": results.peek_all(pc_task(snr, max(len(pmf), 2)) for snr in self.snrs),
            }

    def _rated(self, shape: Constellation, results: Results) -> list[Rated | None]:
        """An entry holds the numbers alone, since the points are the same in all."""

        def numbers(snr: float) -> list[float | None]:
            found = rate_constellation(shape, snr)
            rates = found.rate, found.bit_metric_rate, found.upper_bound
            return [found.peak_snr_db, *rates, *carried_bits(shape, snr).tolist()]

        def restored(snr: float, entry: list[Any]) -> Rated:
            peak_snr_db, rate, bit_metric_rate, upper_bound, *carried = entry
            rating = Rating(
                constellation=shape,
                noise_variance=from_db(-snr),
                snr_db=snr,
                peak_snr_db=peak_snr_db,
                rate=rate,
                bit_metric_rate=bit_metric_rate,
                upper_bound=upper_bound,
            )
            return Rated(rating, carried)

        digest = digest_of(bytes_of(shape))
        tasks = (sweep_task("rated", snr, digest, solve=partial(numbers, snr)) for snr in self.snrs)
        entries = zip(self.snrs, results.peek_all(tasks), strict=True)
        return [restored(snr, entry) if entry else None for snr, entry in entries]

    def _tasks(
        self, kind: str, pmf: PMF, solve: Callable[[PMF, float], Solution]
    ) -> list[Task[Solution]]:
        digest = digest_of(pmf.points.tobytes() + pmf.probabilities.tobytes())
        return [sweep_task(kind, snr, digest, solve=partial(solve, pmf, snr)) for snr in self.snrs]

    def later_settings(self) -> object:
        return self.snrs

    def table(self) -> list[Solution]:
        return solved(self.lines.get("custom", []))

    def download(self, what: str, snr: float) -> Download | None:
        ratings = [rated.rating for rated in solved(self.rated)]
        if what == "reweighted":
            at_slider = [s for s in solved(self.lines.get("optimized", [])) if s.snr_db == snr]
            return table_download(f"reweighted-pmf-{snr:g}dB.csv", at_slider)
        if self.lines and what != "summary":
            return super().download(what, snr)
        return ratings_download(self.name, what, ratings, snr)


def _chosen(form: Form, results: Results) -> Read | None:
    rule = form.choice("labels").removeprefix("file")
    mirror = bool(form.choices("mirror"))
    if form.choice("set") == "own":
        return read_pasted(form.values["own"], results, rule, mirror)
    standard = STANDARDS[form.choice("set")]
    return standard.make(), [f"This is {standard.name}. {standard.note}"]
