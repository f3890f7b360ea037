"""A visitor's own constellation, beside the usual one of its size and any others."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dab_app.cache import Results, Task, solved, sweep_task
from dab_app.downloads import Download, ratings_download, table_download
from dab_app.forms import Field, Form, FormError, as_number, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.capture_upload import AS_SENT, CAPTURE_FIELDS, TAKE_AS_SENT, uploaded
from dab_app.studies.captures import Captured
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


FIRST_SET = "16apsk"  # which the page opens with
_SETS = {"own": "Mine", AS_SENT: "From the capture"}
_SETS |= {key: standard.name for key, standard in STANDARDS.items()}
_COMPARED = {
    key: _SETS.get(key, f"PCS {key.upper()}") for key in [*STANDARDS, "64qam:5.5", "256qam:7"]
}
# A range of "auto" ends this far past the SNR at which capacity is H(X). It starts at 0 dB, unless
# it would then be narrower or wider than these.
_PAST_ENTROPY_DB = 4
_NARROWEST_DB, _WIDEST_DB = 16, 24
_BESIDE_CAPTURE_DB = 2  # the least that it reaches on each side of a capture's SNR
_TAKEN_FROM_CAPTURE = (
    "The points are taken from the capture. To give their labels, pick, paste or upload the"
    " constellation that was sent."
)
_LABELS = {"file": "As read", "order": "Row order", "gray": "Gray"}


class Rated(NamedTuple):
    """A constellation's rating at one SNR, with what each bit of its labels carries."""

    rating: Rating
    carried: list[float]  # I(Bᵢ; Y) of each bit


class RateStudy(SweepStudy):
    """The rates of one constellation across SNR, beside those of others and of any capture.

    On AWGN in 1D it is also set beside its best probabilities, and the best PMF of its size.
    """

    name = "own"  # released queues and scripts have this name
    fields = (
        Field("set", "Constellation", "own", choices=_SETS),
        Field("own", "Your constellation", EXAMPLE, is_text=True),
        Field("columns", "Columns", "", belongs_to="own"),
        Field("rows", "Rows", "", belongs_to="own"),
        Field("labels", "Labels", "file", choices=_LABELS, belongs_to="own"),
        Field(
            "mirror",
            "",
            "",
            choices={"yes": "Mirror a half or a quadrant"},
            many=True,
            belongs_to="own",
        ),
        *FADING_FIELDS,
        Field("compare", "Compare with", "", choices=_COMPARED, many=True),
        *THRESHOLD_FIELDS,
        Field("axis", "Against", "snr", choices={"snr": "SNR", "ebn0": "Eb/N0"}),
        *range_fields(0, 30),
        *CAPTURE_FIELDS,
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.has_upload = bool(form.values["capture"])
        read, self.capture = _with_capture(form, results)
        self._later = [form.values[field.name] for field in self.fields if field.name != "own"]
        # A capture's rates are achieved on its own channel, and no fading bounds them.
        self.fading = None if self.has_upload else fading_of(form)
        _fit_range(form, read[0] if read else None, self.capture)
        self.snrs = form.snrs(limits.SNR_DB, limits.SNR_DB, every=5)
        self.title = "Yours" if form.choice("set") == "own" else _SETS[_chosen_set(form)]
        if self.capture:
            self.title = "Sent"
            self.out_of_use = ("fading", "other_fading")
        else:
            self.out_of_use = [field.name for field in CAPTURE_FIELDS]
        self._compared = form.choices("compare")
        self.metric = form.choice("metric")
        self.by_eb_n0 = form.choice("axis") == "ebn0"
        self.constellation: Constellation | None = None  # at unit power, once it is read
        self.notes = Notes("")
        self.rated: list[Rated | None] = [None] * len(self.snrs)
        self.others: dict[str, list[Rated | None]] = {}
        self.thresholds: Thresholds | None = None
        self.lines: dict[str, list[Solution | None]] = {}
        if not read:
            return
        as_read, self.notes = read
        self.constellation = scaled(as_read)
        self.rated = self._rated(self.constellation, results)
        self._compare(self.constellation, form, results)
        if as_read.dimensions == 1 and not self.fading:
            self._redesign(PMF(as_read.points, as_read.probabilities), results)

    def _compare(self, constellation: Constellation, form: Form, results: Results) -> None:
        """Rate the usual constellation of this size and the chosen others, with the thresholds."""
        by_name = {self.title: constellation}
        standards = [usual_of(constellation), *map(standard_named, self._compared)]
        for standard in filter(None, standards):
            if standard.name not in by_name:
                by_name[standard.name] = standard.make()
                self.others[standard.name] = self._rated(by_name[standard.name], results)
        if form.values["target"].strip() or self._compared or self.fading:
            self.thresholds = thresholds_of(by_name, self.fading, form, results)

    def _redesign(self, pmf: PMF, results: Results) -> None:
        """Ask for `pmf` as it is, with its best probabilities, and for the best PMF of its size."""
        if len(pmf) > limits.CARDINALITY.high:
            return
        self.lines = {
            "custom": results.peek_all(self._tasks("own", pmf, evaluate)),
            "optimized": results.peek_all(self._tasks("optimized", pmf, optimize_probabilities)),
            "pc": results.peek_all(pc_task(snr, max(len(pmf), 2)) for snr in self.snrs),
        }

    def _rated(self, constellation: Constellation, results: Results) -> list[Rated | None]:
        """Return the rating at each SNR, or None where it is yet to be solved.

        A cache entry holds the numbers alone, since the points are the same in all.
        """

        def numbers(snr: float) -> list[float | None]:
            rating = rate_constellation(constellation, snr, fading=self.fading)
            rates = rating.rate, rating.bit_metric_rate, rating.upper_bound
            carried = carried_bits(constellation, snr, self.fading).tolist()
            return [rating.peak_snr_db, *rates, *carried]

        def restored(snr: float, entry: list[Any]) -> Rated:
            peak_snr_db, rate, bit_metric_rate, upper_bound, *carried = entry
            rating = Rating(
                constellation=constellation,
                noise_variance=from_db(-snr),
                snr_db=snr,
                peak_snr_db=peak_snr_db,
                rate=rate,
                bit_metric_rate=bit_metric_rate,
                upper_bound=upper_bound,
                fading=self.fading,
            )
            return Rated(rating, carried)

        key = [digest_of(bytes_of(constellation))]
        if self.fading:
            key.append(str(self.fading))
        tasks = (sweep_task("rated", snr, *key, solve=partial(numbers, snr)) for snr in self.snrs)
        entries = zip(self.snrs, results.peek_all(tasks), strict=True)
        return [restored(snr, entry) if entry else None for snr, entry in entries]

    def _tasks(
        self, kind: str, pmf: PMF, solve: Callable[[PMF, float], Solution]
    ) -> list[Task[Solution]]:
        """Return a task for each SNR, which applies `solve` to `pmf`."""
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
        if what == "summary" and (self.fading or self._compared):
            sweeps = {self.title: self.rated, **self.others}.items()
            channel = str(self.fading or "awgn")
            rows = [
                Compared(r.rating, name, channel) for name, sweep in sweeps for r in solved(sweep)
            ]
            return Download(f"{self.name}-summary.csv", csv_pieces(comparison_table(rows)))
        if self.lines and what != "summary":
            return super().download(what, snr)
        return ratings_download(self.name, what, ratings, snr)


def _fit_range(form: Form, constellation: Constellation | None, capture: Captured | None) -> None:
    """Fill in each end of the range that says "auto", and widen the range to hold a capture."""
    lowest, highest = limits.SNR_DB.low, limits.SNR_DB.high
    bits = max(2 * constellation.entropy / constellation.dimensions, 1) if constellation else 4
    usual_high = min(math.ceil(10 * math.log10(2**bits - 1)) + _PAST_ENTROPY_DB, highest)
    low, high = (as_number(form.values[end]) for end in ("from", "to"))
    is_auto = {end: form.values[end].strip() in ("auto", "") for end in ("from", "to")}
    snr = min(capture.rows[0]["snr_db"], highest) if capture else math.nan  # no test holds of NaN
    if is_auto["to"]:
        high = low if low > usual_high else usual_high
    if snr > high - _BESIDE_CAPTURE_DB * is_auto["to"]:
        high, is_auto["to"] = min(math.ceil(snr) + _BESIDE_CAPTURE_DB, highest), True
    if is_auto["from"]:
        end = high if math.isfinite(high) else usual_high
        low = math.floor(max(min(end - _NARROWEST_DB, 0), end - _WIDEST_DB, lowest))
    if snr < low + _BESIDE_CAPTURE_DB * is_auto["from"]:
        low, is_auto["from"] = max(math.floor(snr) - _BESIDE_CAPTURE_DB, lowest), True
    for name, value in ("from", low), ("to", high):
        if is_auto[name]:
            form.values[name] = f"{value:g}"


def _with_capture(form: Form, results: Results) -> tuple[Read | None, Captured | None]:
    """Return the constellation and any capture, or None for both until a job has read them.

    With a capture, the constellation has the probabilities with which it was sent.
    """
    if not form.values["capture"]:
        return _chosen(form, results), None
    named, notes = None, Notes(_TAKEN_FROM_CAPTURE)
    if form.choice("set") != AS_SENT:
        try:
            read = _chosen(form, results)
        except FormError as error:
            error.offers = [*error.offers, TAKE_AS_SENT]
            raise
        if not read:
            return None, None
        named, notes = read
    capture = uploaded(form, named, results)
    return ((capture.constellation, notes), capture) if capture else (None, None)


def _chosen(form: Form, results: Results) -> Read | None:
    """Return the constellation that the menu names, or None until a job has read its text."""
    rule = form.choice("labels").removeprefix("file")
    mirror = bool(form.choices("mirror"))
    if form.choice("set") == "own":
        return read_pasted(form, "own", results, rule, mirror)
    standard = STANDARDS[_chosen_set(form)]
    return standard.make(), Notes(f"This is {standard.name}. {standard.note}")


def _chosen_set(form: Form) -> str:
    """Return the menu's choice. When a capture is removed, the first set takes its place."""
    is_orphaned = form.choice("set") == AS_SENT and not form.values["capture"]
    return FIRST_SET if is_orphaned else form.choice("set")
