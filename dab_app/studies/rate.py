"""A visitor's own constellation, beside the usual one of its size and any others."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from dab_app.cache import Results, Task, solved, sweep_task
from dab_app.downloads import Download, ratings_download, table_download
from dab_app.forms import Field, Form, FormError, as_number, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.captures import CAPTURE_FIELDS, Captured, uploaded
from dab_app.studies.fading import FADING_FIELDS, fading_of
from dab_app.studies.pasted import Read, digest_of, read_pasted
from dab_app.studies.pc import pc_task
from dab_app.studies.thresholds import THRESHOLD_FIELDS, Thresholds, thresholds_of, usual_of
from dab_core import (
    PMF,
    Constellation,
    Rating,
    Solution,
    evaluate,
    limits,
    optimize_probabilities,
    rate_constellation,
)
from dab_core.files import Notes, comparison_table, csv_pieces
from dab_core.model import bytes_of, from_db, scaled
from dab_core.rating import STANDARDS, Compared, carried_bits, standard_named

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
_COMPARED = {
    key: _SETS.get(key, f"PCS {key.upper()}") for key in [*STANDARDS, "64qam:5.5", "256qam:7"]
}
_PAST_ENTROPY_DB = 4
_LABELS = {"file": "As read", "order": "Row order", "gray": "Gray"}


class Rated(NamedTuple):
    rating: Rating
    carried: list[float]  # I(Bᵢ; Y) of each bit


class RateStudy(SweepStudy):
    """On AWGN in 1D it is also set beside its best probabilities, and the best of its size."""

    name = "own"  # released queues and scripts have this name
    fields = (
        Field("set", "Constellation", "own", choices=_SETS),
        Field("own", "Your constellation", EXAMPLE, is_text=True),
        Field("columns", "Columns", ""),
        Field("labels", "Labels", "file", choices=_LABELS),
        Field("mirror", "", "", choices={"yes": "Mirror a half or a quadrant"}, many=True),
        *FADING_FIELDS,
        Field("compare", "Compare with", "", choices=_COMPARED, many=True),
        *THRESHOLD_FIELDS,
        Field("axis", "Against", "snr", choices={"snr": "SNR", "ebn0": "Eb/N0"}),
        *range_fields(0, 30),
        *CAPTURE_FIELDS,
    )

    def __init__(self, form: Form, results: Results) -> None:
        read, self.capture = _with_capture(form, results)
        self._later = [form.values[field.name] for field in self.fields if field.name != "own"]
        self.fading = fading_of(form)
        _fit_range(form, read[0] if read else None, self.capture)
        self.snrs = form.snrs(limits.SNR_DB, limits.SNR_DB, every=5)
        self.title = "Yours" if form.choice("set") == "own" else _SETS[form.choice("set")]
        if self.capture:
            self.title = "Sent"
            self.out_of_use = () if self.capture.is_named else ("set", "own", "labels")
        compared = form.choices("compare")
        self._is_compared = bool(compared)
        self.metric = form.choice("metric")
        self.by_eb_n0 = form.choice("axis") == "ebn0"
        self.shape: Constellation | None = None
        self.notes = Notes("")
        self.rated: list[Rated | None] = [None] * len(self.snrs)
        self.others: dict[str, list[Rated | None]] = {}
        self.thresholds: Thresholds | None = None
        self.lines: dict[str, list[Solution | None]] = {}
        if not read:
            return
        given, self.notes = read
        self.shape = shape = scaled(given)
        self.rated = self._rated(shape, results)
        shapes = {self.title: shape}
        for standard in filter(None, [usual_of(shape), *map(standard_named, compared)]):
            if standard.name not in shapes:
                shapes[standard.name] = standard.make()
                self.others[standard.name] = self._rated(shapes[standard.name], results)
        if form.values["target"].strip() or compared or self.fading:
            self.thresholds = thresholds_of(shapes, self.fading, form, results)
        is_a_line = shape.dimensions == 1 and not self.fading
        pmf = PMF(given.points, given.probabilities) if is_a_line else None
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
            found = rate_constellation(shape, snr, fading=self.fading)
            rates = found.rate, found.bit_metric_rate, found.upper_bound
            return [found.peak_snr_db, *rates, *carried_bits(shape, snr, self.fading).tolist()]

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
                fading=self.fading,
            )
            return Rated(rating, carried)

        key = [digest_of(bytes_of(shape))]
        if self.fading:
            key.append(str(self.fading))
        tasks = (sweep_task("rated", snr, *key, solve=partial(numbers, snr)) for snr in self.snrs)
        entries = zip(self.snrs, results.peek_all(tasks), strict=True)
        return [restored(snr, entry) if entry else None for snr, entry in entries]

    def _tasks(
        self, kind: str, pmf: PMF, solve: Callable[[PMF, float], Solution]
    ) -> list[Task[Solution]]:
        digest = digest_of(pmf.points.tobytes() + pmf.probabilities.tobytes())
        return [sweep_task(kind, snr, digest, solve=partial(solve, pmf, snr)) for snr in self.snrs]

    def later_settings(self) -> object:
        return self.snrs, self._later

    def table(self) -> list[Solution]:
        return solved(self.lines.get("custom", []))

    def download(self, what: str, snr: float) -> Download | None:
        ratings = [rated.rating for rated in solved(self.rated)]
        if what == "reweighted":
            at_slider = [s for s in solved(self.lines.get("optimized", [])) if s.snr_db == snr]
            return table_download(f"reweighted-pmf-{snr:g}dB.csv", at_slider)
        if what == "capture" and self.capture:
            return Download("capture.csv", csv_pieces(self.capture.rows))
        if what == "pmf-labelled":
            return ratings_download("labelled", "pmf", ratings, snr)
        if what == "thresholds" and self.thresholds:
            return Download("thresholds.csv", csv_pieces(self.thresholds.table()))
        if what == "summary" and (self.fading or self._is_compared):
            sweeps = {self.title: self.rated, **self.others}.items()
            channel = str(self.fading or "awgn")
            rows = [
                Compared(r.rating, name, channel) for name, sweep in sweeps for r in solved(sweep)
            ]
            return Download(f"{self.name}-summary.csv", csv_pieces(comparison_table(rows)))
        if self.lines and what != "summary":
            return super().download(what, snr)
        return ratings_download(self.name, what, ratings, snr)


def _fit_range(form: Form, shape: Constellation | None, capture: Captured | None) -> None:
    """An end that says "auto" follows the SNR at which capacity is H(X), and holds a capture's."""
    bits = max(2 * shape.entropy / shape.dimensions, 1) if shape else 4
    high = min(math.ceil(10 * math.log10(2**bits - 1)) + _PAST_ENTROPY_DB, limits.SNR_DB.high)
    snr = capture.rows[0]["snr_db"] if capture else None
    high = high if snr is None else min(max(high, math.ceil(snr) + 2), limits.SNR_DB.high)
    given = {end: as_number(form.values[end]) for end in ("from", "to")}
    if form.values["to"].strip() in ("auto", ""):
        given["to"] = given["from"] if given["from"] > high else high
        form.values["to"] = f"{given['to']:g}"
    if form.values["from"].strip() in ("auto", ""):
        high = given["to"] if math.isfinite(given["to"]) else high
        low = max(min(high - 16, 0), high - 24, limits.SNR_DB.low)
        low = low if snr is None else max(min(low, snr - 2), limits.SNR_DB.low)
        form.values["from"] = f"{math.floor(low)}"


def _with_capture(form: Form, results: Results) -> tuple[Read | None, Captured | None]:
    """With a capture, the constellation is what was sent: the chosen one, if that fits."""
    if not form.values["capture"]:
        return _chosen(form, results), None
    read = None
    with suppress(FormError):
        if not (read := _chosen(form, results)):
            return None, None
    if not (capture := uploaded(form, read[0] if read else None, results)):
        return None, None
    return (capture.shape, Notes(capture.routine, (*capture.warnings,))), capture


def _chosen(form: Form, results: Results) -> Read | None:
    rule = form.choice("labels").removeprefix("file")
    mirror = bool(form.choices("mirror"))
    if form.choice("set") == "own":
        return read_pasted(form, "own", results, rule, mirror)
    standard = STANDARDS[form.choice("set")]
    return standard.make(), Notes(f"This is {standard.name}. {standard.note}")
